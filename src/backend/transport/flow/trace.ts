import { RunError } from '../../../errors.js';
import type { Formula } from '../../../formula/formula.js';
import type { Axis } from '../../../geometry/surface/frame.js';
import type { Medium } from '../types.js';
import { MeanDivergence, takesDifferences } from './divergence.js';
import { SourceIntegrator } from './source.js';
import { BLOCK, Columns } from './stages.js';
import { StepCharts } from './step-charts.js';

const STAGE_TIMES = [0, 0.5, 0.5, 1, 1];
const STAGE_WEIGHTS = [1 / 6, 1 / 3, 1 / 3, 1 / 6];

/** Paths, which `trace` extends in place. Points are not wrapped at periodic sides. */
export interface Paths {
  readonly points: Float64Array;
  /** When each path first crossed an open side; NaN until it does. */
  readonly exitTimes: Float64Array;
  /** Those of each tracer. If they are given, the sources act on them, and so does the divergence on an amount. */
  readonly values?: readonly Float64Array[];
  /** A velocity of each path's own, as pairs, beside the flow's: the speed of its characteristic. */
  readonly drifts?: Float64Array;
  /** If it is given, the integral of div v along each path is added to it. */
  readonly growth?: Float64Array;
}

/** A stretch of time, forwards or backwards, taken in so many Runge-Kutta steps. Each path may have its own ends. */
export interface Leg {
  readonly from: number | Float64Array;
  readonly to: number | Float64Array;
  readonly substeps: number;
  /** If it is true, a path goes on beyond an open side, with the velocity on that side. Otherwise it ends there. */
  readonly passesSides?: boolean;
  /** The sizes against which errors in the values are judged. */
  readonly scales?: readonly number[];
}

export function startPaths(points: Float64Array): Paths {
  return { points: points.slice(), exitTimes: new Float64Array(points.length / 2).fill(Number.NaN) };
}

/** The share of a step at which a path passes an open side, on the parabola that starts with the slope `first`. */
function exitShare(axis: Axis, from: number, first: number, change: number): number {
  const chord = axis.exitShare(from, from + change);
  if (!(chord <= 1)) return Infinity;
  const discriminant = first * first + 4 * (change - first) * chord * change;
  const denominator = first + Math.sign(change) * Math.sqrt(Math.max(0, discriminant));
  return denominator * change > 0 ? Math.min(1, (2 * chord * change) / denominator) : chord;
}

/**
 * Classical Runge-Kutta for dx/dt = v(x, t), a block of points at a time. The source is integrated along each step's arc.
 * shaders/transport/trace.wgsl is its twin.
 */
export class Tracer {
  private readonly now = new Columns();
  private readonly local: StepCharts;
  private readonly rate = new Columns();
  private readonly firstRate = new Columns();
  private readonly change = new Columns();
  private readonly starts = new Float64Array(BLOCK);
  private readonly steps = new Float64Array(BLOCK);
  private readonly times = new Float64Array(BLOCK);
  private readonly divergence = new Float64Array(BLOCK);
  private readonly stageDivergence = new Float64Array(BLOCK);
  private readonly source: SourceIntegrator | null;
  private readonly differences: MeanDivergence | null;

  constructor(
    private readonly model: Medium,
    sources: readonly (Formula | null)[] = [],
  ) {
    this.local = new StepCharts(model, this.now);
    this.source = sources.some(Boolean) ? new SourceIntegrator(sources, model.frame) : null;
    this.differences = takesDifferences(model) ? new MeanDivergence(model) : null;
  }

  trace(paths: Paths, leg: Leg): void {
    const { points, values } = paths;
    const { from, to, substeps } = leg;
    const source = values && this.source;
    if (!(source || this.model.flow)) return;
    const { now, firstRate, rate, change, starts, steps } = this;
    const { differences, local } = this;
    const grows = paths.growth !== undefined;
    const thins = grows && this.model.conservative && values !== undefined;
    const inStep = typeof from === 'number' && typeof to === 'number';
    for (let first = 0; first < points.length / 2; first += BLOCK) {
      const count = Math.min(BLOCK, points.length / 2 - first);
      for (let i = 0; i < count; i++) {
        now.x[i] = points[2 * (first + i)];
        now.y[i] = points[2 * (first + i) + 1];
        starts[i] = typeof from === 'number' ? from : from[first + i];
        steps[i] = ((typeof to === 'number' ? to : to[first + i]) - starts[i]) / substeps;
      }
      const arcs = { count, local, firstRate, lastRate: rate, change, starts, steps };
      const own = values?.map((column) => column.subarray(first)) ?? [];
      for (let taken = 0; taken < substeps; taken++) {
        local.setOut(count);
        this.sumStages(taken, inStep, count, grows && !differences, paths.drifts?.subarray(2 * first));
        if (grows) differences?.along(arcs, taken, inStep, this.divergence);
        if (this.model.shore) this.keepInWater(count);
        if (thins) this.thin(own, count, source ? 0.5 : 1);
        source?.integrate(arcs, taken, own, leg.scales ?? []);
        if (thins && source) this.thin(own, count, 0.5);
        if (this.model.flow) local.toFrame(change, count);
        this.move(paths, first, count, taken, leg.passesSides ?? false);
      }
      for (let i = 0; i < count; i++) {
        points[2 * (first + i)] = now.x[i];
        points[2 * (first + i) + 1] = now.y[i];
      }
    }
  }

