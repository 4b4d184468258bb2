import type { BackendName, BackendOptions, StencilCounts } from '../backend/stencil.js';
import type { InterpolationOptions, NodeOptions, PointValues } from './problem.js';

/** A copy of the node set, in the user's coordinates. */
export interface Nodes {
  readonly count: number;
  /** x, y pairs. */
  readonly points: Float64Array;
  readonly values: Float64Array;
  /** Leave-one-out errors. */
  readonly indicators: Float64Array;
  /** Three node numbers for each Delaunay triangle, anticlockwise. They tile the domain. */
  readonly triangles: Uint32Array;
  /** So many of them come first. The rest lie behind a shore, and their values mean nothing. */
  readonly wetTriangles: number;
}

/** current = start + inflow - outflow + sources + dilation + error. */
export interface MassBudget {
  start: number;
  inflow: number;
  outflow: number;
  /** What the source and the releases added, less what decayed. */
  sources: number;
  /** The releases' part of that. */
  released: number;
  /** The integral of u div v: the advective form gains mass where the flow spreads. */
  dilation: number;
  current: number;
  error: number;
}

/** All that the next step depends on. It is plain data, so that it can be stored. */
export interface SolverState {
  readonly numbers: Readonly<Record<string, number>>;
  readonly arrays: Readonly<Record<string, Float64Array | Int32Array>>;
}

/** The problem's options with the defaults filled in. Given again, they produce the same run. */
export interface ChosenSettings {
  readonly nodes: NodeOptions & Required<Pick<NodeOptions, 'motion' | 'minSpacing' | 'maxSpacing' | 'max' | 'seed'>>;
  readonly interpolation: InterpolationOptions & Required<Omit<InterpolationOptions, 'epsilon'>>;
  /** For each tracer. Of a formula, it is the greatest value. */
  readonly diffusions: readonly number[];
  readonly step: number;
  readonly diffusionForm: 'average' | 'laplacian';
}

export interface PhaseSpan {
  readonly phase: string;
  /** Milliseconds on the clock of `performance.now()`. */
  readonly start: number;
  readonly duration: number;
}

export interface SolverOptions extends BackendOptions {
  /** Go on from here instead of from the initial field. */
  state?: SolverState;
  /** The steps that had been taken when it was stored. */
  steps?: number;
  /** Told of each choice or fallback that the user should know about, as often as it arises. */
  onNotice?: (message: string) => void;
  /** Told of each timed phase. Setting it also turns on GPU timestamps where the adapter has them. */
  onPhase?: (span: PhaseSpan) => void;
}

export interface TracerReport {
  readonly mass: MassBudget;
  readonly range: readonly [number, number];
}

/** Its own `mass` and `range` are those of the first tracer. */
export interface SolverReport extends TracerReport {
  readonly backend: BackendName;
  readonly adapter: string;
  /** Internal steps, which shocks and strong diffusion make shorter than the user's. */
  readonly substeps: number;
  readonly nodes: { readonly mean: number; readonly max: number };
  readonly stencils: StencilCounts;
  readonly tracers: Readonly<Record<string, TracerReport>>;
  readonly secondsByPhase: Readonly<Record<string, number>>;
  /** Time in each shader, where the adapter has timestamps and `onPhase` is set. */
  readonly gpuSecondsByPhase: Readonly<Record<string, number>>;
}

/** When the user's steps end. */
export interface Timetable {
  timeAfter(steps: number): number;
  /** The next step after these at whose end there is output, or else the last. The steps up to it are equal. */
  stopAfter(steps: number): number;
}

/** The tracers at one time. */
export interface Moment {
  readonly time: number;
  /** Each tracer at x, y pairs; NaN on land and outside the domain. */
  sample(points: Float64Array): Promise<Float64Array[]>;
}

export interface TransportSolver {
  /** Steps of the timetable taken so far. */
  readonly steps: number;
  readonly nodeCount: number;
  readonly settings: ChosenSettings;
  /** Goes on as far as the nodes last, which is a step or more. If it throws, it stands before the step that failed. */
  advance(timetable: Timetable): Promise<void>;
  /** Goes to the end of a step, and makes the solution there complete. It has no effect on later results. */
  advanceTo(timetable: Timetable, steps: number): Promise<void>;
  nodes(tracer: number): Nodes;
  /** Each tracer at x, y pairs; NaN on land and outside the domain. */
  sample(points: Float64Array): Promise<Float64Array[]>;
  /** The same by linear interpolation, which is far quicker. */
  sketch(points: Float64Array): Float64Array[];
  /** In a recorded run, just before and just after each release that came at once in the last `advanceTo`. */
  readonly jumps: readonly Moment[];
  /** The velocity now, as pairs in coordinate units per unit of time. */
  velocity(points: Float64Array): Promise<Float64Array>;
  /** 1 for each x, y pair on land. */
  land(points: Float64Array): Uint8Array;
  /** Adds a field to the present one, and adapts the nodes to the sum. */
  add(field: PointValues, tracer: number): Promise<void>;
  state(): SolverState;
  report(): SolverReport;
  dispose(): Promise<void>;
}
