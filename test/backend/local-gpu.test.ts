import { afterAll, beforeAll, expect, test } from 'vitest';
import { gpuObstacle, LocalInterpolator } from '../../src/backend/local/index.js';
import { selectGpu } from '../../src/backend/select.js';
import type { Gpu } from '../../src/backend/webgpu/gpu.js';
import { ownDevice } from '../support/device.js';
import { gridPoints, jump, problemOf, queriesFor, solve, wave } from './problems.js';
import { largestDifference, localReference, randomArray, rowsOf, sum } from './reference.js';

let gpu: Gpu;
beforeAll(async () => {
  gpu = await selectGpu({ device: await ownDevice() });
});
afterAll(() => gpu.release().then(() => gpu.device.destroy()));

const rangeOf = (values) => Math.max(...values) - Math.min(...values);

/** Holds the shaders to their promise: within 1e-4 of f64, or redone in f64. Returns the share that was redone. */
async function shareRedone(problem, queries, functional = 'value') {
  const onGpu = await solve(problem, queries, { gpu, functional });
  const onCpu = await solve(problem, queries, { functional });
  expect(largestDifference(onGpu.failed, onCpu.failed)).toBe(0);
  const width = onCpu.values.length / onCpu.failed.length;
  const [got, wanted] = [onGpu, onCpu].map(({ values }) => rowsOf(values, width));
  const range = rangeOf(problem.values);
  const wrong = wanted.filter((row, i) => {
    const allowed = 1e-4 * Math.max(range, functional === 'value' ? 0 : Math.hypot(...row));
    return !(largestDifference(got[i], row) <= (onGpu.redone[i] ? 0 : allowed));
  });
  expect(wrong).toEqual([]);
  return sum(onGpu.redone) / onGpu.redone.length;
}

test('the shaders give what pivoted elimination gives, in f32', async () => {
  const problem = problemOf();
  const queries = queriesFor(problem, 100);
  const { values, redone } = await solve(problem, queries, { gpu });
  const error = largestDifference(values, localReference(problem, queries));
  expect(sum(redone)).toBe(0);
  expect(error).toBeLessThan(2e-6);
  // An answer from f64 would be closer than this.
  expect(error).toBeGreaterThan(1e-9);
});

test.each([
  [{ kernel: 'cubic', degree: 1, size: 4, dimension: 1, count: 40 }, 'value'],
  [{ kernel: 'linear', degree: 0, size: 1, count: 5 }, 'value'],
  [{ kernel: 'cubic', degree: 1, size: 9, count: 9 }, 'value'],
  [{ kernel: 'thin_plate_spline', degree: 1, size: 10, dimension: 3, columns: 2 }, 'value'],
  [{ kernel: 'gaussian', degree: -1, size: 6, epsilon: 15, smoothing: 0.01 }, 'value'],
  [{ kernel: 'wendland:3,1', degree: 0, size: 7, epsilon: 6 }, 'gradient'],
  [{ kernel: 'cubic', degree: 1, size: 8, dimension: 3, columns: 2, count: 5000 }, 'gradient'],
  [{ kernel: 'inverse_multiquadric', degree: 0, size: 7, epsilon: 20, dimension: 3 }, 'laplacian'],
])('%j: the %s agrees with f64, and mostly comes from the shader', async (kind, functional) => {
  const problem = problemOf(kind);
  expect(await shareRedone(problem, queriesFor(problem, 1000), functional)).toBeLessThan(0.3);
});

test('the largest stencil, solved in loops, agrees with f64 and mostly comes from the shader', async () => {
  const problem = problemOf({ size: 128, dimension: 3, columns: 2 });
  expect(await shareRedone(problem, queriesFor(problem, 32))).toBeLessThan(0.3);
});

