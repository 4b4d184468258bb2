import { compileModule } from '../../numerics/wasm/module.js';
import { ParallelProgram } from '../cpu/parallel-program.js';
import { canShareMemory } from '../cpu/thread.js';
import { JOB_WORDS, packFunction, SUM_LANES, sumFunction } from './kernel-code.js';
import { type Pack, type PackLimits, packKind, runInPacks } from './packs.js';
import { type KernelSums, partCount, type SumJob, type SumKind, type SumResult } from './sums.js';

const LIMITS: PackLimits = { jobs: 1024, targets: 2 ** 15, centres: 2 ** 15, jobCentres: 2 ** 13 };
/** Fewer kernel values than this take less time than starting the workers. */
const PARALLEL_WORK = 5e7;
const MOST_CACHED = 32;

const modules = new Map<string, WebAssembly.Module>();

function moduleFor(kind: SumKind): WebAssembly.Module {
  const key = `${kind.kernel.name} ${kind.dimension} ${kind.columns} ${kind.order} ${kind.sphere}`;
  if (!modules.has(key) && modules.size >= MOST_CACHED) modules.clear();
  const module = modules.get(key) ?? compileModule({ sum: sumFunction(kind), pack: packFunction() }, canShareMemory);
  modules.set(key, module);
  return module;
}

/** Kernel sums in f64, in WebAssembly, on all cores when there is enough to do. */
export class CpuSums implements KernelSums {
  readonly batchWork = 2 ** 23;
  readonly concurrency: number;
  private readonly packed: SumKind;
  private readonly program: ParallelProgram;
  /** A thread's memory holds the table of jobs, then their input, then the sums. */
  private readonly inputAt = 4 * JOB_WORDS * LIMITS.jobs;
  private readonly sumsAt: number;
  private readonly rowBytes: number;

  constructor(
    private readonly kind: SumKind,
    threads?: number,
  ) {
    this.packed = packKind(kind);
    const { dimension, columns } = this.packed;
    this.sumsAt = this.inputAt + 8 * (LIMITS.targets * dimension + LIMITS.centres * (dimension + columns));
    this.rowBytes = 8 * columns * partCount(kind);
    const slotBytes = this.sumsAt + (LIMITS.targets + SUM_LANES) * this.rowBytes;
    this.program = new ParallelProgram({ module: moduleFor(this.packed), commonBytes: 0, slotBytes, threads });
    this.concurrency = 3 * this.program.threads;
  }

  run(jobs: readonly SumJob[], totalWork: number): Promise<SumResult[]> {
    const parallel = this.program.threads > 1 && totalWork > PARALLEL_WORK;
    return runInPacks(jobs, this.kind, LIMITS, (pack: Pack): Promise<SumResult> => this.runPack(pack, parallel));
  }

  dispose(): void {
    this.program.dispose();
  }

  private async runPack(pack: Pack, parallel: boolean): Promise<SumResult> {
    const { dimension, columns } = this.packed;
    const table = new Uint32Array(JOB_WORDS * pack.jobs.length);
    const input = new Float64Array(pack.targets * dimension + pack.centres * (dimension + columns));
    let filled = 0;
    const append = (numbers: Float64Array): number => {
      input.set(numbers, filled);
      filled += numbers.length;
      return this.inputAt + 8 * (filled - numbers.length);
    };
    let sumsAt = this.sumsAt;
    for (const [k, { targets, centres, coefficients }] of pack.jobs.entries()) {
      table.set([append(targets), append(centres), append(coefficients), sumsAt], JOB_WORDS * k);
      sumsAt += (targets.length / dimension) * this.rowBytes;
    }
    const job = {
      entry: 'pack',
      operands: [pack.jobs.length],
      writes: [
        { at: 0, data: table },
        { at: this.inputAt, data: input },
      ],
      reads: [{ at: this.sumsAt, bytes: sumsAt - this.sumsAt }],
    };
    const [sums] = parallel ? await this.program.run(job) : this.program.runHere(job);
    return { sums: new Float64Array(sums) };
  }
}
