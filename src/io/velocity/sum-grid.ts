import { type Domain, nearestLongitude } from '../../geometry/domain.js';
import { fractionalIndex } from '../../geometry/grid-axis.js';
import type { VelocityGrid } from '../../geometry/velocity-grid.js';
import { closeRecord } from './pole-rows.js';

/** Refinement stops here, where a record takes 8 MiB. */
const MOST_REFINED_POINTS = 2 ** 20;
/** A run reads records in order, so it needs the two around its time, and the next. */
const HELD_RECORDS = 3;

/** One flow in a sum. */
export interface Addend {
  readonly grid: VelocityGrid;
  readonly scale: number;
  /** Its coordinates over those of the sum: 1000 for axes in metres in a sum on kilometres. */
  readonly stretch: number;
  /** Of its records, on the clock of the sum. Those that are NaN are not read. */
  readonly times: Float64Array;
}

type Axes = Pick<VelocityGrid, 'x' | 'y'>;

function meanSpacing(ticks: Float64Array): number {
  return (ticks[ticks.length - 1] - ticks[0]) / (ticks.length - 1);
}

/** Odd, so that each new point has one nearest old point, and the coast stays where it was. */
function refinements([first, ...others]: readonly Addend[]): number[] {
  const factors = (['x', 'y'] as const).map((axis) => {
    const finest = Math.min(...others.map(({ grid, stretch }) => meanSpacing(grid[axis]) / stretch));
    return 2 * Math.floor(meanSpacing(first.grid[axis]) / finest / 2 + 1e-3) + 1;
  });
  const points = first.grid.x.length * first.grid.y.length;
  while (Math.max(...factors) > 1 && points * factors[0] * factors[1] > MOST_REFINED_POINTS) {
    factors[factors.indexOf(Math.max(...factors))] -= 2;
  }
  return factors;
}

function refineAxis(ticks: Float64Array, factor: number): Float64Array {
  return Float64Array.from({ length: (ticks.length - 1) * factor + 1 }, (_, i) => {
    const [cell, part] = [Math.floor(i / factor), i % factor];
    return part === 0 ? ticks[cell] : ticks[cell] + (part / factor) * (ticks[cell + 1] - ticks[cell]);
  });
}

/** Where the points of `onto` lie in a grid, as fractional columns and rows. */
function indicesIn({ grid, stretch }: Pick<Addend, 'grid' | 'stretch'>, onto: Axes): Float64Array[] {
  return (['x', 'y'] as const).map((axis) => onto[axis].map((value) => fractionalIndex(grid[axis], value * stretch)));
}

/** 1 for each point of `onto` whose nearest point in a grid is land. */
function landAt(addend: Pick<Addend, 'grid' | 'stretch'>, onto: Axes): Uint8Array | null {
  const { land, x } = addend.grid;
  if (!land) return null;
  const [columns, rows] = indicesIn(addend, onto).map((indices) => indices.map(Math.round));
  const width = columns.length;
  return new Uint8Array(width * rows.length).map(
    (_, i) => land[rows[Math.floor(i / width)] * x.length + columns[i % width]],
  );
}

/** How much of the water of `first` within the domain is land to another flow. */
export function shareWithoutVelocity(
  other: Pick<Addend, 'grid' | 'stretch'>,
  first: VelocityGrid,
  { x, y }: Domain,
): number {
  const width = first.x.length;
  let [water, missing] = [0, 0];
  landAt(other, first)?.forEach((isMissing, i) => {
    const [east, north] = [first.x[i % width], first.y[Math.floor(i / width)]];
    if (first.land?.[i] || east < x[0] || east > x[1] || north < y[0] || north > y[1]) return;
    water++;
    missing += isMissing;
  });
  return water && missing / water;
}

/** Bilinear, as the solver reads a grid. */
function resample(pairs: Float32Array, { x, y }: Axes, [columns, rows]: readonly Float64Array[]): Float32Array {
  const out = new Float32Array(2 * columns.length * rows.length);
  const up = 2 * x.length;
  let at = 0;
  for (const atY of rows) {
    const row = Math.min(y.length - 2, Math.floor(atY));
    const q = atY - row;
    for (const atX of columns) {
      const column = Math.min(x.length - 2, Math.floor(atX));
      const p = atX - column;
      const corner = row * up + 2 * column;
      for (let k = corner; k < corner + 2; k++) {
        out[at++] =
          (1 - q) * ((1 - p) * pairs[k] + p * pairs[k + 2]) + q * ((1 - p) * pairs[k + up] + p * pairs[k + up + 2]);
      }
    }
  }
  return out;
}

/** One flow on the points of the sum, linear in time between its records. */
class ResampledFlow {
  private readonly indices: readonly Float64Array[];
  private readonly usable: readonly number[];
  private readonly times: Float64Array;
  private readonly held = new Map<number, Float32Array>();

  constructor(
    private readonly addend: Addend,
    onto: Axes,
  ) {
    this.indices = indicesIn(addend, onto);
    this.usable = [...addend.times.keys()].filter((index) => Number.isFinite(addend.times[index]));
    this.times = addend.times.filter(Number.isFinite);
  }

  async addTo(sum: Float32Array, time: number): Promise<void> {
    const position = fractionalIndex(this.times, time);
    for (let k = Math.floor(position); k <= Math.ceil(position); k++) {
      const weight = this.addend.scale * (1 - Math.abs(position - k));
      const pairs = await this.record(this.usable[k]);
      for (let i = 0; i < sum.length; i++) sum[i] += weight * pairs[i];
    }
  }

  private async record(index: number): Promise<Float32Array> {
    const { held, addend } = this;
    const pairs = held.get(index) ?? resample(await addend.grid.record(index), addend.grid, this.indices);
    held.delete(index);
    held.set(index, pairs);
    if (held.size > HELD_RECORDS) held.delete(held.keys().next().value as number);
    return pairs;
  }
}

/** The sum at `times`, on the points of the first flow or on finer ones. It is zero on that flow's land. */
export function sumGrids(addends: readonly Addend[], times: Float64Array, onSphere: boolean): VelocityGrid {
  const [first] = addends;
  const [alongX, alongY] = refinements(addends);
  const axes = { x: refineAxis(first.grid.x, alongX), y: refineAxis(first.grid.y, alongY) };
  const land = landAt(first, axes);
  // On the sphere, the first flow's columns may reach further past the date line than another's.
  const places = onSphere ? { ...axes, x: axes.x.map((longitude) => nearestLongitude(longitude, 0)) } : axes;
  const flows = addends.map((addend) => new ResampledFlow(addend, places));
  return {
    ...first.grid,
    ...axes,
    land,
    times,
    async record(index: number): Promise<Float32Array> {
      const sum = new Float32Array(2 * axes.x.length * axes.y.length);
      for (const flow of flows) await flow.addTo(sum, times[index]);
      land?.forEach((isLand, i) => {
        if (isLand) sum.fill(0, 2 * i, 2 * i + 2);
      });
      return onSphere ? closeRecord(sum, axes.x, land) : sum;
    },
  };
}
