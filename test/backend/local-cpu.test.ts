import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { threadPool } from '../../src/backend/cpu/thread-pool.js';
import { LocalInterpolator } from '../../src/backend/local/index.js';
import { gridPoints, problemOf, queriesFor, solve } from './problems.js';
import { largestDifference, localReference, randomArray, rowsOf, sum } from './reference.js';

const largest = (numbers) => Math.max(...Array.from(numbers, Math.abs));

describe.each([
  { kernel: 'thin_plate_spline', degree: 1, size: 12 },
  { kernel: 'cubic', degree: 2, size: 30, columns: 3 },
  { kernel: 'cubic', degree: 1, size: 5, dimension: 1, count: 30 },
  { kernel: 'quintic', degree: 3, size: 41, dimension: 3 },
  { kernel: 'linear', degree: 0, size: 9, dimension: 5, smoothing: 0.1 },
  { kernel: 'thin_plate_spline', degree: 1, size: 20, smoothing: 0.01, epsilon: 3 },
  { kernel: 'log_power:4', degree: 2, size: 15, smoothing: 1e-4 },
  { kernel: 'power:2.5', degree: 1, size: 150 },
  { kernel: 'gaussian', degree: -1, size: 10, epsilon: 15 },
  { kernel: 'multiquadric', degree: 0, size: 13, epsilon: 12, smoothing: 0.01 },
  { kernel: 'matern5_2', degree: 1, size: 8, epsilon: 9, dimension: 3 },
  { kernel: 'wendland:3,1', degree: 0, size: 16, epsilon: 6 },
  { kernel: 'cubic', degree: 1, size: 11, count: 11 },
])('%j', (kind) => {
  test.each(['value', 'gradient', 'laplacian'])('gives the %s that pivoted elimination gives', async (functional) => {
    const problem = problemOf(kind);
    const queries = queriesFor(problem, kind.size > 100 ? 3 : 21, 0.05, 0.95);
    const { values, failed } = await solve(problem, queries, { functional });
    const expected = localReference(problem, queries, functional);
    expect(sum(failed)).toBe(0);
    expect(largestDifference(values, expected)).toBeLessThan(1e-9 * largest(expected));
  });
});

describe('the search', () => {
  // With a huge smoothing and a constant, the result is the mean over the stencil, which gives away its members.
  async function expectNearest(points, queries, dimension, size) {
    const base = problemOf({ kernel: 'gaussian', degree: 0, size, dimension, points });
    const problem = { ...base, values: randomArray(base.tree.count, 5), smoothing: base.values.map(() => 1e13) };
    const [indices, distances] = [new Uint32Array(size), new Float64Array(size)];
    const means = rowsOf(queries, dimension).map((query) => {
      problem.tree.nearest(query, size, indices, distances);
      return sum(Array.from(indices, (i) => problem.values[i])) / size;
    });
    expect(largestDifference((await solve(problem, queries)).values, means)).toBeLessThan(1e-10);
  }

  test('takes the sites that the tree takes, for any number of sites, with ties, and from far away', async () => {
    const cases = fc.record({
      dimension: fc.integer({ min: 1, max: 3 }),
      size: fc.constantFrom(1, 7, 20),
      extra: fc.integer({ min: 0, max: 700 }),
      lattice: fc.constantFrom(8, 50, 2 ** 40),
      reach: fc.constantFrom(0, 0.01, 1, 1e3),
      seed: fc.nat(1e6),
    });
    const holds = ({ dimension, size, extra, lattice, reach, seed }) => {
      const snapped = (x) => Math.round(x * lattice) / lattice;
      const points = randomArray((size + extra) * dimension, seed).map(snapped);
      const queries = randomArray(99 * dimension, seed + 1, 0.5 - reach, 0.5 + reach).map(snapped);
      return expectNearest(points, queries, dimension, size);
    };
    await fc.assert(fc.asyncProperty(cases, holds), { seed: 1, numRuns: 150 });
  });

  test.each([1e-90, 1e-25, 1e25, 1e90])('works with coordinates of size %d', async (unit) => {
    const problem = problemOf();
    const queries = queriesFor(problem, 500);
    const scaled = { ...problemOf({ points: problem.points.map((x) => x * unit) }), values: problem.values };
    const { values } = await solve(
      scaled,
      queries.map((x) => x * unit),
    );
    expect(largestDifference(values, (await solve(problem, queries)).values)).toBeLessThan(1e-11);
  });

  test('tells apart sites whose distances differ in the last digits', async () => {
    const angles = Array.from(randomArray(40, 7, 0, 2 * Math.PI));
    const ring = angles.flatMap((angle, i) => [Math.cos(angle), Math.sin(angle)].map((x) => x * (1 + 1e-13 * i)));
    await expectNearest(Float64Array.from(ring), new Float64Array(32), 2, 7);
  });
});

