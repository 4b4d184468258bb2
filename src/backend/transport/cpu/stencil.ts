import { NONE, nextEdge, previousEdge } from '../../../geometry/mesh/half-edges.js';
import type { Triangulation } from '../../../geometry/mesh/triangulation.js';

/** Chooses stencils on one mesh. shaders/transport/stencil.wgsl is its twin. */
export class StencilSearch {
  readonly members: Int32Array;
  private readonly edges: Int32Array;
  /** The number of the last search that took each node. */
  private readonly takenIn: Int32Array;
  private searches = 0;
  private triangle = NONE;
  private isWhole = false;

  constructor(
    readonly mesh: Triangulation,
    private readonly cut: Uint8Array | null,
    size: number,
  ) {
    this.members = new Int32Array(size);
    this.edges = new Int32Array(2 * size);
    this.takenIn = new Int32Array(mesh.count);
  }

  /**
   * Takes the triangle's corners, then the far corners of the triangles around it, breadth first, so that the stencil
   * surrounds any point in it. It is false if the boundary or land leave too few. Of a node on a seam it takes the image
   * that it meets first, since a jump that lies on the seam gives the two their own values.
   */
  surround(triangle: number): boolean {
    if (triangle !== this.triangle) this.isWhole = !this.cut?.[triangle >> 2] && this.search(triangle);
    this.triangle = triangle;
    return this.isWhole;
  }

  private search(triangle: number): boolean {
    const { members, edges, takenIn, cut } = this;
    const { corners } = this.mesh;
    const { corners: firsts, twins } = this.mesh.joined;
    const search = ++this.searches;
    for (let side = 0; side < 3; side++) {
      members[side] = corners[triangle + side];
      takenIn[firsts[triangle + side]] = search;
      edges[side] = twins[triangle + side];
    }
    for (let found = 3, tried = 0, known = 3; found < members.length; ) {
      if (tried === known) return false;
      const edge = edges[tried++];
      if (edge === NONE || (cut !== null && cut[edge >> 2] !== 0)) continue;
      const back = previousEdge(edge);
      if (takenIn[firsts[back]] === search) continue;
      takenIn[firsts[back]] = search;
      members[found++] = corners[back];
      edges[known++] = twins[nextEdge(edge)];
      edges[known++] = twins[back];
    }
    return true;
  }
}
