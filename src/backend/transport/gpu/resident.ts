import { gatherPoints, scatter } from '../../../numerics/arrays.js';
import type { Gpu, Readback } from '../../webgpu/gpu.js';
import type { CpuTransport } from '../cpu/backend.js';
import {
  type Advanced,
  type Field,
  type Model,
  NeedsCpu,
  type Parcels,
  type PendingValues,
  type ResidentField,
  type Samples,
  type StencilTally,
  type Sums,
  type TimeSpan,
  valuesOf,
} from '../types.js';
import type { FieldBuffers } from './buffers.js';
import { COLUMNS, FAULT_WEIGHTS, OUTCOMES, POINT_SETS, ROW_BYTES, SECTIONS, STORAGE } from './layout.js';
import type { Job, Passes } from './passes.js';
import type { KernelSchedule } from './schedule.js';
import { type Normalisation, normalise } from './span-uniform.js';
import type { Tables } from './tables.js';

const UNDEFINED_NOTICE = 'A formula has no value in f32 at some points, so those steps are taken on the CPU.';
const STENCIL_NOTICE = 'f32 cannot solve many of the stencils, so those steps are taken on the CPU.';
/** Within a span, up to this share of the stencils may give way to linear interpolation because f32 cannot solve them. */
const MOST_DOUBTFUL = 1e-3;
/** A value this near to a bound, in units of the field's scale, passed it only by rounding. */
const ROUNDING = 1e-6;

type Located = Samples & Pick<PendingValues, 'feet' | 'triangles'>;

/** A change that takes all of a value is rounded, which must not carry the value past zero. */
function withChange(value: number, change: number): number {
  const sum = value + change;
  return sum / value < 0 && sum / value > -ROUNDING ? 0 : sum;
}

/** What the WebGPU backend lends to its fields. */
export interface Device {
  readonly model: Model;
  readonly gpu: Gpu;
  readonly passes: Passes;
  readonly tables: Tables;
  readonly cpu: CpuTransport;
  /** Takes back the buffers of a field that is closed. */
  recycle(buffers: FieldBuffers): void;
}

/** A field on the device. What comes back is added to the host's f64 where that keeps digits. */
export class GpuField implements ResidentField {
  private readonly normalisation: Normalisation;
  /** The values from which the latest step sets out. */
  private upstream: Promise<Float64Array>;

  constructor(
    private readonly device: Device,
    private readonly buffers: FieldBuffers,
    private readonly schedule: KernelSchedule,
    private readonly field: Field,
    private readonly span: TimeSpan,
  ) {
    this.normalisation = normalise(device.model, field);
    this.upstream = Promise.resolve(field.values);
  }

  async advance(steps: number): Promise<Advanced> {
    const { schedule, span, field } = this;
    const { count } = field.mesh;
    const jobs = schedule.advance(steps);
    const carries = this.device.model.follows && steps > 0;
    const columns = this.buffers.storage.columns.current;
    const reading = this.run(jobs, [
      { buffer: columns, offset: 4 * COLUMNS.VALUE * count, bytes: schedule.hasChanged ? 4 * count : 0 },
      this.rows(SECTIONS.SUMS, steps > 1 || this.device.model.laplacianStencil ? count : 0),
      this.rows(SECTIONS.SUMS, 2 * (span.boundary?.moments.length ?? 0), count),
      this.rows(SECTIONS.FEET, carries ? count : 0),
      this.rows(SECTIONS.RESULTS, carries ? count : 0),
      { buffer: columns, offset: 4 * COLUMNS.EXCHANGED * count, bytes: span.held ? 4 * count : 0 },
    ]);
    this.upstream = reading.then(([values]) => (values.length > 0 ? this.restore(values) : field.values));
    const [[, nodeSums, sideSums, feet, results, exchanges], values] = await Promise.all([reading, this.upstream]);
    const none = new Float64Array(carries ? 0 : count);
    const still = span.steps === 0 ? { points: field.mesh.points, values, sources: none, dilation: none } : undefined;
    return { ...this.sumsOf(nodeSums, sideSums, exchanges), parcels: carries ? this.parcelsOf(feet, results) : still };
  }

