import type { Kernel } from '../../kernels/kernel.js';
import { compileModule, createMemory, instantiate, type WasmFunctions } from '../../numerics/wasm/module.js';
import { PANEL_LANES, panelFunction } from './kernel-code.js';
import type { SumJob } from './sums.js';

/** Centres pass through WebAssembly memory in blocks, which stay in the cache. */
const BLOCK = 512;
const MOST_CACHED = 16;

/** Kernel matrices and sums in f64, with SIMD. Every call is complete in itself, so all callers share one. */
export class CpuKernel {
  private readonly heap: Float64Array;
  private readonly panelCode: WasmFunctions[string];
  /** Places in the heap, which starts with the targets. */
  private readonly centres: number;
  private readonly out: number;

  constructor(
    kernel: Kernel,
    private readonly dimension: number,
  ) {
    this.centres = PANEL_LANES * dimension;
    this.out = this.centres + BLOCK * dimension;
    const memory = createMemory(8 * (this.out + BLOCK * PANEL_LANES));
    this.heap = new Float64Array(memory.buffer);
    this.panelCode = instantiate(compileModule({ panel: panelFunction(kernel, dimension) }), memory).panel;
  }

  /**
   * Writes the lower triangle of the kernel matrix of `points`, for the rows `from` to `to`, in panels of four rows that
   * are stored by columns and start at `placeOf(row)`.
   */
  panels(points: Float64Array, from: number, to: number, out: Float64Array, placeOf: (row: number) => number): void {
    const { heap, dimension } = this;
    for (let start = 0; start < to; start += BLOCK) {
      heap.set(points.subarray(start * dimension, Math.min(start + BLOCK, to) * dimension), this.centres);
      for (let row = Math.max(from, start); row < to; row += PANEL_LANES) {
        const count = Math.min(BLOCK, Math.min(row + PANEL_LANES, to) - start);
        this.fillPanel(points, row, count);
        out.set(heap.subarray(this.out, this.out + PANEL_LANES * count), placeOf(row) + PANEL_LANES * start);
      }
    }
  }

  /** The kernel between each target (row) and each centre (column). */
  matrix(targets: Float64Array, centres: Float64Array, out?: Float64Array): Float64Array {
    const { heap, dimension } = this;
    const rows = targets.length / dimension;
    const width = centres.length / dimension;
    const matrix = out ?? new Float64Array(rows * width);
    for (let start = 0; start < width; start += BLOCK) {
      const count = Math.min(BLOCK, width - start);
      heap.set(centres.subarray(start * dimension, (start + count) * dimension), this.centres);
      for (let row = 0; row < rows; row++) {
        const lane = row % PANEL_LANES;
        if (lane === 0) this.fillPanel(targets, row, count);
        for (let j = 0; j < count; j++) matrix[row * width + start + j] = heap[this.out + PANEL_LANES * j + lane];
      }
    }
    return matrix;
  }

  /** The values alone, at once and on this thread. */
  sum({ targets, centres, coefficients }: SumJob, columns: number): Float64Array {
    const { heap, dimension, out } = this;
    const rows = targets.length / dimension;
    const sums = new Float64Array(rows * columns);
    for (let start = 0, total = centres.length / dimension; start < total; start += BLOCK) {
      const count = Math.min(BLOCK, total - start);
      heap.set(centres.subarray(start * dimension, (start + count) * dimension), this.centres);
      for (let row = 0; row < rows; row++) {
        const lane = row % PANEL_LANES;
        if (lane === 0) this.fillPanel(targets, row, count);
        for (let c = 0; c < columns; c++) {
          let sum = 0;
          for (let j = 0; j < count; j++)
            sum += heap[out + PANEL_LANES * j + lane] * coefficients[(start + j) * columns + c];
          sums[row * columns + c] += sum;
        }
      }
    }
    return sums;
  }

  private fillPanel(targets: Float64Array, row: number, count: number): void {
    const { heap, dimension, centres } = this;
    for (let k = 0; k < PANEL_LANES * dimension; k++)
      heap[k] = targets[Math.min(row * dimension + k, targets.length - 1)];
    this.panelCode(0, 8 * centres, 8 * (centres + count * dimension), 8 * this.out);
  }
}

const cache = new Map<string, CpuKernel>();

export function cpuKernel(kernel: Kernel, dimension: number): CpuKernel {
  const key = `${kernel.name} ${dimension}`;
  const known = cache.get(key);
  if (known) return known;
  if (cache.size >= MOST_CACHED) cache.clear();
  const made = new CpuKernel(kernel, dimension);
  cache.set(key, made);
  return made;
}
