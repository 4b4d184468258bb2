import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, test } from 'vitest';
import { createInterpolator, InputError, kernelMatrix, loadInterpolator } from '../../src/index.js';
import stored from './fixtures/stored-v1.json' with { type: 'json' };
import { cloud, disposeAll, fit, jittered, largestDifference, METHODS, MODES, wave } from './support.js';

afterEach(disposeAll);

const POINTS = jittered(12, 2, 1);
const QUERIES = cloud(40, 2, 2);

describe('a saved fit', () => {
  test.each([
    ...METHODS.map((method) => [method, POINTS, { method, kernel: 'cubic', scale: [1, 2], smoothing: 1e-4 }]),
    ['sparse', jittered(33, 2, 1), { kernel: 'wendland:3,1', epsilon: 9 }],
    ['pinned', cloud(9000, 2, 1).filter(([x, y]) => x < 0.3 || y < 0.4), {}],
  ])('is the same %s surface when loaded', async (_, sites, options) => {
    const points = [...sites, sites[0], [NaN, 0]];
    const original = await fit(points, (p) => [wave(p), p[0]], { ...options, skipInvalid: true });
    const loaded = await loadInterpolator(original.save(), { backend: 'cpu' });
    for (const call of ['evaluate', 'gradient', 'weights']) {
      expect(await loaded[call](QUERIES)).toEqual(await original[call](QUERIES));
    }
    expect([loaded.info, loaded.warnings]).toEqual([original.info, original.warnings]);
    expect(Buffer.compare(loaded.save(), original.save())).toBe(0);
    loaded.dispose();
  });

  // These files are never made again: every release must read them.
  test.each(MODES)('of format 1 by $method gives its old values on $backend', async ({ method, backend }) => {
    const bytes = readFileSync(new URL(`fixtures/${method}-v1.bin`, import.meta.url));
    const loaded = await loadInterpolator(bytes, { backend });
    const error = largestDifference(await loaded.evaluate(stored.queries), stored[method]);
    expect(loaded.info).toMatchObject({ method, backend });
    loaded.dispose();
    expect(error).toBeLessThan(backend === 'cpu' ? 1e-11 : 2e-4);
  });

  test('is refused if it is damaged, cut short, newer or something else', async () => {
    const bytes = (await fit(POINTS, wave)).save();
    for (const [given, pattern] of [
      [bytes.with(2000, bytes[2000] ^ 1), /damaged/],
      [bytes.subarray(0, bytes.length - 8), /cut short/],
      [bytes.with(4, 3), /format 3.*Update/],
      [new TextEncoder().encode('x,y,z\n1,2,3\n4,5,6\n'), /not a saved fit/],
      ['fit.bin', /not a saved fit/],
    ]) {
      const error = await loadInterpolator(given).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(pattern);
    }
  });
});

describe.each(MODES)('$method on $backend', (mode) => {
  const options = { ...mode, neighbors: mode.method === 'neighbors' ? 12 : undefined };

  test('reports progress that only rises and ends complete', async () => {
    const reports = [];
    const onProgress = (progress) => reports.push(progress);
    const surface = await fit(POINTS, wave, { ...options, onProgress });
    await surface.evaluate(QUERIES, { onProgress });
    for (const phase of ['fit', 'evaluate']) {
      const shares = reports.filter((report) => report.phase === phase).map(({ done, total }) => done / total);
      expect(shares).toEqual(shares.toSorted((a, b) => a - b));
      expect([shares[0], shares.at(-1)]).toEqual([0, 1]);
    }
  });

  test('is cancelled from a timer in the middle of a call, and still works', async () => {
    const surface = await fit(POINTS, wave, options);
    const before = await surface.evaluate(QUERIES);
    const queries = new Float64Array(4e6);
    for (let k = 0; k < queries.length; k++) queries[k] = (k * 0.618033988749) % 1;
    const [controller, reason] = [new AbortController(), new Error('Enough')];
    const onProgress = () => setTimeout(() => controller.abort(reason));
    await expect(surface.evaluate(queries, { signal: controller.signal, onProgress })).rejects.toBe(reason);
    expect(surface.counts.queries).toBeLessThan(2e6);
    expect(await surface.evaluate(QUERIES)).toEqual(before);
  });

  test('answers calls that overlap, and none once disposed', async () => {
    const surface = await fit(POINTS, wave, options);
    const together = await Promise.all([surface.evaluate(QUERIES), surface.evaluate([]), surface.evaluate(POINTS)]);
    expect(together).toEqual([await surface.evaluate(QUERIES), new Float64Array(0), await surface.evaluate(POINTS)]);
    surface.dispose();
    await expect(surface.evaluate(QUERIES)).rejects.toThrow(/disposed/);
  });
});

test.each([
  ['a global fit', 8000, (points, call) => createInterpolator(points, points.map(wave), { ...call, method: 'global' })],
  [
    'a partition',
    60_000,
    (points, call) => createInterpolator(points, points.map(wave), { ...call, method: 'partition' }),
  ],
  ['tuning', 1000, (points, call) => createInterpolator(points, points.map(wave), { ...call, smoothing: 'auto' })],
  ['a kernel matrix', 10_000, (points, call) => kernelMatrix(points, call)],
])('%s is cancelled before its end', async (_, count, start) => {
  const controller = new AbortController();
  let share = 0;
  const onProgress = ({ done, total }) => {
    share = done / total;
    controller.abort();
  };
  const call = { backend: 'cpu', signal: controller.signal, onProgress };
  await expect(start(cloud(count, 2, 1), call)).rejects.toMatchObject({ name: 'AbortError' });
  expect(share).toBeLessThan(1);
});
