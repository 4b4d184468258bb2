import { compileModule, createMemory, instantiate, MemoryLayout } from '../../numerics/wasm/module.js';
import { kindKey, MAX_AMPLIFICATION, type StencilBatch, type StencilSpec } from '../stencil.js';
import { type WasmStencilSolver, wasmStencilSolver } from './stencil-wasm.js';

/** Small enough for the input to stay in the cache between being filled and being solved, and a multiple of the lanes. */
const CAPACITY = 66;

type CompiledSolver = Omit<WasmStencilSolver, 'builder'> & { readonly module: WebAssembly.Module };

const solvers = new Map<string, CompiledSolver>();

function compile(spec: StencilSpec, columns: number): CompiledSolver {
  const { builder, ...sizes } = wasmStencilSolver({ ...spec, columns, smoothed: false, measure: 'amplification' });
  return { ...sizes, module: compileModule({ solve: builder }) };
}

/** A batch with memory of its own. The code is compiled once for each kind of stencil. */
export function createStencilBatch(spec: StencilSpec, columns = 1): StencilBatch {
  const key = `${kindKey(spec)}, ${columns}`;
  const solver = solvers.get(key) ?? compile(spec, columns);
  solvers.set(key, solver);
  const { lanes, inputBytes, outputBytes } = solver;

  const layout = new MemoryLayout();
  const inputAt = layout.reserve(CAPACITY * inputBytes);
  const resultsAt = layout.reserve(CAPACITY * outputBytes);
  const scratchAt = layout.reserve(solver.scratchBytes);
  const memory = createMemory(layout.bytes);
  const solveLanes = instantiate(solver.module, memory).solve;

  const results = new Float64Array(memory.buffer, resultsAt, (1 + columns) * CAPACITY);
  const output = new Float64Array(columns * CAPACITY);
  const amplification = new Float64Array(CAPACITY);
  const failed = new Uint8Array(CAPACITY);
  const limit = MAX_AMPLIFICATION[spec.functional];
  return {
    capacity: CAPACITY,
    input: new Float64Array(memory.buffer, inputAt, (CAPACITY * inputBytes) / 8),
    output,
    failed,
    amplification,
    solve(count: number): void {
      for (let s = 0; s < count; s += lanes) {
        solveLanes(inputAt + s * inputBytes, resultsAt + s * outputBytes, scratchAt, spec.epsilon);
      }
      for (let s = 0; s < count; s++) {
        amplification[s] = results[(1 + columns) * s];
        for (let k = 0; k < columns; k++) output[columns * s + k] = results[(1 + columns) * s + 1 + k];
        failed[s] = amplification[s] <= limit ? 0 : 1;
      }
    },
  };
}
