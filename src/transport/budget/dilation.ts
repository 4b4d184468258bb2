import { FormulaFlow } from '../../backend/transport/flow/formula-flow.js';
import { startPaths, Tracer } from '../../backend/transport/flow/trace.js';
import { type Medium, type Sums, timeAfter } from '../../backend/transport/types.js';
import { chartOf } from '../../geometry/region/rectangle.js';
import type { Level } from '../level.js';
import type { PlannedSpan } from '../span.js';

const PARCELS = 2048;
/** A step that shrinks areas by more factors of e than this leaves too few nodes on what it has squeezed. */
const STRONG_CONVERGENCE = 2.5;
/** A parcel whose area differs by this share from what the divergence gives has met a jump. */
const JUMP = 0.05;
/** One that has grown longer by this factor lies across a line of slip, and has no area to speak of. */
const TORN = 10;

interface Parcel {
  readonly x: number;
  readonly y: number;
  readonly time: number;
  readonly size: number;
  readonly mass: number;
}

/** Parcels of equal size that stand for the old level and for what has entered since. */
function parcelsOf({ mesh, values, weights, spacings }: Level, span: PlannedSpan, steps: number, sums: Sums): Parcel[] {
  const { points, moments } = span.boundary ?? { points: [], moments: [] };
  const massAt = (i: number): number => (i < mesh.count ? weights[i] * values[i] : sums.inflow[i - mesh.count]);
  const count = mesh.count + moments.length;
  let each = 0;
  for (let i = 0; i < count; i++) each += Math.abs(massAt(i)) / PARCELS;
  const parcels: Parcel[] = [];
  for (let i = 0, owed = 0.5; i < count; i++) {
    owed += Math.abs(massAt(i)) / each;
    if (!(owed >= 1)) continue;
    const mass = Math.sign(massAt(i)) * Math.floor(owed) * each;
    owed %= 1;
    const k = i - mesh.count;
    const [x, y] = k < 0 ? mesh.points.subarray(2 * i) : [points[2 * k], points[2 * k + 1]];
    const time = k < 0 ? span.start : timeAfter(span, (k % steps) + moments[k]);
    parcels.push({ x, y, time, size: spacings[k < 0 ? i : mesh.corners[mesh.locate(x, y)]], mass });
  }
  return parcels;
}

/**
 * The mass that the flow's divergence adds in some steps, given what the nodes saw of it. They miss a jump in the velocity,
 * where the derivative is zero on both sides, and what a step squeezes to nothing. Parcels that are carried forwards see
 * both, and cannot lose more than they have.
 */
export function bookDilation(
  model: Medium,
  old: Level,
  span: PlannedSpan,
  steps: number,
  sums: Sums,
  seen: number,
): number {
  if (model.conservative) return 0;
  const { flow } = model;
  const { halfX, halfY } = model.frame;
  const mayJump = flow instanceof FormulaFlow && flow.mayJump;
  const isStrong = (span.convergence * (span.end - span.start)) / span.steps > STRONG_CONVERGENCE;
  if (!mayJump && !isStrong) return seen;

  const chart = chartOf(model.frame);
  const parcels = parcelsOf(old, span, steps, sums);
  const corners = parcels.flatMap(({ x, y, size }) => {
    chart.setOutFrom(x, y);
    return [0, 1, 2, 3].flatMap((k) => {
      const offset = ((k % 2) - 0.5) * size;
      chart.reach(k < 2 ? offset : 0, k < 2 ? 0 : offset);
      return [Math.max(-halfX, Math.min(halfX, chart.x)), Math.max(-halfY, Math.min(halfY, chart.y))];
    });
  });
  const from = Float64Array.from(parcels.flatMap(({ time }) => [time, time, time, time]));
  const paths = { ...startPaths(Float64Array.from(corners)), growth: new Float64Array(from.length) };
  new Tracer(model).trace(paths, {
    from,
    to: timeAfter(span, steps),
    substeps: steps * span.substeps,
    passesSides: true,
  });
  /** From the left corner to the right one, and from the bottom to the top. */
  const diagonalsOf = (p: ArrayLike<number>, at: number): number[] => {
    chart.centreAt(p[at], p[at + 1]);
    const [right, bottom, top] = [2, 4, 6].map((k) => {
      chart.seePoint(p[at + k], p[at + k + 1]);
      return [chart.x, chart.y];
    });
    return [...right, top[0] - bottom[0], top[1] - bottom[1]];
  };
  let [smooth, atJumps] = [0, 0];
  for (const [i, { mass, size }] of parcels.entries()) {
    const expected = paths.growth.subarray(4 * i, 4 * i + 4).reduce((mean, growth) => mean + Math.exp(growth) / 4, 0);
    const [ax, ay, bx, by] = diagonalsOf(paths.points, 8 * i);
    const before = diagonalsOf(corners, 8 * i);
    const found = (ax * by - ay * bx) / (before[0] * before[3] - before[1] * before[2]);
    smooth += mass * (expected - 1);
    const isTorn = Math.max(Math.hypot(ax, ay), Math.hypot(bx, by)) > TORN * size;
    if (mayJump && !isTorn && Math.abs(found - expected) > JUMP * expected) atJumps += mass * (found - expected);
  }
  return (isStrong ? smooth : seen) + atJumps;
}
