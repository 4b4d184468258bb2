import { componentCount, type Functional } from '../stencil.js';
import { checkStencilKind } from '../stencil-program.js';
import type { Gpu } from '../webgpu/gpu.js';
import { CpuTileSolver } from './cpu-solver.js';
import { lavapipePays } from './crossover.js';
import { GpuSites, gpuObstacle } from './gpu-sites.js';
import { GpuTileSolver } from './gpu-solver.js';
import { type LocalProblem, stencilKind, type Tile, type TileSolver } from './problem.js';
import { type OnAnswered, orderQueries, solveInTiles } from './tiling.js';

export { gpuObstacle, type LocalProblem, lavapipePays };

/** Queries that failed have singular or very thin stencils even in f64. Their values are 0. */
export interface LocalResult extends Tile {
  /** 1 for each query that was given to the GPU and had to be redone in f64. */
  readonly redone: Uint8Array;
}

export interface LocalOptions {
  /** Without it the CPU does everything. The caller releases it, and first asks `gpuObstacle`. */
  readonly gpu?: Gpu;
  /** Default: one for each core. The result does not depend on it. */
  readonly threads?: number;
}

/** For many queries at once: finds the nearest sites, solves their kernel system, and takes a value or derivative. */
export class LocalInterpolator {
  private readonly problem: LocalProblem;
  private readonly threads?: number;
  private readonly sites?: GpuSites;
  private readonly cpuSolvers: Partial<Record<Functional, TileSolver>> = {};
  private readonly gpuSolvers: Partial<Record<Functional, TileSolver>> = {};

  constructor(problem: LocalProblem, { gpu, threads }: LocalOptions = {}) {
    checkStencilKind(stencilKind(problem, 'value'));
    this.problem = problem;
    this.threads = threads;
    this.sites = gpu && new GpuSites(gpu, problem);
  }

  /** Needs about 12 bytes for each query besides the result. Calls may overlap. */
  async evaluate(
    queries: Float64Array,
    functional: Functional = 'value',
    onAnswered?: OnAnswered,
  ): Promise<LocalResult> {
    const { problem, sites } = this;
    const { dimension } = problem.tree;
    const count = queries.length / dimension;
    const values = new Float64Array(count * problem.columns * componentCount(stencilKind(problem, functional)));
    const [failed, redone] = [new Uint8Array(count), new Uint8Array(count)];

    let order = orderQueries(queries, problem.tree);
    if (sites && count > 0) {
      this.gpuSolvers[functional] ??= new GpuTileSolver(sites, functional);
      const out = { values, failed: redone };
      await solveInTiles(this.gpuSolvers[functional], { queries, dimension, order, out, last: false, onAnswered });
      order = keepFlagged(order, redone);
    }
    if (order.length > 0) {
      this.cpuSolvers[functional] ??= new CpuTileSolver(problem, functional, this.threads);
      const out = { values, failed };
      await solveInTiles(this.cpuSolvers[functional], { queries, dimension, order, out, last: true, onAnswered });
    }
    return { values, failed, redone };
  }

  dispose(): void {
    for (const solver of [...Object.values(this.cpuSolvers), ...Object.values(this.gpuSolvers)]) solver.dispose();
    this.sites?.dispose();
  }
}

function keepFlagged(order: Uint32Array, flags: Uint8Array): Uint32Array {
  let kept = 0;
  for (let i = 0; i < order.length; i++) if (flags[order[i]]) order[kept++] = order[i];
  return order.subarray(0, kept);
}
