import type { BoundaryQuadrature, Model, Sums } from '../../backend/transport/types.js';
import { halfAlong } from '../../geometry/region/rectangle.js';
import { gatherPoints, indicesWhere, largest } from '../../numerics/arrays.js';
import { deposit } from '../forcing/deposit.js';
import type { Level } from '../level.js';
import { TUNING } from '../tuning.js';

/** A flux below this share of the field's greatest is none to a wall. */
const FAINT = 1e-4;
const MOST_ROUNDS = 50;

/**
 * The least spacing of the nodes that bring a flux to a wall, or will within a span; Infinity if there are none. `speed` is
 * that at which the flux carries mass there, which may far exceed the speed of its characteristics.
 */
export function fluxAtWalls(
  { frame, flux }: Model,
  { mesh, values, spacings }: Level,
): { spacing: number; speed: number } {
  let [least, speed] = [Infinity, 0];
  for (const axis of flux ? ([0, 1] as const) : []) {
    const { open, periodic } = axis === 0 ? frame.x : frame.y;
    if (open || periodic) continue;
    const across = new Float64Array(mesh.count);
    flux?.[axis === 0 ? 'x' : 'y'].evaluate({ x: 0, y: 0, t: 0, u: values }, across, mesh.count);
    speed = Math.max(speed, (largest(across) * (axis === 0 ? frame.x : frame.y).scale) / largest(values) || 0);
    const faint = FAINT * largest(across);
    for (let node = 0; node < mesh.count; node++) {
      const room = halfAlong(frame, axis) - Math.abs(mesh.points[2 * node + axis]);
      if (room < TUNING.travel * spacings[node] && Math.abs(across[node]) > faint)
        least = Math.min(least, spacings[node]);
    }
  }
  return { spacing: least, speed: Number.isFinite(speed) ? speed : 0 };
}

export function isOnAWall({ frame }: Model, { normals }: BoundaryQuadrature, point: number): boolean {
  return !(normals[2 * point] === 0 ? frame.y : frame.x).open;
}

/**
 * Characteristics pass a wall as if the field went on beyond it. So what they took out through it is put back there, and
 * what they brought in is taken away again. The quadrature errs alike in every step, which would add up without end, so
 * its masses are scaled, by up to their own size, to what the steps left `missing`.
 */
export function returnThroughWalls(
  model: Model,
  level: Level,
  quadrature: BoundaryQuadrature,
  sums: Sums,
  missing: number,
): Float64Array {
  const onWalls = indicesWhere(quadrature.moments.length, (i) => isOnAWall(model, quadrature, i));
  if (onWalls.length === 0) return level.values;
  const passed = Float64Array.from(onWalls, (i) => sums.outflow[i] - sums.inflow[i]);
  const [net, gross] = passed.reduce(([sum, size], mass) => [sum + mass, size + Math.abs(mass)], [0, 0]);
  const share = Math.max(-1, Math.min(1, (missing - net) / gross || 0));
  const masses = passed.map((mass) => mass + share * Math.abs(mass));
  const values = deposit(model, level, gatherPoints(quadrature.points, onWalls), masses);
  if (level.bounds[0] >= 0) borrowInwards(level, values);
  return values;
}

/** A node that has given more than it had takes the rest from its neighbours, so that a wall is left clear, not negative. */
function borrowInwards({ mesh: { rings, ringStarts }, weights }: Level, values: Float64Array): void {
  let owing = Array.from(indicesWhere(values.length, (node) => values[node] < 0));
  for (let round = 0; round < MOST_ROUNDS && owing.length > 0; round++) {
    const lenders = new Set<number>();
    for (const node of owing) {
      const ring = Array.from(rings.subarray(ringStarts[node], ringStarts[node + 1]));
      const held = ring.map((other) => Math.max(0, values[other]) * weights[other] + 1e-300);
      const total = held.reduce((sum, mass) => sum + mass);
      for (const [k, other] of ring.entries()) {
        values[other] += (values[node] * weights[node] * (held[k] / total)) / weights[other];
        lenders.add(other);
      }
      values[node] = 0;
    }
    owing = [...lenders].filter((node) => values[node] < 0);
  }
  for (const node of owing) values[node] = 0;
}
