import type { InterpolatorInfo, InterpolatorOptions, Progress } from 'scatterflow';
import type { Extent } from '../stage/plane.js';
import type { Field } from '../stage/scene.js';

export type ColumnNames = readonly [x: string, y: string, value: string];

export interface TableInfo {
  /** The columns that hold numbers. */
  readonly columns: readonly string[];
  readonly guess: ColumnNames;
}

export interface FitRequest {
  readonly file: File;
  readonly columns: ColumnNames;
  readonly options: Omit<InterpolatorOptions, `on${string}` | 'nameRow' | 'signal' | 'device'>;
}

export interface Fit {
  readonly extent: Extent;
  readonly label: string;
  readonly coast: Float32Array;
  /** The fit over the convex hull of the data. */
  readonly surface: Field;
  readonly points: Float64Array;
  readonly values: Float64Array;
  readonly info: InterpolatorInfo;
  readonly notices: readonly string[];
}

export interface Errors {
  /** Each value minus the fit made without its site. */
  readonly errors: Float64Array;
  readonly rms: number;
}

/** The worker's side. A new fit cancels the work on the last, whose calls then reject with an AbortError. */
export interface InterpolationApi {
  describe(file: File): Promise<TableInfo>;
  fit(request: FitRequest): Promise<Fit>;
  /** How far the fit under way has come. */
  progress(): Progress | null;
  leaveOneOut(): Promise<Errors>;
  csv(kind: 'grid' | 'errors'): Promise<Uint8Array>;
}
