import { Delaunay } from 'd3-delaunay';
import type { Plane, Point } from '../stage/plane.js';
import type { Field } from '../stage/scene.js';

/** A fine mesh of the convex hull of some points. Beyond the hull a fit only extrapolates, so it is not drawn. */
export function hullMesh(points: Float64Array, plane: Plane, cells: number): Omit<Field, 'values'> {
  const unit = points.map((value, i) => (i % 2 ? plane.unitY(value) : plane.unitX(value)));
  const hull = Array.from(new Delaunay(unit).hull, (i): Point => [unit[2 * i], unit[2 * i + 1]]);
  const edges = hull.map((from, i): [Point, Point] => [from, hull[(i + 1) % hull.length]]);
  const spacing = 2 / cells;
  const mesh: Point[] = edges.flatMap(([from, to]) => pointsAlong(from, to, spacing));
  for (let y = -plane.halfHeight + spacing; y < plane.halfHeight; y += spacing) {
    const [left, right] = crossing(edges, y);
    for (let x = (Math.floor(left / spacing) + 1) * spacing; x < right; x += spacing) mesh.push([x, y]);
  }
  return {
    points: Float64Array.from(mesh.flatMap((point) => plane.toUser(point))),
    triangles: anticlockwise(Delaunay.from(mesh as [number, number][]).triangles),
  };
}

function pointsAlong(from: Point, to: Point, spacing: number): Point[] {
  const count = Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1]) / spacing);
  return Array.from({ length: count }, (_, i) => [
    from[0] + ((to[0] - from[0]) * i) / count,
    from[1] + ((to[1] - from[1]) * i) / count,
  ]);
}

/** Where a line of constant y enters and leaves the hull. */
function crossing(edges: readonly [Point, Point][], y: number): [number, number] {
  const xs = edges
    .filter(([from, to]) => from[1] <= y !== to[1] <= y)
    .map(([from, to]) => from[0] + ((to[0] - from[0]) * (y - from[1])) / (to[1] - from[1]));
  return [Math.min(...xs), Math.max(...xs)];
}

/** d3 has y pointing down, so its triangles turn the other way. */
function anticlockwise(triangles: ArrayLike<number>): Uint32Array {
  return Uint32Array.from(triangles).reverse();
}
