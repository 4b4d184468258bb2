import type { Adaption, Target } from '../adapt/adaption.js';
import { findPatches, worstUnresolved } from '../adapt/patches.js';
import type { Level } from '../level.js';
import { TUNING } from '../tuning.js';
import type { Probes } from './delivery.js';
import type { Unresolved } from './feed.js';

/** Indicators cannot see what a source or an inflow has left between the nodes, so it is looked for where it must be. */
export async function searchForMarks(
  adaption: Adaption,
  start: Level,
  target: Target,
  probes: readonly Probes[],
): Promise<{ level: Level; unresolved: Unresolved[] }> {
  if (probes.length === 0) return { level: start, unresolved: [] };
  const all = Float64Array.from(probes.flatMap(({ points }) => [...points]));
  const found = await target.at(all);
  const level = await findPatches(adaption, start, target, all, found, 2 * TUNING.goodEnough);
  let first = 0;
  const unresolved = probes.flatMap(({ feed, points, share }): Unresolved[] => {
    const worst = worstUnresolved(level, points, found.values.subarray(first, first + points.length / 2));
    first += points.length / 2;
    return worst < 0 ? [] : [{ feed, share, place: [points[2 * worst], points[2 * worst + 1]] }];
  });
  return { level, unresolved };
}
