import type { KdTree } from '../../geometry/kd-tree.js';
import { spatialOrder } from '../../geometry/spatial-order.js';
import type { Tile, TileSolver } from './problem.js';

/** So many scattered queries stay in the cache from their first coordinate to their last. */
const CACHED_QUERIES = 512;

/** Told how many more queries are answered. It may pause the work by returning a promise, or end it by throwing. */
export type OnAnswered = (count: number) => void | Promise<void>;

export function orderQueries(queries: Float64Array, { boxes, dimension }: KdTree): Uint32Array {
  return spatialOrder(queries, dimension, boxes.subarray(2 * dimension, 4 * dimension));
}

export interface Round {
  readonly queries: Float64Array;
  readonly dimension: number;
  /** The queries to answer, in the order that makes tiles compact. */
  readonly order: Uint32Array;
  /** Receives each answer in the place of its query. */
  readonly out: Tile;
  /** Whether the failures are final, and so count as progress. */
  readonly last: boolean;
  readonly onAnswered?: OnAnswered;
}

/** Answers queries tile by tile, with several tiles in flight so that packing and solving overlap. */
export async function solveInTiles(solver: TileSolver, round: Round): Promise<void> {
  const { order } = round;
  let next = 0;
  const work = async (): Promise<void> => {
    try {
      while (next < order.length) {
        const members = order.subarray(next, next + solver.tileSize);
        next += members.length;
        const tile = await solver.solve(gather(round, members), order.length);
        const failures = scatter(tile, members, round.out);
        await round.onAnswered?.(members.length - (round.last ? 0 : failures));
      }
    } finally {
      next = order.length;
    }
  };
  // Every tile has ended before an error leaves, so nothing writes or reports after the call.
  for (const outcome of await Promise.allSettled(Array.from({ length: solver.concurrency }, work))) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
}

/** These loops do nothing but copy, so that the processor has many cache misses under way at once. */
function gather({ queries, dimension }: Round, members: Uint32Array): Float64Array {
  const points = new Float64Array(members.length * dimension);
  for (let start = 0; start < members.length; start += CACHED_QUERIES) {
    const end = Math.min(members.length, start + CACHED_QUERIES);
    for (let a = 0; a < dimension; a++) {
      for (let i = start; i < end; i++) points[i * dimension + a] = queries[members[i] * dimension + a];
    }
  }
  return points;
}

/** Returns how many failed. */
function scatter({ values, failed }: Tile, members: Uint32Array, out: Tile): number {
  const width = values.length / members.length;
  let failures = 0;
  for (let i = failed.indexOf(1); i >= 0; i = failed.indexOf(1, i + 1), failures++) {
    out.failed[members[i]] = 1;
    values.fill(0, i * width, (i + 1) * width);
  }
  const results = out.values;
  for (let c = 0; c < width; c++) {
    for (let i = 0; i < members.length; i++) results[members[i] * width + c] = values[i * width + c];
  }
  return failures;
}
