import type { FormulaPair } from '../backend/transport/flow/formula-flow.js';
import type { Formula } from '../formula/formula.js';
import type { BoundaryKind, Domain } from '../geometry/domain.js';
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

/** u_t + v . grad u + div f(u) = diffusion Lap u + source, in the user's coordinates. */
export interface TransportProblem {
  readonly domain: Domain;
  /** Without `inflow`, what enters has the initial value at its point of entry. */
  readonly boundary: { readonly x: BoundaryKind; readonly y: BoundaryKind; readonly inflow?: Formula };
  readonly velocity?: FormulaPair | VelocityGrid;
  readonly flux?: FormulaPair;
  readonly diffusion?: number;
  readonly diffusionForm?: 'average' | 'laplacian';
  readonly source?: Formula;
  readonly initial: PointValues;
  /** The same, if it is not a fit to a table. */
  readonly initialFormula?: Formula;
  /** Without `step`, the solver chooses it. */
  readonly time: { readonly start: number; readonly end: number; readonly step?: number };
  readonly nodes: NodeOptions;
  readonly interpolation: InterpolationOptions;
  readonly conserveMass: boolean;
}
