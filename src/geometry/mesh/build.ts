import { Delaunay } from 'd3-delaunay';
import { gatherPoints } from '../../numerics/arrays.js';
import { onBoundary, type Rectangle } from '../region/rectangle.js';
import { distanceSquared, NONE, walk } from './half-edges.js';
import { Mesh, type MeshArrays } from './mesh.js';

/** Every 64th point is triangulated at once. The others go in by rounds, each of which thickens the mesh evenly. */
const STRIDES = [64, 16, 4, 1];
/** A point this close to another repeats it, in a box whose longer side is 1. */
const SAME_PLACE = 1e-11;

/**
 * Triangulates points in a box, its four corners among them. A point that repeats another is dropped. It is fastest if
 * neighbours in the list are mostly neighbours in space.
 */
export function triangulate(
  box: Rectangle,
  points: Float64Array,
  columns: readonly Float64Array[],
  spare?: Mesh,
): Mesh {
  const count = points.length / 2;
  const first: number[] = [];
  for (let node = 0; node < count; node++)
    if (node % STRIDES[0] === 0 || onBoundary(box, points, node)) first.push(node);
  const mesh = new Mesh(box, sweep(points, first), columns, spare);
  mesh.liveCount = first.filter((node) => mesh.edges[node] !== NONE).length;

  let triangle = 0;
  for (let round = 1; round < STRIDES.length; round++) {
    for (let node = 0; node < count; node += STRIDES[round]) {
      if (node % STRIDES[round - 1] === 0 || onBoundary(box, points, node)) continue;
      triangle = walk(mesh, triangle, points[2 * node], points[2 * node + 1]);
      if (!repeatsCorner(mesh, triangle, node)) mesh.attach(node, triangle);
    }
  }
  return mesh;
}

function repeatsCorner({ points, corners }: Mesh, triangle: number, node: number): boolean {
  for (let edge = triangle; edge < triangle + 3; edge++) {
    if (distanceSquared(points, node, corners[edge]) < SAME_PLACE * SAME_PLACE) return true;
  }
  return false;
}

/** All the points, with only the `members` joined up. */
function sweep(points: Float64Array, members: readonly number[]): MeshArrays {
  // d3 turns anticlockwise on a screen, where y points down.
  const mirrored = gatherPoints(points, members);
  for (let i = 1; i < mirrored.length; i += 2) mirrored[i] = -mirrored[i];
  const { triangles, halfedges } = new Delaunay(mirrored);

  const corners = new Int32Array((triangles.length / 3) * 4);
  const twins = new Int32Array(corners.length);
  const edges = new Int32Array(points.length / 2).fill(NONE);
  for (let from = 0; from < triangles.length; from++) {
    const edge = from + ((from / 3) | 0);
    const twin = halfedges[from];
    corners[edge] = members[triangles[from]];
    twins[edge] = twin === NONE ? NONE : twin + ((twin / 3) | 0);
    edges[corners[edge]] = edge;
  }
  return { points, corners, twins, edges };
}
