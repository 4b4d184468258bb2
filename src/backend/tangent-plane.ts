import type { Kernel } from '../kernels/kernel.js';
import { dot } from '../numerics/expressions.js';
import type { Machine } from '../numerics/machine.js';

/**
 * How far from their centroid, in radii, nodes on a sphere may take the polynomials of their tangent plane. Beyond some
 * width the system is no longer definite. Empirical: that width is 1.4 to 4 times this, which is at most 30 degrees.
 */
export function widestFlat({ order, shape }: Kernel): number {
  if (order < 2 || !('exponent' in shape) || shape.family === 'log_power') return 1 / Math.max(2, order);
  // A power that is nearly even is nearly a polynomial, and has little definiteness to spare.
  const power = shape.family === 'power' ? shape.exponent : 2 * shape.exponent;
  return Math.sqrt(Math.abs(power - 2 * Math.round(power / 2))) / order;
}

/** Two unit vectors at right angles to `outward` and to each other, without a branch (Duff and others, 2017). */
export function tangentAxes<T>(m: Machine<T>, outward: readonly T[]): T[][] {
  const one = m.constant(1);
  const negated = (value: T): T => m.subtract(m.constant(0), value);
  const inverse = m.divide(one, m.sqrt(dot(m, outward, outward)));
  const [x, y, z] = outward.map((part: T): T => m.multiply(part, inverse));
  const sign = m.withSign(one, z);
  const a = m.divide(m.constant(-1), m.add(sign, z));
  const [xa, ya, signedX] = [m.multiply(x, a), m.multiply(y, a), m.multiply(sign, x)];
  return [
    [m.add(one, m.multiply(signedX, xa)), m.multiply(signedX, ya), negated(signedX)],
    [m.multiply(x, ya), m.add(sign, m.multiply(y, ya)), negated(y)],
  ];
}
