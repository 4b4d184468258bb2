import { isDefinite } from '../kernels/kernel.js';
import type { Monomials } from '../numerics/monomials.js';
import { type Box, boxAround, diagonal, middle, sides } from './box.js';
import type { Problem } from './problem.js';
import { capAround } from './sphere/cap-frame.js';

/** Coordinates centred on a set of sites, in which its system is well scaled wherever the sites lie. */
export interface Frame {
  readonly origin: readonly number[];
  /** The kernel sees (x - origin) * epsilon. */
  readonly epsilon: number;
  /** The polynomial sees (x - origin) / halfWidth. */
  readonly halfWidth: readonly number[];
  readonly basis: Monomials;
  /** On the sphere, the directions along which the polynomial sees that. */
  readonly axes?: readonly (readonly number[])[];
}

export function frameOf(box: Box, epsilon: number, basis: Monomials): Frame {
  const size = diagonal(box) || 1;
  return {
    origin: middle(box),
    epsilon,
    basis,
    halfWidth: sides(box).map((side: number): number => (side || size) / 2),
  };
}

export function frameAround(problem: Problem, members: Uint32Array): Frame {
  // Polyharmonic interpolants do not depend on epsilon, so take the one that gives the sites unit size.
  const free = problem.kernel.scaleInvariant && isDefinite(problem);
  if (problem.sphere) return capAround(problem.points, members, problem, free ? undefined : problem.epsilon);
  const box = boxAround(problem.points, problem.dimension, members);
  return frameOf(box, free ? 1 / (diagonal(box) || 1) : problem.epsilon, problem.basis);
}

/** The kernel in this frame over the kernel as the caller gave it, apart from terms that the polynomial absorbs. */
export function kernelGain({ kernel, epsilon }: Problem, frame: Frame): number {
  return kernel.scaleInvariant && 'exponent' in kernel.shape ? (frame.epsilon / epsilon) ** kernel.shape.exponent : 1;
}

/** The listed points as the kernel sees them. */
export function toKernelFrame(frame: Frame, points: Float64Array, list: Uint32Array): Float64Array {
  const { origin, epsilon } = frame;
  const dimension = origin.length;
  const local = new Float64Array(list.length * dimension);
  for (let i = 0; i < list.length; i++) {
    for (let a = 0; a < dimension; a++)
      local[i * dimension + a] = (points[list[i] * dimension + a] - origin[a]) * epsilon;
  }
  return local;
}

/** Writes one point as the polynomial sees it. */
export function toPolynomialFrame(frame: Frame, points: Float64Array, index: number, out: Float64Array): void {
  const { origin, halfWidth, axes } = frame;
  const at = index * origin.length;
  if (!axes) {
    for (let a = 0; a < origin.length; a++) out[a] = (points[at + a] - origin[a]) / halfWidth[a];
    return;
  }
  for (let k = 0; k < axes.length; k++) {
    let sum = 0;
    for (let a = 0; a < origin.length; a++) sum += axes[k][a] * (points[at + a] - origin[a]);
    out[k] = sum / halfWidth[k];
  }
}
