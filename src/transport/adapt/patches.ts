import { distanceSquared, linearAt, walk } from '../../geometry/mesh/half-edges.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { DILATION, type Level, SOURCES, TARGET_SPACING, toEditable, VALUE } from '../level.js';
import type { Adaption, Target } from './adaption.js';

type Found = Awaited<ReturnType<Target['at']>>;

const UNRESOLVED_SHARE = 0.4;

const MOST_SEARCHES = 3;

/**
 * Indicators cannot see a patch that lies between the nodes. This adapts a level until it misses none of the target's
 * values at the probes by more than the `least` share of its scale, unless its indicators foresee that.
 */
export async function findPatches(
  adaption: Adaption,
  start: Level,
  target: Target,
  probes: Float64Array,
  columns: Found,
  least: number,
): Promise<Level> {
  let level = start;
  for (let search = 0; search < MOST_SEARCHES; search++) {
    const patched = withMissedPatches(level, probes, columns, least, adaption);
    const isLast = !patched || patched.liveCount - level.mesh.count < 4;
    if (patched) level = await settle(adaption, adaption.freeze(patched, target), target);
    // What has just come in has had fewer rounds of refinement than the rest.
    else if (search === 0) level = await adaption.resolve(adaption.thin(level), target, 1, 2);
    if (isLast) break;
  }
  return level;
}

/** Thins and refines until few nodes are added. */
export async function settle(adaption: Adaption, start: Level, target: Target): Promise<Level> {
  let level = start;
  for (let round = 0, calm = 0; round < 24 && calm < 2; round++) {
    const before = level.mesh.count;
    const mesh = adaption.thin(level);
    level = await adaption.resolve(mesh, target, 1, 1);
    calm = level.mesh.count - mesh.liveCount <= before / 100 ? calm + 1 : 0;
  }
  return level;
}

/** The level's mesh with a node at the worst probe of each triangle that misses more than this share of the scale. */
export function withMissedPatches(
  level: Level,
  probes: Float64Array,
  columns: Found,
  least: number,
  { rules, spare }: Adaption,
): Mesh | null {
  const { mesh: frozen } = level;
  const { values, sources, dilation } = columns;
  const worstIn = new Map<number, { probe: number; miss: number }>();
  for (let probe = 0; probe < values.length; probe++) {
    const triangle = frozen.locate(probes[2 * probe], probes[2 * probe + 1]);
    const miss = Math.abs(
      values[probe] - linearAt(frozen, triangle, level.values, probes[2 * probe], probes[2 * probe + 1]),
    );
    if (miss <= least * level.scale) continue;
    const [a, b, c] = frozen.corners.subarray(triangle, triangle + 3);
    const foreseen = Math.abs(level.indicators[a]) + Math.abs(level.indicators[b]) + Math.abs(level.indicators[c]);
    const roomy = distanceSquared(frozen.points, a, b) > (3 * rules.minSpacing) ** 2;
    if (roomy && miss > 10 * foreseen && miss > (worstIn.get(triangle)?.miss ?? 0))
      worstIn.set(triangle, { probe, miss });
  }
  if (worstIn.size === 0) return null;

  const mesh = toEditable(level, spare);
  const worstFirst = [...worstIn].sort(([, a], [, b]) => b.miss - a.miss);
  for (const [triangle, { probe }] of worstFirst.slice(0, rules.max - frozen.count)) {
    const [x, y] = probes.subarray(2 * probe, 2 * probe + 2);
    const node = mesh.insert(walk(mesh, triangle, x, y), x, y);
    mesh.columns[VALUE][node] = values[probe];
    mesh.columns[SOURCES][node] = sources?.[probe] ?? 0;
    mesh.columns[DILATION][node] = dilation?.[probe] ?? 0;
    mesh.columns[TARGET_SPACING][node] = rules.maxSpacing;
  }
  return mesh;
}

/** The worst of some probes, if most of them lie where the nodes give only a rough idea of the field. */
export function worstUnresolved(
  { mesh, values: nodal, scale }: Level,
  probes: Float64Array,
  values: Float64Array,
): number {
  let [worst, most, count] = [-1, 0, 0];
  for (const [probe, value] of values.entries()) {
    const [x, y] = [probes[2 * probe], probes[2 * probe + 1]];
    const triangle = mesh.locate(x, y);
    const miss = Math.abs(value - linearAt(mesh, triangle, nodal, x, y));
    const around = [0, 1, 2].map((k) => nodal[mesh.corners[triangle + k]]);
    if (miss <= Math.max(0.02 * scale, 0.2 * (Math.max(...around) - Math.min(...around)))) continue;
    count++;
    if (miss > most) [worst, most] = [probe, miss];
  }
  return count > UNRESOLVED_SHARE * values.length ? worst : -1;
}
