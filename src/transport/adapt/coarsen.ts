import type { Mesh } from '../../geometry/mesh/mesh.js';
import { Ring } from '../../geometry/mesh/ring.js';
import { type Level, TARGET_SPACING } from '../level.js';
import { type DegreeTuning, TUNING } from '../tuning.js';
import type { SpacingRules } from './spacing.js';

/**
 * Removes nodes that are closer together than their target, unless they are protected. Each round removes an
 * independent set, so that the mesh thins evenly and no hole grows large. The mesh must have the nodes of `origin`.
 */
export function coarsen(
  mesh: Mesh,
  origin: Level,
  { minSpacing, clumped }: SpacingRules & DegreeTuning,
  isProtected: (node: number) => boolean,
): void {
  const { points, box } = mesh;
  const targetSpacing = mesh.columns[TARGET_SPACING];
  /** From the mean and the least of the squared distances to its neighbours. */
  const isSpare = (node: number, mean: number, nearest: number): boolean =>
    (mean < (TUNING.crowded * targetSpacing[node]) ** 2 && !isProtected(node)) ||
    nearest < Math.max(TUNING.tooClose * minSpacing, clumped * targetSpacing[node]) ** 2;

  // Removing a neighbour only widens a ring, so a node that was looked at and kept needs no second look.
  let candidates = new Int32Array(mesh.nodeEnd);
  let count = 0;
  const { lengths } = origin;
  const { ringStarts } = origin.mesh;
  for (let node = 0, at = 0; node < mesh.nodeEnd; node++) {
    let sum = 0;
    let nearest = Infinity;
    for (const end = ringStarts[node + 1]; at < end; at++) {
      const squared = lengths[at] * lengths[at];
      sum += squared;
      if (squared < nearest) nearest = squared;
    }
    const isCorner =
      Math.abs(points[2 * node]) === box.halfX && Math.abs(points[2 * node + 1]) === box.halfY && !box.isSphere;
    if (!isCorner && isSpare(node, sum / (at - ringStarts[node]), nearest)) candidates[count++] = node;
  }

  const ring = new Ring(mesh);
  const touchedIn = new Int32Array(mesh.nodeEnd);
  let touched = new Int32Array(mesh.nodeEnd);
  for (let round = 1; count > 0; round++) {
    let waiting = 0;
    for (let i = 0; i < count; i++) {
      const node = candidates[i];
      if (touchedIn[node] === round) {
        touched[waiting++] = node;
        continue;
      }
      ring.read(node);
      let sum = 0;
      let nearest = Infinity;
      for (let j = 0; j < ring.size; j++) {
        const squared = ring.x[j] * ring.x[j] + ring.y[j] * ring.y[j];
        sum += squared;
        if (squared < nearest) nearest = squared;
      }
      if (!isSpare(node, sum / ring.size, nearest)) continue;
      for (let j = 0; j < ring.size; j++) touchedIn[ring.nodes[j]] = round;
      ring.removeCentre();
    }
    [candidates, touched, count] = [touched, candidates, waiting];
  }
}
