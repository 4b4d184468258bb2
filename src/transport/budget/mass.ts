import { NONE, previousEdge } from '../../geometry/mesh/half-edges.js';
import { DIVIDED } from '../../geometry/region/land.js';
import type { Level } from '../level.js';

/** The integral of the piecewise linear interpolant. */
export function integrate(weights: Float64Array, values: Float64Array): number {
  let sum = 0;
  for (let node = 0; node < values.length; node++) sum += weights[node] * values[node];
  return sum;
}

export function massOf({ weights, values }: Level): number {
  return integrate(weights, values);
}

export function integrateMagnitude(weights: Float64Array, values: Float64Array): number {
  let sum = 0;
  for (let node = 0; node < values.length; node++) sum += weights[node] * Math.abs(values[node]);
  return sum;
}

/**
 * Changes the values so that they integrate to `mass`. Each moves towards the extreme of its neighbours and never past
 * it, so no new extreme appears, and most where the indicator says that the values are least certain.
 */
export function restoreMass(level: Level, mass: number): Float64Array {
  const {
    weights,
    mesh: { count },
  } = level;
  const { rings, ringStarts } = level.neighbours;
  const values = level.values.slice();
  const room = new Float64Array(count);
  const shares = new Float64Array(count);
  const rounding = 1e-15 * integrateMagnitude(weights, values);

  for (let round = 0; round < 100; round++) {
    const missing = mass - integrate(weights, values);
    if (Math.abs(missing) <= rounding) break;
    const sign = Math.sign(missing);
    for (let node = 0; node < count; node++) {
      let most = 0;
      for (let at = ringStarts[node]; at < ringStarts[node + 1]; at++)
        most = Math.max(most, sign * (values[rings[at]] - values[node]));
      room[node] = level.cut && isByLand(level, node) ? 0 : most;
      // If the uncertain nodes have too little room, later rounds use all that have any.
      shares[node] = round < 2 ? room[node] * Math.abs(level.indicators[node]) : room[node];
    }
    const total = integrate(weights, shares);
    if (total === 0 && round >= 2) break;
    if (total === 0) continue;
    for (let node = 0; node < count; node++)
      values[node] += sign * Math.min(room[node], (Math.abs(missing) * shares[node]) / total);
    if (Math.abs(mass - integrate(weights, values)) <= 10 * rounding) break;
  }
  return values;
}

/** Such a node has neighbours beyond the land, whose values are no guide to its own. */
function isByLand({ mesh: { edges, twins }, cut }: Level, node: number): boolean {
  let edge = edges[node];
  do {
    if (cut?.[edge >> 2] === DIVIDED) return true;
    edge = twins[previousEdge(edge)];
  } while (edge !== NONE && edge !== edges[node]);
  return false;
}
