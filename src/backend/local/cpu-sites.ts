import { LEAF_SIZE } from '../../geometry/kd-tree.js';
import { MemoryLayout } from '../../numerics/wasm/module.js';
import { pairBoxes } from './paired-boxes.js';
import type { LocalProblem } from './problem.js';

/** The addresses of the integers that say where the sites are. Code that reads them serves any data set. */
export const HEADER = { leafCount: 0, firstLeaf: 4, leaves: 8, boxes: 12, fields: 16 } as const;

/** The sites, laid out in WebAssembly memory for loads of two numbers at a time. */
export class CpuSites {
  readonly bytes: number;
  private readonly problem: LocalProblem;
  private readonly fieldCount: number;
  /** For each leaf, all its x, then all its y, and so on. Unused slots hold NaN, which is within no distance. */
  private readonly leaves: number;
  private readonly boxes: number;
  /** For each slot, its values and then its smoothing. */
  private readonly fields: number;

  constructor(problem: LocalProblem) {
    const { leafCount, dimension, count } = problem.tree;
    const layout = new MemoryLayout();
    layout.reserve(4 * Object.keys(HEADER).length);
    this.problem = problem;
    this.fieldCount = problem.columns + (problem.smoothing ? 1 : 0);
    this.leaves = layout.reserve(8 * leafCount * LEAF_SIZE * dimension);
    this.boxes = layout.reserve(8 * leafCount * 4 * dimension);
    this.fields = layout.reserve(8 * count * this.fieldCount);
    this.bytes = layout.bytes;
  }

  write(buffer: ArrayBufferLike): void {
    const { leafCount, firstLeaf, boxes, dimension } = this.problem.tree;
    new Uint32Array(buffer).set([leafCount, firstLeaf, this.leaves, this.boxes, this.fields]);
    this.writeLeaves(new Float64Array(buffer, this.leaves));
    pairBoxes<Float64Array>(boxes, dimension, dimension, new Float64Array(buffer, this.boxes));
    this.writeFields(new Float64Array(buffer, this.fields));
  }

  private writeLeaves(out: Float64Array): void {
    const { leafCount, dimension, count, points } = this.problem.tree;
    for (let slot = 0; slot < leafCount * LEAF_SIZE; slot++) {
      const place = slot % LEAF_SIZE;
      for (let a = 0; a < dimension; a++) {
        out[(slot - place) * dimension + a * LEAF_SIZE + place] = slot < count ? points[slot * dimension + a] : NaN;
      }
    }
  }

  private writeFields(out: Float64Array): void {
    const { tree, values, columns, smoothing } = this.problem;
    for (let slot = 0; slot < tree.count; slot++) {
      const site = tree.order[slot];
      for (let c = 0; c < columns; c++) out[slot * this.fieldCount + c] = values[site * columns + c];
      if (smoothing) out[slot * this.fieldCount + columns] = smoothing[site];
    }
  }
}
