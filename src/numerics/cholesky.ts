import type { Steps } from './steps.js';
import { PANEL, tileModule } from './tile-code.js';
import { createMemory, instantiate, type WasmFunctions } from './wasm/module.js';

const TILE = PANEL * PANEL;
/** Panels that are eliminated together, so that each earlier panel is fetched from memory once for all of them. */
const GROUP = 8;

/** Where panel p starts: it holds the tiles up to and including the diagonal one. */
function panelStart(p: number): number {
  return (TILE * p * (p + 1)) / 2;
}

/**
 * A symmetric matrix, and then its factor L in A = L L^T. The lower triangle is stored in panels of four rows, in
 * WebAssembly memory, where the SIMD tile code works on it. Call `reset`, fill `data`, then `factor`.
 */
export class Cholesky {
  size = 0;
  data = new Float64Array(0);
  private panels = 0;
  private code!: WasmFunctions;
  private padded = new Float64Array(0);

  /** Makes room for a matrix, and for products with up to `rank` columns. The entries are not cleared. */
  reset(size: number, rank: number): void {
    this.size = size;
    this.panels = Math.ceil(size / PANEL);
    const needed = panelStart(this.panels) + this.panels * Math.max(4 * PANEL * rank, GROUP * TILE);
    if (needed <= this.data.length) return;
    const memory = createMemory(8 * needed);
    this.code = instantiate(tileModule(), memory);
    this.data = new Float64Array(memory.buffer);
  }

  /** The place in `data` of the entry in row i and column j <= i. */
  index(i: number, j: number): number {
    return panelStart(i >> 2) + PANEL * j + (i & 3);
  }

  /** A -= U V^T + V U^T, where U and V have `rank` columns that start `stride` apart. */
  subtractSymmetricProduct(u: Float64Array, v: Float64Array, stride: number, rank: number): void {
    const { data, panels, size } = this;
    const width = 2 * rank * PANEL;
    const left = panelStart(panels);
    const right = left + panels * width;
    for (let k = 0; k < rank; k++) {
      for (let i = 0; i < size; i++) {
        const at = (i >> 2) * width + 2 * k * PANEL + (i & 3);
        data[left + at] = data[right + at + PANEL] = u[k * stride + i];
        data[left + at + PANEL] = data[right + at] = v[k * stride + i];
      }
    }
    for (let p = 0; p < panels && rank > 0; p++) {
      const { update } = this.code;
      for (let q = 0; q <= p; q++)
        update(8 * (panelStart(p) + TILE * q), 8 * (left + p * width), 8 * (right + q * width), 2 * rank);
    }
  }

  /** Returns the smallest pivot, which is not positive if the matrix is not positive definite. */
  *factor(): Steps<number> {
    this.padWithIdentity();
    let smallest = Infinity;
    for (let first = 0; first < this.panels && smallest > 0; first += GROUP) {
      smallest = Math.min(smallest, this.factorGroup(first, Math.min(first + GROUP, this.panels)));
      if (first >= 8 * GROUP) yield (first / this.panels) ** 3;
    }
    return smallest;
  }

  /** Overwrites the first `size` entries of x with the solution. */
  solve(x: Float64Array): void {
    const { size, panels } = this;
    if (this.padded.length !== PANEL * panels) this.padded = new Float64Array(PANEL * panels);
    const y = this.padded;
    for (let i = 0; i < y.length; i++) y[i] = i < size ? x[i] : 0;
    for (let p = 0; p < panels; p++) this.forward(p, y);
    for (let p = panels - 1; p >= 0; p--) this.backward(p, y);
    for (let i = 0; i < size; i++) x[i] = y[i];
  }

  /** Entry i is |L^-1 e_i|^2. Rows of the identity are eliminated just as further rows of the matrix would be. */
  *inverseDiagonal(): Steps<Float64Array> {
    const { data, panels, size } = this;
    const diagonal = new Float64Array(size);
    const scratch = (p: number): number => panelStart(panels) + (p % GROUP) * TILE * panels;
    for (let first = 0; first < panels; first += GROUP) {
      const { eliminate } = this.code;
      const end = Math.min(first + GROUP, panels);
      data.fill(0, scratch(0), scratch(0) + GROUP * TILE * panels);
      for (let i = PANEL * first; i < PANEL * end; i++) data[scratch(i >> 2) + PANEL * i + (i & 3)] = 1;
      for (let q = first; q < panels; q++) {
        for (let p = first; p < Math.min(end, q + 1); p++) {
          eliminate(8 * (scratch(p) + TILE * q), 8 * (scratch(p) + TILE * p), 8 * (panelStart(q) + TILE * p));
        }
      }
      for (let i = PANEL * first; i < Math.min(size, PANEL * end); i++) {
        for (let j = i, at = scratch(i >> 2) + (i & 3); j < size; j++) diagonal[i] += data[at + PANEL * j] ** 2;
      }
      yield 1 - (1 - end / panels) ** 3;
    }
    return diagonal;
  }

