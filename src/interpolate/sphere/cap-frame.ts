import { widestFlat } from '../../backend/tangent-plane.js';
import type { Kernel } from '../../kernels/kernel.js';
import { type Monomials, monomials } from '../../numerics/monomials.js';
import type { Frame } from '../frame.js';
import type { Problem } from '../problem.js';
import { nearestOnSphere, RADIUS } from './places.js';

const bases = new Map<string, Monomials>();

/**
 * The (degree + 1)^2 monomials that span the spherical harmonics up to `degree`. On a sphere the square of the first
 * coordinate is a polynomial in the others, so its multiples are left out. That axis is tangent, which keeps the rest
 * independent on a cap.
 */
function harmonics(degree: number): Monomials {
  const all = monomials(3, degree);
  const kept = [...all.powers.keys()].filter((m: number): boolean => all.powers[m][0] < 2);
  return {
    count: kept.length,
    dimension: 3,
    powers: kept.map((m: number): readonly number[] => all.powers[m]),
    parent: kept.map((m: number): number => kept.indexOf(all.parent[m])),
    axis: kept.map((m: number): number => all.axis[m]),
  };
}

/** The polynomials of a tangent plane, or the spherical harmonics. */
export function sphereBasis(degree: number, flat: boolean): Monomials {
  const key = `${degree} ${flat}`;
  const basis = bases.get(key) ?? (flat ? monomials(2, degree) : harmonics(degree));
  bases.set(key, basis);
  return basis;
}

/** Two tangents and the normal, above a point within the sphere (Duff and others, 2017). */
function axesAbove(point: readonly number[]): number[][] {
  const [x, y, z] = nearestOnSphere(point).map((coordinate: number): number => coordinate / RADIUS);
  const sign = z < 0 ? -1 : 1;
  const a = -1 / (sign + z);
  return [
    [1 + sign * x * x * a, sign * x * y * a, -sign * x],
    [x * y * a, sign + y * y * a, -y],
    [x, y, z],
  ];
}

/** The frame with these numbers. It is flat if it has no width along the normal. */
export function capFrame(numbers: Pick<Frame, 'origin' | 'epsilon' | 'halfWidth'>, degree: number): Frame {
  const flat = numbers.halfWidth[2] === 0;
  return { ...numbers, basis: sphereBasis(degree, flat), axes: axesAbove(numbers.origin).slice(0, flat ? 2 : 3) };
}

/**
 * The frame about the centroid of some sites, which turns with them. On a small cap the height is all but u^2 + v^2,
 * so harmonics would extrapolate with twice their degree, and sites near one circle would not determine them. Such a
 * cap takes the polynomials of its tangent plane. Without `epsilon`, the sites get unit radius.
 */
export function capAround(
  points: Float64Array,
  members: Uint32Array,
  { kernel, degree }: Pick<Problem, 'kernel' | 'degree'>,
  epsilon?: number,
): Frame {
  const origin = [0, 1, 2].map((a: number): number => {
    const first = points[3 * members[0] + a];
    let sum = 0;
    for (let i = 1; i < members.length; i++) sum += points[3 * members[i] + a] - first;
    return first + sum / members.length;
  });
  let farthest = 0;
  for (let i = 0; i < members.length; i++) {
    let square = 0;
    for (let a = 0; a < 3; a++) square += (points[3 * members[i] + a] - origin[a]) ** 2;
    farthest = Math.max(farthest, square);
  }
  const radius = Math.sqrt(farthest) || 1;
  const across = Math.min(radius, RADIUS);
  const height = radius <= widestFlat(kernel) * RADIUS ? 0 : across ** 2 / (2 * RADIUS);
  return capFrame({ origin, epsilon: epsilon ?? 1 / radius, halfWidth: [across, across, height] }, degree);
}

/** Whether the system stays definite with this point added. On a flat frame it does so only nearby. */
export function isDefiniteAt(kernel: Kernel, { origin, axes }: Frame, point: Float64Array): boolean {
  if (axes?.length !== 2 || kernel.order < 2) return true;
  return Math.hypot(...origin.map((x: number, a: number): number => point[a] - x)) <= 1.4 * widestFlat(kernel) * RADIUS;
}
