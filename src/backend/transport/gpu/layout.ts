/** The names that the host and shaders/transport share. Each is a constant of that name in the shaders. */

/** Columns with a number for each node. SHIFT, PLACE and GRADIENT take two each. The host fills those before SHIFT. */
export const COLUMNS = {
  VALUE: 0,
  WEIGHT: 1,
  PLACE: 2,
  TRIANGLE: 4,
  HELD: 5,
  SHIFT: 6,
  HAS_LEFT: 8,
  EXCHANGED: 9,
  EVEN_TERM: 10,
  ODD_TERM: 11,
  HALFWAY: 12,
  ROUGH: 13,
  GRADIENT: 14,
  DEFECT: 16,
  RATE: 17,
} as const;
export const COLUMN_COUNT = 18;

/** Sections of rows. The points that the host gives are read again after their feet are found, so they stand apart. */
export const SECTIONS = { GIVEN: 0, FEET: 1, RESULTS: 2, DEPARTURES: 3, SUMS: 4 } as const;
export const ROW_BYTES = 16;
export const WEIGHTS_BYTES = 24;

export const POINT_SETS = { GIVEN_POINTS: 0, NODES: 1, QUADRATURE: 2 } as const;

/** What became of a point, if anything: DOUBTFUL is a stencil that f32 cannot solve, and UNSOLVED none at all. */
export const OUTCOMES = { SOLVED: 1, UNSOLVED: 2, DOUBTFUL: 3, ENTERED: 4, UNDEFINED: 5 } as const;
export const FAULT_WEIGHTS = { DOUBT_WEIGHT: 2 ** 10, UNDEFINED_WEIGHT: 2 ** 30 } as const;

export const WORKGROUP_SIZE = 64;
/** Rows of four constants for the formulas. */
export const CONSTANT_ROWS = 256;
/** An inflow that no shader can evaluate is tabulated at this many intervals along each side. */
export const INFLOW_INTERVALS = 4096;

/** In the order of their binding numbers, after the two uniform buffers. */
export const STORAGE = ['nodes', 'mesh', 'fans', 'columns', 'weights', 'rows', 'tables', 'extremes'] as const;
export const READ_ONLY: readonly string[] = ['mesh', 'fans', 'tables'];
