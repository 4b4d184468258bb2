import { RunError } from '../../errors.js';
import type { Carried, Model, Passage } from './types.js';

const BLOCK = 512;
const STAGE_TIMES = [0, 0.5, 0.5, 1, 1];
const STAGE_WEIGHTS = [1 / 6, 1 / 3, 1 / 3, 1 / 6];

export interface Traced extends Carried {
  /** When each point crossed an open boundary; NaN if it did not. */
  readonly exitTimes: Float64Array;
}

class Columns {
  readonly x = new Float64Array(BLOCK);
  readonly y = new Float64Array(BLOCK);
  readonly u = new Float64Array(BLOCK);
}

/** Classical Runge-Kutta for dx/dt = v(x, t) and du/dt = source, a block of points at a time. */
export class CpuTracer {
  private readonly now = new Columns();
  private readonly stage = new Columns();
  private readonly rate = new Columns();
  private readonly change = new Columns();
  private readonly user = new Columns();

  constructor(private readonly model: Model) {}

  /** The source acts only if there are values for it to act on. */
  trace({ from, to, substeps }: Passage, starts: Float64Array, startValues?: Float64Array): Traced {
    const total = starts.length / 2;
    const points = starts.slice();
    const values = startValues?.slice() ?? new Float64Array(0);
    const exitTimes = new Float64Array(total).fill(Number.NaN);
    const withSource = startValues !== undefined && this.model.source !== null;
    if (substeps === 0 || !(withSource || this.model.flow)) return { points, values, exitTimes };

    const { now } = this;
    const step = (to - from) / substeps;
    for (let first = 0; first < total; first += BLOCK) {
      const count = Math.min(BLOCK, total - first);
      const exits = exitTimes.subarray(first);
      for (let i = 0; i < count; i++) {
        now.x[i] = points[2 * (first + i)];
        now.y[i] = points[2 * (first + i) + 1];
      }
      if (withSource) now.u.set(values.subarray(first, first + count));
      for (let taken = 0; taken < substeps; taken++) {
        this.sumStages(from + taken * step, step, count, withSource);
        this.move(from + taken * step, step, count, exits);
      }
      for (let i = 0; i < count; i++) {
        points[2 * (first + i)] = now.x[i];
        points[2 * (first + i) + 1] = now.y[i];
      }
      if (withSource) values.set(now.u.subarray(0, count), first);
    }
    return { points, values, exitTimes };
  }

  private sumStages(time: number, step: number, count: number, withSource: boolean): void {
    const { now, stage, rate, change } = this;
    const { frame, flow } = this.model;
    for (const axis of ['x', 'y', 'u'] as const) {
      stage[axis].set(now[axis].subarray(0, count));
      change[axis].fill(0, 0, count);
    }
    for (let k = 0; k < 4; k++) {
      const t = time + STAGE_TIMES[k] * step;
      const weight = STAGE_WEIGHTS[k] * step;
      const ahead = STAGE_TIMES[k + 1] * step;
      if (withSource) this.addSource(t, weight, ahead, count);
      if (!flow) continue;
      flow.rates(stage.x, stage.y, t, rate.x, rate.y, count);
      for (let i = 0; i < count; i++) {
        change.x[i] += weight * rate.x[i];
        change.y[i] += weight * rate.y[i];
        stage.x[i] = frame.x.confine(now.x[i] + ahead * rate.x[i]);
        stage.y[i] = frame.y.confine(now.y[i] + ahead * rate.y[i]);
      }
    }
  }

  private addSource(t: number, weight: number, ahead: number, count: number): void {
    const { now, stage, rate, change, user } = this;
    const { frame, source } = this.model;
    for (let i = 0; i < count; i++) {
      user.x[i] = frame.x.toUser(stage.x[i]);
      user.y[i] = frame.y.toUser(stage.y[i]);
    }
    source?.evaluate({ x: user.x, y: user.y, t, u: stage.u }, rate.u, count);
    for (let i = 0; i < count; i++) {
      change.u[i] += weight * rate.u[i];
      stage.u[i] = now.u[i] + ahead * rate.u[i];
    }
  }

  private move(time: number, step: number, count: number, exitTimes: Float64Array): void {
    const { now, change } = this;
    const { frame } = this.model;
    for (let i = 0; i < count; i++) {
      if (!Number.isNaN(exitTimes[i])) continue;
      const x = now.x[i];
      const y = now.y[i];
      if (!Number.isFinite(change.x[i] + change.y[i])) {
        throw new RunError(
          `The velocity is not finite near ${frame.describe(x, y)} at t = ${time}. ` +
            'Give one that is finite on the whole domain for the whole run.',
        );
      }
      const exitX = frame.x.exitShare(x, x + change.x[i]);
      const exitY = frame.y.exitShare(y, y + change.y[i]);
      const share = Math.min(1, exitX, exitY);
      if (share < 1) exitTimes[i] = time + share * step;
      now.x[i] = frame.x.confine(x + (share === exitX ? 1 : share) * change.x[i]);
      now.y[i] = frame.y.confine(y + (share === exitY ? 1 : share) * change.y[i]);
      now.u[i] += change.u[i];
    }
  }
}
