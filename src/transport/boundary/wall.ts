import { velocityAt } from '../../backend/transport/flow/trace.js';
import { type BoundaryQuadrature, ON_SHORE, type Sums } from '../../backend/transport/types.js';
import { halfAlong, nodesOnSide, SIDES } from '../../geometry/region/rectangle.js';
import { gatherPoints, indicesWhere, largest } from '../../numerics/arrays.js';
import { integrateMagnitude } from '../budget/mass.js';
import type { Equation } from '../equation.js';
import { deposit, soften } from '../forcing/deposit.js';
import type { Level } from '../level.js';
import { TUNING } from '../tuning.js';
import { shoreEdges } from './land.js';

/** A flux below this share of the field's greatest is none to a wall. */
const FAINT = 1e-4;
/** A flow that would bring less than this share of the mass to the walls in the whole run brings none. */
const FAINT_MASS = 1e-3;
/** The normals of an obstacle are known no better than this share of the greatest speed along it. */
const GLANCING = 0.05;
const MOST_ROUNDS = 50;

/** The least spacing of the nodes at which something piles up, or Infinity, and the speed at which it comes. */
export interface Pile {
  readonly spacing: number;
  readonly speed: number;
}

/** That of a flux, now or within a span. It may carry mass far faster than its characteristics go. */
export function pileOfFlux({ frame, flux, rules }: Equation, { mesh, values, spacings }: Level): Pile {
  let [least, speed] = [Infinity, 0];
  for (const { axis, sign } of SIDES.filter((_, side) => flux && rules[side].isSealed)) {
    const across = new Float64Array(mesh.count);
    flux?.[axis === 0 ? 'x' : 'y'].evaluate({ x: 0, y: 0, t: 0, u: values }, across, mesh.count);
    speed = Math.max(speed, (largest(across) * (axis === 0 ? frame.x : frame.y).scale) / largest(values) || 0);
    const faint = FAINT * largest(across);
    for (let node = 0; node < mesh.count; node++) {
      const room = halfAlong(frame, axis) - sign * mesh.points[2 * node + axis];
      if (room < TUNING.travel * spacings[node] && Math.abs(across[node]) > faint)
        least = Math.min(least, spacings[node]);
    }
  }
  return { spacing: least, speed: Number.isFinite(speed) ? speed : 0 };
}

/** A place on the boundary, with a node there, its share of the length, and its outward normal. */
export interface Contact {
  readonly node: number;
  readonly point: readonly [number, number];
  readonly length: number;
  readonly normal: readonly [number, number];
  /** The greatest speed out through it, and in, at the times that were asked for. */
  readonly out: number;
  readonly in: number;
}

function withSpeeds(
  equation: Equation,
  places: Omit<Contact, 'out' | 'in'>[],
  times: readonly number[],
  least: number,
): Contact[] {
  const points = Float64Array.from(places.flatMap(({ point }) => point));
  const velocities = times.map((time) => velocityAt(equation, points, time));
  const glancing = least * Math.max(...velocities.map(largest));
  return places.flatMap((place, i) => {
    const speeds = velocities.map((v) => v[2 * i] * place.normal[0] + v[2 * i + 1] * place.normal[1] || 0);
    const contact = { ...place, out: Math.max(0, ...speeds), in: -Math.min(0, ...speeds) };
    return Math.max(contact.out, contact.in) > glancing ? contact : [];
  });
}

/** The edges of obstacles that the flow does not pass along. */
export function contactsWithSolids(equation: Equation, level: Level, times: readonly number[]): Contact[] {
  const { shore, isSolid, flow, frame } = equation;
  if (!shore || !isSolid || !flow) return [];
  const { chart } = level.mesh;
  const ends = shoreEdges(level);
  const places = Array.from({ length: ends.length / 2 }, (_, i) => {
    const node = ends[2 * i];
    chart.centreOn(node);
    chart.see(ends[2 * i + 1]);
    const { x: dx, y: dy } = chart;
    chart.reach(dx / 2, dy / 2);
    const { eastX, eastY } = chart;
    shore.project(chart.x, chart.y);
    const { x, y, normalX, normalY } = shore;
    const across = (dx * eastX + dy * eastY) * normalY - (dy * eastX - dx * eastY) * normalX;
    const length = Math.abs(across) * frame.chartWidthAt(y);
    return { node, point: [x, y] as const, length, normal: [-normalX, -normalY] as const };
  });
  return withSpeeds(equation, places, times, GLANCING);
}

