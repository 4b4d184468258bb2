import type { Steps } from './steps.js';

/** P A = L U with partial pivoting, for the square systems that are not definite. */
export class Lu {
  private readonly swaps: Uint32Array;

  /** Takes over `matrix`, which is stored by rows. */
  constructor(
    private readonly matrix: Float64Array,
    private readonly size: number,
  ) {
    this.swaps = new Uint32Array(size);
  }

  /** Returns the smallest pivot's size, which is 0 for a singular matrix. */
  *factor(): Steps<number> {
    const { matrix, size } = this;
    let smallest = Infinity;
    for (let k = 0; k < size && smallest > 0; k++) {
      let pivot = k;
      for (let i = k + 1; i < size; i++)
        if (Math.abs(matrix[i * size + k]) > Math.abs(matrix[pivot * size + k])) pivot = i;
      this.swaps[k] = pivot;
      const row = matrix.slice(pivot * size, (pivot + 1) * size);
      matrix.copyWithin(pivot * size, k * size, (k + 1) * size);
      matrix.set(row, k * size);
      smallest = Math.min(smallest, Math.abs(row[k]));
      this.eliminate(k, row);
      if (k % 16 === 15) yield 1 - (1 - k / size) ** 3;
    }
    return smallest;
  }

  /** Overwrites the first `size` entries of x with the solution. */
  solve(x: Float64Array): void {
    const { matrix, size, swaps } = this;
    for (let i = 0; i < size; i++) {
      let sum = x[swaps[i]];
      x[swaps[i]] = x[i];
      for (let j = 0; j < i; j++) sum -= matrix[i * size + j] * x[j];
      x[i] = sum;
    }
    for (let i = size - 1; i >= 0; i--) {
      let sum = x[i];
      for (let j = i + 1; j < size; j++) sum -= matrix[i * size + j] * x[j];
      x[i] = sum / matrix[i * size + i];
    }
  }

  *inverseDiagonal(): Steps<Float64Array> {
    const diagonal = new Float64Array(this.size);
    const column = new Float64Array(this.size);
    for (let i = 0; i < this.size; i++) {
      column.fill(0)[i] = 1;
      this.solve(column);
      diagonal[i] = column[i];
      yield i / this.size;
    }
    return diagonal;
  }

  private eliminate(k: number, row: Float64Array): void {
    const { matrix, size } = this;
    for (let at = (k + 1) * size; at < size * size; at += size) {
      const factor = matrix[at + k] / row[k];
      matrix[at + k] = factor;
      for (let j = k + 1; j < size; j++) matrix[at + j] -= factor * row[j];
    }
  }
}
