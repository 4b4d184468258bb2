import type { Kernel } from '../../kernels/kernel.js';
import type { Arithmetic } from '../../numerics/arithmetic.js';
import { awayFromZero, times } from '../../numerics/expressions.js';

export interface SumKind {
  readonly kernel: Kernel;
  readonly dimension: number;
  readonly columns: number;
  /** The highest derivative to take. */
  readonly order: number;
  /** The points lie on a sphere. The three second derivatives then give way to A, B and 0: its Laplacian is A + B / R^2. */
  readonly sphere?: boolean;
}

/** A sum has these parts: the value, then the first derivative along each axis, then the second along each. */
export function partCount({ dimension, order }: Pick<SumKind, 'dimension' | 'order'>): number {
  return 1 + order * dimension;
}

/** Sums of coefficient times phi(|target - centre|) over the centres, with epsilon already in the coordinates. */
export interface SumJob {
  readonly targets: Float64Array;
  readonly centres: Float64Array;
  /** One row of columns for each centre. Any further rows are ignored. */
  readonly coefficients: Float64Array;
}

export interface SumResult {
  /** Part p of column c at target i is at (i * columns + c) * parts + p. */
  readonly sums: Float64Array;
  /** From f32 only: how far off each may be. */
  readonly errors?: Float64Array;
}

/** Matrix-free evaluation for one kind of sum. */
export interface KernelSums {
  /** About how many kernel values one call of `run` should hold, to be efficient and still return soon. */
  readonly batchWork: number;
  /** How many calls to keep in flight. */
  readonly concurrency: number;
  /** `totalWork` is about how many kernel values this call and those around it hold. */
  run(jobs: readonly SumJob[], totalWork: number): Promise<SumResult[]>;
  dispose(): void;
}

/**
 * With t = |y| and s = t^2: d phi/dy_a = y_a phi'/t, and d2 phi/dy_a2 = phi'/t + (y_a^2 / s) (phi'' - phi'/t).
 * On a sphere of radius R the Laplacian is phi'' + phi'/t - s (phi'' + 3 phi'/t) / (4 R^2).
 */
export function expressParts<T>(math: Arithmetic<T>, { kernel, order, sphere }: SumKind, y: readonly T[], s: T): T[] {
  const value = kernel.express(math, s);
  if (order === 0) return [value];
  const slope = kernel.expressSlope(math, s);
  const first = y.map((offset: T): T => math.multiply(offset, slope));
  if (order === 1) return [value, ...first];
  const bend = math.subtract(kernel.expressCurvature(math, s), slope);
  if (sphere) {
    const curved = math.multiply(times(math, -1, s), math.add(slope, times(math, 0.25, bend)));
    return [value, ...first, math.add(bend, times(math, 2, slope)), curved, math.constant(0)];
  }
  const inverse = math.divide(math.constant(1), awayFromZero(math, s));
  const second = y.map((offset: T): T => {
    return math.add(slope, math.multiply(math.multiply(math.multiply(offset, offset), inverse), bend));
  });
  return [value, ...first, ...second];
}
