import type { BoundaryKind } from '../geometry/domain.js';
import type { DecimalMark, Separator } from '../io/table/types.js';
import type { InterpolationOptions, NodeOptions } from '../transport/problem.js';

/** A formula, a constant, or a function of the same variables. */
export type Expression<Variables extends number[]> = string | number | ((...variables: Variables) => number);

export type PlaneExpression = Expression<[x: number, y: number]>;
export type SpaceTimeExpression = Expression<[x: number, y: number, t: number]>;

/** A number. With a velocity file it is seconds after the first record, or an ISO date. */
export type Moment = number | string;

export interface VelocityFromFile {
  file: string | readonly string[];
  /** The names of the components in the file. */
  x?: string;
  y?: string;
  /** Of the components, in place of what the file says. */
  units?: string;
  /** An index for each further dimension: `{ depth: 0 }`. */
  select?: Readonly<Record<string, number>>;
}

export interface InitialFromTable {
  file: string;
  /** The columns of x and y. */
  coords?: readonly [string, string];
  value?: string;
  /** Leave out rows with a missing cell. */
  skipInvalid?: boolean;
  /** Numbers that stand for a missing value. */
  missing?: readonly number[];
  encoding?: string;
  separator?: Separator;
  decimal?: DecimalMark;
  /** These four mean what they do in `createInterpolator`. */
  kernel?: string;
  epsilon?: number | 'auto';
  smoothing?: number | 'auto';
  neighbors?: number;
}

/** u_t + velocity . grad u + div flux(u) = diffusion Lap u + source, and how to solve it. */
export interface Scenario {
  /** For editors; it is not read. */
  $schema?: string;
  title?: string;
  description?: string;
  domain?: { x: readonly [number, number]; y: readonly [number, number] };
  boundary?: { x?: BoundaryKind; y?: BoundaryKind; inflow?: SpaceTimeExpression };
  velocity?: { x: SpaceTimeExpression; y: SpaceTimeExpression } | VelocityFromFile;
  flux?: { x: Expression<[u: number]>; y: Expression<[u: number]> };
  diffusion?: number;
  diffusionForm?: 'average' | 'laplacian';
  source?: Expression<[x: number, y: number, t: number, u: number]>;
  initial: PlaneExpression | InitialFromTable;
  /** The known answer, at all times or only at some. It serves only to measure the error. */
  exact?: SpaceTimeExpression | { formula: SpaceTimeExpression; times: readonly Moment[] };
  time: { start?: Moment; end: Moment; step?: number };
  nodes?: NodeOptions;
  interpolation?: InterpolationOptions;
  conserveMass?: boolean;
  output?: { times?: readonly Moment[]; every?: number; grid?: readonly [number, number] };
}

/** A scenario that names its step. */
export type SteppedScenario = Scenario & { time: { step: number } };
