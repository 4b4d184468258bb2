import { LEAF_SIZE } from '../../geometry/kd-tree.js';
import type { Gpu } from '../webgpu/gpu.js';
import { MAX_TABLE_ENTRIES } from '../webgpu/table.js';
import { pairBoxes } from './paired-boxes.js';
import type { LocalProblem } from './problem.js';

/** The data's extent, and its range of values, in the whole numbers that the shaders work with. */
export const UNITS = 2 ** 30;
/** From a query within this of the centre, the offset to any site still fits in 32 bits. */
const QUERY_LIMIT = 1.5 * UNITS - 2;
const MAX_DIMENSION = 3;
const MAX_SIZE = 128;

/** Why the shaders cannot take this problem, or undefined if they can. */
export function gpuObstacle({ tree, size, columns }: LocalProblem, gpu: Gpu): string | undefined {
  if (tree.dimension > MAX_DIMENSION)
    return `the shaders search up to ${MAX_DIMENSION} dimensions, not ${tree.dimension}`;
  if (size > MAX_SIZE) return `the shaders take up to ${MAX_SIZE} neighbors, not ${size}`;
  if (tree.count > MAX_TABLE_ENTRIES) return `the shaders take up to ${MAX_TABLE_ENTRIES} sites, not ${tree.count}`;
  const bytes = 4 * tree.count * columns;
  if (bytes <= gpu.maxBindingBytes) return undefined;
  return `the data needs a buffer of ${Math.ceil(bytes / 2 ** 20)} MiB, and the device binds ${Math.floor(gpu.maxBindingBytes / 2 ** 20)}`;
}

function wordsPerPoint(dimension: number): number {
  return dimension <= 2 ? 2 : 4;
}

/** How one column became whole numbers: value = origin + unit * number. */
export interface ColumnScale {
  readonly origin: number;
  readonly unit: number;
  readonly range: number;
}

/** The tree and the values on the device. They are centred and rounded in f64, so UTM coordinates lose nothing. */
export class GpuSites {
  readonly gpu: Gpu;
  readonly problem: LocalProblem;
  /** The length that the shaders call 1. */
  readonly unit: number;
  readonly words: number;
  readonly scales: readonly ColumnScale[];
  /** The shaders describe the layout of each. */
  readonly records: GPUTexture;
  readonly quads: GPUTexture;
  readonly boxes: GPUTexture;
  readonly values?: GPUBuffer;
  readonly smoothing?: GPUBuffer;
  /** The point that the shaders call the origin. */
  readonly centre: Float64Array;

  constructor(gpu: Gpu, problem: LocalProblem) {
    const { tree, smoothing } = problem;
    const { dimension } = tree;
    const low = tree.boxes.subarray(2 * dimension, 3 * dimension);
    const sides = low.map((x: number, a: number): number => tree.boxes[3 * dimension + a] - x);
    this.gpu = gpu;
    this.problem = problem;
    this.centre = low.map((x: number, a: number): number => x + sides[a] / 2);
    this.unit = (Math.max(...sides) || 1) / UNITS;
    this.words = wordsPerPoint(dimension);
    this.scales = Array.from({ length: problem.columns }, (_: unknown, c: number): ColumnScale => scaleOf(problem, c));

    const [points, values] = [this.round(tree.points), this.roundValues()];
    this.records = gpu.table(this.packRecords(points, values));
    this.quads = gpu.table(this.packQuads(points));
    this.boxes = gpu.table(this.packBoxes(this.round(tree.boxes)));
    this.values = problem.columns > 1 ? gpu.storage(values) : undefined;
    this.smoothing = smoothing && gpu.storage(Float32Array.from(tree.order, (site: number): number => smoothing[site]));
  }

  /** Points in the shaders' units. Those too far out for that are left at the centre and marked in `outside`. */
  round(points: Float64Array, outside?: Uint8Array): Int32Array {
    const { dimension } = this.problem.tree;
    const { words } = this;
    const count = points.length / dimension;
    const rounded = new Int32Array(count * words);
    const scale = 1 / this.unit;
    for (let a = 0; a < dimension; a++) {
      const centre = this.centre[a];
      for (let i = 0; i < count; i++) {
        const x = (points[i * dimension + a] - centre) * scale;
        if (Math.abs(x) <= QUERY_LIMIT) rounded[i * words + a] = Math.floor(x + 0.5);
        else if (outside) outside[i] = 1;
      }
    }
    return rounded;
  }

  dispose(): void {
    for (const resource of [this.records, this.quads, this.boxes, this.values, this.smoothing]) {
      if (resource) this.gpu.free(resource);
    }
  }

  private packRecords(points: Int32Array, values: Int32Array): Int32Array {
    const { tree, columns } = this.problem;
    const records = new Int32Array(4 * tree.count);
    for (let slot = 0; slot < tree.count; slot++) {
      for (let a = 0; a < tree.dimension; a++) records[4 * slot + a] = points[slot * this.words + a];
      records[4 * slot + 3] = values[slot * columns];
    }
    return records;
  }

  private packQuads(points: Int32Array): Int32Array {
    const { count, leafCount, dimension } = this.problem.tree;
    const quads = new Int32Array(leafCount * LEAF_SIZE * dimension);
    for (let slot = 0; slot < count; slot++) {
      const first = (slot & ~3) * dimension + (slot & 3);
      for (let a = 0; a < dimension; a++) quads[first + 4 * a] = points[slot * this.words + a];
    }
    return quads;
  }

  private packBoxes(corners: Int32Array): Int32Array {
    const { leafCount, dimension } = this.problem.tree;
    return pairBoxes(corners, this.words, dimension, new Int32Array(4 * leafCount * dimension));
  }

  private roundValues(): Int32Array {
    const { tree, values, columns } = this.problem;
    const rounded = new Int32Array(values.length);
    for (const [c, { origin, unit }] of this.scales.entries()) {
      for (let slot = 0; unit > 0 && slot < tree.count; slot++) {
        rounded[slot * columns + c] = Math.floor((values[tree.order[slot] * columns + c] - origin) / unit + 0.5);
      }
    }
    return rounded;
  }
}

function scaleOf({ values, columns, degree }: LocalProblem, column: number): ColumnScale {
  let low = Infinity;
  let high = -Infinity;
  for (let i = column; i < values.length; i += columns) {
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  // Without a polynomial, a constant is not reproduced and so cannot be taken off.
  const origin = degree >= 0 ? low / 2 + high / 2 : 0;
  return { origin, unit: (2 * Math.max(high - origin, origin - low)) / UNITS, range: high - low };
}
