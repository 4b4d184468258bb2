import { type Code, f64, i32 } from '../../numerics/wasm/instructions.js';

/** The doubles at address 0. The grid's scales take a coordinate, less the lower end, to a cell of the start grid. */
export const REALS = ['halfX', 'halfY', 'gridScaleX', 'gridScaleY', 'low', 'high', 'flat', 'sharpening'] as const;
/** The integers after them: sizes, and the addresses of the arrays. So one module serves every mesh. */
export const INTEGERS = [
  'columns',
  'rows',
  'nodes',
  'corners',
  'twins',
  'startGrid',
  'points',
  'triangles',
  'results',
] as const;
export const INTEGERS_AT = 8 * REALS.length;
export const HEADER_BYTES = 128;

/** What the threads of one batch change: the next point to take, and the stencils solved. It fills a cache line. */
export const COUNTERS = { next: 0, solved: 4, bytes: 64 } as const;

/** x, y, value, indicator. */
export const NODE_BYTES = 32;
/** In the place of a point's triangle: it is yet to be found. */
export const UNKNOWN = -2;

/** What is kept of a stencil while it waits for the solver: the point it serves, or NONE, and its limits. */
export const PENDING = { point: 0, low: 8, high: 16, middle: 24, bend: 32, bytes: 40 } as const;

export function headerReal(name: (typeof REALS)[number]): Code {
  return f64.load(8 * REALS.indexOf(name));
}

export function headerInteger(name: (typeof INTEGERS)[number]): Code {
  return i32.load(INTEGERS_AT + 4 * INTEGERS.indexOf(name));
}

/** The address of an entry of an array. */
export function entry(array: Code, index: Code, bytes: number): Code {
  return i32.add(array, i32.multiply(index, bytes));
}
