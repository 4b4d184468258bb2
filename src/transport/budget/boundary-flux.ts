import { velocityAt } from '../../backend/transport/flow/trace.js';
import type { BoundaryQuadrature, Model, Sums } from '../../backend/transport/types.js';
import { halfAlong, nodesOnSide, pointOnSide, SIDES, type Side } from '../../geometry/region/rectangle.js';
import { largest } from '../../numerics/arrays.js';
import { STILL } from '../boundary/inflow.js';
import { isOnAWall } from '../boundary/wall.js';
import type { Cell } from '../forcing/survey.js';
import type { Level } from '../level.js';
import { integrateMagnitude } from './mass.js';

/** Mass that crosses the boundary. What a velocity carries through a wall is also counted in the other two. */
export interface BoundaryFlux {
  readonly inflow: number;
  readonly outflow: number;
  readonly throughWalls: number;
}

/** The steps of a span, and the greatest speed of the flux in them. */
interface Crossing {
  readonly times: readonly number[];
  readonly fluxSpeed: number;
  /** The cells of an inflow's survey, on sides where it has fine detail. */
  readonly inflows: ReadonlyMap<Side, readonly Cell[]>;
}

const PARTS_OF_A_SIDE = 64;
/** Two Gauss points in time stand for at most this depth of what crosses, as a share of the domain's longer side. */
const PANEL_DEPTH = 1 / 64;
const MOST_PANELS = 32;
const GAUSS_POINTS = [0.5 - Math.sqrt(3) / 6, 0.5 + Math.sqrt(3) / 6];
/** A part of a side is left out while less than this share of the mass lies within reach of it. */
const NEGLIGIBLE = 1e-8;
/** Nodes on a side may be this far apart. */
const NODE_GAP = 0.1;

/** The speed across each place of a side, and the greatest along it, at any of the times. */
function speedsOn(
  model: Model,
  side: Side,
  places: readonly number[],
  times: readonly number[],
): [Float64Array, number] {
  const points = Float64Array.from(places.flatMap((place) => pointOnSide(model.frame, side, place)));
  const across = new Float64Array(places.length);
  let along = 0;
  for (const time of times) {
    const velocity = velocityAt(model, points, time);
    for (let i = 0; i < places.length; i++) {
      across[i] = Math.max(across[i], Math.abs(velocity[2 * i + side.axis] || 0));
      along = Math.max(along, Math.abs(velocity[2 * i + 1 - side.axis] || 0));
    }
  }
  return [across, along];
}

/** The mass within `depth` of a side and `drift` along it, for each of its even points. */
function massNear({ mesh, values, areas }: Level, { axis, sign }: Side, depth: number, drift: number): Float64Array {
  const { points, box } = mesh;
  const along = halfAlong(box, 1 - axis);
  const line = halfAlong(box, axis) - depth;
  const perLength = PARTS_OF_A_SIDE / (2 * along);
  const masses = new Float64Array(PARTS_OF_A_SIDE + 1);
  for (let node = 0; node < values.length; node++) {
    if (sign * points[2 * node + axis] < line) continue;
    masses[Math.round((points[2 * node + 1 - axis] + along) * perLength)] += areas[node] * Math.abs(values[node]);
  }
  if (masses.every((mass) => mass === 0)) return masses;
  const reach = Math.ceil(Math.max(drift, NODE_GAP) * perLength);
  return masses.map((_, i) => masses.subarray(Math.max(0, i - reach), i + reach + 1).reduce((sum, mass) => sum + mass));
}

/**
 * The trapezoidal rule on even points, the level's own nodes and the edges of an inflow's cells, times Gauss's rule in time. Points through which
 * nothing can pass in the span are left out, and so are periodic sides.
 */
