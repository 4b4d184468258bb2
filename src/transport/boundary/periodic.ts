import { NONE, nextEdge } from '../../geometry/mesh/half-edges.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { Ring } from '../../geometry/mesh/ring.js';
import { nodesOnSide, pointOnSide, type Side } from '../../geometry/region/rectangle.js';
import { indicesWhere } from '../../numerics/arrays.js';
import { INDICATOR, TARGET_SPACING } from '../level.js';
import { TUNING } from '../tuning.js';

function liveNodesOn(mesh: Mesh, side: Side): Map<number, number> {
  const live = indicesWhere(mesh.nodeEnd, (node) => mesh.edges[node] !== NONE);
  const nodes = nodesOnSide(mesh.box, side, mesh.points, live);
  return new Map(Array.from(nodes, (node) => [mesh.points[2 * node + 1 - side.axis], node]));
}

/** Adds a node at a place of a side, next to the node `before`. */
function insertAfter(mesh: Mesh, side: Side, before: number, place: number): number {
  const along = (node: number): number => mesh.points[2 * node + 1 - side.axis];
  // Edges of the boundary run anticlockwise, which on two of the sides is towards lower places.
  let edge = mesh.firstEdge(before);
  if (!(along(mesh.corners[nextEdge(edge)]) > place)) {
    const ring = new Ring(mesh);
    ring.read(before);
    edge = mesh.firstEdge(ring.nodes[ring.size - 1]);
  }
  const node = mesh.splitBoundary(edge, ...pointOnSide(mesh.box, side, place));
  mesh.columns[TARGET_SPACING][node] = mesh.columns[TARGET_SPACING][before];
  mesh.columns[INDICATOR][node] = Number.NaN;
  return node;
}

/**
 * Gives every node on a periodic side an image on the opposite side, so that diffusion can cross the seam. A node with
 * none goes if its image would crowd another, or exceed the budget. The new nodes have no values yet.
 */
export function matchSeams(mesh: Mesh, budget: number): void {
  for (const axis of [0, 1] as const) {
    if (!mesh.box.seams?.[axis]) continue;
    const sides = ([-1, 1] as const).map((sign) => ({ axis, sign }));
    const found = sides.map((side) => liveNodesOn(mesh, side));
    const places = [...new Set(found.flatMap((nodes) => [...nodes.keys()]))].sort((a, b) => a - b);
    const isMatched = (place: number): boolean => found.every((nodes) => nodes.has(place));
    let last = places[0];
    for (const [k, place] of places.entries()) {
      if (!isMatched(place)) {
        const own = found[0].has(place) ? 0 : 1;
        const node = found[own].get(place) as number;
        const room = Math.min(place - last, isMatched(places[k + 1]) ? places[k + 1] - place : Infinity);
        if (room < TUNING.tooClose * mesh.columns[TARGET_SPACING][node] || mesh.liveCount >= budget) {
          const ring = new Ring(mesh);
          ring.read(node);
          ring.removeCentre();
          continue;
        }
        found[1 - own].set(place, insertAfter(mesh, sides[1 - own], found[1 - own].get(last) as number, place));
      }
      last = place;
    }
  }
}
