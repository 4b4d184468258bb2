import fc from 'fast-check';
import { afterEach, describe, expect, test } from 'vitest';
import {
  cloud,
  disposeAll,
  fit,
  jittered,
  largestDifference,
  list,
  MODES,
  multiply,
  seeded,
  TOLERANCE,
  toDense,
  valuesAt,
  wave,
} from './support.js';

afterEach(disposeAll);

/** Enough points for several patches in each dimension. */
const SIDE = { 1: 80, 2: 13, 3: 6 };
const seeds = fc.integer({ min: 1, max: 1e6 });
const between = (low, high) => fc.integer({ min: 0, max: 1000 }).map((step) => low + ((high - low) * step) / 1000);

/** Each draw on WebGPU may compile a shader, so it gets fewer. */
function forAll(backend, ...property) {
  return fc.assert(fc.asyncProperty(...property), { seed: 7, numRuns: backend === 'cpu' ? 8 : 2, endOnFailure: true });
}

/** The natural cubic spline through ascending knots, by its tridiagonal system for the second derivatives. */
function naturalSpline(x, y) {
  const last = x.length - 1;
  const step = list(last, (i) => x[i + 1] - x[i]);
  const slope = list(last, (i) => (y[i + 1] - y[i]) / step[i]);
  const [upper, bend] = [new Float64Array(last + 1), new Float64Array(last + 1)];
  for (let i = 1; i < last; i++) {
    const pivot = 2 * (step[i - 1] + step[i]) - step[i - 1] * upper[i - 1];
    upper[i] = step[i] / pivot;
    bend[i] = (6 * (slope[i] - slope[i - 1]) - step[i - 1] * bend[i - 1]) / pivot;
  }
  for (let i = last - 1; i > 0; i--) bend[i] -= upper[i] * bend[i + 1];
  return ([t]) => {
    const i = x.findLastIndex((knot) => knot <= t);
    const [a, b] = [t - x[i], x[i + 1] - t];
    return y[i] + a * slope[i] - (a * b * (bend[i] * (step[i] + b) + bend[i + 1] * (step[i] + a))) / (6 * step[i]);
  };
}

