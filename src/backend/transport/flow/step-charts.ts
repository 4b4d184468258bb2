import type { Chart } from '../../../geometry/surface/chart.js';
import { SphereChart } from '../../../geometry/surface/sphere.js';
import type { Medium } from '../types.js';
import type { FlowBlock } from './formula-flow.js';
import { BLOCK, Columns } from './stages.js';

/**
 * Each path of a block takes a Runge-Kutta step in the chart about its start, so that a pole is a point like any other.
 * This gives the places and the velocities at offsets in those charts.
 */
export class StepCharts {
  /** The places last gone to. A flow overwrites them. */
  readonly places = new Columns();
  /** Null on a plane, where they would only cost time. */
  private readonly charts: readonly Chart[] | null;

  constructor(
    private readonly medium: Pick<Medium, 'frame' | 'flow'>,
    private readonly starts: Columns,
  ) {
    const none = new Float64Array();
    this.charts = medium.frame.isSphere ? Array.from({ length: BLOCK }, () => new SphereChart(none, none)) : null;
  }

  setOut(count: number): void {
    const { charts, starts } = this;
    for (let i = 0; charts && i < count; i++) charts[i].setOutFrom(starts.x[i], starts.y[i]);
  }

  go(i: number, dx: number, dy: number): void {
    const { places, starts, charts } = this;
    const { x, y } = this.medium.frame;
    charts?.[i].reach(dx, dy);
    places.x[i] = charts ? charts[i].x : x.confine(starts.x[i] + dx);
    places.y[i] = charts ? charts[i].y : y.confine(starts.y[i] + dy);
  }

  /** At the places, along the axes of the charts. */
  velocityAt({ count, t, vx, vy, divergence }: Omit<FlowBlock, 'x' | 'y'>): void {
    const { places, charts } = this;
    this.medium.flow?.velocityAt({ count, x: places.x, y: places.y, t, vx, vy, divergence });
    for (let i = 0; charts && i < count; i++) {
      const { eastX, eastY, scale } = charts[i];
      const east = vx[i];
      vx[i] = scale * (east * eastX - vy[i] * eastY);
      vy[i] = scale * (east * eastY + vy[i] * eastX);
    }
  }

  /** Turns offsets into changes of the frame's coordinates. */
  toFrame(offsets: Columns, count: number): void {
    const { charts, starts } = this;
    for (let i = 0; charts && i < count; i++) {
      charts[i].reach(offsets.x[i], offsets.y[i]);
      offsets.x[i] = charts[i].x - starts.x[i];
      offsets.y[i] = charts[i].y - starts.y[i];
    }
  }
}
