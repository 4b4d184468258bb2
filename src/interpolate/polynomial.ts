import { partCount } from '../backend/dense/sums.js';
import { evaluateMonomials, type Monomials } from '../numerics/monomials.js';
import { type Frame, toPolynomialFrame } from './frame.js';
import type { Problem } from './problem.js';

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
  { basis, columns, dimension }: Problem,
  frame: Frame,
  own: Float64Array,
  order: number,
): Float64Array {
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

/** Adds a patch's polynomial at the listed points to its kernel sums, which hold derivatives up to `order`. */
export function addPolynomial(
  problem: Problem,
  { frame, coefficients }: Fitted,
  points: Float64Array,
  list: Uint32Array,
  sums: Float64Array,
  order = 0,
): void {
  const { basis } = problem;
  const own = coefficients.subarray(coefficients.length - basis.count * problem.columns);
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
