import type { Functional } from '../backend/stencil.js';
import type { Fit } from './fit.js';
import type { Piece } from './scheme.js';
import { RADIUS } from './sphere/places.js';

/** Adds a piece's share of a functional to `out`, by the product rule on its weight and the parts of its sums. */
type ShareAdder = (fit: Fit, piece: Piece, sums: Float64Array, out: Float64Array) => void;

/** The kernel's coordinates over the caller's, along each axis. */
function ratesOf({ scale }: Fit, { patch }: Piece): number[] {
  return scale.map((length: number): number => patch.frame.epsilon / length);
}

function addValues({ plan }: Fit, { queries, weights }: Piece, sums: Float64Array, out: Float64Array): void {
  const { columns } = plan.problem;
  for (let i = 0; i < queries.length; i++) {
    const weight = weights ? weights[i] : 1;
    for (let c = 0; c < columns; c++) out[queries[i] * columns + c] += weight * sums[i * columns + c];
  }
}

function addGradients(fit: Fit, piece: Piece, sums: Float64Array, out: Float64Array): void {
  const { columns, dimension } = fit.plan.problem;
  const { queries, weights } = piece;
  const rates = ratesOf(fit, piece);
  for (let i = 0, at = 0; i < queries.length; i++) {
    const w = i * (dimension + 2);
    for (let c = 0; c < columns; c++, at += 1 + dimension) {
      for (let a = 0; a < dimension; a++) {
        const slope = rates[a] * sums[at + 1 + a];
        out[(queries[i] * columns + c) * dimension + a] += weights
          ? weights[w] * slope + weights[w + 1 + a] * sums[at]
          : slope;
      }
    }
  }
}

function addLaplacians(fit: Fit, piece: Piece, sums: Float64Array, out: Float64Array): void {
  const { columns, dimension, sphere } = fit.plan.problem;
  const { queries, weights } = piece;
  const rates = ratesOf(fit, piece);
  // `SumKind` says what stands for the second derivatives on the sphere.
  const bendRates = (sphere ? [rates[0], 1 / RADIUS, 0] : rates).map((rate: number): number => rate * rate);
  for (let i = 0, at = 0; i < queries.length; i++) {
    const w = i * (dimension + 2);
    for (let c = 0; c < columns; c++, at += 1 + 2 * dimension) {
      let total = weights ? weights[w + dimension + 1] * sums[at] : 0;
      for (let a = 0; a < dimension; a++) {
        const bend = bendRates[a] * sums[at + 1 + dimension + a];
        total += weights ? weights[w] * bend + 2 * weights[w + 1 + a] * rates[a] * sums[at + 1 + a] : bend;
      }
      out[queries[i] * columns + c] += total;
    }
  }
}

export const ADD_SHARE: Readonly<Record<Functional, ShareAdder>> = {
  value: addValues,
  gradient: addGradients,
  laplacian: addLaplacians,
};