export async function planBoundaryQuadrature(
  model: Model,
  level: Level,
  { times, fluxSpeed, inflows }: Crossing,
): Promise<BoundaryQuadrature | undefined> {
  const { frame, flow, flux, source, inflow } = model;
  if (!flow && !flux) return undefined;
  const { mesh } = level;
  const duration = times[times.length - 1] - times[0];
  const looks = times.length > 2 ? times : [times[0], (times[0] + times[1]) / 2, times[1]];
  const negligible = NEGLIGIBLE * integrateMagnitude(level.areas, level.values);
  const [points, normals, moments]: number[][] = [[], [], []];

  for (const side of SIDES) {
    const { axis, sign } = side;
    const { periodic, open } = axis === 0 ? frame.x : frame.y;
    if (periodic) continue;
    const half = halfAlong(frame, 1 - axis);
    const even = Array.from({ length: PARTS_OF_A_SIDE + 1 }, (_, i) => half * ((2 * i) / PARTS_OF_A_SIDE - 1));
    const own = Array.from(
      nodesOnSide(frame, side, mesh.points, mesh.boundary),
      (node) => mesh.points[2 * node + 1 - axis],
    );
    const cells = inflows.get(side) ?? [];
    const edges = cells.flatMap(({ low, high }) => [low, high].map((end) => half * (2 * end[1 - axis] - 1)));
    const places = [...new Set([...even, ...own, ...edges])].sort((a, b) => a - b);
    const [across, along] = speedsOn(model, side, places, looks);
    const depth = (largest(across) + fluxSpeed) * duration;
    if (depth < STILL) continue;

    const near = massNear(level, side, 1.5 * depth, (along + fluxSpeed) * duration);
    const onSide = Float64Array.from(places.flatMap((place) => pointOnSide(frame, side, place)));
    // A source or an inflow may bring mass at any time, and a flux need not vanish with u.
    const flowsAtZero = flux?.[axis === 0 ? 'x' : 'y'].at(0, 0, 0, 0);
    const anywhere = source !== null || flowsAtZero || (open && inflow.formula?.uses('t'));
    const entering =
      open && !anywhere
        ? await inflow.at(
            onSide,
            across.map(() => times[0]),
          )
        : null;
    const panels = Math.min(MOST_PANELS, Math.ceil(depth / (times.length - 1) / PANEL_DEPTH));
    for (const [i, place] of places.entries()) {
      const part = Math.round(((place + half) * PARTS_OF_A_SIDE) / (2 * half));
      const mass = near[part] + Math.abs(entering?.[i] || 0) * depth;
      if ((across[i] + fluxSpeed) * duration < STILL || !(anywhere || mass > negligible)) continue;
      const length = (((places[i + 1] ?? place) - (places[i - 1] ?? place)) / 2) * frame.widthAt(onSide[2 * i + 1]);
      const share = Math.min(1 - 1e-12, (place / half + 1) / 2);
      const here = cells.filter(({ low, high }) => low[1 - axis] <= share && share < high[1 - axis]);
      for (const [from, to] of here.length > 0 ? here.map(({ low, high }) => [low[2], high[2]]) : [[0, 1]]) {
        const count = Math.ceil(panels * (to - from));
        const normal = (sign * length * (to - from)) / (2 * count);
        for (let k = 0; k < 2 * count; k++) {
          points.push(onSide[2 * i], onSide[2 * i + 1]);
          normals.push(axis === 0 ? normal : 0, axis === 0 ? 0 : normal);
          moments.push(from + (((k >> 1) + GAUSS_POINTS[k & 1]) * (to - from)) / count);
        }
      }
    }
  }
  if (moments.length === 0) return undefined;
  return {
    points: Float64Array.from(points),
    normals: Float64Array.from(normals),
    moments: Float64Array.from(moments),
  };
}

export function sumBoundaryFlux(model: Model, quadrature: BoundaryQuadrature | undefined, sums: Sums): BoundaryFlux {
  const flux = { inflow: Math.max(0, sums.exchanged), outflow: Math.max(0, -sums.exchanged), throughWalls: 0 };
  for (let i = 0; quadrature && i < quadrature.moments.length; i++) {
    const isWall = isOnAWall(model, quadrature, i);
    if (isWall && model.flux) continue;
    flux.inflow += sums.inflow[i];
    flux.outflow += sums.outflow[i];
    if (isWall) flux.throughWalls += sums.inflow[i] + sums.outflow[i];
  }
  return flux;
}
