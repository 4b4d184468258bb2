import { NONE } from '../../geometry/mesh-edges.js';
import { gather, gatherPoints } from '../../geometry/triangulation.js';
import type { Gpu } from '../webgpu/gpu.js';
import { type CpuTransport, laplacianStencil } from './cpu.js';
import type { Traced } from './cpu-tracer.js';
import { GridFlow } from './flow.js';
import { normalisation } from './gpu-buffers.js';
import { Passes, type Tile } from './gpu-passes.js';
import {
  characteristicsShader,
  locateShader,
  OUTSIDE,
  REDO,
  type Shader,
  SOLVED,
  stencilShader,
  traceShader,
} from './gpu-shaders.js';
import { PathCheck } from './probes.js';
import {
  type Carried,
  type Field,
  type Ledger,
  type Model,
  type Passage,
  STILL,
  type TransportBackend,
  type Upstream,
} from './types.js';

const FUNCTION_NOTICE =
  'A shader cannot call a JavaScript function, so paths are traced on the CPU. Interpolation stays on WebGPU.';
const PRECISION_NOTICE =
  'f32 has too few digits for the velocity or the source at these coordinates and times, so paths are traced on the CPU ' +
  'where it differs. Interpolation stays on WebGPU.';

/** The WebGPU backend. Shaders return changes, which are added in f64; what they cannot do is redone on the CPU. */
export class GpuTransport implements TransportBackend {
  readonly name = 'webgpu';
  readonly adapter: string;
  private readonly passes: Passes;
  private readonly shaders: Readonly<Record<'locate' | 'characteristics' | 'interpolate', Shader>>;
  private readonly flowShader: Shader | null;
  private readonly carryShader: Shader | null;
  private laplacianShader?: Shader;

  constructor(
    gpu: Gpu,
    private readonly model: Model,
    private readonly cpu: CpuTransport,
    private readonly ledger: Ledger,
    seconds?: Record<string, number>,
  ) {
    this.adapter = gpu.adapterName;
    this.passes = new Passes(gpu, model.frame, seconds);
    this.shaders = {
      locate: locateShader(),
      characteristics: characteristicsShader(),
      interpolate: stencilShader(model.stencil, model.limiter),
    };
    this.flowShader = traceShader(model.flow, null);
    this.carryShader = model.source ? traceShader(model.flow, model.source) : this.flowShader;
  }

  async upstream(field: Field, passage: Passage, starts: Float64Array): Promise<Upstream> {
    if (passage.substeps === 0 || !this.model.flow) return this.interpolate(field, passage, starts, []);
    // With a flux the shaders return the foot of the characteristic, which says nothing about the path before it.
    if (!this.flowShader || passage.shifts)
      return this.interpolateAfter(field, passage, await this.trace(passage, starts));

    let check: PathCheck | undefined;
    const upstream = await this.interpolate(field, passage, starts, [this.flowShader], () => {
      check = new PathCheck(this.model.frame, this.cpu.tracer, passage, starts);
    });
    if (check?.holds(upstream.points)) return upstream;
    this.ledger.notice(PRECISION_NOTICE);
    return this.interpolateAfter(field, passage, this.cpu.tracer.trace(passage, starts));
  }

  carry(passage: Passage, starts: Float64Array, values: Float64Array): Promise<Carried> {
    return this.trace(passage, starts, values);
  }

  async laplacian(field: Field, starts: Float64Array): Promise<Float64Array> {
    this.laplacianShader ??= stencilShader(laplacianStencil(), 'none');
    const { unit } = normalisation(field);
    const laplacians = new Float64Array(starts.length / 2);
    const redo: number[] = [];
    await this.passes.run(
      { shaders: [this.shaders.locate, this.laplacianShader], passage: STILL, starts, field },
      (tile) => {
        this.count(tile, redo);
        for (let k = 0; k < tile.count; k++) laplacians[tile.first + k] = unit * tile.numbers[4 * k + 2];
      },
    );
    if (redo.length > 0)
      scatter(await this.inF64(redo, starts, (points) => this.cpu.laplacian(field, points)), redo, laplacians);
    return laplacians;
  }

  dispose(): Promise<void> {
    return this.passes.dispose();
  }

