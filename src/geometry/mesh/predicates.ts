import { incircle } from 'robust-predicates';
import type { Mesh } from './mesh.js';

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

/**
 * Whether a node lies strictly inside the circle through the anticlockwise nodes a, b, c. On a plane the answer is exact.
 * On a sphere a node within rounding of the circle counts as outside.
 */
export function isInCircle({ points, chart, box }: Mesh, a: number, b: number, c: number, node: number): boolean {
  chart.centreOn(node);
  chart.see(a);
  const { x: ax, y: ay } = chart;
  chart.see(b);
  const { x: bx, y: by } = chart;
  chart.see(c);
  const { x: cx, y: cy } = chart;
  const determinant = encirclesOrigin(ax, ay, bx, by, cx, cy);
  const size = ax * ax + ay * ay + (bx * bx + by * by) + (cx * cx + cy * cy);
  if (Math.abs(determinant) > ROUNDING * size * size) return determinant > 0;
  return !box.isSphere && isExactlyInCircle(points, a, b, c, node);
}

function isExactlyInCircle(p: Float64Array, a: number, b: number, c: number, d: number): boolean {
  return incircle(p[2 * a], p[2 * a + 1], p[2 * b], p[2 * b + 1], p[2 * c], p[2 * c + 1], p[2 * d], p[2 * d + 1]) > 0;
}
