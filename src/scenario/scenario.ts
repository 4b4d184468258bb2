import type { BoundaryKind, Domain } from '../geometry/domain.js';
import type { MapProjection } from '../io/picture/projection.js';
import type { DecimalMark, Separator } from '../io/table/types.js';
import type { InterpolationOptions, NodeOptions } from '../transport/problem.js';

/** A formula, a constant, or a function of the same variables. */
export type Expression<Variables extends unknown[]> = string | number | ((...variables: Variables) => number);

export type PlaneExpression = Expression<[x: number, y: number]>;
export type SpaceTimeExpression = Expression<[x: number, y: number, t: number]>;

/** A number. With a velocity file it is seconds or a duration after the first record, or an ISO date. */
export type Moment = number | string;
/** A number. With a velocity file it is seconds, or a text such as "6 h". */
export type Duration = number | string;
/** A number, or a formula of definitions that are constant. */
export type Constant = number | string;
export type Position = readonly [x: Constant, y: Constant];

export interface VelocityFromFile {
  file: string | readonly string[];
  /** The names of the components in the file. */
  x?: string;
  y?: string;
  /** Of the components, in place of what the file says. */
  units?: string;
  /** An index for each further dimension: `{ depth: 0 }`. */
  select?: Readonly<Record<string, number>>;
  scale?: Constant;
}

export type Velocity =
  | { x: SpaceTimeExpression; y: SpaceTimeExpression; scale?: Constant }
  | { stream: SpaceTimeExpression; scale?: Constant }
  | VelocityFromFile;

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

/** A value that a side holds, or the flux of u inwards through it. */
export type SideCondition = BoundaryKind | { value: SpaceTimeExpression } | { flux: SpaceTimeExpression };

export interface Boundary {
  x?: BoundaryKind;
  y?: BoundaryKind;
  /** These four override x and y. */
  left?: SideCondition;
  right?: SideCondition;
  bottom?: SideCondition;
  top?: SideCondition;
  solid?: Exclude<SideCondition, 'open' | 'periodic'>;
  inflow?: SpaceTimeExpression;
}

/** It has one of `at`, `polygon` and `path`, and one of `mass` and `rate`. */
export interface ScenarioRelease {
  at?: Position;
  polygon?: readonly Position[];
  path?: readonly Position[];
  /** In metres on a longitude-latitude grid. */
  radius?: Constant;
  mass?: Constant;
  /** Mass per unit of time. It needs `end`. */
  rate?: Constant;
  start?: Moment;
  /** Without it, the mass comes at once. */
  end?: Moment;
}

/** The keys of a tracer. `Values` is what a source function gets after x, y and t. */
export interface Tracer<Values = Readonly<Record<string, number>>> {
  boundary?: Boundary;
  flux?: { x: Expression<[u: number]>; y: Expression<[u: number]> };
  diffusion?: SpaceTimeExpression;
  source?: Expression<[x: number, y: number, t: number, values: Values]>;
  halfLife?: Duration;
  releases?: readonly ScenarioRelease[];
  initial?: PlaneExpression | InitialFromTable;
  /** The known answer, at all times or only at some. It serves only to measure the error. */
  exact?: SpaceTimeExpression | { formula: SpaceTimeExpression; times: readonly Moment[] };
  units?: string;
}

export interface Output {
  times?: readonly Moment[];
  every?: Duration;
  grid?: readonly [number, number];
  stations?: Readonly<Record<string, Position>>;
  maps?: readonly ('max' | 'mean' | { arrival: Constant })[];
  /** How pictures show a sphere. */
  projection?: MapProjection;
}

/** The text 'sphere'. It is typed as an object, so that a program may spread any domain, or ask it for its keys. */
type Earth = Pick<string, 'charAt'> & { x?: undefined; y?: undefined; sphere?: undefined; solid?: undefined };

/**
 * u_t + velocity . grad u + div flux(u) = div(diffusion grad u) + source, and how to solve it. With `tracers`, the
 * boundary, diffusion, half-life and units given here are their defaults.
 */
export interface Scenario extends Tracer<number> {
  /** For editors; it is not read. */
  $schema?: string;
  title?: string;
  description?: string;
  define?: Readonly<Record<string, number | string>>;
  /** A velocity file can give x and y. `'sphere'` is the Earth, and the key `sphere` the radius of any other. */
  domain?:
    | (Domain & { sphere?: number; solid?: PlaneExpression })
    | { x?: undefined; y?: undefined; sphere?: undefined; solid: PlaneExpression }
    | { x?: undefined; y?: undefined; sphere: number; solid?: PlaneExpression }
    | Earth;
  /** A list is summed. */
  velocity?: Velocity | readonly Velocity[];
  form?: 'advective' | 'conservative';
  depth?: Constant;
  diffusionForm?: 'average' | 'laplacian';
  tracers?: Readonly<Record<string, Tracer>>;
  time: { start?: Moment; end: Moment; step?: Duration };
  nodes?: NodeOptions;
  interpolation?: InterpolationOptions;
  conserveMass?: boolean;
  output?: Output;
}

/** A scenario that names its step, and whose domain, if it has one, has sides. */
export type SteppedScenario = Scenario & { domain?: Domain; time: { step: number } };
