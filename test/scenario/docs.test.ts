import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { createSimulation, readScenario } from '../../src/index.js';
import { allKeys } from '../../src/scenario/explain.js';
import { builtDirectory } from '../support/command.js';
import { ROOT, scratchDirectory } from '../support/paths.js';
import { runOrThrow } from '../support/process.js';
import { currentsFile } from './fixtures.js';

const page = (name: string) => readFileSync(join(ROOT, 'docs', name), 'utf8');

function blocks(name: string, language: string): string[] {
  return [...page(name).matchAll(/^```(\w+)\n(.*?)^```/gms)].filter((m) => m[1] === language).map((m) => m[2]);
}

test('scenario.md names every key', () => {
  const keys = allKeys().filter((key) => !key.startsWith('tracers.'));
  const leaves = keys.filter((key) => !keys.some((other) => other.startsWith(`${key}.`)));
  // The innermost keys are shown in their objects, as in {"value": formula}.
  const written = (key) => (key.split('.').length > 2 ? `{"${key.split('.')[2]}":` : `\`${key}\``);
  expect(leaves.filter((key) => !page('scenario.md').includes(written(key)))).toEqual([]);
});

test('the scenarios in scenario.md start', async () => {
  const wells = new Blob(['east,north,salt\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n']);
  const files = { 'currents.nc': currentsFile(), 'wells.csv': wells };
  expect(blocks('scenario.md', 'json')).toHaveLength(6);
  for (const text of blocks('scenario.md', 'json')) {
    const simulation = await createSimulation(readScenario(text), { backend: 'cpu', files, onNotice: () => {} });
    await simulation.step();
    expect(simulation.time).toBeGreaterThan(simulation.startTime);
    await simulation.dispose();
  }
});

test.each([
  ['library.md', 4],
  ['velocity-files.md', 1],
])('the programs in %s print what their comments say', async (name, count) => {
  const dist = pathToFileURL(builtDirectory());
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'currents.nc'), currentsFile());
  expect(blocks(name, 'js')).toHaveLength(count);
  for (const code of blocks(name, 'js')) {
    const resolved = code.replace(/'scatterflow\/?(\w*)'/g, (_, entry) => `'${dist}/${entry || 'index'}.js'`);
    writeFileSync(join(cwd, 'example.mjs'), resolved);
    const promised = [...code.matchAll(/; \/\/ (.*\n)/g)].map((match) => match[1]).join('');
    expect(await runOrThrow(process.execPath, ['example.mjs'], { cwd })).toBe(promised);
  }
});
