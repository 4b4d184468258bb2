import type { FormulaPair } from '../backend/transport/flow/formula-flow.js';
import type { Formula } from '../formula/formula.js';
import type { Domain } from '../geometry/domain.js';
import type { VelocityGrid } from '../geometry/velocity-grid.js';

export const LIMITERS = ['sharp', 'smooth', 'local', 'stencil', 'none'] as const;
export type Limiter = (typeof LIMITERS)[number];
export type { FormulaPair };

export interface NodeOptions {
  motion?: 'follow' | 'fixed';
  minSpacing?: number;
  maxSpacing?: number;
  max?: number;
  refine?: number;
  coarsen?: number;
  tolerance?: number;
  seed?: number;
}

export interface InterpolationOptions {
  kernel?: string;
  epsilon?: number;
  degree?: number;
  neighbors?: number;
  limiter?: Limiter;
}

/** Values at x, y pairs. */
export type PointValues = (points: Float64Array) => Float64Array | Promise<Float64Array>;

/** A value that a side holds, or the flux of u inwards through it. */
export type Condition = 'open' | 'wall' | { readonly value: Formula } | { readonly flux: Formula };

export const SIDE_NAMES = ['left', 'right', 'bottom', 'top'] as const;

/** Both ends of a periodic axis are periodic, and for every tracer. */
export interface TracerBoundary extends Readonly<Record<(typeof SIDE_NAMES)[number], Condition | 'periodic'>> {
  readonly solid: Exclude<Condition, 'open'>;
  /** Without it, what enters an open side has the initial value at its point of entry. */
  readonly inflow?: Formula;
}

export type Point = readonly [x: number, y: number];

/** A mass that is put into the water, within the run. */
export interface Release {
  /** For messages: `releases[0]`. */
  readonly key: string;
  readonly shape: 'at' | 'polygon' | 'path';
  /** One for `at`, three or more for a polygon, and two or more for a path, in the order of the run. */
  readonly points: readonly Point[];
  /** In metres on a geographic domain. Without it, the release is as narrow as can be. */
  readonly radius?: number;
  /** All of it. */
  readonly mass: number;
  /** They are equal if it comes at once. */
  readonly start: number;
  readonly end: number;
}

export interface TracerProblem {
  readonly name: string;
  /** What stands before its keys in messages: nothing, or `tracers.acid.`. */
  readonly prefix: string;
  readonly boundary: TracerBoundary;
  readonly flux?: FormulaPair;
  readonly diffusion?: number | Formula;
  readonly source?: Formula;
  readonly halfLife?: number;
  readonly releases: readonly Release[];
  readonly initial: PointValues;
  /** The same, if it is not a fit to a table. */
  readonly initialFormula?: Formula;
}

/**
 * For each tracer, u_t + v . grad u + div f(u) = div(diffusion grad u) + source, in the user's coordinates. The
 * conservative form has div(v u) for v . grad u.
 */
export interface TransportProblem {
  readonly domain: Domain;
  /** Its radius, if the domain is a whole sphere. Velocities are then in its lengths, eastward and northward. */
  readonly sphere?: number;
  /** Of x and y: true inside obstacles. */
  readonly solid?: Formula;
  readonly velocity?: FormulaPair | VelocityGrid;
  /** In m/s, to be added to a grid's velocity over its water. */
  readonly addedVelocity?: FormulaPair;
  readonly form: 'advective' | 'conservative';
  /** Mass is the integral of depth times u. */
  readonly depth: number;
  readonly diffusionForm?: 'average' | 'laplacian';
  readonly tracers: readonly TracerProblem[];
  /** It always ascends. A backward run is posed in the time -t, with its flow and its formulas reversed. */
  readonly time: {
    readonly start: number;
    readonly end: number;
    /** Without it, the solver chooses. */
    readonly step?: number;
    readonly outputs: readonly number[];
    /** Only messages heed it. */
    readonly backward: boolean;
    /** True if every step is recorded, so that the solver's own steps must be short enough to follow the field. */
    readonly recorded: boolean;
  };
  readonly nodes: NodeOptions;
  readonly interpolation: InterpolationOptions;
  readonly conserveMass: boolean;
}
