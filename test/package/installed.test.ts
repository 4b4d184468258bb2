import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, createLogger } from 'vite';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { currentsError, writeCurrentsScenario } from '../support/currents.js';
import { ROOT } from '../support/paths.js';
import { run, runDeno, runOrThrow } from '../support/process.js';
import { gitUrl, installInto, pack, snapshotSource } from './install.js';

const INSTALL_TIMEOUT = 400_000;
const tool = (name) => join(ROOT, 'node_modules/.bin', name);

// Valid as JavaScript and as TypeScript.
const PROGRAM = `
import { createInterpolator, createSimulation, InputError } from 'scatterflow';
import { analyzeWave, InputError as FourierError } from 'scatterflow/fourier';
import { encodeCsv } from 'scatterflow/io';

const fit = await createInterpolator([[0, 0], [1, 0], [0, 1], [1, 1]], [0, 1, 2, 3], { backend: 'cpu' });
const [value] = await fit.evaluate([[0.25, 0.5]]);
fit.dispose();
const scenario = { velocity: { file: 'currents.nc' }, initial: 'y', time: { end: 600, step: 600 } };
const simulation = await createSimulation(scenario, { backend: 'cpu' });
await simulation.step();
const [sample] = await simulation.sample([[-70, 35]]);
await simulation.dispose();
const { hf } = analyzeWave('linear', { omega: 1, spacing: 1 });
const csv = new TextDecoder().decode(encodeCsv([{ name: 'z', values: [2] }]));
console.log(JSON.stringify({ value, sample, hf, csv, oneErrorClass: InputError === FourierError }));

// @ts-expect-error: this shows that the types were found.
export const wrong = () => analyzeWave('linear', { omega: '1', spacing: 1 });
`;

// Outside the checkout, so that nothing resolves from its node_modules.
const directory = realpathSync(mkdtempSync(join(tmpdir(), 'scatterflow-')));
const projects = { 'npm pack': join(directory, 'packed'), 'a git URL': join(directory, 'cloned') };
const packed = projects['npm pack'];
let tarball: string;

beforeAll(async () => {
  const source = await snapshotSource(directory);
  tarball = await pack(source);
  writeCurrentsScenario(await installInto(packed, tarball));
  writeCurrentsScenario(await installInto(projects['a git URL'], gitUrl(source)));
}, INSTALL_TIMEOUT);

afterAll(() => rmSync(directory, { recursive: true, force: true }));

describe.each(Object.entries(projects))('installed from %s', (_, cwd) => {
  test('the command carries a patch through a NetCDF file of currents', async () => {
    await runOrThrow(join(cwd, 'node_modules/.bin/scatterflow'), ['run', 'currents.json', '--out', 'out'], { cwd });
    expect(currentsError(join(cwd, 'out'))).toBeLessThan(0.02);
  });

  test('all three entry points import and compute', async () => {
    writeFileSync(join(cwd, 'program.js'), PROGRAM);
    expect(JSON.parse(await runOrThrow(process.execPath, ['program.js'], { cwd }))).toEqual({
      value: expect.closeTo(1.25, 10),
      sample: expect.closeTo(35, 4),
      hf: expect.closeTo(Math.sin(1), 12),
      csv: 'z\n2\n',
      oneErrorClass: true,
    });
  });

  test('their types pass a strict check that needs nothing else installed', async () => {
    writeFileSync(join(cwd, 'program.ts'), PROGRAM);
    const options = ['--noEmit', '--strict', '--target', 'es2023', '--module', 'nodenext'];
    expect(await run(tool('tsc'), [...options, 'program.ts'], { cwd })).toMatchObject({ status: 0, stdout: '' });
  });
});

test('publint finds nothing wrong with the tarball', async () => {
  const { status, stdout } = await run(tool('publint'), ['run', tarball, '--strict']);
  expect(status, stdout).toBe(0);
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});

test.each(['node', 'deno'])('the installed command finds a WebGPU adapter under %s', async (runtime) => {
  const cli = join(packed, 'node_modules/scatterflow/dist/cli.js');
  const args = ['run', 'currents.json', '--backend', 'webgpu', '--out', runtime];
  const options = { cwd: packed };
  const result = await (runtime === 'deno' ? runDeno(cli, args, options) : run(cli, args, options));
  expect(result.status, result.stderr).toBe(0);
  expect(JSON.parse(readFileSync(join(packed, runtime, 'summary.json'), 'utf8')).backend).toBe('webgpu');
  expect(currentsError(join(packed, runtime))).toBeLessThan(0.02);
});

describe('a browser bundle', () => {
  // Vite reports Node's modules only in a production build.
  beforeAll(() => void vi.stubEnv('NODE_ENV', 'production'));
  afterAll(() => void vi.unstubAllEnvs());

  /** The chunks of an application that uses all of an entry point, and the bundler's warnings. */
  async function bundle(entry) {
    const input = join(packed, 'application.js');
    writeFileSync(input, `import * as library from '${entry}';\nglobalThis.library = library;`);
    const warnings = [];
    const customLogger = { ...createLogger('silent'), warn: (message) => warnings.push(message) };
    const options = { write: false, minify: false, chunkSizeWarningLimit: Infinity, rolldownOptions: { input } };
    const { output } = await build({ configFile: false, root: packed, logLevel: 'warn', customLogger, build: options });
    return { chunks: output.filter((file) => file.type === 'chunk'), warnings };
  }

  const withImports = (chunk, chunks) => [
    chunk,
    ...chunks.filter(({ fileName }) => chunk.imports.includes(fileName)).flatMap((c) => withImports(c, chunks)),
  ];

  test.each(['scatterflow', 'scatterflow/io', 'scatterflow/fourier'])(
    'of %s asks for no Node module',
    async (entry) => {
      const { warnings } = await bundle(entry);
      expect(warnings).toEqual([]);
    },
  );

  test('that does ask for one is noticed', async () => {
    expect((await bundle('node:fs')).warnings).toEqual([expect.stringContaining('node:fs')]);
  });

  test('of scatterflow loads no file reader until one is used', async () => {
    const { chunks } = await bundle('scatterflow');
    const code = (some) => some.map((chunk) => chunk.code).join('\n');
    const eager = code(
      withImports(
        chunks.find((chunk) => chunk.isEntry),
        chunks,
      ),
    );
    expect(eager.includes('function createSimulation')).toBe(true);
    for (const reader of ['function velocityOf(', 'function readTable(', 'function openHdf5(']) {
      expect([code(chunks).includes(reader), eager.includes(reader)], reader).toEqual([true, false]);
    }
  });
});
