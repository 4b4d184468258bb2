import type { Steps } from './steps.js';

/** The lower triangle of a square matrix by rows. Row i runs from starts[i] to starts[i + 1] and ends on the diagonal. */
export interface SparseLower {
  readonly starts: Uint32Array;
  readonly columns: Uint32Array;
  readonly entries: Float64Array;
}

const TOLERANCE = 1e-13;
const MOST_ITERATIONS = 1000;

/** y = A x, for the symmetric A with this lower triangle. */
export function multiplySymmetric({ starts, columns, entries }: SparseLower, x: Float64Array, y: Float64Array): void {
  for (let i = 0; i < y.length; i++) {
    const diagonal = starts[i + 1] - 1;
    const xi = x[i];
    let sum = entries[diagonal] * xi;
    for (let k = starts[i]; k < diagonal; k++) {
      sum += entries[k] * x[columns[k]];
      y[columns[k]] += entries[k] * xi;
    }
    y[i] = sum;
  }
}

/** y = G^T G x. */
function multiplyGram({ starts, columns, entries }: SparseLower, x: Float64Array, y: Float64Array): void {
  y.fill(0);
  for (let i = 0; i < y.length; i++) {
    let sum = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) sum += entries[k] * x[columns[k]];
    for (let k = starts[i]; k < starts[i + 1]; k++) y[columns[k]] += entries[k] * sum;
  }
}

/** The product of `x` with the entries of `columns` from `start` on. */
export function dotAt(columns: Float64Array, start: number, x: Float64Array, length = x.length): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += columns[start + i] * x[i];
  return sum;
}

/**
 * Solves A x = b for a positive definite A, given G with G^T G near the inverse of A.
 * It returns the last iterate if it does not converge, so the caller must check the residual.
 */
export function* conjugateGradients(a: SparseLower, g: SparseLower, b: Float64Array): Steps<Float64Array> {
  const size = b.length;
  const x = new Float64Array(size);
  const residual = b.slice();
  const direction = new Float64Array(size);
  const work = new Float64Array(size);
  const start = dotAt(b, 0, b);
  let previous = Infinity;
  for (let iteration = 0, left = start; iteration < MOST_ITERATIONS && left > TOLERANCE ** 2 * start; iteration++) {
    multiplyGram(g, residual, work);
    const current = dotAt(residual, 0, work);
    for (let i = 0; i < size; i++) direction[i] = work[i] + (current / previous) * direction[i];
    previous = current;
    multiplySymmetric(a, direction, work);
    const step = current / dotAt(direction, 0, work);
    if (!(step > 0)) break;
    for (let i = 0; i < size; i++) {
      x[i] += step * direction[i];
      residual[i] -= step * work[i];
    }
    left = dotAt(residual, 0, residual);
    yield Math.min(1, Math.max(0, Math.log(left / start) / Math.log(TOLERANCE ** 2)));
  }
  return x;
}
