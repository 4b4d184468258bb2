import type { Kernel } from '../kernels/kernel.js';
import type { Monomials } from '../numerics/monomials.js';
import { boxAround } from './box.js';
import { nearestOnSphere } from './sphere/places.js';

/** Distinct sites and their data, with coordinates already divided by the scale. */
export interface Sites {
  readonly count: number;
  readonly dimension: number;
  /** The points are then in 3-D, on the sphere of `RADIUS`. */
  readonly sphere: boolean;
  readonly columns: number;
  readonly points: Float64Array;
  readonly values: Float64Array;
  readonly smoothing: Float64Array;
}

/** How the caller's rows became sites. */
export interface RowMap {
  /** -1 for a skipped row. */
  readonly site: Int32Array;
  /** The row's weight in the average at its site. */
  readonly share: Float64Array;
  readonly values: Float64Array;
}

/** All that a kernel system depends on. */
export interface Problem extends Sites {
  readonly kernel: Kernel;
  readonly epsilon: number;
  readonly degree: number;
  /** The most monomials that a frame takes. */
  readonly basis: Monomials;
  /** See `valueRanges`. */
  readonly ranges: readonly number[];
}

/** The dimension of the space that the sites fill, which is that of the caller's points. */
export function ownDimension({ dimension, sphere }: Sites): number {
  return sphere ? 2 : dimension;
}

/** The nearest point where the fit has a meaning. */
export function confined({ sphere }: Sites, point: number[]): number[] {
  return sphere ? nearestOnSphere(point) : point;
}

/** For each column, the length against which its errors are judged: its range, or its size if it is constant. */
export function valueRanges({ values, columns }: Sites): number[] {
  const { low, high } = boxAround(values, columns);
  return low.map((x: number, c: number): number => Math.max(high[c] - x, 1e-6 * Math.abs(x)) || 1);
}

/** About how much the kernel changes from 0 to t: the natural unit for smoothing over that length. */
export function kernelChange(kernel: Kernel, t: number): number {
  // The logarithm in a thin plate spline changes with the unit of length, and the fit does not.
  return kernel.shape.family === 'log_power' ? t ** kernel.shape.exponent : Math.abs(kernel.value(t) - kernel.value(0));
}