test('an answer does not depend on the other queries, to the last bit', async () => {
  for (const problem of [problemOf(), problemOf({ points: gridPoints(16) })]) {
    const queries = queriesFor(problem, 3000).map((x, i) => (i < 1000 ? Math.round(64 * x) / 64 : x));
    const together = (await solve(problem, queries)).values;
    const interpolator = new LocalInterpolator(problem);
    for (let i = 0; i < 3000; i += 7) {
      expect((await interpolator.evaluate(queries.slice(2 * i, 2 * i + 2))).values[0]).toBe(together[i]);
    }
    interpolator.dispose();
  }
});

test('an answer does not depend on the number of workers, to the last bit', async () => {
  const problem = problemOf({ kernel: 'cubic', degree: 2, size: 30, points: gridPoints(40) });
  const queries = queriesFor(problem, 30_000);
  const before = threadPool.finished;
  const alone = await solve(problem, queries, { threads: 1 });
  expect(threadPool.finished).toBe(before);
  for (const threads of [2, 5]) {
    const start = threadPool.finished;
    const { values, failed } = await solve(problem, queries, { threads });
    expect(threadPool.finished).toBeGreaterThan(start);
    expect([largestDifference(values, alone.values), largestDifference(failed, alone.failed)]).toEqual([0, 0]);
  }
});

test('stencils on a line fail, and the others are answered', async () => {
  const line = Array.from({ length: 50 }, (_, i) => [5 + i / 50, 5 + i / 100]).flat();
  const problem = problemOf({ points: Float64Array.of(...randomArray(200, 1), ...line) });
  const queries = Float64Array.of(0.5, 0.5, 5.5, 5.3, 0.2, 0.7);
  const { values, failed } = await solve(problem, queries);
  expect([...failed]).toEqual([0, 1, 0]);
  const [first, , last] = localReference(problem, queries);
  expect(largestDifference(values, [first, 0, last])).toBeLessThan(1e-12);
});

test('a kernel too flat for f64 fails instead of giving noise', async () => {
  const problem = problemOf({ kernel: 'gaussian', degree: 0, size: 30, epsilon: 0.01 });
  expect(sum((await solve(problem, queriesFor(problem, 50))).failed)).toBe(50);
});

test('progress adds up to the queries, and an error from it ends the work', async () => {
  const problem = problemOf({ kernel: 'cubic', degree: 2, size: 30 });
  const queries = queriesFor(problem, 30_000);
  const counts = [];
  await solve(problem, queries, { onAnswered: (count) => void counts.push(count) });
  expect(counts.length).toBeGreaterThan(1);
  expect(sum(counts)).toBe(30_000);
  await expect(solve(problem, queries, { onAnswered: () => Promise.reject(new Error('stop')) })).rejects.toThrow(
    'stop',
  );
});

test('no queries give no results', async () => {
  expect((await solve(problemOf(), new Float64Array(0))).values).toHaveLength(0);
});

test('too low a degree and too few neighbours are refused', () => {
  expect(() => new LocalInterpolator(problemOf({ degree: 0 }))).toThrow('needs a degree of 1 or more');
  expect(() => new LocalInterpolator(problemOf({ degree: 2, size: 5 }))).toThrow('needs 6 neighbors or more');
});
