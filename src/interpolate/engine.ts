import { CpuSums } from '../backend/dense/cpu-sums.js';
import { GpuSums } from '../backend/dense/gpu-sums.js';
import type { KernelSums, SumKind } from '../backend/dense/sums.js';
import { type LocalProblem, lavapipePays } from '../backend/local/index.js';
import { selectGpu } from '../backend/select.js';
import { type BackendName, type BackendOptions, DERIVATIVE_ORDER, type Functional } from '../backend/stencil.js';
import { type Gpu, GpuError } from '../backend/webgpu/gpu.js';
import { spatialOrder } from '../geometry/spatial-order.js';
import { boxAround, flagged, pickRows, placeRows } from './box.js';
import { type Chunk, type Request, sumPieces } from './evaluate.js';
import type { Fit } from './fit.js';
import type { Pacer } from './pacer.js';
import { flagInaccurate } from './precision.js';
import { BatchedStencils, deviceObstacle, localProblem } from './stencils.js';
import type { InterpolationWarning } from './types.js';

type Warn = (warning: InterpolationWarning) => void;
type SumsByFunctional = Partial<Record<Functional, KernelSums>>;

/** Runs `work` on the listed queries in the listed order, and puts their answers in their places. */
async function answerSome(
  request: Request,
  queries: Uint32Array,
  work: (part: Request) => Promise<void>,
): Promise<void> {
  const count = request.widened.length;
  const width = request.out.length / count;
  const part: Request = {
    ...request,
    points: pickRows(request.points, request.points.length / count, queries),
    out: new Float64Array(queries.length * width),
    errors: request.errors && new Float64Array(queries.length * width),
    widened: new Uint8Array(queries.length),
  };
  await work(part);
  placeRows(part.out, width, queries, request.out);
  if (part.errors && request.errors) placeRows(part.errors, width, queries, request.errors);
  for (const i of flagged(part.widened)) request.widened[queries[i]] = 1;
}

/** Evaluates a fit: first by the fastest means of its backend, then in f64 from its patches wherever that fails. */
export class Engine {
  private readonly local: LocalProblem | undefined;
  /** Whether each call may still choose between the CPU and a software GPU. */
  private undecided = false;
  private stencils?: BatchedStencils;
  private readonly cpuSums: SumsByFunctional = {};
  private readonly gpuSums: SumsByFunctional = {};

  private constructor(
    private readonly fit: Fit,
    private gpu: Gpu | undefined,
    /** Whether the CPU may take over from a device that fails. */
    private readonly mayLeaveGpu: boolean,
    private readonly warn: Warn,
  ) {
    this.local = localProblem(fit.plan);
  }

  static async open(fit: Fit, options: BackendOptions, warn: Warn): Promise<Engine> {
    const gpu = await selectGpu(options);
    const engine = new Engine(fit, gpu, options.backend !== 'webgpu', warn);
    engine.undecided = !gpu && options.backend !== 'cpu';
    const obstacle = gpu && deviceObstacle(fit.plan, gpu);
    if (obstacle) engine.leaveGpu(options.backend === 'webgpu' || options.device ? `${obstacle}.` : undefined);
    return engine;
  }

  get backend(): BackendName {
    return this.gpu ? 'webgpu' : 'cpu';
  }

  /** Ask once before each call. Only large calls repay the time that a software GPU takes to compile its shaders. */
  async choose(functional: Functional, queries: number): Promise<void> {
    if (!this.undecided || !this.local) return;
    const pays = lavapipePays(this.local, functional, queries);
    if (pays === (this.gpu !== undefined)) return;
    const gpu = pays ? await selectGpu({}, true) : undefined;
    if (pays && (!gpu || deviceObstacle(this.fit.plan, gpu))) {
      this.undecided = false;
      return gpu?.release();
    }
    this.leaveGpu();
    this.gpu = gpu;
  }

  /** Fills `out`, which starts as zeros. */
  async apply(functional: Functional, chunk: Chunk, out: Float64Array, pacer: Pacer): Promise<void> {
    const onAnswered = (count: number): Promise<void> | undefined => pacer.advance(count);
    const request = { functional, points: chunk.points, widened: chunk.widened, out, onAnswered };
    try {
      await this.answer(request, chunk.redone);
    } catch (error) {
      if (!(error instanceof GpuError && this.mayLeaveGpu)) throw error;
      this.undecided = false;
      this.leaveGpu(error.message);
      await this.answer({ ...request, out: out.fill(0) }, chunk.redone);
      chunk.redone.fill(1);
    }
  }

  dispose(): void {
    this.leaveGpu();
    for (const sums of Object.values(this.cpuSums)) sums.dispose();
  }

  private leaveGpu(reason?: string): void {
    this.stencils?.dispose();
    this.stencils = undefined;
    // The buffers of the sums go with the handle.
    void this.gpu?.release();
    this.gpu = undefined;
    if (reason) this.warn({ code: 'backend', rows: [], message: `Using the cpu backend instead of webgpu: ${reason}` });
  }

  private async answer(request: Request, redone: Uint8Array): Promise<void> {
    const { fit, gpu, local } = this;
    if (local) this.stencils ??= new BatchedStencils(fit, local, gpu);
    if (this.stencils?.takes(request)) return this.redo(request, await this.stencils.answer(request, redone));
    if (!gpu || this.stencils) {
      if (gpu) redone.fill(1);
      return this.sumInF64(request);
    }
    const { functional } = request;
    const errors = new Float64Array(request.out.length);
    this.gpuSums[functional] ??= new GpuSums(gpu, this.kindOf(functional));
    await this.sum(this.gpuSums[functional], { ...request, errors });
    redone.set(flagInaccurate(fit, request, errors));
    return this.redo(request, redone);
  }

  /** In spatial order, a patch's queries lie together in memory, and those that share a stencil follow each other. */
  private sum(sums: KernelSums, request: Request): Promise<void> {
    const dimension = this.fit.scale.length;
    const { low, high } = boxAround(request.points, dimension);
    const order = spatialOrder(request.points, dimension, [...low, ...high]);
    return answerSome(request, order, (sorted: Request): Promise<void> => sumPieces(this.fit, sums, sorted));
  }

  private async redo(request: Request, flags: Uint8Array): Promise<void> {
    const queries = flagged(flags);
    if (queries.length === 0) return;
    // These queries were counted in the first pass.
    const quiet = { ...request, onAnswered: (): void | Promise<void> => request.onAnswered(0) };
    await answerSome(quiet, queries, (part: Request): Promise<void> => this.sumInF64(part));
  }

  private sumInF64(request: Request): Promise<void> {
    const { functional } = request;
    this.cpuSums[functional] ??= new CpuSums(this.kindOf(functional));
    return this.sum(this.cpuSums[functional], request);
  }

  private kindOf(functional: Functional): SumKind {
    const { kernel, dimension, columns, sphere } = this.fit.plan.problem;
    return { kernel, dimension, columns, sphere, order: DERIVATIVE_ORDER[functional] };
  }
}