test('close pairs of sites across a jump are too much for f32: they are redone and counted', async () => {
  const sites = randomArray(1000, 1);
  const twins = sites.slice(0, 60).map((x, i) => x + 10 ** -(3 + (i % 5)));
  const noise = randomArray(530, 9, 0, 0.01);
  const problem = problemOf({
    kernel: 'cubic',
    degree: 2,
    size: 14,
    field: jump,
    points: Float64Array.of(...sites, ...twins),
  });
  problem.values = problem.values.map((value, i) => value + noise[i]);
  const share = await shareRedone(problem, queriesFor(problem, 5000));
  expect(share).toBeGreaterThan(0.05);
  expect(share).toBeLessThan(0.7);
});

test('UTM coordinates and a large mean cost no digits', async () => {
  const toUtm = (x, i) => (i % 2 ? 4_650_000 : 512_000) + 20 * x;
  const unit = problemOf();
  const problem = { ...problemOf({ points: unit.points.map(toUtm) }), values: unit.values.map((v) => 1e7 + v) };
  expect(await shareRedone(problem, queriesFor(problem, 1000).map(toUtm))).toBeLessThan(0.01);
});

test('a cluster too small for the shaders is redone', async () => {
  const shrink = (x) => 0.5 + 1e-9 * x;
  const field = (x) => wave(x.map((xa) => (Math.abs(xa - 0.5) < 1e-8 ? (xa - 0.5) * 1e9 : xa)));
  const problem = problemOf({ points: randomArray(400, 1).map((x, i) => (i < 200 ? x : shrink(x))), field });
  expect(await shareRedone(problem, queriesFor(problem, 200).map(shrink))).toBe(1);
});

test('on a grid, where distances tie, both backends take the same neighbours', async () => {
  const problem = problemOf({ points: gridPoints(16), field: jump });
  await shareRedone(problem, gridPoints(64));
});

test('queries at the sites and far outside are answered', async () => {
  const problem = problemOf();
  expect(await shareRedone(problem, problem.points)).toBeLessThan(0.01);
  for (const reach of [2, 1e3, 1e12]) await shareRedone(problem, queriesFor(problem, 300, -reach, reach));
});

test('constant data stays constant', async () => {
  const problem = problemOf({ field: () => 7.3 });
  const { values, redone } = await solve(problem, queriesFor(problem, 100), { gpu });
  expect([new Set(values), sum(redone)]).toEqual([new Set([7.3]), 0]);
});

test('stencils on a line fail on both backends alike', async () => {
  const line = Array.from({ length: 50 }, (_, i) => [1.5 + i / 50, 1.5 + i / 100]).flat();
  const problem = problemOf({ points: Float64Array.of(...randomArray(200, 1), ...line) });
  const queries = queriesFor(problem, 500, 0, 2.5);
  await shareRedone(problem, queries);
  expect(sum((await solve(problem, queries, { gpu })).failed)).toBeGreaterThan(100);
});

test('many tiles and overlapping calls fit the default limits', async () => {
  expect(gpu.device.limits.maxStorageBufferBindingSize).toBe(2 ** 27);
  const problem = problemOf({ kernel: 'linear', degree: 0, size: 1, count: 5 });
  const batches = [100, 400_000, 3000].map((count) => queriesFor(problem, count));
  const interpolator = new LocalInterpolator(problem, { gpu });
  let answered = 0;
  const count = (more) => {
    answered += more;
  };
  const results = await Promise.all(batches.map((queries) => interpolator.evaluate(queries, 'value', count)));
  interpolator.dispose();
  expect(answered).toBe(403_100);
  for (const [i, { values, redone }] of results.entries()) {
    expect(largestDifference(values, (await solve(problem, batches[i])).values)).toBeLessThan(1e-6);
    expect(redone.filter(Boolean).length).toBeLessThan(0.01 * redone.length);
  }
});

test('what the shaders cannot take is named', () => {
  expect(gpuObstacle(problemOf(), gpu)).toBeUndefined();
  expect(gpuObstacle(problemOf({ dimension: 4 }), gpu)).toMatch('up to 3 dimensions, not 4');
  expect(gpuObstacle(problemOf({ size: 200 }), gpu)).toMatch('up to 128 neighbors, not 200');
  expect(gpuObstacle({ ...problemOf(), columns: 2 ** 17 }, gpu)).toMatch('150 MiB, and the device binds 128');
});
