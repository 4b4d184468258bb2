import type { Medium } from '../types.js';
import { GridFlow } from './grid-flow.js';
import { type Arcs, blockColumns } from './stages.js';

/** Differences are taken at least this far to either side: a small part of a grid's cell, if f32 can tell that. */
export function leastReach({ flow }: Medium): number {
  if (!(flow instanceof GridFlow)) return 2e-4;
  const gaps = [flow.x, flow.y].map((ticks) => (ticks[ticks.length - 1] - ticks[0]) / (ticks.length - 1));
  return Math.max(5e-5, Math.min(1e-3, Math.min(...gaps) / 32));
}

/** Whether the flow's own derivatives would not do: an amount must not jump where they do, and a sum has none. */
export function takesDifferences({ flow, conservative }: Medium): boolean {
  if (flow instanceof GridFlow) return conservative || flow.stopsAtShore || flow.added !== null;
  return conservative && (flow?.mayJump ?? false);
}

/**
 * The mean of div v along arcs. Each component is differenced across the arc's own extent along its axis, which is exact
 * across the edge of a cell, where its slope jumps. `mean_divergence` in shaders/transport/trace.wgsl is its twin.
 */
export class MeanDivergence {
  private readonly work = blockColumns(10);

  constructor(private readonly medium: Medium) {}

  along({ count, now, change, starts, steps }: Arcs, taken: number, inStep: boolean, means: Float64Array): void {
    const { flow, frame, shore } = this.medium;
    const least = leastReach(this.medium);
    const [x, y, vx, vy, times, middleX, middleY, rises, runs, rooms] = this.work;
    for (let i = 0; i < count; i++) {
      times[i] = starts[i] + (taken + 0.5) * steps[i];
      middleX[i] = frame.x.confine(now.x[i] + change.x[i] / 2);
      middleY[i] = frame.y.confine(now.y[i] + change.y[i] / 2);
      if (shore) rooms[i] = shore.distanceAt(middleX[i], middleY[i]);
      means[i] = 0;
    }
    for (const name of ['x', 'y'] as const) {
      const [axis, changes] = [frame[name], change[name]];
      const [places, speeds] = name === 'x' ? [x, vx] : [y, vy];
      rises.fill(0);
      runs.fill(0);
      for (const way of [-1, 1]) {
        x.set(middleX);
        y.set(middleY);
        for (let i = 0; i < count; i++) {
          const free = places[i] + way * Math.max(least, Math.abs(changes[i]) / 2);
          const middle = places[i];
          places[i] = axis.confine(free);
          // The velocity on land says nothing of that in the water.
          const isAshore = shore !== null && rooms[i] < Math.abs(free - middle) && shore.distanceAt(x[i], y[i]) < 0;
          if (isAshore) places[i] = middle;
          runs[i] += way * (axis.periodic && !isAshore ? free : places[i]);
        }
        flow?.velocityAt({ count, x, y, t: inStep ? times[0] : times, vx, vy });
        for (let i = 0; i < count; i++) rises[i] += way * speeds[i];
      }
      for (let i = 0; i < count; i++) means[i] += runs[i] > 0 ? rises[i] / runs[i] : 0;
    }
    for (let i = 0; i < count; i++) {
      if (frame.geographic)
        means[i] += ((change.y[i] / steps[i]) * frame.widthSlopeAt(middleY[i])) / frame.widthAt(middleY[i]);
      if (!Number.isFinite(means[i])) means[i] = 0;
    }
  }
}
