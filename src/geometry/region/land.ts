import { NONE, nextEdge, previousEdge, type Triangles } from '../mesh/half-edges.js';

/** A triangle that land divides counts in the mass. A dry one does not. Nothing passes through either. */
export const DIVIDED = 1;
export const DRY = 2;

/** A point of a dry triangle is served by a wet one within this share of their common edge. */
export const WET_REACH = 0.25;

/** What the solver asks of land, at points of the frame. */
export interface Land {
  isLand(x: number, y: number): boolean;
  /** True where the values are of no interest. */
  isInland(x: number, y: number): boolean;
  separates(fromX: number, fromY: number, toX: number, toY: number): boolean;
  /** 0, DIVIDED or DRY for each triangle. */
  cutTriangles(mesh: Triangles): Uint8Array;
}

/**
 * A curved shore leaves slivers of water beyond the last edges. This gives a point there the wet triangle beside it, and
 * any other point its own. shaders/transport/by-land.wgsl is its twin.
 */
export function wetTriangle(
  land: Land,
  mesh: Triangles,
  cut: Uint8Array,
  triangle: number,
  x: number,
  y: number,
): number {
  if (cut[triangle >> 2] !== DRY) return triangle;
  const { points, corners, twins, chart } = mesh;
  let [found, least] = [triangle, WET_REACH ** 2];
  for (let edge = triangle; edge < triangle + 3; edge++) {
    const twin = twins[edge];
    if (twin === NONE || cut[twin >> 2]) continue;
    const [a, b, beyond] = [corners[edge], corners[nextEdge(edge)], corners[previousEdge(twin)]];
    chart.centreOn(a);
    chart.see(b);
    const { x: dx, y: dy } = chart;
    chart.seePoint(x, y);
    const { x: px, y: py } = chart;
    const squared = dx * dx + dy * dy;
    const share = Math.max(0, Math.min(1, (px * dx + py * dy) / squared));
    const gap = ((px - share * dx) ** 2 + (py - share * dy) ** 2) / squared;
    if (gap < least && !land.separates(x, y, points[2 * beyond], points[2 * beyond + 1]))
      [found, least] = [twin & ~3, gap];
  }
  return found;
}
