/** The number of monomials up to `degree` in `dimension` variables: C(degree + dimension, dimension), 0 for degree -1. */
export function monomialCount(dimension: number, degree: number): number {
  if (degree < 0) return 0;
  let count = 1;
  for (let i = 1; i <= dimension; i++) count = (count * (degree + i)) / i;
  return Math.round(count);
}

/** The monomials up to a degree, lowest degree first: 1, x, y, x^2, xy, y^2, ... */
export interface Monomials {
  readonly count: number;
  readonly dimension: number;
  /** powers[m][a] is the exponent of axis a in monomial m. */
  readonly powers: readonly (readonly number[])[];
  /** Monomial m > 0 is monomial parent[m] times coordinate axis[m]. */
  readonly parent: readonly number[];
  readonly axis: readonly number[];
}

export function monomials(dimension: number, degree: number): Monomials {
  const count = monomialCount(dimension, degree);
  if (count === 0) return { count, dimension, powers: [], parent: [], axis: [] };
  const powers = [new Array<number>(dimension).fill(0)];
  const parent = [0];
  const axis = [0];
  for (let m = 0; powers.length < count; m++) {
    // Multiplying only by the last axis used and later ones makes each monomial once.
    for (let a = axis[m]; a < dimension; a++) {
      powers.push(powers[m].with(a, powers[m][a] + 1));
      parent.push(m);
      axis.push(a);
    }
  }
  return { count, dimension, powers, parent, axis };
}

/** Writes every monomial at `point` to out[start], out[start + 1], ... */
export function evaluateMonomials(basis: Monomials, point: ArrayLike<number>, out: Float64Array, start = 0): void {
  if (basis.count > 0) out[start] = 1;
  for (let m = 1; m < basis.count; m++) out[start + m] = out[start + basis.parent[m]] * point[basis.axis[m]];
}

/** The derivative of the given order along one axis, of the monomial with these powers, at `point`. */
export function monomialDerivative(
  powers: readonly number[],
  point: ArrayLike<number>,
  axis: number,
  order: number,
): number {
  if (powers[axis] < order) return 0;
  let product = 1;
  for (let k = 0; k < order; k++) product *= powers[axis] - k;
  for (let a = 0; a < powers.length; a++) product *= point[a] ** (a === axis ? powers[a] - order : powers[a]);
  return product;
}