  private sumStages(taken: number, inStep: boolean, count: number, grows: boolean, drifts?: Float64Array): void {
    const { local, change, starts, steps, times } = this;
    const { flow, conservative } = this.model;
    if (!flow && !drifts) return;
    for (let i = 0; i < count; i++) {
      local.go(i, 0, 0);
      change.x[i] = change.y[i] = 0;
    }
    for (let k = 0; k < 4; k++) {
      for (let i = 0; i < (inStep ? 1 : count); i++) times[i] = starts[i] + (taken + STAGE_TIMES[k]) * steps[i];
      const t = inStep ? times[0] : times;
      const weight = STAGE_WEIGHTS[k];
      const ahead = STAGE_TIMES[k + 1];
      const { x: vx, y: vy } = k === 0 ? this.firstRate : this.rate;
      // The budget is content with the divergence in the middle of a step. An amount needs it to the path's own order.
      const divergence = grows && (conservative || k === 2) ? this.stageDivergence : undefined;
      local.velocityAt({ count, t, vx, vy, divergence });
      for (let i = 0; divergence && i < count; i++) {
        this.divergence[i] = conservative ? (k > 0 ? this.divergence[i] : 0) + weight * divergence[i] : divergence[i];
      }
      for (let i = 0; drifts && i < count; i++) {
        vx[i] = (flow ? vx[i] : 0) + drifts[2 * i];
        vy[i] = (flow ? vy[i] : 0) + drifts[2 * i + 1];
      }
      for (let i = 0; i < count; i++) {
        const dx = steps[i] * vx[i];
        const dy = steps[i] * vy[i];
        change.x[i] += weight * dx;
        change.y[i] += weight * dy;
        if (k < 3) local.go(i, ahead * dx, ahead * dy);
      }
    }
  }

  private keepInWater(count: number): void {
    const { now, change } = this;
    const { frame, shore } = this.model;
    for (let i = 0; shore && i < count; i++) {
      const x = frame.x.confine(now.x[i]);
      const y = frame.y.confine(now.y[i]);
      if (!shore.slide(x, y, change.x[i], change.y[i])) continue;
      // A velocity need have no value on land, but must have one in the water.
      if (!Number.isFinite(change.x[i] + change.y[i]) && shore.distanceAt(x, y) > shore.cell) continue;
      change.x[i] = shore.x;
      change.y[i] = shore.y;
    }
  }

  /** Spreads the values over the area that they come to fill in this share of the step. */
  private thin(values: readonly Float64Array[], count: number, share: number): void {
    const { stageDivergence: factors, steps, divergence } = this;
    for (let i = 0; i < count; i++) factors[i] = Math.exp(-share * steps[i] * divergence[i]);
    for (const column of values) for (let i = 0; i < count; i++) column[i] *= factors[i];
  }

  private move({ exitTimes, growth }: Paths, first: number, count: number, taken: number, passesSides: boolean): void {
    const { now, change, firstRate, starts, steps, divergence } = this;
    const { frame } = this.model;
    for (let i = 0; i < count; i++) {
      const isOutside = !Number.isNaN(exitTimes[first + i]);
      if (isOutside && !passesSides) continue;
      const x = now.x[i];
      const y = now.y[i];
      const dx = change.x[i];
      const dy = change.y[i];
      if (!isOutside && !(Math.abs(x + dx) <= frame.halfX && Math.abs(y + dy) <= frame.halfY)) {
        const time = starts[i] + taken * steps[i];
        if (!Number.isFinite(dx + dy)) {
          throw new RunError(
            `The velocity is not finite near ${frame.describe(frame.x.confine(x), frame.y.confine(y))} at t = ${this.model.timeSign * time}. ` +
              'Give one that is finite on the whole domain for the whole run.',
          );
        }
        const firstX = steps[i] * firstRate.x[i];
        const firstY = steps[i] * firstRate.y[i];
        const exitX = exitShare(frame.x, x, firstX, dx);
        const exitY = exitShare(frame.y, y, firstY, dy);
        const share = Math.min(exitX, exitY);
        if (share <= 1) exitTimes[first + i] = time + share * steps[i];
        if (share <= 1 && !passesSides) {
          now.x[i] = frame.x.confine(x + (share === exitX ? dx : share * (firstX + share * (dx - firstX))));
          now.y[i] = frame.y.confine(y + (share === exitY ? dy : share * (firstY + share * (dy - firstY))));
          if (growth) growth[first + i] += share * steps[i] * divergence[i];
          continue;
        }
        now.x[i] = frame.x.stopAtWall(x + dx);
        now.y[i] = frame.y.stopAtWall(y + dy);
        // What goes through a wall is booked there, and dilates no further.
        const stopped = Math.abs(x + dx - now.x[i]) + Math.abs(y + dy - now.y[i]);
        if (stopped > (Math.abs(dx) + Math.abs(dy)) / 2 && !this.model.conservative) continue;
      } else if (isOutside) {
        now.x[i] = frame.x.stopAtWall(x + (dx || 0));
        now.y[i] = frame.y.stopAtWall(y + (dy || 0));
      } else {
        now.x[i] = x + dx;
        now.y[i] = y + dy;
      }
      if (growth) growth[first + i] += steps[i] * divergence[i];
    }
  }
}

/** The velocity at points, as pairs, and its divergence if there is room for that. */
export function velocityAt(
  { flow }: Medium,
  points: Float64Array,
  t: number | Float64Array,
  divergence?: Float64Array,
): Float64Array {
  const count = points.length / 2;
  const [x, y, vx, vy] = Array.from({ length: 4 }, () => new Float64Array(count));
  for (let i = 0; i < count; i++) {
    x[i] = points[2 * i];
    y[i] = points[2 * i + 1];
  }
  flow?.velocityAt({ count, x, y, t, vx, vy, divergence });
  const pairs = new Float64Array(points.length);
  for (let i = 0; i < count; i++) {
    pairs[2 * i] = vx[i];
    pairs[2 * i + 1] = vy[i];
  }
  return pairs;
}