function contactsWithSide(
  equation: Equation,
  { mesh, spacings }: Level,
  side: number,
  times: readonly number[],
): Contact[] {
  const { axis, sign } = SIDES[side];
  const places = Array.from(nodesOnSide(mesh.box, SIDES[side], mesh.points, mesh.boundary), (node) => ({
    node,
    point: [mesh.points[2 * node], mesh.points[2 * node + 1]] as const,
    length: TUNING.edgePerSpacing * spacings[node],
    normal: axis === 0 ? ([sign, 0] as const) : ([0, sign] as const),
  }));
  return withSpeeds(equation, places, times, 1e-6);
}

/** That of the flow: against a sealed side, or against a held value, where diffusion makes a layer that nodes can resolve. */
export function pileOfFlow(equation: Equation, level: Level, times: readonly number[], diffusivity: number): Pile {
  const { rules, frame, flow, duration, leastSpacing } = equation;
  const { values, spacings, weights, scale } = level;
  const pushes = rules.flatMap(({ isSealed, value }, side) => {
    if (!flow || !(isSealed || value)) return [];
    const letsIn = value || (side !== ON_SHORE && frame.isOpen(SIDES[side]));
    const contacts =
      side === ON_SHORE ? contactsWithSolids(equation, level, times) : contactsWithSide(equation, level, side, times);
    return contacts.flatMap(({ node, length, out, in: inwards }) => {
      const speed = letsIn ? out : Math.max(out, inwards);
      if (weights[node] === 0 || (value && diffusivity < 2 * leastSpacing * speed)) return [];
      return { node, length, speed, rate: speed * (value ? scale : Math.abs(values[node])) };
    });
  });
  const mass = pushes.reduce((sum, { rate, length }) => sum + rate * length, 0) * (duration[1] - duration[0]);
  const greatest = pushes.reduce((most, { rate }) => Math.max(most, rate), 0);
  const strong =
    mass > FAINT_MASS * integrateMagnitude(weights, values) ? pushes.filter(({ rate }) => rate > 0.1 * greatest) : [];
  return {
    spacing: strong.reduce((least, { node }) => Math.min(least, spacings[node]), Infinity),
    speed: strong.reduce((most, { speed }) => Math.max(most, speed), 0),
  };
}

/**
 * Paths pass a sealed side as if the field went on beyond it. So what they took out through it is put back there, and
 * what they brought in is taken away again. The quadrature errs alike in every step, which would add up without end, so
 * its masses are scaled, by up to their own size, to what the steps left `missing`.
 */
export function returnThroughWalls(
  equation: Equation,
  level: Level,
  quadrature: BoundaryQuadrature,
  sums: Sums,
  missing: number,
  softening: number,
): Float64Array {
  const onWalls = indicesWhere(quadrature.moments.length, (i) => equation.rules[quadrature.sides[i]].isSealed);
  const passed = Float64Array.from(onWalls, (i) => sums.outflow[i] - sums.inflow[i]);
  const [net, gross] = passed.reduce(([sum, size], mass) => [sum + mass, size + Math.abs(mass)], [0, 0]);
  if (gross === 0) return level.values;
  const share = Math.max(-1, Math.min(1, (missing - net) / gross));
  const masses = passed.map((mass) => mass + share * Math.abs(mass));
  const values = soften(level, deposit(equation, level, gatherPoints(quadrature.points, onWalls), masses), softening);
  if (level.bounds[0] >= 0) borrowInwards(level, values);
  return values;
}

/** A node that has given more than it had takes the rest from its neighbours, so that a wall is left clear, not negative. */
function borrowInwards({ neighbours: { rings, ringStarts }, weights }: Level, values: Float64Array): void {
  let owing = Array.from(indicesWhere(values.length, (node) => values[node] < 0));
  for (let round = 0; round < MOST_ROUNDS && owing.length > 0; round++) {
    const lenders = new Set<number>();
    for (const node of owing) {
      const ring = Array.from(rings.subarray(ringStarts[node], ringStarts[node + 1]));
      const held = ring.map((other) => Math.max(0, values[other]) * weights[other] + 1e-300);
      const total = held.reduce((sum, mass) => sum + mass, 0);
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
