import type { BackendOptions } from '../backend/stencil.js';
import type { Domain } from '../geometry/domain.js';
import type { Points } from '../interpolate/types.js';
import type { Nodes, PhaseSpan, SolverReport } from '../transport/solver-types.js';
import type { PlaneExpression, SteppedScenario } from './scenario.js';

/** Contents under the names that the scenario uses, or files whose own names match those. */
export type ScenarioFiles = Readonly<Record<string, Blob | Uint8Array | ArrayBuffer>> | Iterable<File>;

export interface SimulationOptions extends BackendOptions {
  /** If given, nothing is read from disk. */
  files?: ScenarioFiles;
  /** Where relative paths start, in Node and Deno. Default: the working directory. */
  directory?: string;
  /** Bytes from `checkpoint()` to go on from. The scenario and its files must be the same. */
  checkpoint?: Uint8Array;
  /** Told of each choice or fallback that the user should know about. Default: `console.warn`. */
  onNotice?: (message: string) => void;
  /** Told of each timed phase. Setting it also turns on GPU timestamps where the adapter has them. */
  onPhase?: (span: PhaseSpan) => void;
}

export interface RunOptions {
  /** Stops between two steps, at the controller's next visit unless `onStep` is given, and rejects with the signal's reason. The simulation can go on later. */
  signal?: AbortSignal;
  /** Called and awaited after each step. Looking at every step takes time, but does not change the result. */
  onStep?: (simulation: Simulation) => unknown;
  /** Called and awaited at each output time, before `onStep`. */
  onOutput?: (simulation: Simulation) => unknown;
}

/** Values at cell centres: `values[row * x.length + column]`, both axes ascending, NaN on land. */
export interface GridField {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly values: Float64Array;
}

/** A tracer at each of `output.stations`, by name, at the start and after every step so far. */
export interface StationSeries {
  readonly times: Float64Array;
  readonly values: Readonly<Record<string, Float64Array>>;
}

/** Those of `output.maps` over the run so far, each laid out as the values of a `GridField`. */
export interface RunMaps {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly max?: Float64Array;
  readonly mean?: Float64Array;
  /** When the tracer first reached the threshold; NaN where it has not. */
  readonly arrival?: Float64Array;
}

export interface SimulationReport extends SolverReport {
  readonly time: number;
  readonly steps: number;
  /** Every notice so far, once each. */
  readonly notices: readonly string[];
}

/**
 * A scenario being solved. Asynchronous calls may overlap: they are carried out in the order made. Where a tracer's
 * name may be given, the default is the first.
 */
export interface Simulation {
  /** The scenario with its defaults filled in. Given again, it produces the same run. */
  readonly scenario: SteppedScenario;
  readonly domain: Domain;
  /** True if x and y are degrees of longitude and latitude. */
  readonly geographic: boolean;
  /** The radius, if the domain is a whole sphere. Triangles of the nodes then cross the date line and cover the poles. */
  readonly sphere: number | null;
  /** The tracers' names, in the scenario's order. Without `tracers`, the one name is `u`. */
  readonly tracers: readonly string[];
  readonly startTime: number;
  readonly endTime: number;
  readonly outputTimes: readonly number[];
  readonly time: number;
  /** `time` as an ISO date, if a velocity file gives dates. */
  readonly date: string | null;
  /** Steps taken, out of `totalSteps`. */
  readonly steps: number;
  readonly totalSteps: number;
  readonly done: boolean;
  readonly nodeCount: number;
  /** A copy of the node set with the first tracer's values, made anew at each access. */
  readonly nodes: Nodes;
  /** The same with the values of any tracer. */
  nodesOf(tracer?: string): Nodes;
  /** One step. At the end it does nothing. `run` is faster, since it need not look at each. */
  step(): Promise<void>;
  /** Steps to the end. */
  run(options?: RunOptions): Promise<void>;
  /** The field now; NaN on land and outside the domain. Points are [x, y] arrays, or flat x, y pairs. */
  sample(points: Points, tracer?: string): Promise<Float64Array>;
  /** The field now on a grid of [nx, ny] cells. Default: the output grid. */
  sampleGrid(size?: readonly [number, number], tracer?: string): Promise<GridField>;
  /** The velocity now, as pairs in coordinate units per unit of time. */
  velocity(points: Points): Promise<Float64Array>;
  /** 1 for each point on land. */
  land(points: Points): Uint8Array;
  /** sum |u - exact| / sum |exact| on a grid (default: the output grid); null if no exact answer holds now. */
  error(size?: readonly [number, number], tracer?: string): Promise<number | null>;
  /** Adds a formula or function of x and y to the field. `exact` no longer holds after that. */
  add(field: PlaneExpression, tracer?: string): Promise<void>;
  /** A copy of the time series so far. It is empty if the scenario has no stations. */
  stations(tracer?: string): StationSeries;
  /** A copy of the maps so far, on the output grid. */
  maps(tracer?: string): RunMaps;
  report(): SimulationReport;
  /** Bytes for the `checkpoint` option. */
  checkpoint(): Promise<Uint8Array>;
  /** Frees workers and device memory. Later calls are errors. */
  dispose(): Promise<void>;
}
