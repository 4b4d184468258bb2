import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkScenario, examples, InputError } from '../../src/index.js';
import { scratchDirectory } from '../support/paths.js';
import { currentsFile, DRIFT, finished, open, TURN } from './fixtures.js';

test('the built-in examples are valid, and the slotted cylinder is first', () => {
  expect(Object.keys(examples)[0]).toBe('slotted-cylinder');
  for (const example of Object.values(examples)) expect(checkScenario(example)).toEqual(example);
});

test('a run ends where the flow takes the field, and reports its own error', async () => {
  const simulation = await finished(TURN);
  expect([simulation.time, simulation.steps, simulation.done]).toEqual([1, 8, true]);
  const [peak, vacated, outside] = await simulation.sample([
    [0, 0.4],
    [0.4, 0],
    [2, 0],
  ]);
  expect(peak).toBeCloseTo(1, 1);
  expect(vacated).toBeCloseTo(0, 1);
  expect(outside).toBeNaN();

  const { x, y, values } = await simulation.sampleGrid();
  const exact = values.map((_, k) => Math.exp(-20 * (x[k % 24] ** 2 + (y[Math.floor(k / 24)] - 0.4) ** 2)));
  const sum = (terms) => terms.reduce((a, b) => a + b);
  const error = sum(values.map((value, k) => Math.abs(value - exact[k]))) / sum(exact);
  expect(error).toBeLessThan(0.05);
  expect(await simulation.error()).toBeCloseTo(error, 12);

  await simulation.step();
  expect(simulation.steps).toBe(8);
});

test('a run that is aborted can go on, and announces each output time once', async () => {
  const simulation = await open(TURN);
  const controller = new AbortController();
  const outputs = [];
  const onOutput = ({ time }) => outputs.push(time);
  const onStep = ({ steps }) => steps === 4 && controller.abort();
  await expect(simulation.run({ signal: controller.signal, onStep, onOutput })).rejects.toThrow(/abort/);
  expect(simulation.time).toBe(0.5);
  await simulation.run({ onOutput });
  expect(outputs).toEqual([0, 0.5, 1]);
});

test('calls that overlap are carried out in order, and looking changes nothing', async () => {
  const [plain, busy] = [await open(TURN), await open(TURN)];
  await plain.step();
  const expected = await plain.sample([0.4, 0.1]);
  await plain.step();
  const [, sampled] = await Promise.all([busy.step(), busy.sample([0.4, 0.1]), busy.sampleGrid(), busy.step()]);
  expect(sampled).toEqual(expected);
  expect(busy.nodes).toEqual(plain.nodes);
});

test('the scenario with its defaults filled in produces the same run', async () => {
  const first = await finished(TURN);
  expect(first.scenario.nodes.minSpacing).toBeGreaterThan(0);
  expect((await finished(JSON.parse(JSON.stringify(first.scenario)))).nodes).toEqual(first.nodes);
});

test('functions stand in for formulas', async () => {
  const simulation = await finished({
    ...TURN,
    velocity: { x: (_x, _y, t) => 0.8 * t, y: () => 0 },
    source: (_x, _y, _t, u) => -u,
    initial: (x, y) => Math.exp(-20 * (x ** 2 + y ** 2)),
    exact: (x, y, t) => Math.exp(-t - 20 * ((x - 0.4 * t ** 2) ** 2 + y ** 2)),
  });
  expect(await simulation.error()).toBeLessThan(0.05);
});

test('an exact answer holds only at its times, and not after painting', async () => {
  const simulation = await open({ ...TURN, exact: { formula: TURN.exact, times: [0.125] } });
  expect(await simulation.error()).toBeNull();
  await simulation.step();
  expect(await simulation.error()).toBeLessThan(0.05);
  await simulation.add('2*exp(-20*((x + 0.5)^2 + y^2))');
  expect((await simulation.sample([-0.5, 0]))[0]).toBeCloseTo(2, 1);
  expect(await simulation.error()).toBeNull();
});

