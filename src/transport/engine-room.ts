import { selectGpu } from '../backend/select.js';
import { CpuTransport } from '../backend/transport/cpu.js';
import { GpuTransport } from '../backend/transport/gpu.js';
import type { Ledger, Model, TransportBackend } from '../backend/transport/types.js';
import { type Gpu, GpuError } from '../backend/webgpu/gpu.js';
import { InputError } from '../errors.js';
import type { Engines, Inflow } from './advection.js';
import type { SolverOptions } from './solver-types.js';

/** One piece of work is given up, or left to the CPU, when it has failed on this many devices. */
const MOST_FAILURES = 3;

/** Holds the backend in use, and replaces it when its device fails. */
export class EngineRoom implements Engines {
  readonly cpu: CpuTransport;
  backend: TransportBackend;
  readonly gpuSeconds: Record<string, number> = {};

  constructor(
    readonly model: Model,
    readonly inflow: Inflow,
    private readonly options: SolverOptions,
    private readonly ledger: Ledger,
  ) {
    this.cpu = new CpuTransport(model, ledger.stencils);
    this.backend = this.cpu;
  }

  async start(): Promise<void> {
    this.use(await selectGpu(this.options));
  }

  /** Does work that can be started over, on a new device if this one fails. */
  async attempt<T>(time: number, work: () => Promise<T>): Promise<T> {
    for (let failures = 1; ; failures++) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof GpuError)) throw error;
        const gpu = failures < MOST_FAILURES ? await this.anotherGpu() : undefined;
        if (!gpu && this.options.backend === 'webgpu') throw error;
        await this.backend.dispose();
        this.use(gpu);
        const cause = error.message.replace(/ (Try again, or use|Use) the cpu backend\.$/, '');
        this.ledger.notice(
          `${cause} Going on from t = ${time} on ${gpu ? `a new device, ${gpu.adapterName}` : 'the CPU'}.`,
        );
      }
    }
  }

  async dispose(): Promise<void> {
    await this.backend.dispose();
    await this.cpu.dispose();
  }

  private use(gpu?: Gpu): void {
    const seconds = this.options.onPhase ? this.gpuSeconds : undefined;
    this.backend = gpu ? new GpuTransport(gpu, this.model, this.cpu, this.ledger, seconds) : this.cpu;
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
