import { partCount } from '../backend/dense/sums.js';
import { evaluateMonomials, type Monomials } from '../numerics/monomials.js';
import { type Frame, toPolynomialFrame } from './frame.js';
import type { Problem } from './problem.js';
import { JET_ROWS, sphereMonomialJets } from './sphere/monomial-jets.js';

interface Fitted {
  readonly frame: Frame;
  /** Ends in a row of columns for each monomial. */
  readonly coefficients: Float64Array;
}

const lowerings = new WeakMap<Monomials, number[][]>();

/** For each monomial and axis, the monomial with one power less of that axis, or -1. */
function lowered(basis: Monomials): number[][] {
  const known = lowerings.get(basis);
  if (known) return known;
  const index = new Map(
    basis.powers.map((powers: readonly number[], m: number): [string, number] => [powers.join(), m]),
  );
  const table = basis.powers.map((powers: readonly number[]): number[] =>
    powers.map((power: number, a: number): number => index.get(powers.with(a, power - 1).join()) ?? -1),
  );
  lowerings.set(basis, table);
  return table;
}

/** The polynomial's derivatives are polynomials too: a row for each monomial, laid out as the parts of kernel sums. */
function withDerivatives(
  { columns, dimension }: Problem,
  frame: Frame,
  own: Float64Array,
  order: number,
): Float64Array {
  const { basis } = frame;
  const parts = partCount({ dimension, order });
  const lower = lowered(basis);
  const all = new Float64Array(own.length * parts);
  for (let k = 0; k < own.length; k++) all[k * parts] = own[k];
  for (let part = 1; part < parts; part++) {
    const axis = (part - 1) % dimension;
    const source = Math.max(0, part - dimension);
    const rate = 1 / (frame.halfWidth[axis] * frame.epsilon);
    for (let m = 0; m < basis.count; m++) {
      for (let c = 0; c < columns && lower[m][axis] >= 0; c++) {
        all[(lower[m][axis] * columns + c) * parts + part] =
          rate * basis.powers[m][axis] * all[(m * columns + c) * parts + source];
      }
    }
  }
  return all;
}

/** The Laplacian goes to the first of the second derivatives, as that of the kernel does. */
function addOnSphere(
  frame: Frame,
  own: Float64Array,
  points: Float64Array,
  list: Uint32Array,
  sums: Float64Array,
  order: number,
): void {
  const { count } = frame.basis;
  const parts = partCount({ dimension: 3, order });
  const columns = sums.length / (list.length * parts);
  const units = [0, 1, 1, 1, 2].slice(0, parts).map((power: number): number => frame.epsilon ** -power);
  const jets = new Float64Array(count * JET_ROWS);
  for (let i = 0; i < list.length; i++) {
    sphereMonomialJets(frame, points, list[i], jets);
    for (let c = 0; c < columns; c++) {
      for (let r = 0; r < units.length; r++) {
        let sum = 0;
        for (let m = 0; m < count; m++) sum += own[m * columns + c] * jets[m * JET_ROWS + r];
        sums[(i * columns + c) * parts + r] += units[r] * sum;
      }
    }
  }
}

/** Adds a patch's polynomial at the listed points to its kernel sums, which hold derivatives up to `order`. */
export function addPolynomial(
  problem: Problem,
  { frame, coefficients }: Fitted,
  points: Float64Array,
  list: Uint32Array,
  sums: Float64Array,
  order = 0,
): void {
  const { basis } = frame;
  const own = coefficients.subarray(coefficients.length - basis.count * problem.columns);
  if (problem.sphere && order > 0) {
    addOnSphere(frame, own, points, list, sums, order);
    return;
  }
  const rows = order === 0 ? own : withDerivatives(problem, frame, own, order);
  const width = sums.length / list.length;
  const point = new Float64Array(problem.dimension);
  const terms = new Float64Array(basis.count);
  for (let i = 0; i < list.length; i++) {
    toPolynomialFrame(frame, points, list[i], point);
    evaluateMonomials(basis, point, terms);
    for (let k = 0; k < width; k++) {
      let sum = 0;
      for (let m = 0; m < terms.length; m++) sum += rows[m * width + k] * terms[m];
      sums[i * width + k] += sum;
    }
  }
}
