import { halfAlong, pointOnSide, SIDES } from '../../../geometry/region/rectangle.js';
import type { Gpu } from '../../webgpu/gpu.js';
import { GridFlow, type VelocityRecord } from '../flow/grid-flow.js';
import type { Model, TimeSpan } from '../types.js';
import { GrowingBuffer } from './buffers.js';
import { INFLOW_INTERVALS } from './layout.js';

/**
 * What all fields on a device share, one after another: the velocity grid's ticks and cells, the tabulated inflow, and
 * the records in use with their times. Places are counted in words.
 */
export class Tables {
  readonly buffer: GrowingBuffer;
  readonly cellsAt: number;
  readonly inflowAt: number;
  readonly recordsAt: number;
  timesAt = 0;
  window: readonly VelocityRecord[] = [];
  private fixed?: Float32Array;

  constructor(
    private readonly gpu: Gpu,
    private readonly model: Model,
    private readonly tabulatesInflow: boolean,
  ) {
    const [columns, rows] = this.gridSize;
    this.buffer = new GrowingBuffer(gpu);
    this.cellsAt = columns + rows;
    this.inflowAt = this.cellsAt + Math.ceil((columns * rows) / 4);
    this.recordsAt = this.inflowAt + (tabulatesInflow ? SIDES.length * (INFLOW_INTERVALS + 1) : 0);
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
    const { flow, coast, frame, inflow, duration } = this.model;
    const words = new Float32Array(this.recordsAt);
    if (flow instanceof GridFlow) words.set([...flow.x, ...flow.y]);
    if (coast)
      new Uint8Array(words.buffer, 4 * this.cellsAt).set(coast.land.map((land, i) => land + 2 * coast.dams[i]));
    if (!this.tabulatesInflow) return words;
    const points = SIDES.flatMap((side) =>
      Array.from({ length: INFLOW_INTERVALS + 1 }, (_, i) =>
        pointOnSide(frame, side, halfAlong(frame, 1 - side.axis) * ((2 * i) / INFLOW_INTERVALS - 1)),
      ),
    );
    const times = new Float64Array(points.length).fill(duration[0]);
    words.set(await inflow.at(Float64Array.from(points.flat()), times), this.inflowAt);
    return words;
  }
}
