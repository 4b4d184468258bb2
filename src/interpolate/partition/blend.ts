import type { JetShape } from '../jets.js';
import { JET_ROWS } from '../sphere/monomial-jets.js';
import { RADIUS } from '../sphere/places.js';
import type { Cell, Cover } from './cover.js';

/**
 * The cell's bump along one axis: 1 inside, falling to 0 across each border as 10 s^3 - 15 s^4 + 6 s^5, which has two
 * continuous derivatives. Writes the bump and those derivatives to `out`.
 */
function bump({ root, margin }: Cover, { box }: Cell, axis: number, x: number, out: Float64Array): void {
  const low = box.low[axis];
  const high = box.high[axis];
  const lowerHalf = x - low < high - x;
  const open = lowerHalf ? low === root.low[axis] : high === root.high[axis];
  const rate = (lowerHalf ? 1 : -1) / (2 * margin * (high - low));
  const s = open ? 1 : Math.min(1, Math.max(0, 0.5 + rate * (x - (lowerHalf ? low : high))));
  out[0] = s * s * s * (10 + s * (6 * s - 15));
  out[1] = 30 * rate * (s * (1 - s)) ** 2;
  out[2] = 60 * rate * rate * s * (1 - s) * (1 - 2 * s);
}

/** The jet of the product of the bumps, at each point in the cell. */
function cellWeights(cover: Cover, cell: Cell, points: Float64Array, { rows, scale }: JetShape): Float64Array {
  const dimension = scale.length;
  const jets = new Float64Array(cell.inside.length * rows);
  const factor = new Float64Array(3);
  for (let i = 0, at = 0; i < cell.inside.length; i++, at += rows) {
    jets[at] = 1;
    for (let a = 0; a < dimension; a++) {
      bump(cover, cell, a, points[cell.inside[i] * dimension + a], factor);
      const before = jets[at];
      for (let r = 0; r < rows; r++) jets[at + r] *= factor[0];
      if (rows === 1) continue;
      jets[at + 1 + a] += (before * factor[1]) / scale[a];
      jets[at + rows - 1] += (before * factor[2]) / scale[a] ** 2;
    }
  }
  return jets;
}

/**
 * Turns the jets of a cell's bumps into those on the sphere. With n the normal, the gradient loses its part w_n along n,
 * and the Laplacian loses w_nn + 2 w_n / R.
 */
function restrictToSphere(cover: Cover, cell: Cell, points: Float64Array, jets: Float64Array): void {
  const factor = new Float64Array(3);
  for (let i = 0, at = 0; i < cell.inside.length; i++, at += JET_ROWS) {
    const from = 3 * cell.inside[i];
    let [value, first, second] = [1, 0, 0];
    for (let a = 0; a < 3; a++) {
      const normal = points[from + a] / RADIUS;
      bump(cover, cell, a, points[from + a], factor);
      second = second * factor[0] + normal * (2 * first * factor[1] + value * normal * factor[2]);
      first = first * factor[0] + value * normal * factor[1];
      value *= factor[0];
    }
    for (let a = 0; a < 3; a++) jets[at + 1 + a] -= (first * points[from + a]) / RADIUS;
    jets[at + 4] -= second + (2 * first) / RADIUS;
  }
}

/** Turns the jet of u into that of w = u / total, by the product rule on u = w total. */
function divide(jets: Float64Array, at: number, totals: Float64Array, from: number, rows: number): void {
  jets[at] /= totals[from];
  if (rows === 1) return;
  let laplacian = jets[at + rows - 1] - jets[at] * totals[from + rows - 1];
  for (let r = 1; r < rows - 1; r++) {
    jets[at + r] = (jets[at + r] - jets[at] * totals[from + r]) / totals[from];
    laplacian -= 2 * jets[at + r] * totals[from + r];
  }
  jets[at + rows - 1] = laplacian / totals[from];
}

/** For each cell, the jets of its weight at its points. At every point the weights of all cells sum to 1. */
export function blendWeights(
  cover: Cover,
  cells: readonly Cell[],
  points: Float64Array,
  shape: JetShape,
  sphere: boolean,
): Float64Array[] {
  const { rows } = shape;
  const totals = new Float64Array((points.length / shape.scale.length) * rows);
  const weights = cells.map((cell: Cell): Float64Array => cellWeights(cover, cell, points, shape));
  if (sphere && rows > 1) for (const [c, cell] of cells.entries()) restrictToSphere(cover, cell, points, weights[c]);
  cells.forEach(({ inside }: Cell, c: number): void => {
    for (let i = 0; i < inside.length; i++) {
      for (let r = 0; r < rows; r++) totals[inside[i] * rows + r] += weights[c][i * rows + r];
    }
  });
  cells.forEach(({ inside }: Cell, c: number): void => {
    for (let i = 0; i < inside.length; i++) divide(weights[c], i * rows, totals, inside[i] * rows, rows);
  });
  return weights;
}
