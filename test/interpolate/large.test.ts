import { afterEach, describe, expect, test } from 'vitest';
import {
  cloud,
  disposeAll,
  distance,
  fit,
  jittered,
  largestDifference,
  list,
  multiply,
  rms,
  seeded,
  valuesAt,
  warningOf,
  wave,
} from './support.js';

afterEach(disposeAll);

describe('far centres summed by expansion give what a few queries at a time give', () => {
  const square = cloud(6000, 2, 2);
  test.each([
    ['a thin plate', { kernel: 'thin_plate_spline' }, square],
    ['a narrow Gaussian', { kernel: 'gaussian', epsilon: 40 }, square],
    ['a wider Gaussian', { kernel: 'gaussian', epsilon: 22, smoothing: 1e-3 }, square],
    ['queries on a line', { kernel: 'linear' }, square.map(([x]) => [x, 0.3])],
    ['queries in a corner and far off', { kernel: 'cubic' }, square.map(([x, y], i) => [0.1 * x + (i % 2), 0.1 * y])],
  ])('for %s', async (_, model, queries) => {
    const surface = await fit(jittered(32, 2, 1), (p) => [wave(p), Math.sin(30 * p[0])], model);
    for (const [call, width, size] of [
      ['evaluate', 2, 1],
      ['gradient', 4, 30],
    ]) {
      const all = await surface[call](queries);
      const few = await surface[call](queries.slice(0, 200));
      expect(largestDifference(all.subarray(0, 200 * width), few)).toBeLessThan(1e-9 * size);
    }
  });
});

test.each([-1, 1])('a sparse global fit of degree %i is the dense one', async (degree) => {
  const [points, queries] = [jittered(33, 2, 1), cloud(50, 2, 2)];
  const model = { kernel: 'wendland:3,1', epsilon: 8, degree, smoothing: 1e-3 };
  const sparse = await fit(points, wave, model);
  // One patch that holds every site is solved densely.
  const dense = await fit(points, wave, { ...model, method: 'partition', neighbors: points.length });
  for (const call of ['evaluate', 'gradient', 'powerFunction']) {
    expect(largestDifference(await sparse[call](queries), await dense[call](queries))).toBeLessThan(1e-7);
  }
});

test('a compact kernel takes a global fit far past the dense limit', async () => {
  const points = jittered(150, 2, 1);
  const surface = await fit(points, wave, { kernel: 'wendland:3,1', epsilon: 50, method: 'global' });
  const some = points.filter((_, i) => i % 97 === 0);
  expect(largestDifference(await surface.evaluate(some), some.map(wave))).toBeLessThan(1e-8);
});

describe('a partition around a wide gap', () => {
  const points = cloud(9000, 2, 1).filter((point) => distance(point, [0.55, 0.5]) > 0.33);
  const transect = list(2001, (i) => [-0.2 + (1.4 * i) / 2000, 0.3 + (0.3 * i) / 2000]);

  /** The most by which a step along the transect differs from the trapezoid rule on the gradient. */
  async function largestJump(surface) {
    const [values, slopes] = [await surface.evaluate(transect), await surface.gradient(transect)];
    const rise = (i) => (1.4 * slopes[2 * i] + 0.3 * slopes[2 * i + 1]) / 2000;
    return largestDifference(
      list(2000, (i) => values[i + 1] - values[i]),
      list(2000, (i) => (rise(i) + rise(i + 1)) / 2),
    );
  }

  test('has none of the steps that neighbours leave', async () => {
    expect(await largestJump(await fit(points, wave))).toBeLessThan(1e-5);
    expect(await largestJump(await fit(points, wave, { neighbors: 30 }))).toBeGreaterThan(1e-2);
  });

  test('passes through its data, and has weights on its rows alone', async () => {
    const values = points.map(wave);
    const surface = await fit(points, values);
    expect(largestDifference(await surface.evaluate(points), values)).toBeLessThan(1e-8);
    const queries = transect.filter((_, i) => i % 50 === 0);
    for (const [operator, call] of [
      ['value', 'evaluate'],
      ['laplacian', 'laplacian'],
    ]) {
      const weights = await surface.weights(queries, { operator });
      expect(largestDifference(multiply(weights, values), await surface[call](queries))).toBeLessThan(1e-6);
    }
  });
});

describe('close sites that disagree', () => {
  const sound = jittered(71, 2, 1);
  const twins = list(5, (k) => sound[500 + 997 * k].map((x) => x + 2e-5));
  const points = [...sound, ...twins];
  const values = [...sound.map(wave), ...twins.map((point) => wave(point) + 0.3)];
  const around = twins.flatMap(([x, y]) => cloud(100, 2, 1).map(([u, v]) => [x + (u - 0.5) / 30, y + (v - 0.5) / 30]));
  const errorOf = async (surface) => largestDifference(await surface.evaluate(around), around.map(wave));

  test('are smoothed by default, and named, and the rest are passed through', async () => {
    const surface = await fit(points, values);
    expect(await errorOf(surface)).toBeLessThan(0.3);
    const { rows } = warningOf(surface, 'despiked');
    expect(rows).toEqual(expect.arrayContaining(twins.flatMap((_, k) => [500 + 997 * k, sound.length + k])));
    expect(rows.length).toBeLessThan(20);
    const kept = (_, row) => !rows.includes(row);
    expect(largestDifference(await surface.evaluate(points.filter(kept)), values.filter(kept))).toBeLessThan(1e-8);
  });

  test.each([{ method: 'partition' }, { kernel: 'thin_plate_spline' }])(
    'throw spikes, with a warning, given %j',
    async (chosen) => {
      const surface = await fit(points, values, chosen);
      expect(await errorOf(surface)).toBeGreaterThan(2);
      expect(warningOf(surface, 'spikes').message).toContain('despike');
      expect(largestDifference(await surface.evaluate(points), values)).toBeLessThan(1e-6);
    },
  );
});

test.each([
  ['a steep front', ([x, y]) => Math.tanh(200 * (x - y))],
  ['a jump', ([x, y]) => Number(x + 0.3 * y > 0.6)],
  ['pure noise', seeded(5)],
])('the default fit still passes through %s', async (_, field) => {
  for (const count of [1500, 6000]) {
    const points = cloud(count, 2, count);
    const values = points.map(field);
    expect(rms(await valuesAt(points, points, values), values)).toBeLessThan(1e-7);
  }
});

test('the default fit of a noisy curve passes through it, spikes and all', async () => {
  const random = seeded(2);
  const points = Array.from({ length: 800 }, (_, i) => [(i >> 1) / 400 + (i % 2) * 1e-5]);
  const values = points.map((point) => wave(point) + 0.3 * random());
  const curve = await fit(points, values);
  expect(warningOf(curve, 'spikes').message).toContain('despike');
  expect(largestDifference(await curve.evaluate(points), values)).toBeLessThan(1e-5);
});
