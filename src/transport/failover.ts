import { selectGpu } from '../backend/select.js';
import { CpuTransport } from '../backend/transport/cpu/backend.js';
import { GpuTransport } from '../backend/transport/gpu/backend.js';
import { gpuPays, type Workload } from '../backend/transport/gpu/crossover.js';
import {
  type Field,
  type Model,
  NeedsCpu,
  type ResidentField,
  type TimeSpan,
  type TransportBackend,
} from '../backend/transport/types.js';
import { type Gpu, GpuError, GpuLimitError } from '../backend/webgpu/gpu.js';
import { InputError } from '../errors.js';
import type { SolverOptions } from './solver-types.js';

/** One piece of work is given up, or left to the CPU, when it has failed on this many devices. */
const MOST_FAILURES = 3;

/** Holds the backend in use, replaces it when its device fails, and lends it the CPU for what a shader cannot do. */
export class BackendFailover {
  backend: TransportBackend;
  readonly gpuSeconds: Record<string, number> = {};
  private readonly cpu: CpuTransport;
  private gpu?: Gpu;

  constructor(
    private readonly model: Model,
    private readonly options: SolverOptions,
    private readonly notice: (message: string) => void,
  ) {
    this.cpu = new CpuTransport(model);
    this.backend = this.cpu;
  }

  async open(): Promise<void> {
    this.use(await selectGpu(this.options));
  }

  /** Under `auto`, gives up a GPU that was not asked for if the job is too small to repay it. */
  async weigh(workload: Workload): Promise<void> {
    const { gpu, model, options } = this;
    if (!gpu || (options.backend ?? 'auto') !== 'auto' || options.device) return;
    const roundTrip = await this.attempt(model.duration[0], () => this.gpu?.roundTripSeconds() ?? Promise.resolve(0));
    if (!this.gpu || gpuPays(workload, roundTrip)) return;
    await this.backend.dispose();
    this.use(undefined);
  }

  /** Does work that can be started over: on a new device if this one fails, or on the CPU if it needs that. */
  async attempt<T>(time: number, work: (backend: TransportBackend) => Promise<T>): Promise<T> {
    for (let failures = 1; ; failures++) {
      try {
        return await work(this.backend);
      } catch (error) {
        if (error instanceof NeedsCpu) {
          const result = await work(this.standIn);
          this.notice(error.message);
          return result;
        }
        if (!(error instanceof GpuError)) throw error;
        // Another device of the same adapter would have the same limits.
        const isHopeless = failures >= MOST_FAILURES || (error instanceof GpuLimitError && !this.gpu?.isBorrowed);
        const gpu = isHopeless ? undefined : await this.anotherGpu();
        if (!gpu && this.options.backend === 'webgpu') throw error;
        await this.backend.dispose();
        this.use(gpu);
        const cause = error.message.replace(/ (Try again, or use|Use) the cpu backend\.$/, '');
        this.notice(
          `${cause} Going on from t = ${this.model.timeSign * time} on ${gpu ? `a new device, ${gpu.adapterName}` : 'the CPU'}.`,
        );
      }
    }
  }

  /** The same for work on fields that are needed no longer than that. */
  withFields<T>(fields: readonly Field[], span: TimeSpan, work: (resident: ResidentField) => Promise<T>): Promise<T> {
    return this.attempt(span.start, async (backend) => {
      const resident = await backend.load(fields, span);
      try {
        return await work(resident);
      } finally {
        resident.close();
      }
    });
  }

  async dispose(): Promise<void> {
    if (this.gpu) await this.backend.dispose();
    await this.cpu.dispose();
  }

  private get standIn(): TransportBackend {
    return this.backend instanceof GpuTransport ? this.backend.standIn : this.cpu;
  }

  private use(gpu?: Gpu): void {
    const seconds = this.options.onPhase ? this.gpuSeconds : undefined;
    this.gpu = gpu;
    this.backend = gpu ? new GpuTransport(gpu, this.model, seconds) : this.cpu;
  }

  private async anotherGpu(): Promise<Gpu | undefined> {
    try {
      return await selectGpu({ backend: this.options.backend });
    } catch (error) {
      if (error instanceof GpuError || error instanceof InputError) return undefined;
      throw error;
    }
  }
}