describe.each(MODES)('$method on $backend', (mode) => {
  const { backend, method } = mode;
  const tolerance = TOLERANCE[backend];
  const options = { ...mode, neighbors: method === 'neighbors' ? 14 : undefined };

  test.each([1, 2, 3])('passes through its data in %i-D', async (dimension) => {
    const kernels = ['linear', 'thin_plate_spline', 'cubic', 'multiquadric', 'gaussian', 'matern3_2', 'wendland:3,1'];
    await forAll(backend, seeds, fc.constantFrom(...kernels), async (seed, kernel) => {
      const points = jittered(SIDE[dimension], dimension, seed);
      const values = cloud(points.length, 2, seed + 1);
      const epsilon = SIDE[dimension] * (kernel.startsWith('wendland') ? 0.3 : 1);
      const surface = await fit(points, values, { ...options, kernel, epsilon });
      expect(largestDifference(await surface.evaluate(points), values.flat())).toBeLessThan(tolerance);
      expect(surface.info).toMatchObject({ ...mode, dimension, columns: 2 });
    });
  });

  test('reproduces a quadratic, with its gradient and Laplacian, whatever the scale and the smoothing', async () => {
    await forAll(backend, seeds, between(0.5, 2), fc.constantFrom(0, 0.01), async (seed, stretch, smoothing) => {
      const [a, b, c, d, e] = list(5, seeded(seed));
      const quadratic = ([x, y]) => 1 + a * x - b * y + c * x * x - d * x * y + e * y * y;
      const given = { ...options, kernel: 'cubic', degree: 2, scale: [1, stretch], smoothing };
      const surface = await fit(jittered(SIDE[2], 2, seed), quadratic, given);
      const queries = cloud(40, 2, seed + 1);
      const gradient = queries.flatMap(([x, y]) => [a + 2 * c * x - d * y, -b - d * x + 2 * e * y]);
      const laplacian = queries.map(() => 2 * c + 2 * e);
      expect(largestDifference(await surface.evaluate(queries), queries.map(quadratic))).toBeLessThan(tolerance);
      expect(largestDifference(await surface.gradient(queries), gradient)).toBeLessThan(tolerance);
      expect(largestDifference(await surface.laplacian(queries), laplacian)).toBeLessThan(tolerance);
    });
  });

  // A partition's cells follow the axes, so only a fit of one patch can turn with the data.
  test('has polyharmonic weights that do not change with scale, shift and rotation', async () => {
    const kernels = fc.constantFrom('thin_plate_spline', 'cubic');
    const motions = fc.record({ decades: between(-6, 6), shift: between(-1e3, 1e3), angle: between(0.1, 6) });
    await forAll(backend, seeds, kernels, motions, async (seed, kernel, { decades, shift, angle }) => {
      for (const [side, turn] of [
        [9, angle],
        [SIDE[2], method === 'partition' ? 0 : angle],
      ]) {
        const [cos, sin, factor] = [Math.cos(turn), Math.sin(turn), 10 ** decades];
        const move = ([x, y]) => [factor * (cos * x - sin * y + shift), factor * (sin * x + cos * y - shift / 3)];
        const [points, queries] = [jittered(side, 2, seed), cloud(20, 2, seed + 1)];
        const values = list(points.length, seeded(seed + 2));
        const still = await fit(points, values, { ...options, kernel });
        const moved = await fit(points.map(move), values, { ...options, kernel });
        const weights = await still.weights(queries);
        const movedWeights = await moved.weights(queries.map(move));
        expect(largestDifference(toDense(weights), toDense(movedWeights))).toBeLessThan(TOLERANCE.cpu);
        const results = await moved.evaluate(queries.map(move));
        expect(largestDifference(results, multiply(weights, values))).toBeLessThan(tolerance);
      }
    });
  });

  // The ends of a local spline are felt less by a factor of 3.7 at each knot, so wide stencils give the whole spline.
  test('is the natural spline in 1-D', async () => {
    const neighbors = method === 'neighbors' ? { cpu: 40, webgpu: 14 }[backend] : undefined;
    await forAll(backend, seeds, async (seed) => {
      const points = jittered(300, 1, seed);
      const values = points.map(([x]) => Math.sin(40 * x) * Math.exp(-x));
      const queries = cloud(100, 1, seed + 1).map(([x]) => [0.004 + 0.992 * x]);
      const results = await valuesAt(queries, points, values, { ...mode, kernel: 'cubic', neighbors });
      expect(largestDifference(results, queries.map(naturalSpline(points.flat(), values)))).toBeLessThan(tolerance);
    });
  });

  test('fits each column as if it were alone, whatever its unit', async () => {
    const [points, queries] = [jittered(SIDE[2], 2, 3), cloud(50, 2, 4)];
    const alone = await valuesAt(queries, points, wave, { ...options, backend: 'cpu' });
    const both = await valuesAt(queries, points, (p) => [1e-20 * wave(p), 1e9 + 1e5 * wave(p)], options);
    const restored = both.map((value, k) => (k % 2 === 0 ? value / 1e-20 : (value - 1e9) / 1e5));
    const twice = [...alone].flatMap((value) => [value, value]);
    expect(largestDifference(restored, twice)).toBeLessThan(2 * tolerance);
  });

  test('converges on a smooth function', async () => {
    const queries = cloud(200, 2, 5).map((point) => point.map((x) => 0.2 + 0.6 * x));
    const errorWith = async (side) =>
      largestDifference(await valuesAt(queries, jittered(side, 2, 6), wave, options), queries.map(wave));
    // Second order would divide the error by 16.
    expect(await errorWith(32)).toBeLessThan((await errorWith(8)) / 8);
  });
});
