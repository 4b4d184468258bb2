import { afterEach, describe, expect, test } from 'vitest';
import { InputError } from '../../src/index.js';
import {
  BACKENDS,
  cloud,
  disposeAll,
  fit,
  jittered,
  largestDifference,
  list,
  METHODS,
  MODES,
  TOLERANCE,
  valuesAt,
  warningOf,
  wave,
} from './support.js';

afterEach(disposeAll);

const POINTS = jittered(12, 2, 1);
const VALUES = POINTS.map(wave);
const QUERIES = cloud(60, 2, 2);

async function refusal(fitting) {
  const error = await fitting.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

describe.each(MODES)('$method on $backend:', (mode) => {
  const options = { ...mode, neighbors: mode.method === 'neighbors' ? 12 : undefined };
  const tolerance = 2 * TOLERANCE[mode.backend];
  const reference = (points, values, queries = QUERIES) =>
    valuesAt(queries, points, values, { ...options, backend: 'cpu' });

  test('repeated sites are merged, and conflicting values averaged with a warning that names the rows', async () => {
    const surface = await fit([...POINTS, POINTS[3], POINTS[7]], [...VALUES, VALUES[3], VALUES[7] + 1], options);
    const averaged = await reference(POINTS, VALUES.with(7, VALUES[7] + 0.5));
    expect(largestDifference(await surface.evaluate(QUERIES), averaged)).toBeLessThan(tolerance);
    expect(surface.info).toMatchObject({ rows: 146, sites: 144 });
    expect(warningOf(surface, 'repeated-sites').rows).toEqual([3, 144]);
    expect(warningOf(surface, 'conflicting-values').rows).toEqual([7, 145]);
    expect(warningOf(surface, 'conflicting-values').message).toContain('row 7, row 145');
  });

  test('a gap in the data is named, and never spreads', async () => {
    for (const gap of [NaN, Infinity, null, undefined, '']) {
      expect(await refusal(fit(POINTS, VALUES.with(17, gap), options))).toMatch(/row 17 \(value\).*skipInvalid/);
    }
    const points = POINTS.with(4, [0.5, NaN]);
    expect(await refusal(fit(points, VALUES, options))).toContain('row 4 (coordinate)');
    const surface = await fit(points, VALUES.with(17, NaN), { ...options, skipInvalid: true });
    const kept = (_, row) => row !== 4 && row !== 17;
    const without = await reference(POINTS.filter(kept), VALUES.filter(kept));
    expect(largestDifference(await surface.evaluate(QUERIES), without)).toBeLessThan(tolerance);
    expect(warningOf(surface, 'skipped-rows').rows).toEqual([4, 17]);
    expect(await refusal(surface.evaluate(QUERIES.with(9, [NaN, 0])))).toContain('Point 9 of `queries`');
  });

  test.each([0, 0.5])('queries between survey lines at an angle of %f are answered', async (angle) => {
    const turn = ([x, y]) => [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)];
    const lines = list(6 * 150, (i) => turn([(i % 150) / 149, Math.floor(i / 150) / 5]));
    const queries = QUERIES.map(turn);
    const plane = ([x, y]) => 0.5 * x - y;
    const surface = await fit(lines, (point) => [plane(point), wave(point)], options);
    const results = await surface.evaluate(queries);
    const column = (c) => results.filter((_, k) => k % 2 === c);
    expect(largestDifference(column(0), queries.map(plane))).toBeLessThan(tolerance);
    // Straight lines between the tracks would be off by up to 0.2^2 / 8 of a second derivative of at most 13.
    expect(largestDifference(column(1), queries.map(wave))).toBeLessThan(0.065);
    if (mode.method === 'neighbors') expect(surface.counts.widened).toBeGreaterThan(30);
  });

  test('UTM coordinates give the answer of the unit square', async () => {
    const toUtm = ([x, y]) => [512_345 + 64 * x, 5_432_109 + 64 * y];
    const results = await valuesAt(QUERIES.map(toUtm), POINTS.map(toUtm), VALUES, options);
    expect(largestDifference(results, await reference(POINTS, VALUES))).toBeLessThan(tolerance);
  });

  test('sites that coincide in f32 stay apart', async () => {
    const place = ([x, y]) => [243 + 1e-6 * x, 34 + 1e-6 * y];
    const points = [...POINTS.map(place), ...POINTS.map(([x, y]) => [242.5 + x, 33.5 + y])];
    const values = [...VALUES, ...VALUES];
    expect(new Set(points.slice(0, 144).map((point) => String(point.map(Math.fround)))).size).toBe(1);
    const queries = [...QUERIES.map(place), ...points];
    const given = { ...options, kernel: 'linear' };
    const results = await valuesAt(queries, points, values, given);
    const inF64 = await valuesAt(queries, points, values, { ...given, backend: 'cpu' });
    expect(largestDifference(results, inF64)).toBeLessThan(tolerance);
    expect(largestDifference(results.subarray(QUERIES.length), values)).toBeLessThan(2e-4);
  });

  test('a kernel so flat that the fit misses its data is blamed on epsilon', async () => {
    const noise = cloud(POINTS.length, 1, 3);
    const flat = await fit(POINTS, noise, { ...options, kernel: 'gaussian', epsilon: 0.01 });
    expect(largestDifference(await flat.evaluate(POINTS), noise.flat())).toBeGreaterThan(1e-3);
    expect(warningOf(flat, 'ill-conditioned').message).toContain('`epsilon` 0.01');
    expect((await fit(POINTS, noise, { ...options, kernel: 'gaussian', epsilon: 12 })).warnings).toEqual([]);
  });
});

