import { velocityAt } from '../../backend/transport/flow/trace.js';
import { type BoundaryQuadrature, type Medium, ON_SHORE, type Sums } from '../../backend/transport/types.js';
import { halfAlong, nodesOnSide, pointOnSide, SIDES, type Side } from '../../geometry/region/rectangle.js';
import { largest } from '../../numerics/arrays.js';
import { STILL } from '../boundary/inflow.js';
import { contactsWithSolids } from '../boundary/wall.js';
import type { Equation, System } from '../equation.js';
import type { Cell } from '../forcing/survey.js';
import type { Level, Levels } from '../level.js';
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
  model: Medium,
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

/** The places on a side, at `onSide`, through which a tracer may carry enough to matter within that depth and drift. */
async function placesThatMatter(
  { frame, flux, source, inflow, rules }: Equation,
  level: Level,
  side: Side,
  onSide: Float64Array,
  [time, depth, drift]: readonly number[],
): Promise<(place: number) => boolean> {
  const index = SIDES.indexOf(side);
  const open = frame.isOpen(side);
  // A source or an inflow may bring mass at any time, and a flux need not vanish with u.
  const flowsAtZero = flux?.[side.axis === 0 ? 'x' : 'y'].at(0, 0, 0, 0);
  if (source || flowsAtZero || rules[index].flux || (open && inflow.formulas[index]?.uses('t'))) return () => true;
  const near = massNear(level, side, 1.5 * depth, drift);
  const entering = open ? await inflow.at(onSide, new Float64Array(onSide.length / 2).fill(time)) : null;
  const negligible = NEGLIGIBLE * integrateMagnitude(level.areas, level.values);
  const half = halfAlong(frame, 1 - side.axis);
  return (i) => {
    const part = Math.round(((onSide[2 * i + 1 - side.axis] + half) * PARTS_OF_A_SIDE) / (2 * half));
    return near[part] + Math.abs(entering?.[i] || 0) * depth > negligible;
  };
}

/**
 * The trapezoidal rule on even points, the nodes and the edges of an inflow's cells, times Gauss's rule in time. Points
 * through which nothing can pass in the span are left out, and so are periodic sides. An obstacle has a point on each edge.
 */
export async function planBoundaryQuadrature(
  model: System,
  levels: Levels,
  { times, fluxSpeed, inflows }: Crossing,
): Promise<BoundaryQuadrature | undefined> {
  const { frame, flow, shore, tracers } = model;
  if (!flow && !tracers.some(({ flux }) => flux)) return undefined;
  const [{ mesh }] = levels;
  const duration = times[times.length - 1] - times[0];
  const looks = times.length > 2 ? times : [times[0], (times[0] + times[1]) / 2, times[1]];
  const [points, normals, moments, sides]: number[][] = [[], [], [], []];
  const panelsFor = (depth: number): number =>
    Math.min(MOST_PANELS, Math.ceil(depth / (times.length - 1) / PANEL_DEPTH));
  const add = (
    side: number,
    point: readonly number[],
    normal: readonly number[],
    panels: number,
    from = 0,
    to = 1,
  ): void => {
    const count = Math.ceil(panels * (to - from));
    for (let k = 0; k < 2 * count; k++) {
      points.push(...point);
      normals.push((normal[0] * (to - from)) / (2 * count), (normal[1] * (to - from)) / (2 * count));
      moments.push(from + (((k >> 1) + GAUSS_POINTS[k & 1]) * (to - from)) / count);
      sides.push(side);
    }
  };

  for (const { point, normal, length, out, in: inwards } of contactsWithSolids(tracers[0], levels[0], looks)) {
    add(ON_SHORE, point, [length * normal[0], length * normal[1]], panelsFor(Math.max(out, inwards) * duration));
  }
  for (const [index, side] of SIDES.entries()) {
    const { axis, sign } = side;
    if (frame.isSphere || frame.seams[axis]) continue;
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

    const onSide = Float64Array.from(places.flatMap((place) => pointOnSide(frame, side, place)));
    const reach = [times[0], depth, (along + fluxSpeed) * duration];
    const tests = await Promise.all(
      tracers.map((tracer, k) => placesThatMatter(tracer, levels[k], side, onSide, reach)),
    );
    for (const [i, place] of places.entries()) {
      const point = [onSide[2 * i], onSide[2 * i + 1]] as const;
      if (
        (across[i] + fluxSpeed) * duration < STILL ||
        (shore?.distanceAt(...point) ?? 0) < 0 ||
        !tests.some((matters) => matters(i))
      )
        continue;
      const length = (((places[i + 1] ?? place) - (places[i - 1] ?? place)) / 2) * frame.widthAt(point[1]);
      const share = Math.min(1 - 1e-12, (place / half + 1) / 2);
      const here = cells.filter(({ low, high }) => low[1 - axis] <= share && share < high[1 - axis]);
      const cuts = [...new Set([0, 1, ...here.flatMap(({ low, high }) => [low[2], high[2]])])].sort((a, b) => a - b);
      for (let k = 1; k < cuts.length; k++)
        add(index, point, [0, 0].with(axis, sign * length), panelsFor(depth), cuts[k - 1], cuts[k]);
    }
  }
  if (moments.length === 0) return undefined;
  return {
    points: Float64Array.from(points),
    normals: Float64Array.from(normals),
    moments: Float64Array.from(moments),
    sides: Uint8Array.from(sides),
  };
}

export function sumBoundaryFlux(
  { rules }: Equation,
  quadrature: BoundaryQuadrature | undefined,
  sums: Sums,
): BoundaryFlux {
  const flux = { inflow: Math.max(0, sums.exchanged), outflow: Math.max(0, -sums.exchanged), throughWalls: 0 };
  for (const [i, side] of quadrature?.sides.entries() ?? []) {
    if (rules[side].isSealed) continue;
    flux.inflow += sums.inflow[i];
    flux.outflow += sums.outflow[i];
    if (rules[side].mayLeak) flux.throughWalls += sums.inflow[i] + sums.outflow[i];
  }
  return flux;
}
