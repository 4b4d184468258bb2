import { franke } from '../demo/src/interpolation/franke.js';

/** Points in the plane with a value at each, and the places to evaluate at. All runtimes and SciPy get the same. */
export interface Survey {
  readonly points: Float64Array;
  readonly values: Float64Array;
  readonly queries: Float64Array;
}

export interface ErrorNorms {
  readonly rms: number;
  readonly max: number;
}

/** Centre and radius of the places where points crowd. */
const CLUSTERS = [
  [0.25, 0.3, 0.2],
  [0.7, 0.75, 0.1],
  [0.8, 0.2, 0.05],
] as const;

/** Uniform numbers in [0, 1), from a counter and an integer hash. */
function randomNumbers(seed: number): () => number {
  let counter = Math.imul(seed, 0x632be5ab);
  return (): number => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

/** Half the points lie anywhere in the unit square and half in three discs, up to 43 times as densely. */
export function survey(pointCount: number, queryCount: number): Survey {
  const random = randomNumbers(1);
  const points = new Float64Array(2 * pointCount);
  const values = new Float64Array(pointCount);
  for (let i = 0; i < pointCount; i++) {
    let [x, y] = [random(), random()];
    if (i % 2 === 1) {
      const [centreX, centreY, radius] = CLUSTERS[i % CLUSTERS.length];
      const [distance, angle] = [radius * Math.sqrt(x), 2 * Math.PI * y];
      [x, y] = [centreX + distance * Math.cos(angle), centreY + distance * Math.sin(angle)];
    }
    points[2 * i] = x;
    points[2 * i + 1] = y;
    values[i] = franke(x, y);
  }
  const queries = new Float64Array(2 * queryCount);
  for (let i = 0; i < queries.length; i++) queries[i] = random();
  return { points, values, queries };
}

export function errorNorms(results: ArrayLike<number>, exact: (i: number) => number): ErrorNorms {
  let [squares, max] = [0, 0];
  for (let i = 0; i < results.length; i++) {
    const error = Math.abs(results[i] - exact(i));
    squares += error * error;
    max = Math.max(max, error);
  }
  return { rms: Math.sqrt(squares / results.length), max };
}

export function errorsAt(queries: Float64Array, results: ArrayLike<number>): ErrorNorms {
  return errorNorms(results, (i: number): number => franke(queries[2 * i], queries[2 * i + 1]));
}