  async sample(points: Float64Array): Promise<PendingValues> {
    const { feet, triangles, ...samples } = await this.sampleNow(points);
    return { feet, triangles, begin: async () => async () => samples };
  }

  close(): void {
    this.device.recycle(this.buffers);
  }

  private async sampleNow(points: Float64Array): Promise<Located> {
    const { buffers, schedule, device } = this;
    const total = points.length / 2;
    const tiles: Promise<Float32Array[]>[] = [];
    for (let first = 0; first < total; first += buffers.pointCapacity) {
      const count = Math.min(buffers.pointCapacity, total - first);
      const given = new Float32Array(4 * count);
      for (let i = 0; i < count; i++) {
        given[4 * i] = points[2 * (first + i)];
        given[4 * i + 1] = points[2 * (first + i) + 1];
      }
      device.gpu.write(buffers.storage.rows.current, given, buffers.offsetOf(SECTIONS.GIVEN));
      const reads = [this.rows(SECTIONS.FEET, count), this.rows(SECTIONS.RESULTS, count)];
      tiles.push(this.run(schedule.sample(POINT_SETS.GIVEN_POINTS, count), reads));
    }
    const { taken } = schedule;
    const [upstream, ...results] = await Promise.all([this.upstream, ...tiles]);
    const { samples, handedBack } = this.samplesOf(results, upstream, total);
    if (handedBack.length === 0) return samples;

    const twin = await device.cpu.load(this.field, this.span);
    twin.assume(taken, upstream);
    const pending = await twin.sample(gatherPoints(points, handedBack));
    const redone = await valuesOf(pending);
    for (const name of ['values', 'sources', 'dilation'] as const) scatter(redone[name], handedBack, samples[name]);
    scatter(pending.feet, handedBack, samples.feet, 2);
    scatter(pending.triangles, handedBack, samples.triangles);
    const { total: solved, unsolved } = samples.stencils;
    // Each point that is handed back counts as one stencil, whether or not the CPU needs one for it.
    const stencils = {
      total: solved + handedBack.length,
      redoneInF64: handedBack.length,
      unsolved: unsolved + redone.stencils.unsolved,
    };
    return { ...samples, stencils };
  }

  private rows(section: number, count: number, first = 0): Readback {
    const { buffers } = this;
    return { buffer: buffers.storage.rows.current, offset: buffers.offsetOf(section, first), bytes: ROW_BYTES * count };
  }

  private async run(jobs: readonly Job[], reads: readonly Readback[]): Promise<Float32Array[]> {
    const { buffers, device } = this;
    const storage = STORAGE.map((name) => (name === 'tables' ? device.tables.buffer : buffers.storage[name]).current);
    return (await device.passes.run(jobs, [buffers.uniform, ...storage], reads)).map(
      (bytes) => new Float32Array(bytes),
    );
  }

  /** Rounding must not carry a value past the field's range. */
  private snap(value: number): number {
    const { bounds } = this.field;
    const inside = Math.max(bounds[0], Math.min(bounds[1], value));
    return Math.abs(value - inside) <= ROUNDING * this.field.scale ? inside : value;
  }

  /** Nodes that are only carried keep their f64 values, plus what the source added. */
  private restore(rounded: Float32Array, stride = 1): Float64Array {
    const { offset, unit } = this.normalisation;
    const { values } = this.field;
    const keeps = this.device.model.follows && !this.span.diffusion;
    if (keeps && !this.device.model.source) return values;
    const restored = new Float64Array(values.length);
    for (let node = 0; node < values.length; node++) {
      const now = rounded[stride * node];
      restored[node] = keeps
        ? withChange(values[node], unit * (now - Math.fround((values[node] - offset) / unit)))
        : this.snap(offset + unit * now);
    }
    return restored;
  }

