import type { Domain } from '../../geometry/domain.js';
import { fractionalIndex } from '../../geometry/grid-axis.js';
import type { VelocityGrid } from '../../geometry/velocity-grid.js';
import { RADIANS_PER_DEGREE } from './direction.js';

export interface Patch {
  readonly x: number;
  readonly y: number;
  /** The patch's radius, in units of y. */
  readonly radius: number;
  readonly duration: number;
}

const TRACING_STEPS = 48;

function nearestIndex(axis: Float64Array, value: number): number {
  return Math.round(fractionalIndex(axis, value));
}

/** From the nearest point of an axis to its neighbour. */
function beside(axis: Float64Array, value: number): number {
  const index = nearestIndex(axis, value);
  return axis[index === 0 ? 1 : index - 1] - axis[index];
}

/** The first record of a flow, read at the nearest grid point: enough to choose where to release a patch. */
export class FlowSketch {
  readonly size: number;
  readonly periodic: boolean;
  private readonly grid: VelocityGrid;
  private readonly domain: Domain;
  private readonly flow: Float32Array;

  constructor(grid: VelocityGrid, domain: Domain, flow: Float32Array) {
    this.grid = grid;
    this.domain = domain;
    this.flow = flow;
    const { x, y } = domain;
    this.size = Math.sqrt((x[1] - x[0]) * this.shrink((y[0] + y[1]) / 2) * (y[1] - y[0]));
    this.periodic = grid.geographic && x[1] - x[0] >= 360;
  }

  /** The length of a unit of x, in units of y. */
  shrink(y: number): number {
    return this.grid.geographic ? Math.cos(y * RADIANS_PER_DEGREE) : 1;
  }

  /** The side of a square as large as the cell at a place, in units of y. */
  cellSize(x: number, y: number): number {
    return Math.sqrt(Math.abs(beside(this.grid.x, x) * this.shrink(y) * beside(this.grid.y, y)));
  }

  /** In units of y a second; null on land and outside the domain. */
  velocity(x: number, y: number): [number, number] | null {
    const { grid, domain, flow } = this;
    if (x < domain.x[0] || x > domain.x[1] || y < domain.y[0] || y > domain.y[1]) return null;
    const point = nearestIndex(grid.y, y) * grid.x.length + nearestIndex(grid.x, x);
    return grid.land?.[point] ? null : [flow[2 * point] / grid.metresPerUnit, flow[2 * point + 1] / grid.metresPerUnit];
  }

  /** The size of the velocity's gradient, per second, between a place in the water and the grid points beside it. */
  strainRate(x: number, y: number): number {
    const { grid } = this;
    const here = this.velocity(x, y);
    const slope = (dx: number, dy: number): number => {
      const there = this.velocity(x + dx, y + dy);
      return here && there ? Math.hypot(there[0] - here[0], there[1] - here[1]) / (dx * this.shrink(y) + dy) : 0;
    };
    return Math.hypot(slope(beside(grid.x, x), 0), slope(0, beside(grid.y, y)));
  }

  isClear(x: number, y: number, radius: number): boolean {
    for (let k = 0; k < 48; k++) {
      // A sunflower's spiral covers a disc evenly.
      const [distance, angle] = [radius * Math.sqrt(k / 47), 2.39996 * k];
      if (!this.velocity(x + (distance * Math.cos(angle)) / this.shrink(y), y + distance * Math.sin(angle)))
        return false;
    }
    return true;
  }

  /** How far a patch gets from its start while it stays clear of land and of the edge. */
  reach({ x: x0, y: y0, radius, duration }: Patch): number {
    let [x, y, furthest] = [x0, y0, 0];
    for (let step = 0; step < TRACING_STEPS; step++) {
      const velocity = this.velocity(x, y);
      if (!velocity || (step % 4 === 3 && !this.isClear(x, y, radius))) return (furthest * step) / TRACING_STEPS / 2;
      x += (velocity[0] * duration) / TRACING_STEPS / this.shrink(y);
      y += (velocity[1] * duration) / TRACING_STEPS;
      furthest = Math.max(furthest, Math.hypot((x - x0) * this.shrink(y), y - y0));
    }
    return furthest;
  }
}
