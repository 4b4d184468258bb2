import type { FormulaPair } from '../backend/transport/flow.js';
import type { Model } from '../backend/transport/types.js';
import type { Frame } from '../geometry/frame.js';
import { linearAt } from '../geometry/mesh-edges.js';
import type { Level } from './level.js';
import { velocityAt } from './passage.js';

export interface Crossing {
  readonly model: Model;
  readonly flux?: FormulaPair;
  readonly from: number;
  readonly to: number;
  readonly before: Level;
  readonly after: Level;
  /** The solution at a time within the step. */
  within(time: number, points: Float64Array): Promise<Float64Array>;
}

/** Mass, or mass in unit time, that crosses the boundary. What crosses a wall is also counted in the other two. */
export type Traffic = readonly [inflow: number, outflow: number, throughWalls: number];

/** Quadrature points on the boundary, each with its outward normal times its share of the length. */
interface Rim {
  readonly points: Float64Array;
  readonly normals: Float64Array;
}

const NO_TRAFFIC: Traffic = [0, 0, 0];
const PARTS_OF_A_SIDE = 64;
const MOST_PANELS = 8;
const MOST_HALVINGS = 6;
/** A panel is halved while its midpoint and trapezoidal rules differ by this share of the whole step's traffic. */
const ROUGH = 2e-3;
/** No traffic is counted while less than this share of the mass lies within a step of the boundary. */
const NEGLIGIBLE = 1e-7;

/** Integrates the flux through the boundary over a step, by Simpson's rule on panels that adapt. */
export async function trafficOver(step: Crossing): Promise<Traffic> {
  const { model, before, after, from, to } = step;
  const { frame } = model;
  if ((!model.flow && !step.flux) || (frame.x.periodic && frame.y.periodic)) return NO_TRAFFIC;
  const even = rimThrough(frame, []);
  const reach = (to - from) * Math.max(...[from, to].map((time) => fastestAcross(model, even, time)));
  if (![before, after].some((level) => hasMassNearRim(level, reach))) return NO_TRAFFIC;

  const rim = rimThrough(frame, [before, after]);
  const rateWithin = async (time: number): Promise<Traffic> =>
    rateOf(step, rim, await step.within(time, rim.points), time);
  // In a long step a feature can pass the boundary unseen by either level.
  const panels = Math.max(1, Math.min(MOST_PANELS, Math.ceil((reach * PARTS_OF_A_SIDE) / 2)));
  const width = (to - from) / panels;
  const rates = [rateOf(step, rim, valuesOn(rim, before), from)];
  for (let half = 1; half < 2 * panels; half++) rates.push(await rateWithin(from + (half * width) / 2));
  rates.push(rateOf(step, rim, valuesOn(rim, after), to));
  const meanRate = rates.reduce((sum, rate) => sum + rate[0] + rate[1], 0) / rates.length;
  const tolerance = (to - from) * (ROUGH * meanRate) + 1e-7 * after.scale;

  const total: [number, number, number] = [0, 0, 0];
  const addPanel = async (start: number, span: number, [a, b, c]: Traffic[], halvings: number): Promise<void> => {
    const roughness = Math.abs((a[0] - a[1] + c[0] - c[1]) / 2 - (b[0] - b[1])) * span;
    if (roughness > tolerance && halvings < MOST_HALVINGS) {
      await addPanel(start, span / 2, [a, await rateWithin(start + span / 4), b], halvings + 1);
      await addPanel(start + span / 2, span / 2, [b, await rateWithin(start + (3 * span) / 4), c], halvings + 1);
    } else for (let k = 0; k < 3; k++) total[k] += (span * (a[k] + 4 * b[k] + c[k])) / 6;
  };
  for (let panel = 0; panel < panels; panel++) await addPanel(from + panel * width, width, rates.slice(2 * panel), 0);
  return total;
}

function rateOf({ model, flux }: Crossing, { points, normals }: Rim, u: Float64Array, t: number): Traffic {
  const { frame } = model;
  const velocity = velocityAt(model, points, t);
  const [fx, fy] = (['x', 'y'] as const).map((axis) => {
    const density = new Float64Array(u.length);
    flux?.[axis].evaluate({ x: 0, y: 0, t, u }, density, u.length);
    return density;
  });
  const rate: [number, number, number] = [0, 0, 0];
  for (let i = 0; i < u.length; i++) {
    const alongX = (velocity[2 * i] * u[i] + fx[i] * frame.x.scale) * normals[2 * i];
    const alongY = (velocity[2 * i + 1] * u[i] + fy[i] * frame.y.scale) * normals[2 * i + 1];
    const leaving = (alongX + alongY) * frame.widthAt(points[2 * i + 1]);
    rate[leaving > 0 ? 1 : 0] += Math.abs(leaving);
    if (!(normals[2 * i] === 0 ? frame.y : frame.x).open) rate[2] += Math.abs(leaving);
  }
  return rate;
}

/** The trapezoidal rule on even points and the levels' rim nodes. Nothing is lost through a periodic side. */
function rimThrough(frame: Frame, levels: readonly Level[]): Rim {
  const points: number[] = [];
  const normals: number[] = [];
  for (const [offset, across, along] of [[0, frame.x, frame.y] as const, [1, frame.y, frame.x] as const]) {
    for (const side of across.periodic ? [] : [-1, 1]) {
      const places = Array.from(
        { length: PARTS_OF_A_SIDE + 1 },
        (_, i) => along.half * ((2 * i) / PARTS_OF_A_SIDE - 1),
      );
      for (const { mesh } of levels) addPlacesOnLine(mesh.points, offset, side * across.half, places);
      const sorted = Float64Array.from(new Set(places)).sort();
      for (const [i, place] of sorted.entries()) {
        const normal = (side * ((sorted[i + 1] ?? place) - (sorted[i - 1] ?? place))) / 2;
        points.push(...(offset === 0 ? [side * across.half, place] : [place, side * across.half]));
        normals.push(offset === 0 ? normal : 0, offset === 0 ? 0 : normal);
      }
    }
  }
  return { points: Float64Array.from(points), normals: Float64Array.from(normals) };
}

function addPlacesOnLine(points: Float64Array, axis: number, line: number, places: number[]): void {
  for (let at = axis; at < points.length; at += 2) if (points[at] === line) places.push(points[at ^ 1]);
}

function valuesOn({ points }: Rim, { mesh, values }: Level): Float64Array {
  return new Float64Array(points.length / 2).map((_, i) => {
    const [x, y] = [points[2 * i], points[2 * i + 1]];
    return linearAt(mesh, mesh.locate(x, y), values, x, y);
  });
}

function fastestAcross(model: Model, { points, normals }: Rim, time: number): number {
  return velocityAt(model, points, time).reduce(
    (most, speed, i) => (normals[i] === 0 ? most : Math.max(most, Math.abs(speed))),
    0,
  );
}

function hasMassNearRim({ mesh: { count, points, box }, values, areas }: Level, reach: number): boolean {
  let near = 0;
  let all = 0;
  for (let node = 0; node < count; node++) {
    const mass = areas[node] * Math.abs(values[node]);
    all += mass;
    if (Math.min(box.halfX - Math.abs(points[2 * node]), box.halfY - Math.abs(points[2 * node + 1])) <= reach)
      near += mass;
  }
  return near > NEGLIGIBLE * all;
}