  private parcelsOf(feet: Float32Array, results: Float32Array): Parcels {
    const { x, y } = this.device.model.frame;
    const { unit } = this.normalisation;
    const { count, points: starts } = this.field.mesh;
    const points = new Float64Array(2 * count);
    const [sources, dilation] = [new Float64Array(count), new Float64Array(count)];
    for (let node = 0; node < count; node++) {
      if (feet[4 * node + 3] === OUTCOMES.UNDEFINED || !(Math.abs(results[4 * node]) < 1e35))
        throw new NeedsCpu(UNDEFINED_NOTICE);
      points[2 * node] = feet[4 * node + 2] === 0 ? x.confine(starts[2 * node] + feet[4 * node]) : Number.NaN;
      points[2 * node + 1] = y.confine(starts[2 * node + 1] + feet[4 * node + 1]);
      sources[node] = unit * results[4 * node + 1];
      dilation[node] = unit * results[4 * node + 2];
    }
    return { points, values: this.restore(results, 4), sources, dilation };
  }

  private sumsOf(nodeSums: Float32Array, sideSums: Float32Array, exchanges: Float32Array): Sums {
    const { unit } = this.normalisation;
    let [sources, dilation, total, doubtful, unsolved] = [0, 0, 0, 0, 0];
    const tally = (rows: Float32Array, at: number): void => {
      const faults = rows[at + 3];
      if (!(faults < FAULT_WEIGHTS.UNDEFINED_WEIGHT)) throw new NeedsCpu(UNDEFINED_NOTICE);
      total += rows[at + 2];
      if (faults === 0) return;
      doubtful += Math.floor(faults / FAULT_WEIGHTS.DOUBT_WEIGHT);
      unsolved += faults % FAULT_WEIGHTS.DOUBT_WEIGHT;
    };
    for (let at = 0; at < nodeSums.length; at += 4) {
      sources += nodeSums[at];
      dilation += nodeSums[at + 1];
      tally(nodeSums, at);
    }
    for (let at = 4; at < sideSums.length; at += 8) tally(sideSums, at);
    if (doubtful > 1 + MOST_DOUBTFUL * total) throw new NeedsCpu(STENCIL_NOTICE);
    const [outflow, inflow] = [4, 5].map((at) =>
      new Float64Array(sideSums.length / 8).map((_, i) => unit * sideSums[8 * i + at]),
    );
    const stencils = { total, redoneInF64: 0, unsolved: unsolved + doubtful };
    const exchanged = unit * exchanges.reduce((sum, mass) => sum + mass, 0);
    return { outflow, inflow, exchanged, sources: unit * sources, dilation: unit * dilation, stencils };
  }

  private samplesOf(
    tiles: Float32Array[][],
    upstream: Float64Array,
    count: number,
  ): { samples: Located; handedBack: number[] } {
    const { offset, unit } = this.normalisation;
    const { corners } = this.field.mesh;
    const { x, y } = this.device.model.frame;
    const [values, sources, dilation] = [0, 1, 2].map(() => new Float64Array(count));
    const feet = new Float64Array(2 * count);
    const triangles = new Int32Array(count);
    const stencils: { -readonly [Key in keyof StencilTally]: number } = { total: 0, redoneInF64: 0, unsolved: 0 };
    const handedBack: number[] = [];
    let i = 0;
    for (const [rows, results] of tiles) {
      for (let at = 0; at < rows.length; at += 4, i++) {
        const outcome = rows[at + 3];
        if (outcome === OUTCOMES.DOUBTFUL || outcome === OUTCOMES.UNDEFINED) {
          handedBack.push(i);
          continue;
        }
        if (outcome === OUTCOMES.SOLVED) stencils.total++;
        if (outcome === OUTCOMES.UNSOLVED) stencils.unsolved++;
        feet[2 * i] = x.confine(rows[at]);
        feet[2 * i + 1] = y.confine(rows[at + 1]);
        triangles[i] = 4 * rows[at + 2];
        values[i] = this.snap(
          outcome === OUTCOMES.ENTERED
            ? offset + unit * results[at]
            : withChange(upstream[corners[triangles[i]]], unit * results[at + 3]),
        );
        sources[i] = unit * results[at + 1];
        dilation[i] = unit * results[at + 2];
      }
    }
    return { samples: { values, sources, dilation, feet, triangles, stencils }, handedBack };
  }
}
