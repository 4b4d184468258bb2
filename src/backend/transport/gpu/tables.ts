import { halfAlong, pointOnSide, SIDES } from '../../../geometry/region/rectangle.js';
import type { Gpu } from '../../webgpu/gpu.js';
import { GridFlow, type VelocityRecord } from '../flow/grid-flow.js';
import type { Model, TimeSpan } from '../types.js';
import { GrowingBuffer } from './buffers.js';
import { INFLOW_INTERVALS } from './layout.js';

/**
 * What all fields on a device share, one after another: the velocity grid's ticks and cells, the shore's distances, the
 * tabulated inflows, and the records in use with their times. Places are counted in words.
 */
export class Tables {
  readonly buffer: GrowingBuffer;
  readonly cellsAt: number;
  readonly shoreAt: number;
  readonly inflowAt: number;
  readonly recordsAt: number;
  timesAt = 0;
  window: readonly VelocityRecord[] = [];
  private fixed?: Float32Array;

  constructor(
    private readonly gpu: Gpu,
    private readonly model: Model,
    /** For each tracer, a bit for each side. */
    private readonly tabulatedSides: readonly number[],
  ) {
    const [columns, rows] = this.gridSize;
    this.buffer = new GrowingBuffer(gpu);
    this.cellsAt = columns + rows;
    this.shoreAt = this.cellsAt + Math.ceil((columns * rows) / 4);
    this.inflowAt = this.shoreAt + (model.shore?.grid.distances.length ?? 0);
    this.recordsAt =
      this.inflowAt + (tabulatedSides.findLastIndex(Boolean) + 1) * SIDES.length * (INFLOW_INTERVALS + 1);
  }

  get gridSize(): [number, number] {
    const { flow } = this.model;
    return flow instanceof GridFlow ? [flow.x.length, flow.y.length] : [0, 0];
  }

  /** A span with no steps leaves the records as they are, for the span that is under way. */
  async load({ start, steps }: TimeSpan): Promise<void> {
    const { gpu, model, buffer } = this;
    this.fixed ??= await this.fixedPart();
    const window = model.flow instanceof GridFlow && steps > 0 ? model.flow.window : this.window;
    const recordWords = window[0]?.velocity.length ?? 0;
    this.timesAt = this.recordsAt + window.length * recordWords;
    const isNew = buffer.reserve(4 * (this.timesAt + window.length + 1));
    if (isNew) gpu.write(buffer.current, this.fixed);
    for (const [i, record] of window.entries()) {
      const isThere = !isNew && record === this.window[i];
      if (!isThere) gpu.write(buffer.current, record.velocity, 4 * (this.recordsAt + i * recordWords));
    }
    this.window = window;
    if (steps === 0 || window.length === 0) return;
    // A single record is given twice, so that there is an interval to look in.
    const times = Float32Array.from([...window, window[window.length - 1]], (record) => record.time - start);
    gpu.write(buffer.current, times, 4 * this.timesAt);
  }

  private async fixedPart(): Promise<Float32Array> {
    const { flow, shore, frame, tracers, duration } = this.model;
    const words = new Float32Array(this.recordsAt);
    if (flow instanceof GridFlow) {
      const { x, y, coast } = flow;
      words.set([...x, ...y]);
      if (coast)
        new Uint8Array(words.buffer, 4 * this.cellsAt).set(coast.land.map((land, i) => land + 2 * coast.dams[i]));
    }
    if (shore) words.set(shore.grid.distances, this.shoreAt);
    const times = new Float64Array(INFLOW_INTERVALS + 1).fill(duration[0]);
    for (const [k, { inflow }] of tracers.entries()) {
      for (const [index, side] of SIDES.entries()) {
        if (!((this.tabulatedSides[k] >> index) & 1)) continue;
        const half = halfAlong(frame, 1 - side.axis);
        const points = Array.from(times, (_, i) => pointOnSide(frame, side, half * ((2 * i) / INFLOW_INTERVALS - 1)));
        const values = await inflow.at(Float64Array.from(points.flat()), times);
        words.set(values, this.inflowAt + (SIDES.length * k + index) * times.length);
      }
    }
    return words;
  }
}
