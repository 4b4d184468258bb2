import { evaluateMonomials } from '../numerics/monomials.js';
import { sequence } from './box.js';
import { type Frame, toPolynomialFrame } from './frame.js';
import { RADIUS } from './sphere/places.js';

/** As many sites as there are monomials, which between them fix a polynomial, and their Lagrange basis. */
export interface Anchors {
  /** Positions in the list of sites, with those of the anchors last. */
  readonly order: Uint32Array;
  /** Lagrange polynomial a at site order[i] is at a * order.length + i. */
  readonly lagrange: Float64Array;
  /** Its coefficient of monomial m is at a * monomials + m. */
  readonly coefficients: Float64Array;
}

/** Below this, a monomial's distance from the span of the earlier ones may be mere rounding of the coordinates. */
function rankTolerance({ origin, halfWidth, axes }: Frame): number {
  const remoteness = axes
    ? RADIUS / halfWidth[0]
    : Math.max(...origin.map((x: number, a: number): number => Math.abs(x) / halfWidth[a]));
  return 1e-11 + 16 * Number.EPSILON * remoteness;
}

/** Monomial m at member i is at m * members.length + i. */
export function monomialColumns(points: Float64Array, members: Uint32Array, frame: Frame): Float64Array {
  const { basis } = frame;
  const columns = new Float64Array(basis.count * members.length);
  const point = new Float64Array(basis.dimension);
  const row = new Float64Array(basis.count);
  for (let i = 0; i < members.length; i++) {
    toPolynomialFrame(frame, points, members[i], point);
    evaluateMonomials(basis, point, row);
    for (let m = 0; m < basis.count; m++) columns[m * members.length + i] = row[m];
  }
  return columns;
}

/** Divides column `a` by factors[a], then takes factors[b] times it from every other column b. */
function eliminate(matrix: Float64Array, height: number, a: number, factors: Float64Array): void {
  for (let i = 0; i < height; i++) matrix[a * height + i] /= factors[a];
  for (let b = 0; b < factors.length; b++) {
    if (b !== a) for (let i = 0; i < height; i++) matrix[b * height + i] -= factors[b] * matrix[a * height + i];
  }
}

function swap(array: Float64Array | Uint32Array, i: number, j: number): void {
  const first = array[i];
  array[i] = array[j];
  array[j] = first;
}

/**
 * Gauss-Jordan elimination on the monomials at the sites. Returns undefined if they are not unisolvent.
 * `reluctance` steers the choice away from some sites; it does not change the verdict.
 */
export function chooseAnchors(
  points: Float64Array,
  sites: Uint32Array,
  frame: Frame,
  reluctance: (site: number) => number = (): number => 1,
): Anchors | undefined {
  const size = sites.length;
  const { count } = frame.basis;
  if (size < count) return undefined;
  const order = sequence(size);
  const lagrange = monomialColumns(points, sites, frame);
  const coefficients = new Float64Array(count * count);
  for (let a = 0; a < count; a++) coefficients[a * count + a] = 1;
  const tolerance = rankTolerance(frame);
  const factors = new Float64Array(count);

  for (let a = 0; a < count; a++) {
    let pivot = -1;
    let best = 0;
    // Earlier anchors hold an exact zero here, so they cannot be chosen again.
    for (let i = 0; i < size; i++) {
      const entry = Math.abs(lagrange[a * size + i]);
      const merit = entry > (a === 0 ? 0 : tolerance) ? entry / reluctance(sites[order[i]]) : 0;
      if (merit <= best) continue;
      best = merit;
      pivot = i;
    }
    if (pivot < 0) return undefined;
    const place = size - count + a;
    swap(order, pivot, place);
    for (let b = 0; b < count; b++) {
      swap(lagrange, b * size + pivot, b * size + place);
      factors[b] = lagrange[b * size + place];
    }
    eliminate(lagrange, size, a, factors);
    eliminate(coefficients, count, a, factors);
  }
  return { order, lagrange, coefficients };
}
