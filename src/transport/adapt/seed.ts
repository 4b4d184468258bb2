import { triangulate } from '../../geometry/mesh/build.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Rectangle } from '../../geometry/region/rectangle.js';
import { sequence } from '../../numerics/arrays.js';
import { inWaterOnly } from '../boundary/land.js';
import { columnsOf, type Levels } from '../level.js';
import type { Adaption, Target } from './adaption.js';
import { settle, withMissedPatches } from './patches.js';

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
function scatter(box: Rectangle, count: number, random: () => number): Float64Array {
  const [columns, rows] = gridShape(box, count);
  const points = new Float64Array(2 * columns * rows);
  for (let cell = 0; cell < columns * rows; cell++) {
    points[2 * cell] = box.halfX * ((2 * ((cell % columns) + 0.2 + 0.6 * random())) / columns - 1);
    points[2 * cell + 1] = box.halfY * ((2 * (Math.floor(cell / columns) + 0.2 + 0.6 * random())) / rows - 1);
  }
  return points;
}

function randomMesh(box: Rectangle, tracers: readonly object[], count: number, random: () => number): Mesh {
  const [columns, rows] = gridShape(box, count);
  const { halfX, halfY } = box;
  const points = [...scatter(box, count, random)];
  for (let i = 0; i <= columns; i++)
    points.push(...[-halfY, halfY].flatMap((y) => [halfX * ((2 * i) / columns - 1), y]));
  for (let j = 1; j < rows; j++) points.push(...[-halfX, halfX].flatMap((x) => [x, halfY * ((2 * j) / rows - 1)]));
  const zeros = new Float64Array(points.length / 2);
  return triangulate(box, Float64Array.from(points), columnsOf({ tracers: tracers.map(() => ({})) }, zeros));
}

/** The first levels: random nodes, adapted to the field. */
export async function seedLevels(adaption: Adaption, target: KnownFields, seed: number): Promise<Levels> {
  const { frame: box, tracers } = adaption.model;
  const { max, minSpacing } = adaption.rules;
  const count = Math.max(1, Math.floor(Math.min(2000, max / 8, (2 * box.halfX * box.halfY) / minSpacing ** 2)));
  return adaptTo(adaption, randomMesh(box, tracers, count, seededRandom(seed)), target, seed);
}

/** Gives a mesh the values of a field that is known everywhere, and adapts it until it resolves that field. */
export async function adaptTo(adaption: Adaption, mesh: Mesh, target: KnownFields, seed: number): Promise<Levels> {
  await adaption.evaluate(mesh, sequence(0, mesh.nodeEnd), target);
  let levels = adaption.freeze(mesh, target);

  // Indicators cannot see a patch that lies between the nodes, so a much denser scatter looks for such patches.
  const random = seededRandom(seed + 1);
  for (const count of [2 ** 16, 2 ** 20]) {
    levels = await settle(adaption, levels, target);
    const probes = inWaterOnly(adaption.model, scatter(mesh.box, count, random));
    const patched = withMissedPatches(levels, probes, await target.at(probes), 1e-3, adaption);
    if (patched) levels = await settle(adaption, adaption.freeze(patched, target), target);
    if (levels.every(({ bounds }, k) => bounds[1] > bounds[0] || !target.mayVary(k))) break;
  }
  return levels;
}
