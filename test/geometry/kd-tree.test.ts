import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KdTree } from '../../src/geometry/kd-tree.js';

// Small whole coordinates make ties and repeated points common.
const clouds = fc.integer({ min: 1, max: 5 }).chain((dimension) => {
  const point = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: dimension, maxLength: dimension });
  return fc.record({ points: fc.array(point, { maxLength: 300, size: 'max' }), query: point });
});
const squaredDistance = (p, q) => p.reduce((sum, x, a) => sum + (x - q[a]) ** 2, 0);

test('nearest agrees with sorting all distances', () => {
  const agrees = ({ points, query }, k) => {
    const indices = new Uint32Array(k);
    const distances = new Float64Array(k);
    const found = new KdTree(points.flat(), query.length).nearest([7, ...query], k, indices, distances, 1);
    const expected = points.map((p) => squaredDistance(p, query)).sort((a, b) => a - b);
    const chosen = [...indices.subarray(0, found)];
    expect([...distances.subarray(0, found)]).toEqual(expected.slice(0, k));
    expect(chosen.map((i) => squaredDistance(points[i], query))).toEqual(expected.slice(0, k));
    expect(new Set(chosen).size).toBe(found);
  };
  fc.assert(fc.property(clouds, fc.integer({ min: 0, max: 40 }), agrees), { seed: 1 });
});

test('within agrees with testing every point', () => {
  const agrees = ({ points, query }, radius) => {
    const found = new KdTree(points.flat(), query.length).within(query, radius, [-1]);
    const expected = points.flatMap((p, i) => (squaredDistance(p, query) <= radius ** 2 ? [i] : []));
    expect(found.sort((a, b) => a - b)).toEqual(expected);
  };
  fc.assert(fc.property(clouds, fc.integer({ min: 0, max: 12 }), agrees), { seed: 2 });
});
