import type { Arithmetic } from '../numerics/arithmetic.js';

/** A kernel's family and parameters, with t = epsilon r. */
export type KernelShape =
  | { readonly family: 'power'; readonly exponent: number } // t^exponent
  | { readonly family: 'log_power'; readonly exponent: number } // t^exponent ln t
  | { readonly family: 'gaussian' }
  | { readonly family: 'multiquadric'; readonly exponent: number } // (1 + t^2)^exponent
  | { readonly family: 'matern'; readonly smoothness: 0.5 | 1.5 | 2.5 }
  | { readonly family: 'wendland'; readonly maxDimension: number; readonly smoothness: number };

/** A radial function of t = epsilon r. Every method includes `sign`. */
export interface Kernel {
  readonly name: string;
  readonly shape: KernelShape;
  /** The least m for which it is conditionally positive definite; it needs polynomials of degree m - 1. */
  readonly order: number;
  readonly sign: 1 | -1;
  readonly maxDimension: number;
  /** Polyharmonic kernels give the same interpolant for every epsilon. */
  readonly scaleInvariant: boolean;
  /** Zero for t >= 1. */
  readonly compact: boolean;
  /** How many continuous derivatives phi(|x|) has at the origin. */
  readonly continuity: number;
  value(t: number): number;
  derivative(t: number): number;
  secondDerivative(t: number): number;
  /** The value from t^2, as code for either backend. */
  express<T>(arithmetic: Arithmetic<T>, tSquared: T): T;
  /** phi'(t) / t from t^2. It is kept finite at 0, so that times a zero offset it gives a zero gradient. */
  expressSlope<T>(arithmetic: Arithmetic<T>, tSquared: T): T;
  /** phi''(t) from t^2, kept finite at 0. The Laplacian is phi'' + (d - 1) phi' / t. */
  expressCurvature<T>(arithmetic: Arithmetic<T>, tSquared: T): T;
}

/** (-1)^order, the sign that makes a kernel of that order conditionally positive definite. */
export function signOfOrder(order: number): 1 | -1 {
  return order % 2 === 0 ? 1 : -1;
}

/** Whether the kernel matrix is positive definite on the coefficients that the polynomials allow. */
export function isDefinite({ kernel, degree }: { readonly kernel: Kernel; readonly degree: number }): boolean {
  return degree >= kernel.order - 1;
}
