import type { BackendName, BackendOptions } from '../backend/stencil.js';

/** One array of coordinates for each point, or all coordinates in one flat array (see `dimension`). */
export type Points = readonly ArrayLike<number>[] | ArrayLike<number>;

/** One number for each point, one array of columns for each point, or those arrays end to end. */
export type Values = readonly ArrayLike<number>[] | ArrayLike<number>;

export type Method = 'global' | 'neighbors' | 'partition';

export interface Progress {
  readonly phase: 'tune' | 'fit' | 'evaluate';
  readonly done: number;
  readonly total: number;
}

/** Taken by every call that can be long. A cancelled call rejects with the signal's reason. */
export interface CallOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface InterpolationWarning {
  readonly code:
    | 'repeated-sites'
    | 'conflicting-values'
    | 'close-sites'
    | 'skipped-rows'
    | 'method'
    | 'degree'
    | 'ill-conditioned'
    | 'narrow-kernel'
    | 'spikes'
    | 'despiked'
    | 'tuning'
    | 'backend';
  /** Names the first few rows concerned, through `nameRow`. */
  readonly message: string;
  /** Every input row concerned, counted from 0. */
  readonly rows: readonly number[];
}

/** `kernel`, `epsilon`, `degree`, `smoothing` and `neighbors` mean what they do in SciPy's RBFInterpolator. */
export interface InterpolatorOptions extends BackendOptions, CallOptions {
  /** Default `thin_plate_spline`. */
  kernel?: string;
  /** Needed unless the kernel is polyharmonic. `auto` minimises the leave-one-out error. */
  epsilon?: number | 'auto';
  /** Of the added polynomial; -1 for none. Default: the least that the kernel needs, and at least 0. */
  degree?: number;
  /** One value or one for each point; default 0. `auto` minimises the leave-one-out error. */
  smoothing?: number | ArrayLike<number> | 'auto';
  /** Points in a stencil (`neighbors`), or in a patch if `method` is `partition`. */
  neighbors?: number;
  /** Default `auto`: `neighbors` if that option is given, else `global` for small data and `partition` for large. */
  method?: Method | 'auto';
  /** Of points given as a flat array. Default 2. */
  dimension?: number;
  /** One length for each axis, by which that coordinate is divided before distances are taken. */
  scale?: ArrayLike<number>;
  /**
   * Points are longitude and latitude in degrees, and distances are chords of the globe. Lengths, as in `epsilon`,
   * `mergeDistance` and derivatives, are then degrees of arc. Default false.
   */
  sphere?: boolean;
  /** Sites this close, after `scale`, become one. 0 merges exact repeats only; `auto` also all but exact ones. */
  mergeDistance?: number | 'auto';
  /**
   * Smooth those points, and only those, whose disagreement with close neighbours would throw the surface far out of
   * the data's range. Default: only if a trial fit shows that, past 1-D, and with none of SciPy's options or `method`.
   */
  despike?: boolean;
  /** Leave out rows that hold NaN, infinity or nothing, with a warning. Otherwise they are an InputError. */
  skipInvalid?: boolean;
  /** How messages name an input row counted from 0. Default: `row 7`. */
  nameRow?: (row: number) => string;
  /** Called as each warning arises. Default: `console.warn`. All are kept in `warnings` too. */
  onWarning?: (warning: InterpolationWarning) => void;
}

export type LoadOptions = Pick<InterpolatorOptions, 'backend' | 'device' | 'onWarning'>;

/** The settings in force, with defaults and `auto` resolved. */
export interface InterpolatorInfo {
  readonly method: Method;
  readonly backend: BackendName;
  readonly kernel: string;
  readonly epsilon: number;
  readonly degree: number;
  readonly smoothing: number | 'per point';
  readonly neighbors: number | undefined;
  readonly dimension: number;
  readonly sphere: boolean;
  readonly columns: number;
  /** Input rows, and the sites left after skipping and merging. */
  readonly rows: number;
  readonly sites: number;
}