describe.each(METHODS)('%s refuses alike on both backends', (method) => {
  const line = list(50, (i) => [500_000 + 0.3 * i, 4_000_000 + 0.7 * i]);
  const circle = list(50, (i) => [Math.cos(i), Math.sin(i)]);
  const plane = cloud(50, 2, 1).map(([x, y]) => [x, y, x - y]);
  test.each([
    ['collinear points', line, {}, /All 50 points lie on one line.*collinear/],
    ['coplanar points', plane, {}, /one plane/],
    ['a circle under a quadratic', circle, { degree: 2 }, /curve or surface of degree 2.*lower `degree`/],
    ['too few points', POINTS.slice(0, 5), { kernel: 'quintic' }, /Too few points.*at least 6.*has 5/],
    ['too few distinct points', list(9, (i) => [i % 2, 0]), {}, /Too few points.*has 2/],
  ])('%s', async (_, points, options, pattern) => {
    const messages = [];
    for (const backend of BACKENDS) messages.push(await refusal(fit(points, wave, { ...options, method, backend })));
    expect(messages[0]).toMatch(pattern);
    expect(messages[1]).toBe(messages[0]);
  });
});

test('a dense fit that cannot fit in memory is refused before any of it is done', async () => {
  const reports = [];
  const message = await refusal(
    fit(cloud(40_000, 2, 1), wave, { method: 'global', onProgress: (p) => reports.push(p) }),
  );
  expect(message).toMatch(/40,000 points needs 6.4 GB.*partition.*neighbors/);
  expect(reports).toEqual([]);
});

test('the default is a global fit up to 5,000 sites, and above that a partition, with a word', async () => {
  const large = await fit(cloud(5001, 2, 1), wave);
  expect(large.info.method).toBe('partition');
  expect(large.warnings.map(({ message }) => message)).toEqual([expect.stringMatching(/partition.*5,000/)]);
  expect((await fit(POINTS, VALUES)).info.method).toBe('global');
  expect((await fit(POINTS, VALUES, { neighbors: 9 })).info.method).toBe('neighbors');
});

test.each([
  { method: 'global', backend: 'webgpu' },
  { method: 'neighbors', backend: 'webgpu' },
  { method: 'partition', backend: 'cpu' },
])('over a million queries pass through $method on $backend in chunks', async (mode) => {
  // More than one chunk of work, and for WebGPU more than one buffer.
  const count = 2 ** 20 + 1001;
  const queries = new Float64Array(2 * count);
  for (let k = 0; k < queries.length; k++) queries[k] = (k * 0.618033988749) % 1;
  const neighbors = { neighbors: 4, partition: 12 }[mode.method];
  const surface = await fit(jittered(4, 2, 1), ([x, y]) => x - y, { ...mode, neighbors });
  const exact = new Float64Array(count).map((_, i) => queries[2 * i] - queries[2 * i + 1]);
  expect(largestDifference(await surface.evaluate(queries), exact)).toBeLessThan(TOLERANCE[mode.backend]);
  expect(surface.counts.queries).toBe(count);
});

test('a kernel that dies out between the points is blamed on epsilon', async () => {
  const surface = await fit(POINTS, VALUES, { kernel: 'gaussian', epsilon: 500 });
  expect(warningOf(surface, 'narrow-kernel').message).toContain('Lower `epsilon`');
});

test.each([
  [{ neighbours: 9 }, /no option `neighbours`/],
  [{ kernel: 'thin-plate' }, /unknown.*thin_plate_spline/],
  [{ kernel: 'gaussian' }, /needs `epsilon`/],
  [{ kernel: 'gaussian', epsilon: -1 }, /`epsilon` must be/],
  [{ kernel: 'wendland:1,1', epsilon: 1 }, /up to 1-D/],
  [{ degree: 1.5 }, /`degree` must be/],
  [{ smoothing: -1 }, /`smoothing` must be/],
  [{ smoothing: [1, 2] }, /one number or 144/],
  [{ neighbors: 2 }, /needs at least 3/],
  [{ neighbors: 9, method: 'global' }, /Drop `neighbors`/],
  [{ method: 'kriging' }, /`method` must be/],
  [{ scale: [1, 0] }, /`scale` must be/],
  [{ dimension: 3 }, /needs 3 numbers/],
  [{ backend: 'cuda' }, /backend "cuda" is unknown/],
])('the options %j are refused', async (options, pattern) => {
  expect(await refusal(fit(POINTS, VALUES, options))).toMatch(pattern);
});

test('the caller may change its arrays after the fit', async () => {
  const [points, values] = [Float64Array.from(POINTS.flat()), Float64Array.from(VALUES)];
  const surface = await fit(points, values, { neighbors: 10 });
  points.fill(0);
  values.fill(0);
  expect(largestDifference(await surface.evaluate(POINTS), VALUES)).toBeLessThan(1e-10);
});
