import type { Posed } from '../pose.js';
import type { RunMaps } from '../simulation-types.js';

type Columns = Partial<Record<'max' | 'integral' | 'arrival', Float64Array>> & { last: Float64Array };

/** One tracer's maximum, time integral and time of arrival in each cell. Between steps it is linear in time. */
export class RunningMaps {
  /** All that it remembers, but for the time. */
  readonly columns: Readonly<Columns>;

  constructor(
    private readonly wanted: Posed['maps'],
    time: number,
    first: Float64Array,
  ) {
    const { max, mean, arrival } = wanted;
    const columns: Columns = { last: first.slice() };
    if (max) columns.max = first.slice();
    if (mean) columns.integral = new Float64Array(first.length);
    if (arrival !== undefined) columns.arrival = first.map((value) => (value >= arrival ? time : Number.NaN));
    this.columns = columns;
  }

  /** Takes in the field at the end of a step. In a backward run, `to` is before `from`. */
  enter(from: number, to: number, values: Float64Array): void {
    const { last, max, integral, arrival } = this.columns;
    const threshold = this.wanted.arrival ?? Number.NaN;
    for (let cell = 0; cell < values.length; cell++) {
      const before = last[cell];
      const now = values[cell];
      if (max) max[cell] = Math.max(max[cell], now);
      if (integral) integral[cell] += ((before + now) / 2) * (to - from);
      if (arrival && now >= threshold && Number.isNaN(arrival[cell])) {
        arrival[cell] = from + ((threshold - before) / (now - before)) * (to - from);
      }
    }
    last.set(values);
  }

  /** Copies of the maps, after a run of that length, which is negative if it goes backward. */
  after(elapsed: number): Omit<RunMaps, 'x' | 'y'> {
    const { last, max, integral, arrival } = this.columns;
    return {
      ...(max && { max: max.slice() }),
      ...(integral && { mean: elapsed ? integral.map((sum) => sum / elapsed + 0) : last.slice() }),
      ...(arrival && { arrival: arrival.slice() }),
    };
  }
}
