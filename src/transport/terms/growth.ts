import type { Model } from '../../backend/transport/types.js';
import { gather, indicesWhere, largest } from '../../numerics/arrays.js';
import type { Values } from '../level.js';
import { TUNING } from '../tuning.js';

/** The part of a tail that sets a front's speed, in shares of the field's scale. */
const TAIL = [1e-7, 1e-2];

/** A front that grows into an unstable state is pulled by its far tail, where values count in proportion. */
interface Growth {
  /** How much faster than the field's peak a small change grows at each node; 0 where it does not. */
  readonly rates: Float64Array;
  /** Each value less that state, which is about source / slope. */
  readonly offsets: Float64Array;
}

function growthOf({ source, frame }: Model, { mesh, values: u }: Values, t: number): Growth | null {
  if (!source?.uses('u')) return null;
  const [x, y] = frame.toUserColumns(mesh.points);
  const [gains, slopes] = [new Float64Array(u.length), new Float64Array(u.length)];
  source.derivative('u').evaluate({ x, y, t, u }, slopes, u.length);
  if (!slopes.some((slope) => slope > 0)) return null;
  source.evaluate({ x, y, t, u }, gains, u.length);
  const peak = u.reduce((best, value, node) => (Math.abs(value) > Math.abs(u[best]) ? node : best), 0);
  const common = Math.max(0, Math.min(slopes[peak], gains[peak] / u[peak]) || 0);
  return {
    rates: slopes.map((slope) => (slope > common && slope < Infinity ? slope - common : 0)),
    offsets: gains.map((gain, node) => gain / slopes[node]),
  };
}

function greatestRise({ mesh: { rings, ringStarts }, values }: Values, node: number): number {
  let rise = 0;
  for (let at = ringStarts[node]; at < ringStarts[node + 1]; at++)
    rise = Math.max(rise, Math.abs(values[rings[at]] - values[node]));
  return rise;
}

/** Weighs each node's error by how much the reaction will amplify it before the run ends. */
export function amplifyErrors(model: Model, level: Values, time: number, errors: Float64Array): void {
  const growth = growthOf(model, level, time);
  const { scale } = level;
  for (let node = 0; growth && node < errors.length; node++) {
    if (errors[node] === 0 || growth.rates[node] === 0) continue;
    const distance = Math.abs(growth.offsets[node]) + greatestRise(level, node) + TUNING.faintestTail * scale;
    errors[node] *= Math.max(
      1,
      Math.min(scale / distance, Math.exp(growth.rates[node] * (model.duration[1] - time))) || 1,
    );
  }
}

/**
 * Beyond the nodes that resolve a tail, diffusion on coarse ones spreads it too fast, and the whole front would take up that
 * speed. So a tail ends a little short of its last fine nodes, which slows the front by pi^2 / (2 ln^2 endOfTail) of its
 * speed (Brunet and Derrida, 1997). A faint but even seed stays.
 */
export function endTails(model: Model, level: Values, time: number): Float64Array {
  const growth = growthOf(model, level, time);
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
export function findTail(model: Model, level: Values, time: number): { rate: number; node: number } | null {
  const growth = growthOf(model, level, time);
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
