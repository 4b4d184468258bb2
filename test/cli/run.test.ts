import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { NetCDFReader } from 'netcdfjs';
import { beforeAll, describe, expect, test } from 'vitest';
import { currentsFile, DRIFT, TURN } from '../scenario/fixtures.js';
import { builtDirectory, runCommand } from '../support/command.js';
import { scratchDirectory } from '../support/paths.js';
import { run } from '../support/process.js';

/** Many short steps after the first output, so that a signal finds the run unfinished. */
const SCENARIO = { ...TURN, time: { end: 1, step: 0.01 }, output: { times: [0.1, 1], grid: [120, 100] } };
const ARGUMENTS = ['run', 'turn.json', '--out', 'out', '--backend', 'cpu'];

function project(scenario = SCENARIO): string {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'turn.json'), JSON.stringify(scenario));
  return cwd;
}

const read = (cwd: string, name: string) => readFileSync(join(cwd, 'out', name));
const summaryIn = (cwd: string) => JSON.parse(String(read(cwd, 'summary.json')));

/** Every file of the results, but for those that hold timings. */
function resultsIn(cwd: string) {
  const names = readdirSync(join(cwd, 'out')).filter((name) => !/summary|checkpoint|trace/.test(name));
  const { outputs, nodes, mass, stencils, steps, complete } = summaryIn(cwd);
  const files = Object.fromEntries(names.map((name) => [name, read(cwd, name).toString('latin1')]));
  return { files, outputs, nodes, mass, stencils, steps, complete };
}

let unbroken: string;
let printed: { stdout: string; stderr: string };

beforeAll(async () => {
  unbroken = project();
  const result = await runCommand([...ARGUMENTS, '--profile'], { cwd: unbroken });
  expect(result.status, result.stderr).toBe(0);
  printed = result;
});

function copyOfResults(): string {
  const cwd = scratchDirectory();
  cpSync(unbroken, cwd, { recursive: true });
  return cwd;
}

async function expectRefusal(args: string[], cwd: string, message: string | RegExp): Promise<void> {
  const { status, stdout, stderr } = await runCommand(args, { cwd });
  expect(stderr).toMatch(/^error: [^\n]+\n$/);
  expect(stderr).toMatch(message);
  expect([status, stdout]).toEqual([2, '']);
}

describe('a run writes', () => {
  test('the field on the output grid, at the output times', () => {
    const file = new NetCDFReader(read(unbroken, 'field.nc'));
    const [x, y, time, u] = ['x', 'y', 'time', 'u'].map((name) => file.getDataVariable(name));
    expect([x.length, y.length, time]).toEqual([120, 100, [0.1, 1]]);
    const peak = u[1].indexOf(Math.max(...u[1]));
    expect(Math.hypot(x[peak % 120], y[Math.floor(peak / 120)] - 0.4)).toBeLessThan(0.03);
  });

  test('nodes, pictures and a summary that agree with each other', () => {
    const summary = summaryIn(unbroken);
    expect(summary).toMatchObject({
      complete: true,
      backend: 'cpu',
      steps: 100,
      scenario: { boundary: { x: 'open' } },
    });
    expect(summary.outputs.map(({ time, step }) => [time, step])).toEqual([
      [0.1, 10],
      [1, 100],
    ]);
    expect(summary.outputs[1].mass.current).toBeCloseTo(Math.PI / 20, 2);
    expect(summary.outputs[1].l1Error).toBeLessThan(0.05);
    expect(String(read(unbroken, 'nodes-0001.vtu'))).toContain(`NumberOfPoints="${summary.outputs[1].nodes}"`);
    expect(String(read(unbroken, 'nodes.pvd'))).toMatch(/"0.1".*nodes-0000.vtu.*\n.*"1".*nodes-0001.vtu/);
    expect(new Set(decode(read(unbroken, 'frame-0001.png')).data).size).toBeGreaterThan(100);
    expect(printed.stderr.match(/^t = .*mass .* = start .* error /gm)).toHaveLength(2);
  });

  test('a profile, and a trace that shows the steps taken many at a time', () => {
    const { traceEvents } = JSON.parse(String(read(unbroken, 'trace.json')));
    const strides = traceEvents.filter(({ name, ph, dur }) => name === 'steps' && ph === 'X' && dur > 0);
    expect(strides.length).toBeGreaterThan(1);
    expect(strides.length).toBeLessThan(10);
    for (const phase of Object.keys(summaryIn(unbroken).secondsByPhase)) expect(printed.stdout).toContain(phase);
  });

  test('dates and land from a velocity file beside the scenario, by default into results/NAME', async () => {
    const cwd = scratchDirectory();
    mkdirSync(join(cwd, 'case/data'), { recursive: true });
    writeFileSync(join(cwd, 'case/data/currents.nc'), currentsFile());
    writeFileSync(
      join(cwd, 'case/drift.json'),
      JSON.stringify({ ...DRIFT, output: { ...DRIFT.output, times: [DRIFT.time.end] } }),
    );
    const { status, stderr } = await runCommand(['run', 'case/drift.json'], { cwd });
    expect(status, stderr).toBe(0);
    const file = new NetCDFReader(readFileSync(join(cwd, 'results/drift/field.nc')));
    const { attributes } = file.variables.find(({ name }) => name === 'time');
    expect(attributes.find(({ name }) => name === 'units').value).toBe('seconds since 2024-03-01 06:00:00');
    expect(file.getDataVariable('time')).toEqual([64_800]);
    const row = file.getDataVariable('u')[0].slice(0, 16);
    expect([row[5] < 1, row[15] > 1e36]).toEqual([true, true]);
  });
});

