import { STILL } from '../backend/transport/types.js';
import { RunError } from '../errors.js';
import { onRim } from '../geometry/mesh.js';
import { type Engines, indicesWhere } from './advection.js';
import type { Level } from './level.js';

const SIDES = 3;
/** The two halves of a step take opposite triangles, so that their third moments cancel. */
const TRIANGLES = [0, Math.PI].map((turn) =>
  Array.from({ length: SIDES }, (_, k) => turn + (2 * Math.PI * k) / SIDES).map((angle) => [
    Math.cos(angle),
    Math.sin(angle),
  ]),
);
const NODES_AT_ONCE = 2 ** 15;
/** The explicit form held at tau eps / h^2 = 0.08 and blew up at 0.25. */
const EXPLICIT_LIMIT = 0.05;
const MOST_EXPLICIT_STEPS = 10_000;

/**
 * Diffuses by `spread` = eps tau: u + w (mean of s on a triangle of radius r - u), with w r^2 = 4 eps tau. It is a
 * convex combination, so it is stable for any tau. At w = 1/2 it matches the heat kernel's fourth moments, and is of
 * second order in time. Where that radius would be less than the spacing, r is the spacing and w is smaller.
 */
export async function diffuseByAveraging(
  engines: Engines,
  level: Level,
  spread: number,
  turn: number,
  only?: Int32Array,
): Promise<Float64Array> {
  const { spacings, indicators } = level;
  const least = Math.sqrt(8 * spread);
  const nodes = only ?? indicesWhere(spacings.length, (node) => indicators[node] !== 0 || least > spacings[node]);
  const values = level.values.slice();
  for (let first = 0; first < nodes.length; first += NODES_AT_ONCE) {
    const batch = nodes.subarray(first, first + NODES_AT_ONCE);
    const { points, blocked } = surroundings(engines, level, batch, least, TRIANGLES[turn % 2]);
    const around = (await engines.backend.upstream(level, STILL, points)).values;
    for (let i = 0; i < batch.length; i++) {
      const node = batch[i];
      let excess = 0;
      for (let k = SIDES * i; k < SIDES * i + SIDES; k++) if (!blocked[k]) excess += around[k] - values[node];
      values[node] += ((4 * spread) / Math.max(least, spacings[node]) ** 2) * (excess / SIDES);
    }
  }
  return values;
}

/** Boundaries mirror the points, and land blocks them: nothing diffuses through either. */
function surroundings(
  { model }: Engines,
  level: Level,
  nodes: Int32Array,
  least: number,
  directions: readonly number[][],
): { points: Float64Array; blocked: Uint8Array } {
  const { frame, coast } = model;
  const points = new Float64Array(2 * SIDES * nodes.length);
  const blocked = new Uint8Array(SIDES * nodes.length);
  for (let i = 0, k = 0; i < nodes.length; i++) {
    const x = level.mesh.points[2 * nodes[i]];
    const y = level.mesh.points[2 * nodes[i] + 1];
    const radius = Math.max(least, level.spacings[nodes[i]]);
    const across = radius / frame.widthAt(y);
    // On a sphere more of a circle lies towards the equator.
    const radian = frame.y.scale * (180 / Math.PI);
    const drift = frame.geographic
      ? (-Math.tan((frame.y.toUser(y) * Math.PI) / 180) * radius * radius) / (4 * radian)
      : 0;
    for (let corner = 0; corner < SIDES; corner++, k++) {
      const toX = x + across * directions[corner][0];
      const toY = y + drift + radius * directions[corner][1];
      points[2 * k] = frame.x.reflect(toX);
      points[2 * k + 1] = frame.y.reflect(toY);
      if (coast?.separates(x, y, frame.x.periodic ? toX : points[2 * k], frame.y.periodic ? toY : points[2 * k + 1]))
        blocked[k] = 1;
    }
  }
  return { points, blocked };
}

/** The published form, u + eps tau Lap s, in as many steps as its stability needs. */
export async function diffuseByLaplacian(
  engines: Engines,
  start: Level,
  spread: number,
  turn: number,
): Promise<Float64Array> {
  const { mesh, spacings } = start;
  const finest = spacings.reduce((least, spacing) => Math.min(least, spacing));
  const steps = Math.ceil(spread / (EXPLICIT_LIMIT * finest * finest));
  if (steps > MOST_EXPLICIT_STEPS) {
    throw new RunError(
      `diffusionForm "laplacian" would need ${steps} explicit steps within one step to stay stable. ` +
        'Use the default form, "average", or a larger nodes.minSpacing.',
    );
  }
  let level = start;
  for (let step = 0; step < steps; step++) {
    const laplacians = await engines.backend.laplacian(level, mesh.points);
    // A one-sided stencil knows nothing of the boundary condition.
    const unsound = indicesWhere(
      mesh.count,
      (node) => Number.isNaN(laplacians[node]) || onRim(mesh.box, mesh.points, node),
    );
    const averaged = await diffuseByAveraging(engines, level, spread / steps, turn + step, unsound);
    const [low, high] = level.bounds;
    const values = level.values.map((value, node) =>
      Math.max(low, Math.min(high, value + (spread / steps) * laplacians[node])),
    );
    for (const node of unsound) values[node] = averaged[node];
    level = { ...level, values };
  }
  return level.values;
}

/** The most eps tau for which the triangle stays within the field's narrowest feature, or else near the nodes. */
export function longestSpread({ spacings, indicators, scale }: Level): number {
  let radius = Infinity;
  for (let node = 0; node < spacings.length; node++) {
    if (indicators[node] === 0) continue;
    radius = Math.min(radius, spacings[node] * Math.max(2, Math.sqrt((0.25 * scale) / Math.abs(indicators[node]))));
  }
  return (radius * radius) / 8;
}
