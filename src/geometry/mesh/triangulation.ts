import { gather, gatherPoints, indicesWhere } from '../../numerics/arrays.js';
import type { Rectangle } from '../region/rectangle.js';
import { spatialOrder } from '../spatial-order.js';
import type { Chart } from '../surface/chart.js';
import { NONE, nextEdge, previousEdge, walk, walkWithin } from './half-edges.js';
import type { Mesh, MeshArrays } from './mesh.js';
import { type Joined, joinSeams } from './seams.js';

/** The live nodes along a Z-shaped curve, which keeps neighbours close in memory. */
function liveNodesInSpaceOrder({ box, points, edges, nodeEnd, liveCount }: Mesh): Int32Array {
  const live = new Int32Array(liveCount);
  for (let node = 0, count = 0; node < nodeEnd; node++) if (edges[node] !== NONE) live[count++] = node;
  const order = spatialOrder(gatherPoints(points, live), 2, [-box.halfX, -box.halfY, box.halfX, box.halfY]);
  const sorted = new Int32Array(liveCount);
  for (let i = 0; i < liveCount; i++) sorted[i] = live[order[i]];
  return sorted;
}

/** A grid over the box that names a triangle near each of its cells. */
export interface StartGrid {
  readonly columns: number;
  readonly rows: number;
  readonly triangles: Int32Array;
}

/** A mesh frozen, without gaps and in space order. Freezing a copy of it gives the same arrays again. */
export class Triangulation implements MeshArrays {
  readonly box: Rectangle;
  readonly count: number;
  readonly points: Float64Array;
  readonly chart: Chart;
  readonly corners: Int32Array;
  readonly twins: Int32Array;
  readonly edges: Int32Array;
  /** The neighbours of node i are rings[ringStarts[i]] up to rings[ringStarts[i + 1]], anticlockwise. */
  readonly ringStarts: Int32Array;
  readonly rings: Int32Array;
  readonly columns: readonly Float64Array[];
  private grid: StartGrid | null = null;
  private onSides?: Int32Array;
  private withSeams?: Joined;

  constructor(mesh: Mesh) {
    const order = liveNodesInSpaceOrder(mesh);
    const count = order.length;
    this.box = mesh.box;
    this.count = count;
    this.points = new Float64Array(2 * count);
    const newNodes = new Int32Array(mesh.nodeEnd);
    for (let node = 0; node < count; node++) {
      newNodes[order[node]] = node;
      this.points[2 * node] = mesh.points[2 * order[node]];
      this.points[2 * node + 1] = mesh.points[2 * order[node] + 1];
    }
    this.chart = mesh.chart.of(this.points, count, order);
    this.columns = mesh.columns.map((column) => gather(column, order));

    this.edges = new Int32Array(count);
    this.ringStarts = new Int32Array(count + 1);
    this.rings = new Int32Array(6 * count);
    const newTriangles = new Int32Array(mesh.edgeEnd / 4).fill(NONE);
    const edgeCount = this.readRings(mesh, order, newNodes, newTriangles);
    this.corners = new Int32Array(edgeCount);
    this.twins = new Int32Array(edgeCount);
    this.copyTriangles(mesh, newNodes, newTriangles);
  }

  get startGrid(): StartGrid {
    this.grid ??= this.buildStartGrid();
    return this.grid;
  }

  get joined(): Joined {
    this.withSeams ??= joinSeams(this);
    return this.withSeams;
  }

  /** The nodes on the boundary. */
  get boundary(): Int32Array {
    const { count, edges, twins } = this;
    // A boundary node's first edge is the one that runs along the boundary.
    this.onSides ??= indicesWhere(count, (node) => twins[edges[node]] === NONE);
    return this.onSides;
  }

  /** Finds the triangle that holds each point of the box. */
  locateAll(points: Float64Array, triangles: Int32Array): void {
    const near = (2 * this.box.halfX) / this.startGrid.columns;
    for (let i = 0, last = NONE; i < triangles.length; last = i++) {
      const x = points[2 * i];
      const y = points[2 * i + 1];
      // Where nodes are dense, a cell of the start grid is many triangles wide, and the last point is nearer.
      const follows = last !== NONE && Math.abs(x - points[2 * last]) + Math.abs(y - points[2 * last + 1]) < near;
      const found = follows ? walk(this, triangles[last], x, y) : NONE;
      triangles[i] = found < 0 ? this.locate(x, y) : found;
    }
  }

  /** The triangle that holds a point of the box. */
  locate(x: number, y: number): number {
    const grid = this.startGrid;
    return walkWithin(this, grid.triangles[this.cellOf(grid.columns, grid.rows, x, y)], x, y);
  }

  /** Numbers the triangles as the rings meet them, and returns how many edge numbers that takes. */
  private readRings(mesh: Mesh, order: Int32Array, newNodes: Int32Array, newTriangles: Int32Array): number {
    const { corners, twins } = mesh;
    const { rings, ringStarts, edges } = this;
    let edgeCount = 0;
    let filled = 0;
    for (let node = 0; node < order.length; node++) {
      const first = mesh.firstEdge(order[node]);
      let edge = first;
      do {
        if (newTriangles[edge >> 2] === NONE) {
          newTriangles[edge >> 2] = edgeCount;
          edgeCount += 4;
        }
        rings[filled++] = newNodes[corners[nextEdge(edge)]];
        const back = previousEdge(edge);
        edge = twins[back];
        if (edge === NONE) rings[filled++] = newNodes[corners[back]];
      } while (edge !== first && edge !== NONE);
      edges[node] = newTriangles[first >> 2] + (first & 3);
      ringStarts[node + 1] = filled;
    }
    return edgeCount;
  }

  private copyTriangles(mesh: Mesh, newNodes: Int32Array, newTriangles: Int32Array): void {
    const { corners, twins } = this;
    for (let old = 0; old < newTriangles.length; old++) {
      const triangle = newTriangles[old];
      if (triangle === NONE) continue;
      for (let side = 0; side < 3; side++) {
        const twin = mesh.twins[4 * old + side];
        corners[triangle + side] = newNodes[mesh.corners[4 * old + side]];
        twins[triangle + side] = twin === NONE ? NONE : newTriangles[twin >> 2] + (twin & 3);
      }
    }
  }

  private cellOf(columns: number, rows: number, x: number, y: number): number {
    const column = Math.min(columns - 1, ((x / this.box.halfX + 1) * 0.5 * columns) | 0);
    return Math.min(rows - 1, ((y / this.box.halfY + 1) * 0.5 * rows) | 0) * columns + column;
  }

  private buildStartGrid(): StartGrid {
    const { box, count, points, edges } = this;
    const columns = Math.min(2 * count, Math.ceil(Math.sqrt((2 * count * box.halfX) / box.halfY)));
    const rows = Math.ceil((2 * count) / columns);
    const triangles = new Int32Array(columns * rows).fill(NONE);
    const ages = new Int32Array(triangles.length);
    for (let node = 0; node < count; node++) {
      triangles[this.cellOf(columns, rows, points[2 * node], points[2 * node + 1])] = edges[node] & ~3;
    }
    // An empty cell borrows from the left or from below, whichever is nearer to a node.
    if (triangles[0] === NONE) [triangles[0], ages[0]] = [0, rows];
    for (let row = 0, cell = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, cell++) {
        if (triangles[cell] !== NONE) continue;
        const donor = row === 0 || (column > 0 && ages[cell - 1] < ages[cell - columns]) ? cell - 1 : cell - columns;
        triangles[cell] = triangles[donor];
        ages[cell] = ages[donor] + 1;
      }
    }
    return { columns, rows, triangles };
  }
}
