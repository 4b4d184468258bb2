import { incircle } from 'robust-predicates';

/** Rounding moves the determinant by less than this share of the square of its greatest entry. */
const ROUNDING = 1e-14;

/** Positive if the origin lies inside the circle through the anticlockwise points a, b, c. */
export function encirclesOrigin(ax: number, ay: number, bx: number, by: number, cx: number, cy: number): number {
  return (
    (ax * ax + ay * ay) * (bx * cy - by * cx) +
    (bx * bx + by * by) * (cx * ay - cy * ax) +
    (cx * cx + cy * cy) * (ax * by - ay * bx)
  );
}

/** Whether a node lies strictly inside the circle through the anticlockwise nodes a, b, c. The answer is exact. */
export function isInCircle(points: Float64Array, a: number, b: number, c: number, node: number): boolean {
  const x = points[2 * node];
  const y = points[2 * node + 1];
  const ax = points[2 * a] - x;
  const ay = points[2 * a + 1] - y;
  const bx = points[2 * b] - x;
  const by = points[2 * b + 1] - y;
  const cx = points[2 * c] - x;
  const cy = points[2 * c + 1] - y;
  const determinant = encirclesOrigin(ax, ay, bx, by, cx, cy);
  const size = ax * ax + ay * ay + (bx * bx + by * by) + (cx * cx + cy * cy);
  return Math.abs(determinant) > ROUNDING * size * size ? determinant > 0 : isExactlyInCircle(points, a, b, c, node);
}

function isExactlyInCircle(p: Float64Array, a: number, b: number, c: number, d: number): boolean {
  return incircle(p[2 * a], p[2 * a + 1], p[2 * b], p[2 * b + 1], p[2 * c], p[2 * c + 1], p[2 * d], p[2 * d + 1]) > 0;
}
