import {
  createMemory,
  instantiate,
  MemoryLayout,
  PAGE_BYTES,
  type WasmFunctions,
  withFixedMemory,
} from '../../numerics/wasm/module.js';
import { isDeno } from '../runtime.js';
import { canShareMemory } from './thread.js';
import { defaultThreadCount, threadPool } from './thread-pool.js';

/** Without shared memory every thread has a copy of the data. All copies together stay below this. */
const MAX_COPIED_BYTES = 2 ** 29;

/** One call of `entry(slot, ...operands)`. Places are counted from `slot`, the memory of the thread that runs it. */
export interface Job {
  readonly entry: string;
  readonly operands: readonly number[];
  /** Copied in first. A view is sent with its whole buffer, so pass `slice`, not `subarray`, of a large array. */
  readonly writes: readonly { readonly at: number; readonly data: ArrayBufferView }[];
  readonly reads: readonly { readonly at: number; readonly bytes: number }[];
}

export interface ProgramLayout {
  /** Compiled with `canShareMemory`. */
  readonly module: WebAssembly.Module;
  /** The size of the data that all jobs read and none changes. It starts at address 0. */
  readonly commonBytes: number;
  readonly slotBytes: number;
  /** Default: one for each core. */
  readonly threads?: number;
}

let nextId = 0;

/** A WebAssembly module with its data, whose jobs run on this thread or on all cores, with the same results. */
export class ParallelProgram {
  readonly threads: number;
  /** Fill in the common data here before the first job. */
  readonly buffer: ArrayBufferLike;
  private readonly id = nextId++;
  private readonly module: WebAssembly.Module;
  private readonly memory: WebAssembly.Memory;
  private readonly functions: WasmFunctions;
  /** This thread's slot, then one for each worker if the memory is shared. */
  private readonly slots: number[];

  constructor({ module, commonBytes, slotBytes, threads = defaultThreadCount() }: ProgramLayout) {
    const copies = Math.max(1, Math.floor(MAX_COPIED_BYTES / (commonBytes + slotBytes)));
    this.threads = canShareMemory ? threads : Math.min(threads, copies);
    const layout = new MemoryLayout();
    layout.reserve(commonBytes);
    this.slots = Array.from({ length: canShareMemory ? 1 + threads : 1 }, (): number => layout.reserve(slotBytes));
    // Node and browsers leave the checking of addresses to the processor.
    const [code, bytes] = isDeno ? withFixedMemory(module, layout.bytes) : [module, layout.bytes];
    this.module = code;
    this.memory = createMemory(bytes, canShareMemory);
    this.buffer = this.memory.buffer;
    this.functions = instantiate(code, this.memory);
  }

  /** Runs a job on this thread. Starting workers takes some 30 ms, so less work than that belongs here. */
  runHere({ entry, operands, writes, reads }: Job): ArrayBuffer[] {
    const slot = new Uint8Array(this.buffer, this.slots[0]);
    for (const { at, data } of writes) slot.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), at);
    this.functions[entry](this.slots[0], ...operands);
    return reads.map(({ at, bytes }: Job['reads'][number]): ArrayBuffer => slot.slice(at, at + bytes).buffer);
  }

  /** Queues a job for the workers. Keep three or more in flight for each of `threads`. */
  run(job: Job): Promise<ArrayBuffer[]> {
    return new Promise((resolve: (results: ArrayBuffer[]) => void, reject: (reason: unknown) => void): void => {
      threadPool.submit({
        program: this.id,
        threads: this.threads,
        loadMessage: (): unknown => this.loadMessage(),
        runMessage: (thread: number): unknown => {
          return { kind: 'run', id: this.id, slot: this.slots[canShareMemory ? 1 + thread : 0], job };
        },
        finish: resolve,
        runHere: (): void => {
          try {
            resolve(this.runHere(job));
          } catch (error) {
            reject(error);
          }
        },
      });
    });
  }

  dispose(): void {
    threadPool.forget(this.id);
  }

  private loadMessage(): unknown {
    const { id, module, memory, buffer } = this;
    if (canShareMemory) return { kind: 'load', id, module, memory };
    const image = new Uint8Array(buffer).slice(0, this.slots[0]);
    return { kind: 'load', id, module, image, pages: buffer.byteLength / PAGE_BYTES };
  }
}