describe('a run is refused, and nothing is touched,', () => {
  test('for a wrong scenario, name or folder', async () => {
    const cwd = project({ ...SCENARIO, initial: 'log(x)' });
    await expectRefusal(ARGUMENTS, cwd, 'turn.json: initial: it is NaN');
    await expectRefusal(['run', 'sloted-cylinder'], cwd, 'Did you mean slotted-cylinder?');
    await expectRefusal(['run', 'burgers', '--out', 'turn.json/out'], cwd, 'not a folder');
    expect(readdirSync(cwd)).toEqual(['turn.json']);
    await expectRefusal(['run', 'out/field.nc'], unbroken, 'scatterflow inspect out/field.nc --scenario');
  });

  test('over earlier results, unless asked', async () => {
    const cwd = copyOfResults();
    await expectRefusal(ARGUMENTS, cwd, /earlier results.*--overwrite/);
    writeFileSync(join(cwd, 'turn.json'), JSON.stringify({ ...TURN, initial: 'log(x)' }));
    await expectRefusal([...ARGUMENTS, '--overwrite'], cwd, 'initial');
    expect(resultsIn(cwd)).toEqual(resultsIn(unbroken));

    writeFileSync(join(cwd, 'out/notes.txt'), 'mine');
    writeFileSync(join(cwd, 'turn.json'), JSON.stringify({ ...TURN, output: { times: [1] } }));
    expect((await runCommand([...ARGUMENTS, '--overwrite'], { cwd })).status).toBe(0);
    expect(readdirSync(join(cwd, 'out')).sort().join(' ')).toBe(
      'checkpoint.bin field.nc frame-0000.png nodes-0000.vtu nodes.pvd notes.txt summary.json',
    );
  });

  test('in a folder that another run is using', async () => {
    const cwd = copyOfResults();
    writeFileSync(join(cwd, 'out/.lock'), `${process.pid}\n`);
    await expectRefusal([...ARGUMENTS, '--overwrite'], cwd, `in use by process ${process.pid}`);
  });

  test('for --resume with a changed scenario, lost results or a damaged checkpoint', async () => {
    const cwd = copyOfResults();
    const resume = [...ARGUMENTS, '--resume'];
    writeFileSync(join(cwd, 'turn.json'), JSON.stringify({ ...SCENARIO, diffusion: 0.1 }));
    await expectRefusal(resume, cwd, 'diffusion was not given and is now 0.1');
    expect(resultsIn(cwd)).toEqual(resultsIn(unbroken));
    rmSync(join(cwd, 'out/nodes-0000.vtu'));
    await expectRefusal(resume, cwd, 'nodes-0000.vtu was written before it and is gone');
    truncateSync(join(cwd, 'out/checkpoint.bin'), 5000);
    await expectRefusal(resume, cwd, 'checksum');
  });
});

