import { DRY } from '../region/land.js';
import { NONE, previousEdge } from './half-edges.js';
import { imagesOf } from './seams.js';
import type { Triangulation } from './triangulation.js';

/** What lies between a spoke and the next: nothing but land, a triangle that land divides, or a whole one. */
export const NO_WEDGE = 0;
const CUT_WEDGE = 1;
export const WEDGE = 2;

/**
 * The triangles at each node, as spokes in anticlockwise order. The first follows the last. A node on a
 * periodic side also has the fans of its images on the other sides, so the seam is no boundary.
 */
export interface Fans {
  /** The spokes of node i are those from starts[i] up to starts[i + 1]. */
  readonly starts: Int32Array;
  /** The node at the outer end of each spoke. */
  readonly tips: Int32Array;
  /** Four times the node at its inner end, plus the kind of wedge that follows it. */
  readonly hubs: Int32Array;
  readonly mostSpokes: number;
}

export function buildFans(mesh: Triangulation, cut: Uint8Array | null): Fans {
  const { count, rings, ringStarts, edges, twins } = mesh;
  const images = imagesOf(mesh, mesh.box.seams ?? []);
  let room = ringStarts[count];
  for (const group of images.values()) for (const node of group) room += ringStarts[node + 1] - ringStarts[node];
  const starts = new Int32Array(count + 1);
  const tips = new Int32Array(room);
  const hubs = new Int32Array(room);
  let filled = 0;
  let mostSpokes = 0;

  const addFan = (hub: number, isOpen: boolean): void => {
    const first = ringStarts[hub];
    const last = ringStarts[hub + 1] - (isOpen ? 1 : 0);
    for (let at = first, edge = edges[hub]; at < last; at++) {
      tips[filled] = rings[at];
      hubs[filled++] = 4 * hub + (!cut?.[edge >> 2] ? WEDGE : cut[edge >> 2] === DRY ? NO_WEDGE : CUT_WEDGE);
      if (cut && edge !== NONE) edge = twins[previousEdge(edge)];
    }
    if (!isOpen) return;
    tips[filled] = rings[last];
    hubs[filled++] = 4 * hub + NO_WEDGE;
  };
  for (let node = 0; node < count; node++) {
    if (twins[edges[node]] === NONE) for (const hub of images.get(node) ?? [node]) addFan(hub, true);
    else addFan(node, false);
    starts[node + 1] = filled;
    mostSpokes = Math.max(mostSpokes, filled - starts[node]);
  }
  return { starts, tips: tips.subarray(0, filled), hubs: hubs.subarray(0, filled), mostSpokes };
}
