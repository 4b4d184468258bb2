import { linearAt, walk } from '../../geometry/mesh/half-edges.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { DRY } from '../../geometry/region/land.js';
import { onBoundary } from '../../geometry/region/rectangle.js';
import { gather } from '../../numerics/arrays.js';
import { type Level, type Levels, TARGET_SPACING, toEditable } from '../level.js';
import { type Adaption, type Found, fill, type Target } from './adaption.js';

const UNRESOLVED_SHARE = 0.4;

const MOST_SEARCHES = 3;

/**
 * Indicators cannot see a patch that lies between the nodes. This adapts the nodes until they miss none of the target's
 * values at the probes by more than the `least` share of a tracer's scale, unless their indicators foresee that.
 */
export async function findPatches(
  adaption: Adaption,
  start: Levels,
  target: Target,
  probes: Float64Array,
  columns: Found,
  least: number,
  hasEdges: boolean,
): Promise<Levels> {
  let levels = start;
  for (let search = 0; search < MOST_SEARCHES; search++) {
    const patched = withMissedPatches(levels, probes, columns, least, adaption);
    const isLast = !patched || patched.liveCount - levels[0].mesh.count < 4;
    if (patched) levels = await settle(adaption, adaption.freeze(patched, target), target);
    // An edge that has just come in has had fewer rounds of refinement than the rest.
    else if (search === 0 && hasEdges) levels = await adaption.resolve(adaption.thin(levels), target, 1, 2);
    if (isLast) break;
  }
  return levels;
}

/** Thins and refines until few nodes are added. */
export async function settle(adaption: Adaption, start: Levels, target: Target): Promise<Levels> {
  let levels = start;
  for (let round = 0, calm = 0; round < 24 && calm < 2; round++) {
    const before = levels[0].mesh.count;
    const mesh = adaption.thin(levels);
    levels = await adaption.resolve(mesh, target, 1, 1);
    calm = levels[0].mesh.count - mesh.liveCount <= before / 100 ? calm + 1 : 0;
  }
  return levels;
}

/** The mesh with a node at the worst probe of each triangle that misses more than this share of a tracer's scale. */
export function withMissedPatches(
  levels: Levels,
  probes: Float64Array,
  { tracers }: Found,
  least: number,
  { rules, spare }: Adaption,
): Mesh | null {
  const [{ mesh: frozen, cut }] = levels;
  const worstIn = new Map<number, { probe: number; miss: number }>();
  for (let probe = 0; 2 * probe < probes.length; probe++) {
    // Only an inner node can be inserted anywhere.
    if (onBoundary(frozen.box, probes, probe)) continue;
    const [x, y] = [probes[2 * probe], probes[2 * probe + 1]];
    const triangle = frozen.locate(x, y);
    for (let k = 0; k < levels.length && cut?.[triangle >> 2] !== DRY; k++) {
      const { values, indicators, scale } = levels[k];
      const miss = Math.abs(tracers[k].values[probe] - linearAt(frozen, triangle, values, x, y));
      if (miss <= least * scale) continue;
      const [a, b, c] = frozen.corners.subarray(triangle, triangle + 3);
      const foreseen = Math.abs(indicators[a]) + Math.abs(indicators[b]) + Math.abs(indicators[c]);
      const roomy = frozen.chart.distanceSquared(a, b) > (3 * rules.minSpacing) ** 2;
      if (roomy && miss > 10 * foreseen && miss > (worstIn.get(triangle)?.miss ?? 0))
        worstIn.set(triangle, { probe, miss });
    }
  }
  if (worstIn.size === 0) return null;

  const mesh = toEditable(levels, spare);
  const worstFirst = [...worstIn].sort(([, a], [, b]) => b.miss - a.miss).slice(0, rules.max - frozen.count);
  const nodes = Int32Array.from(worstFirst, ([triangle, { probe }]) => {
    const [x, y] = probes.subarray(2 * probe, 2 * probe + 2);
    const node = mesh.insert(walk(mesh, triangle, x, y), x, y);
    mesh.columns[TARGET_SPACING][node] = rules.maxSpacing;
    return node;
  });
  const chosen = worstFirst.map(([, { probe }]) => probe);
  const picked = tracers.map((columns) =>
    Object.entries(columns).map(([name, column]) => [name, gather(column, chosen)]),
  );
  fill(mesh, nodes, { tracers: picked.map(Object.fromEntries) });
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
