import { chartOf, onBoundary, type Rectangle } from '../region/rectangle.js';
import type { Chart } from '../surface/chart.js';
import { NONE, nextEdge, previousEdge, type Triangles } from './half-edges.js';
import { isInCircle } from './predicates.js';

export interface MeshArrays extends Omit<Triangles, 'chart'> {
  readonly chart?: Chart;
  /** An edge that starts at each node. */
  readonly edges: Int32Array;
}

/** A copy with room for at least `length` entries, in `spare` if that is large enough. */
function resized<T extends Float64Array | Int32Array>(array: T, length: number, spare?: T): T {
  const fits = spare && spare.length >= length;
  const copy = fits ? spare : new (array.constructor as new (length: number) => T)(length);
  copy.set(array);
  return copy;
}

/**
 * A Delaunay triangulation of a box or a sphere that stays Delaunay as nodes come and go. New nodes are appended; a removed node
 * keeps its number and has the edge NONE.
 */
export class Mesh implements MeshArrays {
  points: Float64Array;
  corners: Int32Array;
  twins: Int32Array;
  edges: Int32Array;
  readonly chart: Chart;
  /** Numbers attached to the nodes. The arrays are replaced when the mesh grows. */
  readonly columns: Float64Array[];
  /** Node numbers and edge numbers in use lie below these. */
  nodeEnd: number;
  edgeEnd: number;
  liveCount: number;
  private readonly freeTriangles: number[] = [];
  private readonly suspects: number[] = [];

  /** It takes over the memory of `spare`, which must not be used again. */
  constructor(
    readonly box: Rectangle,
    from: MeshArrays,
    columns: readonly Float64Array[],
    spare?: Mesh,
  ) {
    this.nodeEnd = this.liveCount = from.edges.length;
    this.edgeEnd = from.corners.length;
    const least = Math.ceil(1.25 * this.nodeEnd) + 64;
    const capacity = spare && spare.edges.length >= least ? spare.edges.length : 2 * this.nodeEnd + 64;
    this.points = resized(from.points, 2 * capacity, spare?.points);
    this.chart = (from.chart ?? chartOf(box)).of(this.points, this.nodeEnd, from.chart && 'same');
    this.edges = resized(from.edges, capacity, spare?.edges);
    this.columns = columns.map((column, index) => resized(column, capacity, spare?.columns[index]));
    this.corners = resized(from.corners, Math.max(6 * capacity, 8 * least), spare?.corners);
    this.twins = resized(from.twins, this.corners.length, spare?.twins);
  }

  /** The edge from which turning anticlockwise, by twins[previousEdge(e)], meets every triangle at the node. */
  firstEdge(node: number): number {
    let edge = this.edges[node];
    if (onBoundary(this.box, this.points, node)) while (this.twins[edge] !== NONE) edge = nextEdge(this.twins[edge]);
    return edge;
  }

  /** Adds a node inside a triangle. */
  insert(triangle: number, x: number, y: number): number {
    const node = this.addNode(x, y);
    this.attach(node, triangle);
    return node;
  }

  /** Joins up a node that has a place but no edge, in the triangle that holds it. */
  attach(node: number, triangle: number): void {
    const { corners, twins } = this;
    const a = corners[triangle];
    const b = corners[triangle + 1];
    const c = corners[triangle + 2];
    const beyondB = twins[triangle + 1];
    const beyondC = twins[triangle + 2];
    const second = this.addTriangle();
    const third = this.addTriangle();
    this.setSpoke(triangle, node, a, b, twins[triangle]);
    this.setSpoke(second, node, b, c, beyondB);
    this.setSpoke(third, node, c, a, beyondC);
    this.link(triangle + 2, second);
    this.link(second + 2, third);
    this.link(third + 2, triangle);
    this.restoreDelaunay(node);
    this.liveCount++;
  }

  /** Adds a node at a point of an edge of the boundary. */
  splitBoundary(edge: number, x: number, y: number): number {
    const a = this.corners[edge];
    const b = this.corners[nextEdge(edge)];
    const c = this.corners[previousEdge(edge)];
    const node = this.addNode(x, y);
    const beyondC = this.twins[previousEdge(edge)];
    const first = edge & ~3;
    const second = this.addTriangle();
    this.setSpoke(first, node, b, c, this.twins[nextEdge(edge)]);
    this.setSpoke(second, node, c, a, beyondC);
    this.link(first, NONE);
    this.link(first + 2, second);
    this.link(second + 2, NONE);
    this.restoreDelaunay(node);
    this.liveCount++;
    return node;
  }

  link(edge: number, twin: number): void {
    this.twins[edge] = twin;
    if (twin !== NONE) this.twins[twin] = edge;
  }

  addTriangle(): number {
    if (this.freeTriangles.length > 0) return this.freeTriangles.pop() as number;
    this.edgeEnd += 4;
    return this.edgeEnd - 4;
  }

  dropTriangle(triangle: number): void {
    this.corners[triangle] = NONE;
    this.freeTriangles.push(triangle);
  }

  private addNode(x: number, y: number): number {
    if (this.nodeEnd === this.edges.length) {
      this.points = resized(this.points, 4 * this.nodeEnd);
      this.edges = resized(this.edges, 2 * this.nodeEnd);
      for (const [index, column] of this.columns.entries()) this.columns[index] = resized(column, 2 * this.nodeEnd);
    }
    if (this.edgeEnd + 8 > this.corners.length) {
      this.corners = resized(this.corners, 2 * this.edgeEnd);
      this.twins = resized(this.twins, 2 * this.edgeEnd);
    }
    for (let index = 0; index < this.columns.length; index++) this.columns[index][this.nodeEnd] = 0;
    this.points[2 * this.nodeEnd] = x;
    this.points[2 * this.nodeEnd + 1] = y;
    this.chart.adopt(this.points, this.nodeEnd);
    return this.nodeEnd++;
  }

  /** Every triangle at a new node has that node first, so its far edge is triangle + 1. */
  private setSpoke(triangle: number, node: number, a: number, b: number, beyond: number): void {
    const { corners, edges } = this;
    corners[triangle] = node;
    corners[triangle + 1] = a;
    corners[triangle + 2] = b;
    edges[node] = triangle;
    edges[a] = triangle + 1;
    edges[b] = triangle + 2;
    this.link(triangle + 1, beyond);
    this.suspects.push(triangle);
  }

  /** Lawson's flips. Each one adds an edge to the new node. */
  private restoreDelaunay(node: number): void {
    const { corners, twins, suspects } = this;
    while (suspects.length > 0) {
      const triangle = suspects.pop() as number;
      const far = twins[triangle + 1];
      if (far === NONE) continue;
      const a = corners[triangle + 1];
      const b = corners[triangle + 2];
      const c = corners[previousEdge(far)];
      if (!isInCircle(this, a, c, b, node)) continue;

      const other = far & ~3;
      const beyondA = twins[nextEdge(far)];
      const beyondC = twins[previousEdge(far)];
      this.link(other + 2, twins[triangle + 2]);
      this.link(triangle + 2, other);
      this.setSpoke(triangle, node, a, c, beyondA);
      this.setSpoke(other, node, c, b, beyondC);
    }
  }
}
