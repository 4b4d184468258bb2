import { afterEach, expect, test } from 'vitest';
import fixtures from './fixtures/scipy.json' with { type: 'json' };
import { disposeAll, largestDifference, valuesAt } from './support.js';

afterEach(disposeAll);

test.each(fixtures.sets)('matches SciPy to 1e-7 in $dimension-D', async (set) => {
  const { points, values, queries, perPoint, dimension, cases } = set;
  const missed = [];
  for (const { options, results } of cases) {
    const given = options.smoothing === 'per point' ? { ...options, smoothing: perPoint } : options;
    const error = largestDifference(await valuesAt(queries, points, values, { ...given, dimension }), results);
    if (!(error < 1e-7)) missed.push({ options, error });
  }
  expect(new Set(cases.map(({ options }) => options.kernel).filter(Boolean)).size).toBe(8);
  expect(missed).toEqual([]);
});
