import { RunError } from '../../errors.js';
import { adapterName, isLavapipe, isSoftware } from './adapter.js';
import { GpuError, type SharedDevice } from './shared-device.js';
import { createTable, type TableKind } from './table.js';

export { GpuError };

/** The work needs more than the device's limits grant. */
export class GpuLimitError extends GpuError {}

/** The values of `GPUBufferUsage`, which is not a global in Node. */
export const USAGE = {
  mapRead: 1,
  copySource: 4,
  copyTarget: 8,
  uniform: 64,
  storage: 128,
  queryResolve: 512,
} as const;
const MAP_MODE_READ = 1;
const ERROR_FILTERS: readonly GPUErrorFilter[] = ['validation', 'out-of-memory', 'internal'];

/** A size with some to spare, so that growing data do not need a new buffer each time. */
export function roomFor(bytes: number): number {
  return Math.max(2 ** 16, Math.ceil(1.25 * bytes));
}

export type Resource = GPUBuffer | GPUTexture;

export interface Readback {
  readonly buffer: GPUBuffer;
  /** A multiple of 4. */
  readonly bytes: number;
  readonly offset?: number;
}

/**
 * One user's handle on a device. WebGPU reports errors late and out of band; here every call is watched, and the next
 * `submit` throws a GpuError instead of returning what a failed pass left in its buffers.
 */
export class Gpu {
  readonly device: GPUDevice;
  readonly adapterName: string;
  readonly software: boolean;
  readonly timestamps: boolean;
  readonly tableKind: TableKind;
  private readonly shared: SharedDevice;
  private readonly resources = new Set<Resource>();
  private readonly idleStaging: GPUBuffer[] = [];
  private readonly submissions = new Set<Promise<unknown>>();
  /** Errors that may yet come. One stays here until a submission has thrown it. */
  private readonly checks = new Set<Promise<GPUError | null>>();
  private released = false;
  private watching = false;

  constructor(shared: SharedDevice) {
    this.shared = shared;
    this.device = shared.device;
    this.adapterName = adapterName(shared.info);
    this.software = isSoftware(shared.info);
    this.timestamps = shared.device.features.has('timestamp-query');
    const readsStorage = globalThis.navigator?.gpu?.wgslLanguageFeatures?.has(
      'readonly_and_readwrite_storage_textures',
    );
    this.tableKind = readsStorage && isLavapipe(shared.info) ? 'storage' : 'sampled';
    shared.join();
  }

  /** The most bytes that one storage binding may hold. */
  get maxBindingBytes(): number {
    return Math.min(this.device.limits.maxStorageBufferBindingSize, this.device.limits.maxBufferSize);
  }

  get isBorrowed(): boolean {
    return this.shared.isBorrowed;
  }

  /** Compiled once for each device, by default with the automatic layout. */
  pipeline(code: string, layout?: GPUPipelineLayout): Promise<GPUComputePipeline> {
    return this.shared.pipeline(code, layout);
  }

  /** The least of a few waits for an empty readback. */
  async roundTripSeconds(): Promise<number> {
    const buffer = this.storage(4);
    let least = Infinity;
    for (let trial = 0; trial < 3; trial++) {
      const start = performance.now();
      await this.submit(this.device.createCommandEncoder(), [{ buffer, bytes: 4 }]);
      least = Math.min(least, performance.now() - start);
    }
    this.free(buffer);
    return least / 1000;
  }

  /** A storage buffer with this content, or of this many zero bytes. */
  storage(content: number | ArrayBufferView): GPUBuffer {
    const bytes = typeof content === 'number' ? content : content.byteLength;
    if (bytes > this.maxBindingBytes) {
      const [needed, available] = [bytes, this.maxBindingBytes].map((size: number): number =>
        Math.ceil(size / 2 ** 20),
      );
      throw new GpuLimitError(
        `A buffer of ${needed} MiB is needed, and the device binds ${available}. Use the cpu backend.`,
      );
    }
    return this.buffer(content, USAGE.storage | USAGE.copySource | USAGE.copyTarget);
  }

  uniform(content: number | ArrayBufferView): GPUBuffer {
    return this.buffer(content, USAGE.uniform | USAGE.copyTarget);
  }

  /** A buffer that lives until `free` or `release`. */
  buffer(content: number | ArrayBufferView, usage: number): GPUBuffer {
    const bytes = typeof content === 'number' ? content : content.byteLength;
    const size = Math.max(16, Math.ceil(bytes / 16) * 16);
    const buffer = this.watch((): GPUBuffer => this.device.createBuffer({ size, usage }));
    this.resources.add(buffer);
    if (typeof content !== 'number') this.write(buffer, content);
    return buffer;
  }

  /** A `Table` with four of these words in each entry. */
  table(words: Int32Array): GPUTexture {
    const texture = this.watch((): GPUTexture => createTable(this.device, this.tableKind, words));
    this.resources.add(texture);
    return texture;
  }

  free(resource: Resource): void {
    if (this.resources.delete(resource)) resource.destroy();
  }

