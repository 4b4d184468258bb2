import { CURVATURE } from '../../../geometry/surface/sphere.js';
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
  private readonly work = blockColumns(7);

  constructor(private readonly medium: Medium) {}

  along({ count, local, change, starts, steps }: Arcs, taken: number, inStep: boolean, means: Float64Array): void {
    const { frame, shore } = this.medium;
    const { places } = local;
    const least = leastReach(this.medium);
    const [vx, vy, times, heights, rises, runs, rooms] = this.work;
    for (let i = 0; i < count; i++) {
      times[i] = starts[i] + (taken + 0.5) * steps[i];
      local.go(i, change.x[i] / 2, change.y[i] / 2);
      heights[i] = places.y[i];
      if (shore) rooms[i] = shore.distanceAt(places.x[i], places.y[i]);
      means[i] = 0;
    }
    for (const name of ['x', 'y'] as const) {
      const [changes, along, speeds] = [change[name], places[name], name === 'x' ? vx : vy];
      const isEndless = frame.isSphere || frame[name].periodic;
      rises.fill(0);
      runs.fill(0);
      for (const way of [-1, 1]) {
        for (let i = 0; i < count; i++) {
          let reach = way * Math.max(least, Math.abs(changes[i]) / 2);
          local.go(i, change.x[i] / 2 + (name === 'x' ? reach : 0), change.y[i] / 2 + (name === 'y' ? reach : 0));
          // The velocity on land says nothing of that in the water.
          if (shore !== null && rooms[i] < Math.abs(reach) && shore.distanceAt(places.x[i], places.y[i]) < 0) {
            reach = 0;
            local.go(i, change.x[i] / 2, change.y[i] / 2);
          }
          runs[i] += way * (isEndless ? reach : along[i]);
        }
        local.velocityAt({ count, t: inStep ? times[0] : times, vx, vy });
        for (let i = 0; i < count; i++) rises[i] += way * speeds[i];
      }
      for (let i = 0; i < count; i++) means[i] += runs[i] > 0 ? rises[i] / runs[i] : 0;
    }
    // A chart does not keep areas.
    for (let i = 0; frame.geographic && i < count; i++) {
      const growth = frame.isSphere
        ? -2 * Math.log1p(CURVATURE * (change.x[i] ** 2 + change.y[i] ** 2))
        : (change.y[i] * frame.chartWidthSlopeAt(heights[i])) / frame.widthAt(heights[i]);
      means[i] += growth / steps[i];
    }
    for (let i = 0; i < count; i++) if (!Number.isFinite(means[i])) means[i] = 0;
  }
}
