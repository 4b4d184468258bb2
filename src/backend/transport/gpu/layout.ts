import { type Model, pathGroups } from '../types.js';

/** The names that the host and shaders/transport share. Each is a constant of that name in the shaders. */

export const MOST_TRACERS = 32;

/** Gives each name the first of its places, one after another. */
function inTurn<Name extends string>(widths: Record<Name, number>): Record<Name, number> {
  let next = 0;
  const entries = Object.entries<number>(widths).map(([name, width]) => {
    next += width;
    return [name, next - width];
  });
  return Object.fromEntries(entries);
}

type Column =
  'VALUE' | 'HELD' | 'EXCHANGED' | 'WEIGHT' | 'SITE' | 'PLACE' | 'TRIANGLE' | 'SHIFT' | 'HAS_LEFT' | Scratch;
type Scratch =
  | 'EVEN_TERM'
  | 'ODD_TERM'
  | 'HALFWAY'
  | 'ROUGH'
  | 'SLOPE_X'
  | 'SLOPE_Y'
  | 'SLOPE_Z'
  | 'DEFECT'
  | 'RATE'
  | 'SHARE'
  | 'MASS'
  | 'COLUMN_COUNT';

export interface Layout {
  /** Columns with a number for each node. The host fills those before EVEN_TERM. */
  readonly columns: Readonly<Record<Column, number>>;
  /** Sections of rows. The points that the host gives are read again after their feet are found, so they stand apart. */
  readonly sections: Readonly<Record<'GIVEN' | 'DEPARTURES' | 'FEET' | 'RESULTS' | 'SUMS', number>>;
}

/** The tracers that may diffuse side by side. */
export function laneCount({ tracers, laplacianStencil }: Model): number {
  return tracers.length > 1 && !laplacianStencil ? 4 : 1;
}

export function layoutOf(model: Model): Layout {
  const { length } = model.tracers;
  const { isSphere } = model.frame;
  const kept = {
    VALUE: length,
    HELD: length,
    EXCHANGED: length,
    WEIGHT: 1,
    SITE: isSphere ? 3 : 0,
    PLACE: isSphere ? 3 : 2,
    TRIANGLE: 1,
    SHIFT: 2,
    HAS_LEFT: 1,
  };
  const lanes = laneCount(model);
  const scratch = {
    ...{ EVEN_TERM: lanes, ODD_TERM: lanes, HALFWAY: lanes, ROUGH: lanes },
    ...{ SLOPE_X: lanes, SLOPE_Y: lanes, SLOPE_Z: isSphere ? lanes : 0 },
    ...{ DEFECT: lanes, RATE: lanes, SHARE: 1, MASS: 1 },
  };
  return {
    columns: inTurn({ ...kept, ...scratch, COLUMN_COUNT: 0 }),
    sections: inTurn({ GIVEN: 1, DEPARTURES: 1, FEET: pathGroups(model).length, RESULTS: length, SUMS: 0 }),
  };
}

export const ROW_BYTES = 16;
/** Of `Weights`, which holds two vectors of the space that the surface lies in. */
export const weightsBytes = (dimension: number): number => 8 + 8 * dimension;

export const POINT_SETS = { GIVEN_POINTS: 0, NODES: 1, QUADRATURE: 2 } as const;

/** What became of a point, if anything: DOUBTFUL is a stencil that f32 cannot solve, and UNSOLVED none at all. */
export const OUTCOMES = { SOLVED: 1, UNSOLVED: 2, DOUBTFUL: 3, ENTERED: 4, UNDEFINED: 5 } as const;
export const FAULT_WEIGHTS = { DOUBT_WEIGHT: 2 ** 10, UNDEFINED_WEIGHT: 2 ** 30 } as const;

export const WORKGROUP_SIZE = 64;
/** Rows of four constants for the formulas. */
export const CONSTANT_ROWS = 1024;
/** The words of `Span` in common.wgsl before its arrays, and those of a `Tracer`. */
export const HEADER_WORDS = 40;
export const TRACER_WORDS = 8;
export const CONSTANTS_AT = HEADER_WORDS + TRACER_WORDS * MOST_TRACERS;
export const SPAN_BYTES = 4 * (CONSTANTS_AT + 4 * CONSTANT_ROWS);
/** An inflow that no shader can evaluate is tabulated at this many intervals along each side. */
export const INFLOW_INTERVALS = 4096;

/** In the order of their binding numbers, after the two uniform buffers. */
export const STORAGE = ['nodes', 'mesh', 'fans', 'columns', 'weights', 'rows', 'tables', 'extremes'] as const;
export const READ_ONLY: readonly string[] = ['mesh', 'fans', 'tables'];
