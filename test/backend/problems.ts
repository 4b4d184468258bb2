import { LocalInterpolator } from '../../src/backend/local/index.js';
import { KdTree } from '../../src/geometry/kd-tree.js';
import { parseKernel } from '../../src/kernels/parse-kernel.js';
import { randomArray, rowsOf, sum } from './reference.js';

export const wave = (x: number[], column = 0) => Math.sin(column + sum(x.map((xa, a) => (3 + a) * xa)));
export const jump = (x: number[]) => (sum(x) > 0.45 * x.length ? 1 : 0);

/** Random sites in the unit cube, unless `points` are given. The problem keeps them for the reference. */
export function problemOf({
  kernel = 'thin_plate_spline',
  degree = 1,
  size = 12,
  dimension = 2,
  count = 300,
  columns = 1,
  epsilon = 1,
  smoothing = 0,
  field = wave,
  points = randomArray(count * dimension, 1),
} = {}) {
  const sites = rowsOf(points, dimension);
  return {
    points,
    tree: new KdTree(points, dimension),
    values: Float64Array.from(sites.flatMap((x) => Array.from({ length: columns }, (_, c) => field(x, c)))),
    smoothing: smoothing > 0 ? randomArray(sites.length, 2, 0, smoothing) : undefined,
    kernel: parseKernel(kernel),
    columns,
    epsilon,
    degree,
    size,
  };
}

export function queriesFor({ tree }, count: number, low = 0, high = 1): Float64Array {
  return randomArray(count * tree.dimension, 3, low, high);
}

export function gridPoints(side: number): Float64Array {
  return Float64Array.from(
    { length: 2 * side * side },
    (_, i) => (i % 2 ? Math.floor(i / 2 / side) : (i / 2) % side) / side,
  );
}

export async function solve(problem, queries: Float64Array, { functional = 'value', onAnswered, ...options } = {}) {
  const interpolator = new LocalInterpolator(problem, options);
  try {
    return await interpolator.evaluate(queries, functional, onAnswered);
  } finally {
    interpolator.dispose();
  }
}
