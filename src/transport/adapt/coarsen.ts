import { NONE } from '../../geometry/mesh/half-edges.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { Ring } from '../../geometry/mesh/ring.js';
import { INDICATOR, TARGET_SPACING } from '../level.js';
import { TUNING } from '../tuning.js';

/**
 * Removes nodes that are closer together than their target, unless their indicator exceeds `protect`. Each round removes an
 * independent set, so that the mesh thins evenly and no hole grows large.
 */
export function coarsen(mesh: Mesh, minSpacing: number, protect: number): void {
  const { points, edges, box } = mesh;
  const targetSpacing = mesh.columns[TARGET_SPACING];
  const indicators = mesh.columns[INDICATOR];
  const ring = new Ring(mesh);
  const touchedIn = new Int32Array(mesh.nodeEnd);
  let candidates = new Int32Array(mesh.nodeEnd);
  let touched = new Int32Array(mesh.nodeEnd);
  for (let node = 0; node < mesh.nodeEnd; node++) candidates[node] = node;

  for (let round = 1, count = mesh.nodeEnd; count > 0; round++) {
    let waiting = 0;
    for (let i = 0; i < count; i++) {
      const node = candidates[i];
      if (edges[node] === NONE) continue;
      // Removing a neighbour only widens a ring, so a node that was looked at and kept needs no second look.
      if (touchedIn[node] === round) {
        touched[waiting++] = node;
        continue;
      }
      if (Math.abs(points[2 * node]) === box.halfX && Math.abs(points[2 * node + 1]) === box.halfY) continue;

      ring.read(node);
      let sum = 0;
      let nearest = Infinity;
      for (let j = 0; j < ring.size; j++) {
        const squared = ring.x[j] * ring.x[j] + ring.y[j] * ring.y[j];
        sum += squared;
        if (squared < nearest) nearest = squared;
      }
      const crowded =
        sum < ring.size * (TUNING.crowded * targetSpacing[node]) ** 2 && !(Math.abs(indicators[node]) > protect);
      if (!crowded && nearest >= Math.max(TUNING.tooClose * minSpacing, TUNING.clumped * targetSpacing[node]) ** 2)
        continue;
      for (let j = 0; j < ring.size; j++) touchedIn[ring.nodes[j]] = round;
      ring.removeCentre();
    }
    [candidates, touched, count] = [touched, candidates, waiting];
  }
}
