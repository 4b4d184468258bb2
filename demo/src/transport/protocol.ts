import type { Nodes, Scenario, SimulationReport } from 'scatterflow';
import type { Extent, Sight } from '../stage/plane.js';
import type { LandMask } from '../stage/scene.js';
import type { Backend } from '../ui/backend.js';
import type { Dab } from './settings.js';

export interface RunRequest {
  readonly scenario: Scenario;
  readonly backend: Backend;
  readonly files: readonly File[];
}

/** What stays the same through a run. */
export interface RunInfo {
  /** With its defaults filled in. */
  readonly scenario: Scenario;
  readonly extent: Extent;
  /** The radius, if the extent is a whole sphere. */
  readonly sphere: number | null;
  readonly land: LandMask | null;
  /** For a geographic file that has no land of its own. */
  readonly coast: Float32Array;
  readonly times: readonly [start: number, end: number];
  readonly totalSteps: number;
}

/** The overlays that cost the worker something. */
export interface Extras {
  readonly cells: boolean;
  /** The part of the plane to sample the velocity on, if any. */
  readonly velocity: Sight | null;
}

export interface Frame {
  readonly nodes: Nodes;
  readonly report: SimulationReport;
  readonly date: string | null;
  readonly done: boolean;
  /** Relative L1 error, or null if it was not measured for this frame. */
  readonly error: number | null;
  /** Voronoi edges: x and y on the plane, then u, for each end. */
  readonly cells: Float64Array | null;
  readonly flow: Flow | null;
}

export interface Flow {
  /** x and y on the plane, u, then the velocity on the plane. */
  readonly samples: Float64Array;
  /** Between samples, on the plane. */
  readonly spacing: number;
}

export interface VelocityChoices {
  x?: string;
  y?: string;
  units?: string;
  select?: Record<string, number>;
}

/** What was made of some dropped files. */
export interface Opened {
  readonly scenario: Scenario;
  /** How a velocity file was read. Empty for a scenario file. */
  readonly decisions: readonly { readonly topic: string; readonly text: string; readonly warning: boolean }[];
}

export type ResultKind = 'field' | 'nodes' | 'table' | 'summary';

/** The worker's side. The page waits for each call to end before it makes the next. */
export interface TransportApi {
  /** If it fails, the run before it stays. */
  start(request: RunRequest): Promise<RunInfo>;
  /** Takes a step if asked, then paints, and shows the result. */
  advance(step: boolean, paint: readonly Dab[], extras: Extras): Promise<Frame>;
  result(kind: ResultKind): Promise<Uint8Array | string>;
  open(files: readonly File[], choices: VelocityChoices): Promise<Opened>;
}
