import sumsSource from '../../../shaders/kernel-sums.wgsl?raw';
import type { Gpu } from '../webgpu/gpu.js';
import { errorFrom, latticeFor, roundPoints, termSource } from './gpu-term.js';
import { type Pack, type PackLimits, packKind, runInPacks } from './packs.js';
import { type KernelSums, partCount, type SumJob, type SumKind, type SumResult } from './sums.js';

const WORKGROUP_SIZE = 64;
const TASK_WORDS = 6;
const MOST_BUFFER_BYTES = 2 ** 24;
/** Mesa's software driver cuts loops short without a word once an invocation has made 65,535 turns. */
const MOST_TURNS = 2 ** 15;

/** A pack as the shader reads it. */
interface Upload {
  readonly tasks: Uint32Array;
  readonly targets: Int32Array;
  readonly centres: Int32Array;
  readonly coefficients: Float32Array;
  /** For each job and column, what turns the shader's numbers into sums. NaN if it could not take the job. */
  readonly factors: Float64Array;
}

/** Writes each column over its largest entry, and returns those. */
function normalise(rows: Float64Array, columns: number, out: Float32Array, at: number): number[] {
  return Array.from({ length: columns }, (_: unknown, c: number): number => {
    let largest = 0;
    for (let k = c; k < rows.length; k += columns) largest = Math.max(largest, Math.abs(rows[k]));
    for (let k = c; k < rows.length && largest > 0; k += columns) out[at + k] = rows[k] / largest;
    return largest;
  });
}

function prepare(pack: Pack, { kernel, dimension, columns }: SumKind): Upload {
  const tasks = new Uint32Array(TASK_WORDS * (Math.ceil(pack.targets / WORKGROUP_SIZE) + pack.jobs.length));
  const taskFloats = new Float32Array(tasks.buffer);
  const targets = new Int32Array(pack.targets * dimension);
  const centres = new Int32Array(pack.centres * dimension);
  const coefficients = new Float32Array(pack.centres * columns);
  const factors = new Float64Array(pack.jobs.length * columns);
  let [word, target, centre] = [0, 0, 0];
  for (const [k, job] of pack.jobs.entries()) {
    const lattice = latticeFor(kernel, dimension, [job.targets, job.centres]);
    roundPoints(lattice, job.targets, targets, target * dimension);
    roundPoints(lattice, job.centres, centres, centre * dimension);
    for (const [c, largest] of normalise(job.coefficients, columns, coefficients, centre * columns).entries()) {
      factors[k * columns + c] = lattice.usable ? largest / lattice.gain : NaN;
    }
    const endTarget = target + job.targets.length / dimension;
    const endCentre = centre + job.centres.length / dimension;
    for (; lattice.usable && target < endTarget; target += WORKGROUP_SIZE, word += TASK_WORDS) {
      tasks.set([target, endTarget, centre, endCentre], word);
      taskFloats.set([lattice.unit, lattice.gain], word + 4);
    }
    [target, centre] = [endTarget, endCentre];
  }
  return { tasks: tasks.subarray(0, word), targets, centres, coefficients, factors };
}

function unpack(pack: Pack, kind: SumKind, factors: Float64Array, results: Float32Array): SumResult {
  const { dimension, columns } = kind;
  const parts = partCount(kind);
  const width = columns * parts;
  const sums = new Float64Array(pack.targets * width);
  const errors = new Float64Array(sums.length);
  let start = 0;
  for (const [k, { targets }] of pack.jobs.entries()) {
    const end = start + (targets.length / dimension) * width;
    for (let offset = 0; offset < width; offset++) {
      const factor = factors[k * columns + Math.floor(offset / parts)];
      for (let at = start + offset; at < end; at += width) {
        sums[at] = factor * results[2 * at];
        errors[at] = factor * errorFrom(results[2 * at], results[2 * at + 1]);
      }
    }
    start = end;
  }
  return { sums, errors };
}

/** Kernel sums in f32, with an estimate of each one's error, which is NaN or infinite where f32 has no answer. */
export class GpuSums implements KernelSums {
  readonly batchWork: number;
  readonly concurrency = 3;
  private readonly packed: SumKind;
  private readonly limits: PackLimits;
  private readonly code: string;
  /** Packs share these: the queue runs each upload, its pass and the copy of its results before the next. */
  private readonly buffers: GPUBuffer[] = [];

  constructor(
    private readonly gpu: Gpu,
    private readonly kind: SumKind,
  ) {
    this.packed = packKind(kind);
    const { dimension, columns } = this.packed;
    const width = columns * partCount(kind);
    const words = Math.min(MOST_BUFFER_BYTES, gpu.maxBindingBytes) / 4;
    const centres = Math.floor(words / Math.max(dimension, columns));
    this.limits = {
      jobs: Math.min(2 ** 14, Math.floor(words / TASK_WORDS / 2)),
      targets: Math.floor(words / Math.max(dimension, 2 * width)),
      centres,
      jobCentres: Math.min(centres, Math.floor(MOST_TURNS / (2 + width))),
    };
    // Either way a submission takes well under a second.
    this.batchWork = (gpu.software ? 2 ** 25 : 2 ** 29) / width;
    this.code = `${termSource(this.packed)}\nconst COLUMNS = ${columns}u;\n\n${sumsSource}`;
  }

  async run(jobs: readonly SumJob[]): Promise<SumResult[]> {
    const pipeline = await this.gpu.pipeline(this.code);
    return runInPacks(jobs, this.kind, this.limits, (pack: Pack): Promise<SumResult> => this.runPack(pack, pipeline));
  }

  dispose(): void {
    for (const buffer of this.buffers.splice(0)) this.gpu.free(buffer);
  }

  private async runPack(pack: Pack, pipeline: GPUComputePipeline): Promise<SumResult> {
    const { gpu, packed } = this;
    const { tasks, targets, centres, coefficients, factors } = prepare(pack, packed);
    const inputs = [tasks, targets, centres, coefficients];
    for (const [binding, data] of inputs.entries()) gpu.write(this.reserve(binding, data.byteLength), data);
    const bytes = 8 * pack.targets * packed.columns * partCount(packed);
    const buffer = this.reserve(inputs.length, bytes);
    const encoder = gpu.device.createCommandEncoder();
    if (tasks.length > 0) gpu.dispatch(encoder, pipeline, this.buffers, tasks.length / TASK_WORDS);
    const [results] = await gpu.submit(encoder, [{ buffer, bytes }]);
    return unpack(pack, packed, factors, new Float32Array(results));
  }

  private reserve(binding: number, bytes: number): GPUBuffer {
    const old: GPUBuffer | undefined = this.buffers[binding];
    if (old && old.size >= bytes) return old;
    if (old) this.gpu.free(old);
    this.buffers[binding] = this.gpu.storage(Math.min(2 * bytes + 256, this.gpu.maxBindingBytes));
    return this.buffers[binding];
  }
}