test('a formula with no value somewhere in the run is refused before it, but only where it is needed', async () => {
  const later = { x: 'sqrt(0.6 - t)', y: 0 };
  await expect(open({ ...TURN, velocity: later })).rejects.toThrow(/^velocity.x: it is NaN at t = 0\.6\d+\. /);
  await expect(open({ ...TURN, source: 'log(0.5 - t)' })).rejects.toThrow(/^source: it is NaN at t = 0\.5/);
  const entering = (x) => ({ ...TURN, velocity: { x, y: 0 }, boundary: { inflow: 'sqrt(-x)' } });
  await expect(open(entering(-1))).rejects.toThrow(/^boundary.inflow: it is NaN at x = 1\. /);
  expect((await (await finished(entering(1))).sample([-1, 0]))[0]).toBeCloseTo(1, 6);
});

test.each([
  [{ initial: 'exp(-20*((x - 4)^2 + y^2))' }, [expect.stringMatching(/^initial: it is flat .* x from -1 to 1 /)]],
  [{ ...DRIFT, domain: undefined, initial: 'hypot(x - 13.7, y - 60) < 0.2' }, [expect.stringMatching(/only on land/)]],
  [{ exact: 'log(x)' }, [expect.stringMatching(/^exact: /)]],
  [{ initial: 0, exact: 0 }, []],
])('a start or an answer that shows nothing is pointed out, case %#', async (change, notices) => {
  const simulation = await open({ ...TURN, ...change }, { files: { 'currents.nc': currentsFile() } });
  await simulation.error();
  expect(simulation.report().notices).toEqual(notices);
});

test('bad calls are input errors', async () => {
  await expect(open('burgers')).rejects.toThrow('examples[name]');
  await expect(open(TURN, { files: ['currents.nc'] })).rejects.toThrow('Give a list of File');
  await expect((await open(TURN)).run({ onstep() {} })).rejects.toThrow('Did you mean onStep?');
  await expect(open(TURN, { backed: 'cpu' })).rejects.toThrow('Did you mean backend?');
  await expect(open({ ...TURN, initial: 'sqrt(x)' })).rejects.toThrow(/^initial: it is NaN at x = -0\.\d+\. /);
  await expect(open({ ...TURN, flux: { x: 'log(u - 0.5)', y: 0 } })).rejects.toThrow(/^flux.x: it is NaN at u = /);
  const simulation = await open(TURN);
  for (const points of [[1, 2, 3], [[1, 2, 3]], [[0, Number.NaN]], [[0, 0], null], null]) {
    await expect(simulation.sample(points)).rejects.toThrow(InputError);
  }
  await expect(simulation.sampleGrid([1e6, 1e6])).rejects.toThrow(InputError);
  await simulation.dispose();
  await expect(simulation.step()).rejects.toThrow('disposed');
});

describe('a velocity file', () => {
  const files = { 'data/currents.nc': currentsFile() };

  test('gives the domain, the dates, the land and the drift', async () => {
    const simulation = await finished(DRIFT, { files });
    expect(simulation).toMatchObject({ geographic: true, startTime: 21_600, time: 64_800, domain: { y: [59, 61] } });
    expect(simulation.date).toMatch(/^2024-03-02T00:00/);
    expect([...simulation.land([11, 60, 13.8, 60])]).toEqual([0, 1]);
    const degreesPerSecond = 0.5 / ((6_371_000 * Math.PI) / 180) / Math.cos(Math.PI / 3);
    expect((await simulation.velocity([11, 60]))[0] / degreesPerSecond).toBeCloseTo(1, 5);
    expect((await simulation.sample([11 + 43_200 * degreesPerSecond, 60]))[0]).toBeCloseTo(1, 1);
  });

  test('is the same from bytes, from a File and from disk', async () => {
    const directory = scratchDirectory();
    mkdirSync(join(directory, 'data'));
    writeFileSync(join(directory, 'data/currents.nc'), currentsFile());
    const { nodes } = await finished(DRIFT, { files });
    expect((await finished(DRIFT, { directory })).nodes).toEqual(nodes);
    expect((await finished(DRIFT, { files: [new File([currentsFile()], 'currents.nc')] })).nodes).toEqual(nodes);
  });

  test('must exist and cover the run', async () => {
    await expect(open(DRIFT, { files: { 'other.nc': currentsFile() } })).rejects.toThrow('not among the files');
    await expect(open(DRIFT, { directory: scratchDirectory() })).rejects.toThrow(/^velocity.file: .*no such file/);
    await expect(open({ ...DRIFT, time: { end: 90_000, step: 900 } }, { files })).rejects.toThrow(
      /^time: the run .*2024-03-02/,
    );
    await expect(open({ ...DRIFT, time: { end: '2.3.24', step: 900 } }, { files })).rejects.toThrow(/^time.end: /);
  });
});