  /** The whole matrix by rows, before it is factored. */
  toSquare(): Float64Array {
    const { size } = this;
    const square = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) square[i * size + j] = square[j * size + i] = this.data[this.index(i, j)];
    }
    return square;
  }

  private padWithIdentity(): void {
    for (let i = this.size; i < PANEL * this.panels; i++) {
      for (let j = 0; j <= i; j++) this.data[this.index(i, j)] = Number(i === j);
    }
  }

  private factorGroup(first: number, end: number): number {
    const { eliminate } = this.code;
    let smallest = Infinity;
    for (let q = 0; q < end && smallest > 0; q++) {
      if (q >= first) smallest = Math.min(smallest, this.factorDiagonalTile(q));
      const earlier = 8 * panelStart(q);
      for (let p = Math.max(first, q + 1); p < end; p++)
        eliminate(8 * (panelStart(p) + TILE * q), 8 * panelStart(p), earlier);
    }
    return smallest;
  }

  /** Leaves reciprocals on the diagonal, and returns the smallest pivot. */
  private factorDiagonalTile(p: number): number {
    const { data } = this;
    const tile = panelStart(p) + TILE * p;
    this.code.update(8 * tile, 8 * panelStart(p), 8 * panelStart(p), PANEL * p);
    let smallest = Infinity;
    for (let j = 0; j < PANEL; j++) {
      const column = tile + PANEL * j;
      for (let k = tile; k < column; k += PANEL)
        for (let i = j; i < PANEL; i++) data[column + i] -= data[k + i] * data[k + j];
      if (PANEL * p + j < this.size) smallest = Math.min(smallest, data[column + j]);
      if (!(smallest > 0)) return 0;
      data[column + j] = 1 / Math.sqrt(data[column + j]);
      for (let i = j + 1; i < PANEL; i++) data[column + i] *= data[column + j];
    }
    return smallest;
  }

  private forward(p: number, y: Float64Array): void {
    const { data } = this;
    const row = PANEL * p;
    let at = panelStart(p);
    let y0 = y[row];
    let y1 = y[row + 1];
    let y2 = y[row + 2];
    let y3 = y[row + 3];
    for (let k = 0; k < row; k++, at += PANEL) {
      y0 -= data[at] * y[k];
      y1 -= data[at + 1] * y[k];
      y2 -= data[at + 2] * y[k];
      y3 -= data[at + 3] * y[k];
    }
    y[row] = y0 *= data[at];
    y[row + 1] = y1 = (y1 - data[at + 1] * y0) * data[at + 5];
    y[row + 2] = y2 = (y2 - data[at + 2] * y0 - data[at + 6] * y1) * data[at + 10];
    y[row + 3] = (y3 - data[at + 3] * y0 - data[at + 7] * y1 - data[at + 11] * y2) * data[at + 15];
  }

  private backward(p: number, y: Float64Array): void {
    const { data } = this;
    const row = PANEL * p;
    const tile = panelStart(p) + TILE * p;
    const y3 = y[row + 3] * data[tile + 15];
    const y2 = (y[row + 2] - data[tile + 11] * y3) * data[tile + 10];
    const y1 = (y[row + 1] - data[tile + 7] * y3 - data[tile + 6] * y2) * data[tile + 5];
    const y0 = (y[row] - data[tile + 3] * y3 - data[tile + 2] * y2 - data[tile + 1] * y1) * data[tile];
    y[row] = y0;
    y[row + 1] = y1;
    y[row + 2] = y2;
    y[row + 3] = y3;
    for (let k = 0, at = panelStart(p); k < row; k++, at += PANEL) {
      y[k] -= data[at] * y0 + data[at + 1] * y1 + data[at + 2] * y2 + data[at + 3] * y3;
    }
  }
}
