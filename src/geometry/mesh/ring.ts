import { NONE, nextEdge, previousEdge } from './half-edges.js';
import type { Mesh } from './mesh.js';
import { encirclesOrigin } from './predicates.js';

/** The Delaunay neighbours of one node at a time, and the removal of that node. */
export class Ring {
  size = 0;
  nodes = new Int32Array(32);
  /** Offsets of the neighbours from the centre. */
  x = new Float64Array(32);
  y = new Float64Array(32);
  private centre = NONE;
  private spokes = new Int32Array(32);
  private beyond = new Int32Array(32);
  private after = new Int32Array(32);
  private before = new Int32Array(32);
  private depths = new Float64Array(32);

  constructor(private readonly mesh: Mesh) {}

  read(node: number): void {
    const { corners, twins } = this.mesh;
    const first = this.mesh.firstEdge(node);
    this.centre = node;
    this.size = 0;
    this.mesh.chart.centreOn(node);
    let edge = first;
    do {
      this.append(corners[nextEdge(edge)], edge);
      const back = previousEdge(edge);
      edge = twins[back];
      if (edge === NONE) this.append(corners[back], NONE);
    } while (edge !== first && edge !== NONE);
  }

  /**
   * Removes the node last read, which must not be a corner of the box. Of the ears of the hole, the one whose circle
   * holds that node least deeply is a Delaunay triangle (Devillers), so ears are cut in that order.
   */
  removeCentre(): void {
    const { mesh, size, nodes, spokes, beyond, after, before, depths } = this;
    for (let i = 0; i < size; i++) {
      after[i] = i + 1 === size ? 0 : i + 1;
      before[i] = i === 0 ? size - 1 : i - 1;
      beyond[i] = spokes[i] === NONE ? NONE : mesh.twins[nextEdge(spokes[i])];
    }
    if (size > 3) for (let i = 0; i < size; i++) this.measureEar(i);

    const { corners, edges } = mesh;
    let a = 0;
    for (let left = size; left >= 3; left--) {
      let b = a;
      for (let i = after[a]; i !== a; i = after[i]) if (depths[i] < depths[b]) b = i;
      a = before[b];
      const c = after[b];
      const triangle = spokes[size - left] & ~3;
      corners[triangle] = nodes[a];
      corners[triangle + 1] = nodes[b];
      corners[triangle + 2] = nodes[c];
      edges[nodes[a]] = triangle;
      edges[nodes[b]] = triangle + 1;
      edges[nodes[c]] = triangle + 2;
      mesh.link(triangle, beyond[a]);
      mesh.link(triangle + 1, beyond[b]);
      if (left === 3) mesh.link(triangle + 2, beyond[c]);
      beyond[a] = triangle + 2;
      after[a] = c;
      before[c] = a;
      if (left > 4) {
        this.measureEar(a);
        this.measureEar(c);
      }
    }
    mesh.dropTriangle(spokes[size - 2] & ~3);
    if (spokes[size - 1] !== NONE) mesh.dropTriangle(spokes[size - 1] & ~3);
    edges[this.centre] = NONE;
    mesh.liveCount--;
  }

  private measureEar(b: number): void {
    const { x, y } = this;
    const a = this.before[b];
    const c = this.after[b];
    const forward = (x[b] - x[a]) * (y[c] - y[a]);
    const backward = (y[b] - y[a]) * (x[c] - x[a]);
    const convex = forward - backward > 1e-12 * (Math.abs(forward) + Math.abs(backward));
    this.depths[b] = convex ? encirclesOrigin(x[a], y[a], x[b], y[b], x[c], y[c]) / (forward - backward) : Infinity;
  }

  private append(neighbour: number, spoke: number): void {
    if (this.size === this.nodes.length) this.grow();
    const { chart } = this.mesh;
    chart.see(neighbour);
    this.nodes[this.size] = neighbour;
    this.spokes[this.size] = spoke;
    this.x[this.size] = chart.x;
    this.y[this.size++] = chart.y;
  }

  private grow(): void {
    for (const name of ['nodes', 'spokes', 'beyond', 'after', 'before'] as const) {
      this[name] = Int32Array.of(...this[name], ...this[name]);
    }
    for (const name of ['x', 'y', 'depths'] as const) this[name] = Float64Array.of(...this[name], ...this[name]);
  }
}
