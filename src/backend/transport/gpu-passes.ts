import type { Frame } from '../../geometry/frame.js';
import { type Gpu, type Readback, USAGE } from '../webgpu/gpu.js';
import { TransportBuffers } from './gpu-buffers.js';
import { BINDINGS, type Shader, WORKGROUP_SIZE } from './gpu-shaders.js';
import type { Field, Passage } from './types.js';

const PATH_BYTES = 16;
const MOST_PASSES = 3;
const LARGEST_TILE = 2 ** 17;
/** Runge-Kutta steps in one submission. A long one can lose the device. */
const MOST_SUBSTEPS_AT_ONCE = 2 ** 21;

export interface Job {
  readonly shaders: readonly Shader[];
  readonly passage: Passage;
  readonly starts: Float64Array;
  readonly startValues?: Float64Array;
  readonly field?: Field;
}

/** Two views of the `Path` structs of the points from `first` on: shift x, shift y and change, then the triangle. */
export interface Tile {
  readonly first: number;
  readonly count: number;
  readonly numbers: Float32Array;
  readonly integers: Int32Array;
}

/** Runs a chain of shaders over points, with one submission and one readback for each tile of them. */
export class Passes {
  readonly buffers: TransportBuffers;
  private readonly pipelines = new Map<Shader, GPUComputePipeline>();
  private readonly clock?: { readonly querySet: GPUQuerySet; readonly buffer: GPUBuffer };

  /** With `seconds`, each shader's time on the device is added to it. */
  constructor(
    private readonly gpu: Gpu,
    frame: Frame,
    private readonly seconds?: Record<string, number>,
  ) {
    this.buffers = new TransportBuffers(gpu, frame);
    if (!seconds || !gpu.timestamps) return;
    this.clock = {
      querySet: gpu.watch(() => gpu.device.createQuerySet({ type: 'timestamp', count: 2 * MOST_PASSES })),
      buffer: gpu.buffer(16 * MOST_PASSES, USAGE.queryResolve | USAGE.copySource),
    };
  }

  /** While the device works on one tile, the next is sent and `take` is given the one before. */
  async run(job: Job, take: (tile: Tile) => void, meanwhile?: () => void): Promise<void> {
    for (const shader of job.shaders) {
      if (!this.pipelines.has(shader)) this.pipelines.set(shader, await this.gpu.pipeline(shader.code));
    }
    const total = job.starts.length / 2;
    const size = Math.min(LARGEST_TILE, Math.ceil(MOST_SUBSTEPS_AT_ONCE / (1 + job.passage.substeps)));
    let pending = total > 0 ? this.submit(job, 0, Math.min(size, total)) : undefined;
    meanwhile?.();
    for (let first = size; pending; first += size) {
      const next = first < total ? this.submit(job, first, Math.min(size, total - first)) : undefined;
      take(await pending);
      pending = next;
    }
  }

  async dispose(): Promise<void> {
    await this.gpu.release();
    this.clock?.querySet.destroy();
  }

  private submit(job: Job, first: number, count: number): Promise<Tile> {
    const [encoder, reads] = this.gpu.watch(() => this.encode(job, first, count));
    const tile = this.gpu.submit(encoder, reads).then(([paths, times]): Tile => {
      if (times) this.addTimes(job.shaders, new BigInt64Array(times));
      return { first, count, numbers: new Float32Array(paths), integers: new Int32Array(paths) };
    });
    // If an earlier tile fails, nobody waits for this one.
    tile.catch((): void => {});
    return tile;
  }

  private encode(
    { shaders, passage, starts, startValues, field }: Job,
    first: number,
    count: number,
  ): [GPUCommandEncoder, Readback[]] {
    const { gpu, buffers, clock } = this;
    if (field) buffers.setField(field);
    buffers.setJob(count, passage, field);
    buffers.write('starts', new Float32Array(starts.subarray(2 * first, 2 * (first + count))));
    if (startValues) buffers.write('startValues', new Float32Array(startValues.subarray(first, first + count)));
    if (passage.shifts) buffers.reserve('roots', 8 * count);
    const reads: Readback[] = [{ buffer: buffers.reserve('paths', PATH_BYTES * count), bytes: PATH_BYTES * count }];

    const encoder = gpu.device.createCommandEncoder();
    encoder.clearBuffer(buffers.get('paths'), 0, PATH_BYTES * count);
    for (const [i, shader] of shaders.entries()) {
      const bound = BINDINGS.map((name) => (shader.bindings.includes(name) ? buffers.get(name) : undefined));
      const stamps = clock && {
        querySet: clock.querySet,
        beginningOfPassWriteIndex: 2 * i,
        endOfPassWriteIndex: 2 * i + 1,
      };
      gpu.dispatch(
        encoder,
        this.pipelines.get(shader) as GPUComputePipeline,
        bound,
        Math.ceil(count / WORKGROUP_SIZE),
        stamps,
      );
    }
    if (clock) {
      encoder.resolveQuerySet(clock.querySet, 0, 2 * shaders.length, clock.buffer, 0);
      reads.push({ buffer: clock.buffer, bytes: 16 * shaders.length });
    }
    return [encoder, reads];
  }

  private addTimes(shaders: readonly Shader[], nanoseconds: BigInt64Array): void {
    const { seconds = {} } = this;
    for (const [i, { phase }] of shaders.entries()) {
      seconds[phase] = (seconds[phase] ?? 0) + Math.max(0, Number(nanoseconds[2 * i + 1] - nanoseconds[2 * i])) / 1e9;
    }
  }
}
