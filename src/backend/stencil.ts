import type { Kernel } from '../kernels/kernel.js';

export type Functional = 'value' | 'gradient' | 'laplacian';

export const DERIVATIVE_ORDER: Readonly<Record<Functional, number>> = { value: 0, gradient: 1, laplacian: 2 };

/** Weights larger than this, in sum on the unit stencil, turn the least noise in the data into the answer. */
export const MAX_AMPLIFICATION: Readonly<Record<StencilSpec['functional'], number>> = { value: 1e3, laplacian: 1e5 };

/** One kind of local kernel system. Solvers are generated and cached for each kind. */
export interface StencilKind {
  readonly kernel: Kernel;
  readonly degree: number;
  /** Nodes in a stencil; at least the number of monomials. */
  readonly size: number;
  readonly dimension: number;
  /** What is taken of the interpolant at the query. */
  readonly functional: Functional;
  /** The nodes lie on a sphere in 3-D, and the polynomial is one of their tangent plane. Not for a Laplacian. */
  readonly tangent?: boolean;
}

export function polynomialDimension({ dimension, tangent }: StencilKind): number {
  return tangent ? 2 : dimension;
}

/** How many numbers the functional gives for one column of values. */
export function componentCount({ functional, dimension }: StencilKind): number {
  return functional === 'gradient' ? dimension : 1;
}

export function kindKey({ kernel, degree, size, dimension, functional, tangent }: StencilKind): string {
  return `${functional} of ${kernel.name} with degree ${degree} on ${size} nodes ${tangent ? 'of a sphere' : `in ${dimension}-D`}`;
}

/** A kind of system that gives one number. */
export interface StencilSpec extends StencilKind {
  /** In the units of the offsets. Ignored by scale-invariant kernels. */
  readonly epsilon: number;
  readonly functional: 'value' | 'laplacian';
}

/** Solves many stencils of one kind in f64. Fill `input`, call `solve`, read `output` and `failed`. */
export interface StencilBatch {
  readonly capacity: number;
  /** Node j of stencil s starts at (s * size + j) * (dimension + columns): its offset from the query, then its values. */
  readonly input: Float64Array;
  /** The columns of each stencil. */
  readonly output: Float64Array;
  /** 1 where the system is singular or its weights are huge, so that `output` means nothing. */
  readonly failed: Uint8Array;
  /** The sum of the weights' magnitudes, on the stencil scaled to unit radius. */
  readonly amplification: Float64Array;
  solve(count: number): void;
}

export type BackendName = 'cpu' | 'webgpu';

export interface BackendOptions {
  /** `auto` takes a hardware GPU if there is one, and otherwise what is faster. */
  backend?: BackendName | 'auto';
  /** The caller's own device. It is never destroyed here. */
  device?: GPUDevice;
}

export interface StencilCounts {
  total: number;
  redoneInF64: number;
}
