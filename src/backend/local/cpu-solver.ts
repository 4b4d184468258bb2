import { FunctionBuilder, type Local } from '../../numerics/wasm/function-builder.js';
import { f64, i32 } from '../../numerics/wasm/instructions.js';
import { compileModule, MemoryLayout } from '../../numerics/wasm/module.js';
import { ParallelProgram } from '../cpu/parallel-program.js';
import { type WasmStencilKind, wasmStencilSolver } from '../cpu/stencil-wasm.js';
import { canShareMemory } from '../cpu/thread.js';
import { type Functional, kindKey } from '../stencil.js';
import { stencilCost } from '../stencil-program.js';
import { SearchFunction, searchBytes } from './cpu-search.js';
import { CpuSites } from './cpu-sites.js';
import { type LocalProblem, MAX_MAGNIFICATION, stencilKind, type Tile, type TileSolver } from './problem.js';

/** In the operations of `stencilCost`: a tile takes a few milliseconds, and a round worth the workers some thirty. */
const TILE_COST = 4e7;
const PARALLEL_COST = 2e8;
const SEARCH_COST = 3000;

/** The compiled search and solve for one kind of stencil, and the places in a thread's memory that it uses. */
interface TileCode {
  readonly module: WebAssembly.Module;
  readonly tileSize: number;
  readonly queryCost: number;
  readonly queriesAt: number;
  readonly resultsAt: number;
  readonly resultBytes: number;
  readonly slotBytes: number;
}

const compiled = new Map<string, TileCode>();

function compile(kind: WasmStencilKind): TileCode {
  const { size, dimension, columns } = kind;
  const solver = wasmStencilSolver(kind);
  const { lanes, inputBytes, outputBytes } = solver;
  const search = new SearchFunction({ size, dimension, fields: solver.nodeBytes / 8 - dimension });
  const queryCost = SEARCH_COST + stencilCost(kind) + 10 * size * columns;
  const tileSize = lanes * Math.ceil(TILE_COST / queryCost / lanes);

  const layout = new MemoryLayout();
  const stateAt = layout.reserve(searchBytes(size));
  const stencilsAt = layout.reserve(lanes * inputBytes);
  const scratchAt = layout.reserve(solver.scratchBytes);
  const queriesAt = layout.reserve(tileSize * dimension * 8);
  const resultsAt = layout.reserve(tileSize * outputBytes);

  const [SEARCH, SOLVE] = [0, 1];
  const tile = new FunctionBuilder(['i32', 'i32', 'f64']);
  const [slot, count, epsilon] = tile.parameters;
  const entry = (start: number, index: Local, bytes: number): Local =>
    tile.integer(i32.add(i32.add(slot, start), i32.multiply(index, bytes)));
  const solveLanes = (first: Local): void => {
    const left = tile.integer(i32.subtract(count, first));
    tile.loop(0, i32.select(i32.less(left, lanes), left, lanes), (lane: Local): void => {
      const query = entry(queriesAt, tile.integer(i32.add(first, lane)), 8 * dimension);
      const stencil = entry(stencilsAt, lane, inputBytes);
      tile.call(SEARCH, query, stencil, i32.add(slot, stateAt));
      for (let a = 0; kind.tangent && a < dimension; a++)
        tile.emit(f64.store(stencil, f64.load(query, 8 * a), size * solver.nodeBytes + 8 * a));
    });
    tile.call(
      SOLVE,
      i32.add(slot, stencilsAt),
      entry(resultsAt, first, outputBytes),
      i32.add(slot, scratchAt),
      epsilon,
    );
  };
  tile.loop(0, count, solveLanes, lanes);

  const module = compileModule({ search: search.builder, solve: solver.builder, tile }, canShareMemory);
  return { module, tileSize, queryCost, queriesAt, resultsAt, resultBytes: outputBytes, slotBytes: layout.bytes };
}

/** Search and solve in f64, in WebAssembly, on all cores when there is enough to do. */
export class CpuTileSolver implements TileSolver {
  readonly tileSize: number;
  readonly concurrency: number;
  private readonly problem: LocalProblem;
  private readonly limit: number;
  private readonly code: TileCode;
  private readonly program: ParallelProgram;

  constructor(problem: LocalProblem, functional: Functional, threads?: number) {
    const { columns } = problem;
    const smoothed = problem.smoothing !== undefined;
    const kind: WasmStencilKind = { ...stencilKind(problem, functional), columns, smoothed, measure: 'magnification' };
    const key = `${kindKey(kind)} ${columns} ${smoothed}`;
    this.code = compiled.get(key) ?? compile(kind);
    compiled.set(key, this.code);

    const { module, slotBytes } = this.code;
    const sites = new CpuSites(problem);
    this.program = new ParallelProgram({ module, commonBytes: sites.bytes, slotBytes, threads });
    sites.write(this.program.buffer);
    this.problem = problem;
    this.limit = MAX_MAGNIFICATION[functional];
    this.tileSize = this.code.tileSize;
    this.concurrency = 4 * this.program.threads;
  }

  async solve(queries: Float64Array, total: number): Promise<Tile> {
    const { code, program, problem } = this;
    const count = queries.length / problem.tree.dimension;
    const job = {
      entry: 'tile',
      operands: [count, problem.epsilon],
      writes: [{ at: code.queriesAt, data: queries }],
      reads: [{ at: code.resultsAt, bytes: count * code.resultBytes }],
    };
    const parallel = program.threads > 1 && total * code.queryCost > PARALLEL_COST;
    const [results] = parallel ? await program.run(job) : program.runHere(job);
    return this.unpack(new Float64Array(results), count);
  }

  dispose(): void {
    this.program.dispose();
  }

  private unpack(results: Float64Array, count: number): Tile {
    const width = results.length / count - 1;
    const values = new Float64Array(count * width);
    const failed = new Uint8Array(count);
    for (let i = 0, from = 0; i < count; i++) {
      failed[i] = results[from++] <= this.limit ? 0 : 1;
      for (let c = 0; c < width; c++) values[i * width + c] = results[from++];
    }
    return { values, failed };
  }
}
