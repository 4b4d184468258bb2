import { InputError } from '../../errors.js';
import { triangulate } from '../../geometry/mesh/build.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Rectangle } from '../../geometry/region/rectangle.js';
import type { Frame } from '../../geometry/surface/frame.js';
import { sequence } from '../../numerics/arrays.js';
import { inWaterOnly } from '../boundary/land.js';
import { columnsOf, type Levels } from '../level.js';
import type { Adaption, Target } from './adaption.js';
import { settle, withMissedPatches } from './patches.js';

const MOST_SEARCHES_FOR_WATER = 12;

/** Fields that are known everywhere. */
export interface KnownFields extends Target {
  /** False for one that is known to be flat, which needs no search. */
  mayVary(tracer: number): boolean;
}

/** Mulberry32. */
export function seededRandom(seed: number): () => number {
  let state = seed | 0;
  return (): number => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), 1 | state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

function gridShape({ halfX, halfY }: Rectangle, count: number): [number, number] {
  const columns = Math.max(1, Math.min(count, Math.round(Math.sqrt((count * halfX) / halfY))));
  return [columns, Math.max(1, Math.floor(count / columns))];
}

/** A random point in the middle part of each cell of a grid, which leaves neither clumps nor gaps. */
function scatter(frame: Frame, count: number, random: () => number): Float64Array {
  const [widest, rows] = gridShape(frame, Math.round((count * 4 * frame.halfX * frame.halfY) / frame.area));
  const points = new Float64Array(2 * widest * rows);
  let filled = 0;
  for (let row = 0; row < rows; row++) {
    const columns = Math.ceil(widest * frame.narrowingAt(frame.halfY * ((2 * row + 1) / rows - 1)));
    for (let column = 0; column < columns; column++) {
      points[filled++] = frame.halfX * ((2 * (column + 0.2 + 0.6 * random())) / columns - 1);
      points[filled++] = frame.halfY * ((2 * (row + 0.2 + 0.6 * random())) / rows - 1);
    }
  }
  return points.subarray(0, filled);
}

function randomMesh(box: Frame, tracers: readonly object[], count: number, random: () => number): Mesh {
  const [columns, rows] = gridShape(box, count);
  const { halfX, halfY } = box;
  const points = [...scatter(box, count, random)];
  for (let i = 0; i <= columns && !box.isSphere; i++)
    points.push(...[-halfY, halfY].flatMap((y) => [halfX * ((2 * i) / columns - 1), y]));
  for (let j = 1; j < rows && !box.isSphere; j++)
    points.push(...[-halfX, halfX].flatMap((x) => [x, halfY * ((2 * j) / rows - 1)]));
  const zeros = new Float64Array(points.length / 2);
  return triangulate(box, Float64Array.from(points), columnsOf({ tracers: tracers.map(() => ({})) }, zeros));
}

/** The first levels: random nodes, adapted to the field. */
export async function seedLevels(adaption: Adaption, target: KnownFields, seed: number): Promise<Levels> {
  const { frame: box, tracers } = adaption.model;
  const { max, minSpacing } = adaption.rules;
  const count = Math.max(1, Math.floor(Math.min(2000, max / 8, box.area / (2 * minSpacing ** 2))));
  return adaptTo(adaption, randomMesh(box, tracers, count, seededRandom(seed)), target, seed);
}

/** Gives a mesh the values of a field that is known everywhere, and adapts it until it resolves that field. */
export async function adaptTo(adaption: Adaption, mesh: Mesh, target: KnownFields, seed: number): Promise<Levels> {
  await adaption.evaluate(mesh, sequence(0, mesh.nodeEnd), target);
  let levels = adaption.freeze(mesh, target);
  // Water that is narrower than the first nodes has no triangle, and so no indicator to ask for one.
  for (let round = 0; !levels[0].areas.some(Boolean); round++) {
    if (round === MOST_SEARCHES_FOR_WATER) {
      throw new InputError(
        'domain: its water is too small a part of it for any nodes to find. Narrow the domain, or lower nodes.minSpacing.',
      );
    }
    const refined = adaption.thin(levels);
    await adaption.replenish(refined, target);
    levels = adaption.freeze(refined, target);
  }

  // Indicators cannot see a patch that lies between the nodes, so a much denser scatter looks for such patches.
  const random = seededRandom(seed + 1);
  for (const count of [2 ** 16, 2 ** 20]) {
    levels = await settle(adaption, levels, target);
    const probes = inWaterOnly(adaption.model, scatter(adaption.model.frame, count, random));
    const patched = withMissedPatches(levels, probes, await target.at(probes), 1e-3, adaption);
    if (patched) levels = await settle(adaption, adaption.freeze(patched, target), target);
    if (levels.every(({ bounds }, k) => bounds[1] > bounds[0] || !target.mayVary(k))) break;
  }
  return levels;
}
