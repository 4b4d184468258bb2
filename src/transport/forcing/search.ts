import type { Adaption, Target } from '../adapt/adaption.js';
import { findPatches, worstUnresolved } from '../adapt/patches.js';
import type { Levels } from '../level.js';
import { TUNING } from '../tuning.js';
import type { Probes } from './delivery.js';
import type { Unresolved } from './feed.js';

/**
 * Indicators cannot see what a source or an inflow has left between the nodes, so it is looked for where it must be. The
 * probes and what stays unresolved are listed for each tracer.
 */
export async function searchForMarks(
  adaption: Adaption,
  start: Levels,
  target: Target,
  probes: readonly (readonly Probes[])[],
): Promise<{ levels: Levels; unresolved: Unresolved[][] }> {
  const all = Float64Array.from(probes.flat().flatMap(({ points }) => [...points]));
  if (all.length === 0) return { levels: start, unresolved: probes.map(() => []) };
  const found = await target.at(all);
  const hasEdges = probes.flat().some(({ isSmooth }) => !isSmooth);
  const levels = await findPatches(adaption, start, target, all, found, 2 * TUNING.goodEnough, hasEdges);
  let first = 0;
  const unresolved = probes.map((own, k) =>
    own.flatMap(({ feed, points, share }): Unresolved[] => {
      const worst = worstUnresolved(
        levels[k],
        points,
        found.tracers[k].values.subarray(first, first + points.length / 2),
      );
      first += points.length / 2;
      return worst < 0 ? [] : [{ feed, share, place: [points[2 * worst], points[2 * worst + 1]] }];
    }),
  );
  return { levels, unresolved };
}