describe('a table of initial values', () => {
  const rows = Array.from({ length: 25 }, (_, k) => [(k % 5) / 2 - 1, Math.floor(k / 5) / 2 - 1]);
  const table = (lines) => ({ 'wells.csv': new TextEncoder().encode(lines.join('\n')) });
  const lines = ['east;north;salt;depth', ...rows.map(([x, y]) => `${x};${y};${3 + x - 2 * y};7`.replaceAll('.', ','))];
  const initial = { file: 'wells.csv', coords: ['east', 'north'], value: 'salt' };

  test('is interpolated', async () => {
    const simulation = await open({ ...TURN, initial }, { files: table(lines) });
    expect((await simulation.sample([0.3, -0.2]))[0]).toBeCloseTo(3.7, 6);
  });

  test.each([-180, 0])('keeps both edges of a domain that runs round the globe from %d', async (west) => {
    const sites = rows.map(([x, y]) => [west + 180 * (x + 1), 40 * y, 3 + x - 2 * y].join());
    const domain = { x: [west, west + 360], y: [-40, 40] };
    const scenario = { ...TURN, domain, initial: { file: 'wells.csv' } };
    const simulation = await open(scenario, { files: table(['lon,lat,salt', ...sites]) });
    const [low, high] = await simulation.sample([west + 18, 0, west + 342, 0]);
    expect(low).toBeCloseTo(2.1, 6);
    expect(high).toBeCloseTo(3.9, 6);
  });

  test('is refused with the key that would help', async () => {
    const refusal = (change, more = []) =>
      expect(open({ ...TURN, initial, ...change }, { files: table([...lines, ...more]) })).rejects;
    await refusal({ initial: { ...initial, value: undefined } }).toThrow(/^initial.value: .*salt, depth/);
    await refusal({}, ['0,1;0,1;n/a;7']).toThrow(/row 27.*initial.skipInvalid/);
    await refusal({ domain: { x: [5, 6], y: [0, 1] } }).toThrow(/^initial.coords: /);
  });
});

describe('a checkpoint', () => {
  test.each(['cpu', 'webgpu'])('goes on bit for bit, and by default where it began: on %s', async (backend) => {
    const scenario = { ...TURN, diffusion: 1e-3, conserveMass: true };
    const unbroken = await open(scenario, { backend });
    for (let k = 0; k < 3; k++) await unbroken.step();
    const checkpoint = await unbroken.checkpoint();
    await unbroken.run();
    const resumed = await finished(scenario, { backend: 'auto', checkpoint });
    expect(resumed.nodes).toEqual(unbroken.nodes);
    const { mass, nodes, stencils, range } = unbroken.report();
    expect(resumed.report()).toMatchObject({ backend, steps: 8, mass, nodes, stencils, range });
  });

  test('goes on with a notice on another backend', async () => {
    const checkpoint = await (await open(TURN)).checkpoint();
    const { notices } = (await open(TURN, { backend: 'webgpu', checkpoint })).report();
    expect(notices).toEqual([expect.stringContaining('began on cpu and goes on with webgpu')]);
  });

  test('is refused for a changed scenario or file, but not for keys in another order', async () => {
    const files = { 'currents.nc': currentsFile() };
    const checkpoint = await (await open(DRIFT, { files })).checkpoint();
    await open(Object.fromEntries(Object.entries(DRIFT).reverse()), { files, checkpoint });
    await expect(open({ ...DRIFT, nodes: { max: 700 } }, { files, checkpoint })).rejects.toThrow(
      'nodes.max was 600 and is now 700',
    );
    await expect(open(DRIFT, { files: { 'currents.nc': currentsFile(0.6) }, checkpoint })).rejects.toThrow(
      'the contents of data/currents.nc have changed',
    );
  });
});
