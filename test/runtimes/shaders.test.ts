import { beforeAll, describe, expect, test } from 'vitest';
import { CASES } from './cases.js';
import { inChromium, inDeno, onCpuInNode, type Results } from './hosts.js';

const NAMES = Object.keys(CASES);
const SHADER_TIMEOUT = 400_000;
const references: Record<string, number[]> = {};

beforeAll(async () => {
  for (const name of NAMES) references[name] = (await onCpuInNode(name)).values;
});

function differenceFromCpu(name: string, values: number[]): number {
  const reference = references[name];
  expect(values).toHaveLength(reference.length);
  // JSON turns NaN into null, which would count as 0.
  const largest = Math.max(...values.map((value, i) => Math.abs((value ?? Number.NaN) - reference[i])));
  return largest / (Math.max(...reference) - Math.min(...reference));
}

describe.each([
  ['Chromium', inChromium],
  ['Deno', inDeno],
])('the shaders in %s agree with the CPU backend', (_, host) => {
  let results: Results;
  beforeAll(async () => {
    results = await host(NAMES, 'webgpu');
  }, SHADER_TIMEOUT);

  test.each(NAMES)('on %s', (name) => {
    const { error, backend, dispatches, redone, values } = results[name];
    expect({ error, backend }).toEqual({ backend: 'webgpu' });
    expect(dispatches).toBeGreaterThan(0);
    expect(redone).toBeLessThan(0.1);
    const difference = differenceFromCpu(name, values);
    expect(difference).toBeLessThan(CASES[name].tolerance);
    // f32 leaves its mark, so the very same numbers did not come from a shader.
    expect(difference).toBeGreaterThan(1e-10);
  });
});

describe('in a browser with no adapter', () => {
  const names = ['thin plate stencils', 'currents from a NetCDF file'];

  test('webgpu is an error', async () => {
    const results = await inChromium(names, 'webgpu', false);
    for (const name of names) expect(results[name]).toEqual({ error: expect.stringContaining('found no adapter') });
  });

  test('auto computes on the CPU', async () => {
    const results = await inChromium(names, 'auto', false);
    for (const name of names) {
      expect(results[name]).toMatchObject({ backend: 'cpu', dispatches: 0 });
      expect(differenceFromCpu(name, results[name].values)).toBeLessThan(1e-9);
    }
  });
});
