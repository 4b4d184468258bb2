import { InputError } from '../errors.js';
import { checkFinite, checkKeys, waveOf } from './arguments.js';
import { AT_A_NODE, respond } from './response.js';
import { divide, type Scaled, toNumber } from './scaled.js';
import { parseSpectrum } from './scheme.js';

export interface CoefficientOptions {
  spacing: number;
  /** Default 1. */
  epsilon?: number;
}

/** The tanh-sinh variable beyond which nodes lie within rounding of the ends. */
const HALF_RANGE = 3.5;
const MAX_LEVEL = 14;
const TOLERANCE = 1e-12;

/**
 * (1 / pi) times the integral of f(theta) cos(m theta) over [0, pi], for m < count. The tanh-sinh rule copes with the
 * power of theta at 0 and with the thin layer at pi. It gives undefined if the integrals do not settle.
 */
function cosineIntegrals(f: (theta: number) => number, count: number): Float64Array | undefined {
  const sums = new Float64Array(count);
  let previous: Float64Array = new Float64Array(count);
  for (let level = 0, step = 1 / 8; level <= MAX_LEVEL; level++, step /= 2) {
    const stride = level === 0 ? step : 2 * step;
    for (let v = step - HALF_RANGE; v < HALF_RANGE; v += stride) {
      const share = 1 / (1 + Math.exp(-Math.PI * Math.sinh(v)));
      const weight = f(Math.PI * share) * Math.PI * Math.cosh(v) * share * (1 - share);
      for (let m = 0; m < count; m++) sums[m] += weight * Math.cos(m * Math.PI * share);
    }
    const integrals = sums.map((sum: number): number => sum * step);
    const limit = TOLERANCE * Math.abs(integrals[0]);
    if (integrals.every((value: number, m: number): boolean => Math.abs(value - previous[m]) <= limit))
      return integrals;
    previous = integrals;
  }
  return undefined;
}

/**
 * The weights of the kernels at consecutive nodes, for data that are `values` there and 0 on the rest of the grid.
 * They are the data convolved with the cosine coefficients of 1 / Xi. Pad the data with zeros to see more of them.
 */
export function expansionCoefficients(
  kernel: string,
  values: ArrayLike<number>,
  options: CoefficientOptions,
): Float64Array {
  checkKeys(options, ['spacing', 'epsilon']);
  const { spacing, epsilon = 1 } = options;
  const spectrum = parseSpectrum(kernel, 'expansion coefficients');
  const data = Array.from(values);
  for (const [k, value] of data.entries()) checkFinite(`values[${k}]`, value);

  const poissonSum = (theta: number): Scaled =>
    respond(spectrum, waveOf(theta / spacing, spacing, epsilon), AT_A_NODE).poissonSum;
  const atNyquist = respond(spectrum, waveOf(Math.PI / spacing, spacing, epsilon), AT_A_NODE).poissonSum;
  const relativeInverse = (theta: number): number => {
    const ratio = divide(atNyquist, poissonSum(theta));
    if (ratio.factor > 0) return toNumber(ratio);
    throw new InputError(`${kernel} cannot interpolate on this grid: its Poisson sum passes through 0. Raise epsilon.`);
  };
  const cardinal = cosineIntegrals(relativeInverse, data.length);
  if (!cardinal) {
    throw new InputError(`The coefficients of ${kernel} cannot be resolved. Use fewer values or a larger epsilon.`);
  }
  return cardinal.map((_: number, k: number): number => {
    const sum = data.reduce((total: number, f: number, n: number): number => total + f * cardinal[Math.abs(k - n)], 0);
    return toNumber(divide({ factor: sum, scale: 0 }, atNyquist));
  });
}
