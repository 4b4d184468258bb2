import type { Chart } from '../surface/chart.js';
import { PlaneChart } from '../surface/plane.js';
import { SphereChart } from '../surface/sphere.js';

/** A rectangle centred on the origin. */
export interface Rectangle {
  readonly halfX: number;
  readonly halfY: number;
  /** True if it holds the longitudes and latitudes of a whole sphere, and so has no sides. */
  readonly isSphere?: boolean;
  /** For each axis, whether its two sides are one line. */
  readonly seams?: readonly boolean[];
}

/** A chart with no nodes. */
export function chartOf({ isSphere }: Rectangle): Chart {
  return new (isSphere ? SphereChart : PlaneChart)(new Float64Array());
}

/** The distance from a point to the nearest side. */
export function roomAt({ halfX, halfY, isSphere }: Rectangle, x: number, y: number): number {
  return isSphere ? Infinity : Math.min(halfX - Math.abs(x), halfY - Math.abs(y));
}

/** The side at which the coordinate `axis` is least (-1) or greatest (1). */
export interface Side {
  readonly axis: 0 | 1;
  readonly sign: -1 | 1;
}

export const SIDES: readonly Side[] = [
  { axis: 0, sign: -1 },
  { axis: 0, sign: 1 },
  { axis: 1, sign: -1 },
  { axis: 1, sign: 1 },
];

export function onBoundary({ halfX, halfY, isSphere }: Rectangle, points: Float64Array, node: number): boolean {
  return (Math.abs(points[2 * node]) === halfX || Math.abs(points[2 * node + 1]) === halfY) && !isSphere;
}

export function halfAlong({ halfX, halfY }: Rectangle, axis: number): number {
  return axis === 0 ? halfX : halfY;
}

/** The point at a place along a side. */
export function pointOnSide(box: Rectangle, { axis, sign }: Side, place: number): [number, number] {
  return axis === 0 ? [sign * box.halfX, place] : [place, sign * box.halfY];
}

/** Those of the candidates that lie on a side, in ascending order along it. */
export function nodesOnSide(
  box: Rectangle,
  { axis, sign }: Side,
  points: Float64Array,
  candidates: Int32Array,
): Int32Array {
  const line = sign * halfAlong(box, axis);
  const nodes = candidates.filter((node) => points[2 * node + axis] === line);
  return nodes.sort((a, b) => points[2 * a + 1 - axis] - points[2 * b + 1 - axis]);
}
