import { afterEach, describe, expect, test } from 'vitest';
import { fillDistance, isUnisolvent, separationDistance } from '../../src/index.js';
import {
  cloud,
  disposeAll,
  distance,
  fit,
  jittered,
  largestDifference,
  list,
  METHODS,
  multiply,
  rms,
  seeded,
  valuesAt,
  warningOf,
  wave,
} from './support.js';

afterEach(disposeAll);

const POINTS = jittered(13, 2, 1);
const QUERIES = cloud(30, 2, 2);

/** The gradient and Laplacian of `evaluate`, by central differences. */
async function differences(surface, queries, step) {
  const at = (axis, offset) => surface.evaluate(queries.map((point) => point.with(axis, point[axis] + offset)));
  const [centre, east, west, north, south] = await Promise.all([
    at(0, 0),
    at(0, step),
    at(0, -step),
    at(1, step),
    at(1, -step),
  ]);
  return {
    gradient: queries.flatMap((_, i) => [(east[i] - west[i]) / (2 * step), (north[i] - south[i]) / (2 * step)]),
    laplacian: queries.map((_, i) => (east[i] + west[i] + north[i] + south[i] - 4 * centre[i]) / step ** 2),
  };
}

describe.each(METHODS)('%s', (method) => {
  const options = { method, neighbors: { neighbors: 15, partition: 40 }[method] };

  test.each([
    { kernel: 'thin_plate_spline' },
    { kernel: 'power:2.5', scale: [2, 0.5] },
    { kernel: 'matern5_2', epsilon: 9, smoothing: 0.01 },
    { kernel: 'wendland:3,2', epsilon: 2, degree: -1 },
  ])('has derivatives and weights that agree with its values for %j', async (model) => {
    const points = [...POINTS, POINTS[5]];
    const values = [...POINTS.map(wave), 0.3];
    const surface = await fit(points, values, { ...options, ...model });
    const [gradient, laplacian] = [await surface.gradient(QUERIES), await surface.laplacian(QUERIES)];
    expect(largestDifference(gradient, (await differences(surface, QUERIES, 5e-6)).gradient)).toBeLessThan(1e-6);
    // A longer step would cross from one set of neighbours to the next; a shorter leaves a global fit to rounding.
    const step = method === 'neighbors' ? 3e-5 : 1e-4;
    expect(largestDifference(laplacian, (await differences(surface, QUERIES, step)).laplacian)).toBeLessThan(1e-2);
    for (const [operator, results] of [
      ['value', await surface.evaluate(QUERIES)],
      [{ derivative: 1 }, gradient.filter((_, k) => k % 2 === 1)],
      ['laplacian', laplacian],
    ]) {
      const weights = await surface.weights(QUERIES, { operator });
      expect(weights.shape).toEqual([30, 170]);
      expect(largestDifference(multiply(weights, values), results)).toBeLessThan(1e-7);
    }
  });

  test('has a power function that bounds the error of a function of known norm', async () => {
    const model = { ...options, kernel: 'inverse_quadratic', epsilon: 6, degree: -1 };
    // The kernel about any centre has the norm sqrt(phi(0)) = 1.
    const bump = (point) => 1 / (1 + (6 * distance(point, QUERIES[0])) ** 2);
    const surface = await fit(POINTS, bump, model);
    const [power, results] = [await surface.powerFunction(QUERIES), await surface.evaluate(QUERIES)];
    expect(QUERIES.filter((query, i) => !(Math.abs(results[i] - bump(query)) <= power[i]))).toEqual([]);
    // At its own centre the error of each patch is its P^2, which shows that the bound is not loose.
    expect(Math.sqrt(1 - results[0]) / power[0]).toBeCloseTo(1, method === 'partition' ? 1 : 7);
    expect(Math.max(...(await surface.powerFunction(POINTS)))).toBeLessThan(1e-6);
  });

  test('has leave-one-out errors that a fit without the row confirms', async () => {
    const values = POINTS.map(wave);
    const model = { ...options, kernel: 'cubic', smoothing: 1e-5 };
    const { errors, rms: total } = await (await fit(POINTS, values, model)).leaveOneOut();
    const rows = [0, 17, 84, 130];
    const refitted = [];
    for (const row of rows) {
      const [other] = await valuesAt([POINTS[row]], POINTS.toSpliced(row, 1), values.toSpliced(row, 1), model);
      refitted.push(values[row] - other);
    }
    // A partition lays its patches anew when a row goes.
    const share = method === 'partition' ? 0.3 : 1e-7;
    const stated = rows.map((row) => errors[row]);
    expect(largestDifference(stated, refitted)).toBeLessThan(share * Math.max(...refitted.map(Math.abs)));
    expect(total[0]).toBeCloseTo(Math.hypot(...errors) / 13, 12);
  });

  test('chooses an epsilon that is about as good as any', async () => {
    const places = cloud(300, 2, 3);
    const errorWith = async (epsilon) =>
      rms(await valuesAt(places, POINTS, wave, { ...options, kernel: 'multiquadric', epsilon }), places.map(wave));
    const chosen = await errorWith('auto');
    for (const epsilon of [2, 5, 20]) expect(chosen).toBeLessThan(await errorWith(epsilon));
  });

  test('chooses a smoothing that removes noise, and none for exact data', async () => {
    const random = seeded(4);
    const noisy = POINTS.map((point) => wave(point) + 0.4 * (random() - 0.5));
    const smoothed = await valuesAt(POINTS, POINTS, noisy, { ...options, smoothing: 'auto' });
    expect(rms(smoothed, POINTS.map(wave))).toBeLessThan(0.6 * rms(noisy, POINTS.map(wave)));
    const exact = await valuesAt(POINTS, POINTS, wave, { ...options, smoothing: 'auto' });
    expect(largestDifference(exact, POINTS.map(wave))).toBeLessThan(1e-3);
  });
});