  private async trace(passage: Passage, starts: Float64Array, startValues?: Float64Array): Promise<Traced> {
    const { frame, source } = this.model;
    const { tracer } = this.cpu;
    const shader = startValues ? this.carryShader : this.flowShader;
    if (!shader) {
      this.ledger.notice(FUNCTION_NOTICE);
      return tracer.trace(passage, starts, startValues);
    }
    const points = new Float64Array(starts.length);
    const values = startValues?.slice() ?? new Float64Array(0);
    const exitTimes = new Float64Array(starts.length / 2).fill(Number.NaN);
    const redo: number[] = [];
    const take = (tile: Tile): void => {
      this.addShifts(tile, starts, points);
      for (let k = 0, i = tile.first; k < tile.count; k++, i++) {
        if (tile.integers[4 * k + 3] < 0) redo.push(i);
        else if (startValues) values[i] += tile.numbers[4 * k + 2];
      }
    };
    let check: PathCheck | undefined;
    this.sendFlow();
    await this.passes.run(
      { shaders: [shader], passage, starts, startValues: source ? startValues : undefined },
      take,
      () => {
        check = new PathCheck(frame, tracer, passage, starts, startValues);
      },
    );

    const redone = tracer.trace(passage, gatherPoints(starts, redo), startValues && gather(startValues, redo));
    scatter(redone.points, redo, points);
    scatter(redone.values, redo, values);
    scatter(redone.exitTimes, redo, exitTimes);
    if (check?.holds(points, startValues && values)) return { points, values, exitTimes };
    this.ledger.notice(PRECISION_NOTICE);
    return tracer.trace(passage, starts, startValues);
  }

  private async interpolateAfter(field: Field, passage: Passage, { points, exitTimes }: Traced): Promise<Upstream> {
    const upstream = await this.interpolate(field, { ...passage, substeps: 0 }, points, []);
    for (let i = 0; i < exitTimes.length; i++) if (!Number.isNaN(exitTimes[i])) upstream.triangles[i] = NONE;
    return upstream;
  }

  private async interpolate(
    field: Field,
    passage: Passage,
    starts: Float64Array,
    tracing: Shader[],
    meanwhile?: () => void,
  ): Promise<Upstream> {
    const { locate, characteristics, interpolate } = this.shaders;
    const { corners } = field.mesh;
    const { unit } = normalisation(field);
    // Rounding must not carry a limited value past the field's range.
    const ends =
      this.model.limiter === 'none' ? [-Infinity, Infinity] : [...field.bounds, ...(passage.shifts?.range ?? [])];
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    const points = new Float64Array(starts.length);
    const triangles = new Int32Array(starts.length / 2).fill(NONE);
    const values = new Float64Array(triangles.length);
    const redo: number[] = [];
    const take = (tile: Tile): void => {
      this.addShifts(tile, starts, points);
      this.count(tile, redo);
      for (let k = 0, i = tile.first; k < tile.count; k++, i++) {
        if (tile.integers[4 * k + 3] < 0) continue;
        triangles[i] = tile.integers[4 * k + 3] & ~SOLVED;
        values[i] = Math.max(low, Math.min(high, field.values[corners[triangles[i]]] + unit * tile.numbers[4 * k + 2]));
      }
    };
    if (tracing.length > 0) this.sendFlow();
    const shaders = [...tracing, passage.shifts ? characteristics : locate, interpolate];
    await this.passes.run({ shaders, passage, starts, field }, take, meanwhile);

    if (redo.length > 0) {
      const redone = await this.inF64(redo, starts, (points) => this.cpu.upstream(field, passage, points));
      scatter(redone.points, redo, points);
      scatter(redone.triangles, redo, triangles);
      scatter(redone.values, redo, values);
    }
    return { points, triangles, values };
  }

  /** Each point that is handed back counts as one stencil, whether or not the CPU needs one for it. */
  private async inF64<T>(
    redo: readonly number[],
    starts: Float64Array,
    work: (points: Float64Array) => Promise<T>,
  ): Promise<T> {
    const { stencils } = this.ledger;
    const { total } = stencils;
    const result = await work(gatherPoints(starts, redo));
    stencils.total = total + redo.length;
    stencils.redoneInF64 += redo.length;
    return result;
  }

  private sendFlow(): void {
    if (this.model.flow instanceof GridFlow) this.passes.buffers.setFlow(this.model.flow);
  }

  private addShifts({ first, count, numbers }: Tile, starts: Float64Array, ends: Float64Array): void {
    const { x, y } = this.model.frame;
    for (let k = 0, at = 2 * first; k < count; k++, at += 2) {
      ends[at] = x.confine(starts[at] + numbers[4 * k]);
      ends[at + 1] = y.confine(starts[at + 1] + numbers[4 * k + 1]);
    }
  }

  /** Enters a tile's stencils in the ledger, and adds the points that were handed back to `redo`. */
  private count({ first, count, integers }: Tile, redo: number[]): void {
    const { stencils } = this.ledger;
    for (let k = 0; k < count; k++) {
      const outcome = integers[4 * k + 3];
      if (outcome === REDO) redo.push(first + k);
      else if (outcome !== OUTSIDE && outcome & SOLVED) stencils.total++;
    }
  }
}

/** Copies the k-th entry, or pair of entries, to the place indices[k]. */
function scatter<T extends Float64Array | Int32Array>(from: T, indices: readonly number[], to: T): void {
  const width = from.length / indices.length;
  for (let at = 0; at < from.length; at++) to[indices[Math.floor(at / width)] * width + (at % width)] = from[at];
}
