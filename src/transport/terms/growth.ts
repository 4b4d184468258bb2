import type { TracerModel } from '../../backend/transport/types.js';
import { gather, indicesWhere, largest } from '../../numerics/arrays.js';
import type { Values } from '../level.js';
import { TUNING } from '../tuning.js';
import { isConstant } from './reaction.js';

/** The part of a tail that sets a front's speed, in shares of the field's scale. */
const TAIL = [1e-7, 1e-2];

/** A front that grows into an unstable state is pulled by its far tail, where values count in proportion. */
interface Growth {
  /** How much faster than the field's peak a small change grows at each node; 0 where it does not. */
  readonly rates: Float64Array;
  /** Each value less that state, which is about source / slope. */
  readonly offsets: Float64Array;
}

function growthOf({ source, frame, index }: TracerModel, levels: readonly Values[], t: number): Growth | null {
  const slope = source?.uses('u') && source.derivative('u');
  if (!source || !slope || (isConstant(slope) && slope.at(0, 0, 0, 0) <= 0)) return null;
  const { mesh, values: u } = levels[index];
  const tracers = levels.map(({ values }) => values);
  const [x, y] = frame.toUserColumns(mesh.points);
  const [gains, slopes] = [new Float64Array(u.length), new Float64Array(u.length)];
  slope.evaluate({ x, y, t, u, tracers }, slopes, u.length);
  if (!slopes.some((slope) => slope > 0)) return null;
  source.evaluate({ x, y, t, u, tracers }, gains, u.length);
  const peak = u.reduce((best, value, node) => (Math.abs(value) > Math.abs(u[best]) ? node : best), 0);
  const common = Math.max(0, Math.min(slopes[peak], gains[peak] / u[peak]) || 0);
  return {
    rates: slopes.map((slope) => (slope > common && slope < Infinity ? slope - common : 0)),
    offsets: gains.map((gain, node) => gain / slopes[node]),
  };
}

function greatestRise({ neighbours: { rings, ringStarts }, values }: Values, node: number): number {
  let rise = 0;
  for (let at = ringStarts[node]; at < ringStarts[node + 1]; at++)
    rise = Math.max(rise, Math.abs(values[rings[at]] - values[node]));
  return rise;
}

/** How much the reaction will amplify each node's error before the run ends; null if it amplifies none. */
export function amplificationOf(model: TracerModel, levels: readonly Values[], time: number): Float64Array | null {
  const growth = growthOf(model, levels, time);
  const level = levels[model.index];
  const { scale } = level;
  if (!growth) return null;
  return growth.rates.map((rate, node) => {
    if (rate === 0) return 1;
    const distance = Math.abs(growth.offsets[node]) + greatestRise(level, node) + TUNING.faintestTail * scale;
    return Math.max(1, Math.min(scale / distance, Math.exp(rate * (model.duration[1] - time))) || 1);
  });
}

/**
 * Beyond the nodes that resolve a tail, diffusion on coarse ones spreads it too fast, and the whole front would take up that
 * speed. So a tail ends a little short of its last fine nodes, which slows the front by pi^2 / (2 ln^2 endOfTail) of its
 * speed (Brunet and Derrida, 1997). A faint but even seed stays.
 */
export function endTails(model: TracerModel, levels: readonly Values[], time: number): Float64Array {
  const growth = growthOf(model, levels, time);
  const level = levels[model.index];
  if (!growth) return level.values;
  return level.values.map((value, node) => {
    const distance = Math.abs(growth.offsets[node]);
    const isFaint = growth.rates[node] > 0 && distance < TUNING.endOfTail * level.scale;
    if (!isFaint || greatestRise(level, node) < TUNING.steepestTail * distance) return value;
    const state = value - growth.offsets[node];
    return Math.abs(state) < 1e-3 * distance ? 0 : state;
  });
}

/** The greatest rate of growth in a tail, if there is one, and the node there that has the middle spacing. */
export function findTail(
  model: TracerModel,
  levels: readonly Values[],
  time: number,
): { rate: number; node: number } | null {
  const growth = growthOf(model, levels, time);
  const level = levels[model.index];
  if (!growth) return null;
  const { rates, offsets } = growth;
  const nodes = indicesWhere(rates.length, (node) => {
    const rise = rates[node] > 0 ? greatestRise(level, node) / level.scale : 0;
    return rise > TAIL[0] && rise + Math.abs(offsets[node]) / level.scale < TAIL[1];
  });
  if (nodes.length === 0) return null;
  const node = nodes.sort((a, b) => level.spacings[a] - level.spacings[b])[nodes.length >> 1];
  return { rate: largest(gather(rates, nodes)), node };
}