/** Running totals over all calls. */
export interface InterpolatorCounts {
  readonly queries: number;
  /** Queries of the WebGPU backend that f32 could not answer to 1e-4 of the data's range. */
  readonly redoneInF64: number;
  /** Queries whose nearest neighbours could not carry the polynomial, so that more were taken. */
  readonly widened: number;
}

/** Compressed sparse rows, laid out as in SciPy's `csr_array((data, indices, indptr), shape)`. */
export interface SparseMatrix {
  readonly shape: readonly [number, number];
  readonly indptr: Uint32Array;
  readonly indices: Uint32Array;
  readonly data: Float64Array;
}

/** What is taken of the interpolant; `derivative` is the first, along that axis: on the sphere, 0 east and 1 north. */
export type Operator = 'value' | 'laplacian' | { readonly derivative: number };

export interface LeaveOneOut {
  /** For each input row and column: its value minus the fit made without its site. NaN for a skipped row. */
  readonly errors: Float64Array;
  /** Root mean square for each column. */
  readonly rms: Float64Array;
}

export interface Interpolator {
  readonly info: InterpolatorInfo;
  readonly counts: InterpolatorCounts;
  readonly warnings: readonly InterpolationWarning[];
  /** Column c at query i is at i * columns + c. */
  evaluate(queries: Points, options?: CallOptions): Promise<Float64Array>;
  /**
   * The derivative of column c along axis a at query i is at (i * columns + c) * dimension + a. On the sphere the axes
   * are east and north, and the unit of both is a degree of arc.
   */
  gradient(queries: Points, options?: CallOptions): Promise<Float64Array>;
  /** Laid out as `evaluate`. */
  laplacian(queries: Points, options?: CallOptions): Promise<Float64Array>;
  /** The matrix, queries by input rows, that takes the data to the operator's result. Default: Lagrange weights. */
  weights(queries: Points, options?: CallOptions & { operator?: Operator }): Promise<SparseMatrix>;
  /** The largest sum of absolute Lagrange weights over the queries: how far errors in the data can grow. */
  lebesgueConstant(queries: Points, options?: CallOptions): Promise<number>;
  /** P(x) of the bound |u(x) - s(x)| <= P(x) |u|, at each query. */
  powerFunction(queries: Points, options?: CallOptions): Promise<Float64Array>;
  /** The native-space seminorm |s| of each column. Global fits only. */
  seminorm(): Promise<Float64Array>;
  leaveOneOut(options?: CallOptions): Promise<LeaveOneOut>;
  /** Bytes for `loadInterpolator`. */
  save(): Uint8Array;
  /** Frees workers and device memory. Later calls are errors. */
  dispose(): void;
}

export interface PointSetOptions {
  /** Of points given as a flat array. Default 2. */
  dimension?: number;
  /** One length for each axis, by which that coordinate is divided before distances are taken. */
  scale?: ArrayLike<number>;
}

export interface FillDistanceOptions extends PointSetOptions, CallOptions {
  /** A box by two opposite corners, or places that sample any other shape. Default: the box around the points. */
  domain?: { readonly low: ArrayLike<number>; readonly high: ArrayLike<number> } | Points;
}

export interface KernelMatrixOptions extends PointSetOptions, BackendOptions, CallOptions {
  /** One for each column. Default: the points themselves. */
  centres?: Points;
  /** Default `thin_plate_spline`. */
  kernel?: string;
  /** Needed unless the kernel is polyharmonic. */
  epsilon?: number;
}

export interface KernelMatrix {
  readonly shape: readonly [number, number];
  /** Row after row. */
  readonly data: Float64Array;
  readonly backend: BackendName;
  /** Entries of the WebGPU backend that f32 could not give to 1e-4 of the largest. */
  readonly redoneInF64: number;
}
