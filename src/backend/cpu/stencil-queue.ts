import { FunctionBuilder, type Local } from '../../numerics/wasm/function-builder.js';
import { type Code, i32 } from '../../numerics/wasm/instructions.js';
import { compileModule, MemoryLayout } from '../../numerics/wasm/module.js';
import { kindKey, MAX_AMPLIFICATION, type StencilSpec } from '../stencil.js';
import { type Job, ParallelProgram } from './parallel-program.js';
import { wasmStencilSolver } from './stencil-wasm.js';
import { canShareMemory } from './thread.js';

/** A thread takes this many groups of lanes at a time, until none are left. */
const GROUPS_AT_ONCE = 8;
const CAPACITY = 24_576;
/** Stencils with many columns take more memory, and longer to gather, so fewer wait at once. */
const LEAST_CAPACITY = 9216;
/** Fewer stencils than this do not repay the waking of another thread. */
const STENCILS_PER_THREAD = 512;
/** A batch's counter fills a cache line. */
const COUNTER_BYTES = 64;
export const MOST_BATCHES = 16;

interface Solver {
  readonly module: WebAssembly.Module;
  readonly lanes: number;
  readonly inputBytes: number;
  readonly scratchBytes: number;
}

const compiled = new Map<string, Solver>();

/** Its function `solveAll(scratch, epsilon, counter, input, output, end)` shares a batch among all who call it. */
function compile(spec: StencilSpec, columns: number): Solver {
  const solver = wasmStencilSolver({ ...spec, columns, smoothed: false, measure: 'amplification' });
  const { lanes, inputBytes, outputBytes, scratchBytes } = solver;
  const f = new FunctionBuilder(['i32', 'f64', 'i32', 'i32', 'i32', 'i32']);
  const [scratch, epsilon, counter, input, output, end] = f.parameters;
  const at = (array: Code, s: Local, bytes: number): Code => i32.add(array, i32.multiply(s, bytes));
  f.repeat((exitIf) => {
    const first = f.integer(i32.fetchAdd(counter, GROUPS_AT_ONCE * lanes));
    exitIf(i32.isZero(i32.less(first, end)));
    const last = f.integer(i32.add(first, GROUPS_AT_ONCE * lanes));
    const solve = (s: Local): void => f.call(0, at(input, s, inputBytes), at(output, s, outputBytes), scratch, epsilon);
    f.loop(first, i32.select(i32.less(last, end), last, end), solve, lanes);
  });
  const module = compileModule({ solve: solver.builder, solveAll: f }, canShareMemory);
  return { module, lanes, inputBytes, scratchBytes };
}

/** Slots for planar stencils. Other threads solve a batch of them while this one goes on with something else. */
export class StencilQueue {
  readonly capacity: number;
  /** A batch must start at a multiple of this. */
  readonly lanes: number;
  /** Node j of slot s starts at (2 + columns) (s size + j): its offset from the query, then its values. */
  readonly input: Float64Array;
  private readonly output: Float64Array;
  private readonly program: ParallelProgram;

  constructor(
    private readonly spec: StencilSpec,
    readonly columns: number,
    threads?: number,
  ) {
    const key = `${kindKey(spec)}, ${columns}`;
    const solver = compiled.get(key) ?? compile(spec, columns);
    compiled.set(key, solver);
    this.capacity = columns > 2 ? LEAST_CAPACITY : CAPACITY;
    const layout = new MemoryLayout();
    const sizes = [MOST_BATCHES * COUNTER_BYTES, this.capacity * solver.inputBytes, 8 * (1 + columns) * this.capacity];
    const [, input, output] = sizes.map((bytes) => layout.reserve(bytes));
    const { module, scratchBytes: slotBytes } = solver;
    this.program = new ParallelProgram({
      module,
      commonBytes: layout.bytes,
      slotBytes,
      threads: canShareMemory ? threads : 1,
    });
    this.lanes = solver.lanes;
    this.input = new Float64Array(this.program.buffer, input, sizes[1] / 8);
    this.output = new Float64Array(this.program.buffer, output, sizes[2] / 8);
  }

  /** Sets the other threads to work on some slots. The function that it returns joins them until all are solved. */
  start(batch: number, first: number, end: number): () => Promise<unknown> {
    const { program, spec, input, output } = this;
    new Int32Array(program.buffer, batch * COUNTER_BYTES, 1)[0] = first;
    const operands = [spec.epsilon, batch * COUNTER_BYTES, input.byteOffset, output.byteOffset, end];
    const job: Job = { entry: 'solveAll', operands, writes: [], reads: [] };
    const length = Math.min(program.threads - 1, Math.floor((end - first) / STENCILS_PER_THREAD));
    const helpers = Promise.all(Array.from({ length }, () => program.run(job)));
    // If the step fails meanwhile, nobody waits for them.
    helpers.catch((): void => {});
    return (): Promise<unknown> => {
      program.runHere(job);
      return helpers;
    };
  }

  /** NaN where the system is singular or its weights are huge. */
  result(slot: number, column: number): number {
    const at = (1 + this.columns) * slot;
    return this.output[at] <= MAX_AMPLIFICATION[this.spec.functional] ? this.output[at + 1 + column] : Number.NaN;
  }

  dispose(): void {
    this.program.dispose();
  }
}
