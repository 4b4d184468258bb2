import { type Gpu, type Readback, USAGE } from '../../webgpu/gpu.js';
import { READ_ONLY, STORAGE, WORKGROUP_SIZE } from './layout.js';
import { type Kernel, PHASES } from './shaders.js';

/** Every device aligns uniform offsets to this or less. */
const JOB_BYTES = 256;
const MOST_JOBS = 512;
/** Runge-Kutta steps in one submission, or other work that takes as long. A long submission can lose the device. */
const MOST_WORK = 2 ** 21;
const MOST_INVOCATIONS = 65_535 * WORKGROUP_SIZE;
const COMPUTE_STAGE = 4;

/** The members of `Job` in common.wgsl that a kernel reads. */
export interface Job {
  readonly kernel: Kernel;
  readonly count: number;
  /** The work for each point, in Runge-Kutta steps. */
  readonly cost: number;
  readonly taken?: number;
  readonly tracer?: number;
  readonly pointSet?: number;
  readonly columns?: readonly number[];
  readonly numbers?: readonly number[];
  readonly lanes?: readonly (readonly number[])[];
}

type Slice = readonly [job: Job, first: number, count: number];

interface Layouts {
  readonly group: GPUBindGroupLayout;
  readonly pipeline: GPUPipelineLayout;
}

/** A device keeps its pipelines, so it must keep their layout too. */
const layouts = new WeakMap<GPUDevice, Layouts>();

function createLayouts(device: GPUDevice): Layouts {
  const buffers: GPUBufferBindingLayout[] = [
    { type: 'uniform' },
    { type: 'uniform', hasDynamicOffset: true },
    ...STORAGE.map((name) => ({ type: READ_ONLY.includes(name) ? 'read-only-storage' : 'storage' }) as const),
  ];
  const entries = buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer }));
  const group = device.createBindGroupLayout({ entries });
  return { group, pipeline: device.createPipelineLayout({ bindGroupLayouts: [group] }) };
}

/** Runs lists of kernels, in submissions of bounded length that follow one another with no wait. */
export class Passes {
  private readonly layouts: Layouts;
  private readonly pipelines = new Map<Kernel, GPUComputePipeline>();
  private readonly jobs: GPUBuffer;
  private readonly clock?: { readonly querySet: GPUQuerySet; readonly buffer: GPUBuffer };

  /** With `seconds`, each phase's time on the device is added to it. */
  constructor(
    private readonly gpu: Gpu,
    private readonly codeOf: (kernel: Kernel) => string,
    private readonly seconds?: Record<string, number>,
  ) {
    this.layouts = layouts.get(gpu.device) ?? gpu.watch(() => createLayouts(gpu.device));
    layouts.set(gpu.device, this.layouts);
    this.jobs = gpu.uniform(MOST_JOBS * JOB_BYTES);
    if (!seconds || !gpu.timestamps) return;
    this.clock = {
      querySet: gpu.watch(() => gpu.device.createQuerySet({ type: 'timestamp', count: 2 * MOST_JOBS })),
      buffer: gpu.buffer(16 * MOST_JOBS, USAGE.queryResolve | USAGE.copySource),
    };
  }

  async compile(kernels: readonly Kernel[]): Promise<void> {
    for (const kernel of kernels) {
      if (this.pipelines.has(kernel)) continue;
      this.pipelines.set(kernel, await this.gpu.pipeline(this.codeOf(kernel), this.layouts.pipeline));
    }
  }

  /** Submits everything before it returns. `buffers` are the span's uniform and then those of STORAGE. */
  run(jobs: readonly Job[], buffers: readonly GPUBuffer[], reads: readonly Readback[]): Promise<ArrayBuffer[]> {
    const { gpu } = this;
    const resources = buffers
      .map((buffer): GPUBufferBinding => ({ buffer }))
      .toSpliced(1, 0, { buffer: this.jobs, size: JOB_BYTES });
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const group = gpu.watch(() => gpu.device.createBindGroup({ layout: this.layouts.group, entries }));
    const submissions: Promise<unknown>[] = [];
    let slices: Slice[] = [];
    let work = 0;
    for (const job of jobs) {
      const most = Math.min(MOST_INVOCATIONS, Math.ceil(MOST_WORK / job.cost));
      for (let first = 0; first < job.count; first += most) {
        const count = Math.min(most, job.count - first);
        if (slices.length === MOST_JOBS || (work > 0 && work + count * job.cost > MOST_WORK)) {
          submissions.push(this.submit(slices, group, []));
          [slices, work] = [[], 0];
        }
        slices.push([job, first, count]);
        work += count * job.cost;
      }
    }
    return Promise.all([this.submit(slices, group, reads), ...submissions]).then(([results]) => results);
  }

  dispose(): void {
    this.clock?.querySet.destroy();
  }

  private async submit(
    slices: readonly Slice[],
    group: GPUBindGroup,
    reads: readonly Readback[],
  ): Promise<ArrayBuffer[]> {
    const { gpu, clock, seconds = {} } = this;
    const phases: string[] = [];
    const encoder = gpu.watch(() => this.encode(slices, group, phases));
    if (!clock) return gpu.submit(encoder, reads);
    const results = await gpu.submit(encoder, [...reads, { buffer: clock.buffer, bytes: 16 * phases.length }]);
    const nanoseconds = new BigInt64Array(results.pop() as ArrayBuffer);
    for (const [i, phase] of phases.entries()) {
      seconds[phase] = (seconds[phase] ?? 0) + Math.max(0, Number(nanoseconds[2 * i + 1] - nanoseconds[2 * i])) / 1e9;
    }
    return results;
  }

  /** `phases` gets the name of each pass. There is only one, unless they are timed. */
  private encode(slices: readonly Slice[], group: GPUBindGroup, phases: string[]): GPUCommandEncoder {
    const { gpu, clock } = this;
    const words = new Uint32Array((slices.length * JOB_BYTES) / 4);
    const reals = new Float32Array(words.buffer);
    const encoder = gpu.device.createCommandEncoder();
    let pass: GPUComputePassEncoder | undefined;
    for (const [
      i,
      [{ kernel, taken = 0, tracer = 0, pointSet = 0, columns = [], numbers = [], lanes = [] }, first, count],
    ] of slices.entries()) {
      words.set([first, count, taken, pointSet, ...columns], (i * JOB_BYTES) / 4);
      reals.set(numbers, (i * JOB_BYTES) / 4 + 8);
      for (const [k, own] of lanes.entries()) reals.set(own, (i * JOB_BYTES) / 4 + 12 + 4 * k);
      words[(i * JOB_BYTES) / 4 + 20] = tracer;
      if (!pass || (clock && PHASES[kernel] !== phases.at(-1))) {
        pass?.end();
        const index = 2 * (phases.push(PHASES[kernel]) - 1);
        const stamps = clock && {
          querySet: clock.querySet,
          beginningOfPassWriteIndex: index,
          endOfPassWriteIndex: index + 1,
        };
        pass = encoder.beginComputePass(stamps ? { timestampWrites: stamps } : {});
      }
      pass.setPipeline(this.pipelines.get(kernel) as GPUComputePipeline);
      pass.setBindGroup(0, group, [i * JOB_BYTES]);
      pass.dispatchWorkgroups(Math.ceil(count / WORKGROUP_SIZE));
    }
    pass?.end();
    if (clock && pass) encoder.resolveQuerySet(clock.querySet, 0, 2 * phases.length, clock.buffer, 0);
    gpu.write(this.jobs, words);
    return encoder;
  }
}