test('RBF-FD weights on three sites are the second difference', async () => {
  // Three sites and a quadratic leave the kernel no say.
  const surface = await fit([[-0.1], [0], [0.1], [0.2]], [0, 0, 0, 0], { kernel: 'cubic', degree: 2, neighbors: 3 });
  const { indices, data } = await surface.weights([[0]], { operator: 'laplacian' });
  expect([...indices]).toEqual([0, 1, 2]);
  expect(largestDifference(data, [100, -200, 100])).toBeLessThan(1e-9);
});

test('the Lebesgue constant is 1 for a broken line, and 1.25 for a parabola', async () => {
  const places = list(201, (i) => [i / 100 - 1]);
  const sites = [[-1], [0], [1]];
  expect(await (await fit(sites, wave, { kernel: 'linear' })).lebesgueConstant(places)).toBeCloseTo(1, 12);
  expect(await (await fit(sites, wave, { kernel: 'quintic' })).lebesgueConstant(places)).toBeCloseTo(1.25, 12);
});

test('the seminorm of a cubic spline is its bending energy, and its power function that of the hat', async () => {
  // The natural spline through (-2, 0), (0, 1), (2, 0) has the integral of s''^2 = 3/4, which is 12 |s|^2.
  const spline = await fit([[-2], [0], [2]], [0, 1, 0], { kernel: 'cubic' });
  expect((await spline.seminorm())[0]).toBeCloseTo(Math.sqrt(0.75 / 12), 12);
  // For -|x| between sites a and b, P^2 = 2 (x - a)(b - x) / (b - a).
  const line = await fit([[0], [4], [9]], [1, 2, 0], { kernel: 'linear' });
  expect((await line.powerFunction([[1]]))[0]).toBeCloseTo(Math.sqrt(1.5), 12);
  await expect((await fit(POINTS, wave, { neighbors: 9 })).seminorm()).rejects.toThrow(/no seminorm/);
});

test('a Laplacian that does not exist is refused', async () => {
  await expect((await fit(POINTS, wave)).laplacian([QUERIES[0], POINTS[3]])).rejects.toThrow(
    /Query 1 lies on a data point/,
  );
});

test('a degree below the order of the kernel is warned of', async () => {
  const surface = await fit(POINTS, wave, { kernel: 'cubic', degree: 0 });
  expect(warningOf(surface, 'degree').message).toContain('`degree` 1 or more');
  expect(largestDifference(await surface.evaluate(POINTS), POINTS.map(wave))).toBeLessThan(1e-8);
});

test('fill distance, separation distance and unisolvence', async () => {
  const grid = list(25, (i) => [i % 5, Math.floor(i / 5)]);
  expect(await fillDistance(grid)).toBeCloseTo(Math.SQRT1_2, 3);
  expect(await fillDistance(grid, { domain: { low: [0, 0], high: [7, 8] } })).toBeCloseTo(5, 3);
  expect(await fillDistance(grid, { domain: [[2.25, 2]] })).toBe(0.25);
  expect(separationDistance(grid, { scale: [1, 4] })).toBe(0.125);
  const points = cloud(200, 3, 1);
  const least = Math.min(...points.flatMap((a, i) => points.slice(0, i).map((b) => distance(a, b))));
  expect(separationDistance(points)).toBeCloseTo(least / 2, 14);
  expect([4, 5].map((degree) => isUnisolvent(grid, degree))).toEqual([true, false]);
  const circle = list(9, (i) => [Math.cos(i), Math.sin(i)]);
  expect([1, 2].map((degree) => isUnisolvent(circle, degree))).toEqual([true, false]);
});
