import { nearestWater } from '../../geometry/region/nearest-water.js';
import type { TransportSolver } from '../../transport/solver-types.js';
import type { Setup } from '../prepare.js';
import { ScenarioError } from '../scenario-error.js';
import type { StationSeries } from '../simulation-types.js';

/** Only the solver knows the land and the obstacles together. */
export function checkStationsInWater({ stations, ground, velocityFile }: Setup, solver: TransportSolver): void {
  const isLand = (points: Float64Array): Uint8Array => solver.land(points);
  for (const [name, point] of Object.entries(stations)) {
    if (!isLand(Float64Array.from(point))[0]) continue;
    const water = nearestWater(isLand, ground.domain, ground.geographic, point);
    const remedy = water ? `The nearest place in water is [${water.join(', ')}].` : 'Move it into the water.';
    const where = velocityFile?.grid.land ? 'on land' : 'inside an obstacle';
    throw new ScenarioError(`output.stations.${name}`, `[${point.join(', ')}] is ${where}. ${remedy}`);
  }
}

/** Every tracer at the stations, step after step. */
export class StationLog {
  /** x, y pairs. */
  readonly points: Float64Array;
  private readonly names: readonly string[];
  private readonly width: number;
  /** Row after row of a time, the first tracer at each station, the second, and so on. */
  private table: number[] = [];

  constructor({ stations, tracers }: Setup) {
    this.names = Object.keys(stations);
    this.points = Float64Array.from(Object.values(stations).flat());
    this.width = 1 + this.names.length * tracers.length;
  }

  /** A second entry for one time replaces the first. */
  enter(time: number, tracers: readonly Float64Array[]): void {
    if (this.table.at(-this.width) === time) this.table.length -= this.width;
    this.table.push(time);
    for (const values of tracers) for (const value of values) this.table.push(value);
  }

  series(tracer: number): StationSeries {
    const { table, width, names } = this;
    const column = (index: number): Float64Array =>
      new Float64Array(table.length / width).map((_, row) => table[row * width + index]);
    const columns = names.map((name, station) => [name, column(1 + tracer * names.length + station)]);
    return { times: column(0), values: Object.fromEntries(columns) };
  }

  store(): Float64Array {
    return Float64Array.from(this.table);
  }

  /** False if the array is not one from `store`. */
  restore(stored: Float64Array): boolean {
    this.table = Array.from(stored);
    return stored.length % this.width === 0;
  }
}
