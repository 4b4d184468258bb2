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
  type TimeSpan,
  valuesOf,
} from '../types.js';
import type { FieldBuffers } from './buffers.js';
import { Decoder, tallyOf, UNDEFINED_NOTICE } from './decode.js';
import { type Layout, layoutOf, OUTCOMES, POINT_SETS, ROW_BYTES, STORAGE } from './layout.js';
import type { Job, Passes } from './passes.js';
import type { KernelSchedule } from './schedule.js';
import type { Tables } from './tables.js';

type Located = Samples & Pick<PendingValues, 'feet' | 'triangles'>;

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

/** One of several equal parts of what was read. */
function partOf(numbers: Float32Array, part: number, parts: number): Float32Array {
  return numbers.subarray((part * numbers.length) / parts, ((part + 1) * numbers.length) / parts);
}

/** Fields on the device. */
export class GpuField implements ResidentField {
  private readonly layout: Layout;
  private readonly decoders: Decoder[];
  /** The values from which the latest step sets out. */
  private upstream: Promise<Float64Array[]>;

  constructor(
    private readonly device: Device,
    private readonly buffers: FieldBuffers,
    private readonly schedule: KernelSchedule,
    private readonly fields: readonly Field[],
    private readonly span: TimeSpan,
  ) {
    this.layout = layoutOf(device.model);
    this.decoders = fields.map((field, tracer) => new Decoder(device.model, field, span, tracer));
    this.upstream = Promise.resolve(fields.map(({ values }) => values));
  }

  async advance(steps: number): Promise<Advanced> {
    const { schedule, span, decoders } = this;
    const { model } = this.device;
    const { columns, sections } = this.layout;
    const { count, points } = this.fields[0].mesh;
    const { length } = decoders;
    const onSides = span.boundary?.moments.length ?? 0;
    const jobs = schedule.advance(steps);
    const carried = model.follows && steps > 0 ? count : 0;
    const hasSums = steps > 1 || model.laplacianStencil !== null || onSides > 0;
    const reading = this.run(jobs, [
      this.columns(columns.VALUE, schedule.hasChanged),
      this.columns(
        columns.EXCHANGED,
        span.tracers.some(({ held }) => held),
      ),
      this.rows(sections.SUMS, hasSums ? length * (count + onSides) : 0, 2 * onSides),
      this.rows(sections.FEET, carried),
      ...decoders.map((_, k) => this.rows(sections.RESULTS + k, carried)),
    ]);
    this.upstream = reading.then(([values]) => decoders.map((decoder, k) => decoder.values(partOf(values, k, length))));
    const [[, exchanges, allSums, feet, ...results], upstream] = await Promise.all([reading, this.upstream]);
    const stencils = tallyOf(allSums);
    const sums = decoders.map((decoder, k) => {
      const own = partOf(allSums, k, length);
      const exchanged = partOf(exchanges, k, length).subarray(0, span.tracers[k].held ? count : 0);
      return decoder.sums(own.subarray(0, 4 * count), own.subarray(4 * count), exchanged);
    });
    if (span.steps > 0) return { sums, stencils, parcels: carried ? this.parcelsOf(feet, results) : undefined };
    const none = new Float64Array(count);
    const tracers = upstream.map((values) => ({ values, sources: none, dilation: none }));
    return { sums, stencils, parcels: { points, tracers } };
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
    const { GIVEN, FEET, SUMS } = this.layout.sections;
    const total = points.length / 2;
    const tiles: Promise<Float32Array[]>[] = [];
    for (let first = 0; first < total; first += buffers.pointCapacity) {
      const count = Math.min(buffers.pointCapacity, total - first);
      const given = new Float32Array(4 * count);
      for (let i = 0; i < count; i++) {
        given[4 * i] = points[2 * (first + i)];
        given[4 * i + 1] = points[2 * (first + i) + 1];
      }
      device.gpu.write(buffers.storage.rows.current, given, buffers.offsetOf(GIVEN));
      const reads = Array.from({ length: SUMS - FEET }, (_, k) => this.rows(FEET + k, count));
      tiles.push(this.run(schedule.sample(POINT_SETS.GIVEN_POINTS, count), reads));
    }
    const { taken } = schedule;
    const [upstream, results] = await Promise.all([this.upstream, Promise.all(tiles)]);
    const { samples, handedBack } = this.samplesOf(results, upstream, total);
    if (handedBack.length === 0) return samples;

    const twin = await device.cpu.load(this.fields, this.span);
    twin.assume(taken, upstream);
    const pending = await twin.sample(gatherPoints(points, handedBack));
    const redone = await valuesOf(pending);
    for (const [k, own] of samples.tracers.entries()) {
      for (const name of ['values', 'sources', 'dilation'] as const)
        scatter(redone.tracers[k][name], handedBack, own[name]);
    }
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

  /** A column of every tracer. */
  private columns(first: number, isNeeded: boolean): Readback {
    const { fields, buffers } = this;
    const bytes = 4 * fields[0].mesh.count;
    return {
      buffer: buffers.storage.columns.current,
      offset: first * bytes,
      bytes: isNeeded ? fields.length * bytes : 0,
    };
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

  private parcelsOf(feet: Float32Array, results: readonly Float32Array[]): Parcels {
    const { x, y } = this.device.model.frame;
    const { count, points: starts } = this.fields[0].mesh;
    const points = new Float64Array(2 * count);
    for (let node = 0; node < count; node++) {
      if (feet[4 * node + 3] === OUTCOMES.UNDEFINED) throw new NeedsCpu(UNDEFINED_NOTICE);
      points[2 * node] = feet[4 * node + 2] === 0 ? x.confine(starts[2 * node] + feet[4 * node]) : Number.NaN;
      points[2 * node + 1] = y.confine(starts[2 * node + 1] + feet[4 * node + 1]);
    }
    return { points, tracers: this.decoders.map((decoder, k) => decoder.parcels(results[k])) };
  }

  /** Each tile has the sections of feet, and then those of results. */
  private samplesOf(
    tiles: Float32Array[][],
    upstream: Float64Array[],
    count: number,
  ): { samples: Located; handedBack: number[] } {
    const { x, y } = this.device.model.frame;
    const groups = this.layout.sections.RESULTS - this.layout.sections.FEET;
    const column = (): Float64Array => new Float64Array(count);
    const tracers = this.decoders.map(() => ({ values: column(), sources: column(), dilation: column() }));
    const feet = new Float64Array(2 * count);
    const triangles = new Int32Array(count);
    const stencils = { total: 0, redoneInF64: 0, unsolved: 0 };
    const handedBack: number[] = [];
    let i = 0;
    for (const tile of tiles) {
      for (const [k, decoder] of this.decoders.entries()) {
        decoder.samples(tile[k % groups], tile[groups + k], upstream[k], tracers[k], i);
      }
      const [rows] = tile;
      for (let at = 0; at < rows.length; at += 4, i++) {
        let isSound = true;
        for (let group = 0; group < groups; group++) {
          const outcome = tile[group][at + 3];
          if (outcome === OUTCOMES.DOUBTFUL || outcome === OUTCOMES.UNDEFINED) isSound = false;
          if (outcome === OUTCOMES.SOLVED) stencils.total++;
          if (outcome === OUTCOMES.UNSOLVED) stencils.unsolved++;
        }
        if (!isSound) handedBack.push(i);
        feet[2 * i] = x.confine(rows[at]);
        feet[2 * i + 1] = y.confine(rows[at + 1]);
        triangles[i] = 4 * rows[at + 2];
      }
    }
    return { samples: { tracers, feet, triangles, stencils }, handedBack };
  }
}
