import { pointAlong, sharesAlong } from '../geometry/polyline.js';
import type { Point } from '../transport/problem.js';

/** Twice the signed area of a triangle. */
function turn([ax, ay]: Point, [bx, by]: Point, [cx, cy]: Point): number {
  return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
}

function isSame(a: Point, b: Point): boolean {
  return a[0] === b[0] && a[1] === b[1];
}

/** Without corners that repeat the one before, or close the polygon. */
export function distinctCorners(points: readonly Point[]): Point[] {
  const corners = points.filter((point, k) => k === 0 || !isSame(point, points[k - 1]));
  return corners.length > 1 && isSame(corners[0], corners[corners.length - 1]) ? corners.slice(0, -1) : corners;
}

/** True if the corners lie on one line, to rounding. */
export function isFlat(corners: readonly Point[]): boolean {
  const [first] = corners;
  const reach = ([x, y]: Point): number => Math.hypot(x - first[0], y - first[1]);
  const farthest = corners.reduce((a, b) => (reach(b) > reach(a) ? b : a));
  return corners.every((corner) => Math.abs(turn(first, farthest, corner)) <= 1e-12 * reach(farthest) ** 2);
}

function segmentsMeet(a: Point, b: Point, c: Point, d: Point): boolean {
  const overlap = (axis: number): boolean =>
    Math.max(a[axis], b[axis]) >= Math.min(c[axis], d[axis]) &&
    Math.max(c[axis], d[axis]) >= Math.min(a[axis], b[axis]);
  return overlap(0) && overlap(1) && turn(a, b, c) * turn(a, b, d) <= 0 && turn(c, d, a) * turn(c, d, b) <= 0;
}

/** The first corners of two edges that meet although they are not neighbours. */
export function crossingEdges(corners: readonly Point[]): [Point, Point] | undefined {
  const count = corners.length;
  for (let i = 0; i < count; i++) {
    for (let j = i + 2; j < (i === 0 ? count - 1 : count); j++) {
      if (segmentsMeet(corners[i], corners[i + 1], corners[j], corners[(j + 1) % count]))
        return [corners[i], corners[j]];
    }
  }
  return undefined;
}

/** The part of a path between two fractions of its length. `shrink` is the length of a unit of x in units of y. */
export function partOfPath(points: readonly Point[], from: number, to: number, shrink: number): readonly Point[] {
  const shares = sharesAlong(points, () => shrink);
  if (shares.at(-1) === 0 || (from === 0 && to === 1)) return points;
  const inner = points.filter((_, k) => shares[k] > from && shares[k] < to);
  return [pointAlong(points, shares, from), ...inner, pointAlong(points, shares, to)];
}