test('a value that turns non-finite ends the run with its time and place, and the steps before it are kept', async () => {
  // u' = u^2 from u = 1 has a pole at t = 1.
  const cwd = project({
    domain: TURN.domain,
    source: 'u^2',
    initial: 1,
    time: { end: 1.6, step: 0.4 },
    nodes: TURN.nodes,
  });
  const { status, stderr } = await runCommand(ARGUMENTS, { cwd });
  expect(stderr).toMatch(/\nerror: .*finite at t = 1\.2.*x = .*y = [^\n]*\n$/);
  expect(status).toBe(1);
  expect(summaryIn(cwd)).toMatchObject({ complete: false, time: 0.8, failure: expect.stringContaining('finite') });
  expect(summaryIn(cwd).range[1]).toBeCloseTo(5, 2);
});

test('--resume leaves a complete run as it is, in spite of a lock from before the last boot', async () => {
  const cwd = copyOfResults();
  writeFileSync(join(cwd, 'out/.lock'), `${process.pid}\n`);
  utimesSync(join(cwd, 'out/.lock'), 0, 0);
  const { status, stderr } = await runCommand([...ARGUMENTS, '--resume'], { cwd });
  expect([status, stderr]).toEqual([0, expect.stringContaining('complete already')]);
  expect(summaryIn(cwd)).toEqual(summaryIn(unbroken));
});

describe('--resume gives the unbroken result bit for bit', () => {
  async function expectResumable(cwd: string): Promise<void> {
    expect(summaryIn(cwd).complete).toBe(false);
    expect(new NetCDFReader(read(cwd, 'field.nc')).getDataVariable('time')).toEqual([0.1]);
    const before = summaryIn(cwd).secondsByPhase;
    const { status, stderr } = await runCommand([...ARGUMENTS, '--resume'], { cwd });
    expect(status, stderr).toBe(0);
    expect(resultsIn(cwd)).toEqual(resultsIn(unbroken));
    for (const phase in before) expect(summaryIn(cwd).secondsByPhase[phase]).toBeGreaterThanOrEqual(before[phase]);
  }

  test.each([
    ['SIGINT', 130],
    ['SIGKILL', null],
  ])('after %s', async (signal, expected) => {
    const cwd = project();
    const onStart = (child) => child.stderr.on('data', (text) => text.includes('t = 0.1:') && child.kill(signal));
    expect((await runCommand(ARGUMENTS, { cwd, onStart })).status).toBe(expected);
    await expectResumable(cwd);
  });

  test('after the space runs out in the middle of a frame', async () => {
    const cwd = project();
    const blocks = Math.floor((0.9 * read(unbroken, 'field.nc').length) / 512);
    const command = [process.execPath, join(builtDirectory(), 'cli.js'), ...ARGUMENTS];
    const { status, stderr } = await run('sh', ['-c', `ulimit -f ${blocks} && exec "$@"`, 'sh', ...command], { cwd });
    expect(stderr).toMatch(/error: out.field.nc: .*\n$/);
    expect([status, existsSync(join(cwd, 'out/.lock'))]).toEqual([1, false]);
    await expectResumable(cwd);
  });
});

test('--set replaces definitions, for the summary and the checkpoint too', async () => {
  const cwd = project({ ...TURN, define: { a: 1, b: 1 }, initial: 'a + b', time: { end: 0.5, step: 0.5 } });
  expect((await runCommand([...ARGUMENTS, '--set', 'a=2', '--set', 'b=3*a'], { cwd })).stderr).toContain(
    'u from 8 to 8',
  );
  expect(summaryIn(cwd).scenario.define).toEqual({ a: 2, b: '3*a' });
  await expectRefusal([...ARGUMENTS, '--resume'], cwd, 'define.a was 2 and is now 1');
});
