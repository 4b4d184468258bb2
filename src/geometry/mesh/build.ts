import { Delaunay } from 'd3-delaunay';
import { gatherPoints, indicesWhere } from '../../numerics/arrays.js';
import { onBoundary, type Rectangle } from '../region/rectangle.js';
import { NONE, walk } from './half-edges.js';
import { Mesh, type MeshArrays } from './mesh.js';
import { Ring } from './ring.js';

/** Points go in by rounds, each of which thickens the mesh evenly. In a box the first round is triangulated at once. */
const STRIDES = [64, 16, 4, 1];
/** A point this close to another repeats it, in a box whose longer side is 1. */
const SAME_PLACE = 1e-11;
/** An octahedron: its corners on the equator, then the poles. */
const SCAFFOLD = [-0.25, 0, 0, 0, 0.25, 0, 0.5, 0, 0, 0.25, 0, -0.25];
/** Its corner stays if a triangle there has a wider circle, about 50 degrees, lest the hole grow to a hemisphere. */
const WIDEST_CIRCLE = 0.15;

/**
 * Triangulates points in a box, its four corners among them. A point that repeats another is dropped. It is fastest if
 * neighbours in the list are mostly neighbours in space. Where the points leave much of a sphere bare, nodes are added
 * after them, whose columns are still to be filled.
 */
export function triangulate(
  box: Rectangle,
  points: Float64Array,
  columns: readonly Float64Array[],
  spare?: Mesh,
): Mesh {
  const count = points.length / 2;
  const isFirst = (node: number): boolean =>
    !box.isSphere && (node % STRIDES[0] === 0 || onBoundary(box, points, node));
  const first = indicesWhere(count, isFirst);
  const mesh = new Mesh(box, box.isSphere ? scaffold(points) : sweep(points, first), columns, spare);
  mesh.liveCount = box.isSphere ? SCAFFOLD.length / 2 : first.filter((node) => mesh.edges[node] !== NONE).length;

  let triangle = 0;
  for (const [round, stride] of STRIDES.entries()) {
    for (let node = 0; node < count; node += stride) {
      if (node % STRIDES[round - 1] === 0 || isFirst(node)) continue;
      triangle = walk(mesh, triangle, points[2 * node], points[2 * node + 1]);
      if (!repeatsCorner(mesh, triangle, node)) mesh.attach(node, triangle);
    }
  }
  const ring = new Ring(mesh);
  for (let node = count; node < mesh.nodeEnd; node++) {
    ring.read(node);
    if (widestCircle(ring) < WIDEST_CIRCLE) ring.removeCentre();
  }
  return mesh;
}

/** The greatest diameter among the circles of the triangles in a ring. */
function widestCircle({ x, y, size }: Ring): number {
  let widest = 0;
  for (let a = size - 1, b = 0; b < size; a = b++) {
    const sides = Math.hypot(x[a], y[a]) * Math.hypot(x[b], y[b]) * Math.hypot(x[b] - x[a], y[b] - y[a]);
    widest = Math.max(widest, sides / Math.abs(x[a] * y[b] - y[a] * x[b]));
  }
  return widest;
}

/** All the points, and after them an octahedron that alone is joined up. */
function scaffold(points: Float64Array): MeshArrays {
  const count = points.length / 2;
  const all = new Float64Array(points.length + SCAFFOLD.length);
  all.set(points);
  all.set(SCAFFOLD, points.length);
  const [corners, twins] = [new Int32Array(32), new Int32Array(32)];
  const edges = new Int32Array(all.length / 2).fill(NONE);
  for (let k = 0; k < 4; k++) {
    const [next, last] = [(k + 1) % 4, (k + 3) % 4];
    corners.set([count + k, count + next, count + 4, 0, count + next, count + k, count + 5], 8 * k);
    twins.set([8 * k + 4, 8 * next + 2, 8 * last + 1, 0, 8 * k, 8 * last + 6, 8 * next + 5], 8 * k);
    edges[count + k] = 8 * k;
  }
  edges.set([2, 6], count + 4);
  return { points: all, corners, twins, edges };
}

function repeatsCorner({ chart, corners }: Mesh, triangle: number, node: number): boolean {
  for (let edge = triangle; edge < triangle + 3; edge++) {
    if (chart.distanceSquared(node, corners[edge]) < SAME_PLACE * SAME_PLACE) return true;
  }
  return false;
}

/** All the points, with only the `members` joined up. */
function sweep(points: Float64Array, members: Int32Array): MeshArrays {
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