  write(buffer: GPUBuffer, data: ArrayBufferView, byteOffset = 0): void {
    if (data.byteLength === 0) return;
    this.watch((): void => void this.device.queue.writeBuffer(buffer, byteOffset, data as GPUAllowSharedBufferSource));
  }

  /** Records one pass. Binding i of group 0 is resources[i]; give `undefined` for one that the shader does not use. */
  dispatch(
    encoder: GPUCommandEncoder,
    pipeline: GPUComputePipeline,
    resources: readonly (Resource | undefined)[],
    workgroups: number,
    timestampWrites?: GPUComputePassTimestampWrites,
  ): void {
    this.watch((): void => {
      const entries = resources.flatMap((item: Resource | undefined, binding: number): GPUBindGroupEntry[] =>
        item ? [{ binding, resource: 'createView' in item ? item.createView() : { buffer: item } }] : [],
      );
      const pass = encoder.beginComputePass(timestampWrites ? { timestampWrites } : {});
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(workgroups);
      pass.end();
    });
  }

  /** Submits the passes at once, before it returns, and reads these buffers back in one round trip. */
  submit(encoder: GPUCommandEncoder, reads: readonly Readback[] = []): Promise<ArrayBuffer[]> {
    const submission = this.submitAndRead(encoder, reads);
    const forget = (): void => void this.submissions.delete(submission);
    this.submissions.add(submission);
    submission.then(forget, forget);
    return submission;
  }

  /**
   * Calls on `device` itself, made before `work` returns, have their errors thrown by the next `submit`. Watching is
   * slow, so it pays to put many calls in one `work`, but it must not submit.
   */
  watch<T>(work: () => T): T {
    if (this.released) throw new RunError('This object was disposed of, and its GPU buffers are gone.');
    if (this.watching) return work();
    this.watching = true;
    for (const filter of ERROR_FILTERS) this.device.pushErrorScope(filter);
    try {
      return work();
    } finally {
      this.watching = false;
      // A lost device may refuse to answer; the loss itself is reported by `check`.
      for (const _ of ERROR_FILTERS) this.checks.add(this.device.popErrorScope().catch((): null => null));
    }
  }

  /** Frees the buffers of this handle when its work has ended. The caller's own device is left as it is. */
  async release(): Promise<void> {
    if (this.released) return;
    this.released = true;
    await Promise.allSettled([...this.submissions, ...this.checks]);
    for (const resource of this.resources) this.free(resource);
    this.shared.leave();
  }

  private async submitAndRead(encoder: GPUCommandEncoder, reads: readonly Readback[]): Promise<ArrayBuffer[]> {
    const starts = [0];
    for (const [i, { bytes }] of reads.entries()) starts.push(starts[i] + bytes);
    const total = starts[reads.length];
    if (total === 0) {
      this.watch((): void => void this.device.queue.submit([encoder.finish()]));
      await this.check();
      return reads.map((): ArrayBuffer => new ArrayBuffer(0));
    }
    const staging = this.takeStaging(total);
    this.watch((): void => {
      for (const [i, { buffer, bytes, offset = 0 }] of reads.entries()) {
        if (bytes > 0) encoder.copyBufferToBuffer(buffer, offset, staging, starts[i], bytes);
      }
      this.device.queue.submit([encoder.finish()]);
    });
    const mapping = staging.mapAsync(MAP_MODE_READ, 0, total);
    const [checked, mapped] = await Promise.allSettled([this.check(), mapping]);
    if (checked.status === 'rejected' || mapped.status === 'rejected') {
      this.free(staging);
      throw checked.status === 'rejected'
        ? checked.reason
        : this.failure(String((mapped as PromiseRejectedResult).reason));
    }
    const all = staging.getMappedRange(0, total);
    const results = reads.map(({ bytes }: Readback, i: number): ArrayBuffer => all.slice(starts[i], starts[i] + bytes));
    staging.unmap();
    this.idleStaging.push(staging);
    return results;
  }

  private takeStaging(bytes: number): GPUBuffer {
    const { idleStaging } = this;
    idleStaging.sort((a: GPUBuffer, b: GPUBuffer): number => a.size - b.size);
    const fitting = idleStaging.findIndex((buffer: GPUBuffer): boolean => buffer.size >= bytes);
    const [idle] = idleStaging.splice(fitting, 1);
    if (fitting >= 0) return idle;
    if (idle) this.free(idle);
    const roomy = Math.min(roomFor(bytes), this.device.limits.maxBufferSize);
    return this.buffer(Math.max(bytes, roomy), USAGE.mapRead | USAGE.copyTarget);
  }

  private async check(): Promise<void> {
    const checks = [...this.checks];
    const error = (await Promise.all(checks)).find(Boolean);
    for (const check of checks) this.checks.delete(check);
    if (error || this.shared.lost !== undefined) throw this.failure(error?.message ?? '');
  }

  private failure(message: string): GpuError {
    const { lost } = this.shared;
    const what = lost === undefined ? `WebGPU failed (${message.trim()})` : `The WebGPU device was lost (${lost})`;
    return new GpuError(`${what}. Try again, or use the cpu backend.`);
  }
}
