import type { Arithmetic } from './arithmetic.js';

/** Stands in for zero under a logarithm or a division. It is a normal number in f32 too. */
export const TINY = 1e-30;

export const numberArithmetic: Arithmetic<number> = {
  constant: (value: number): number => value,
  add: (a: number, b: number): number => a + b,
  subtract: (a: number, b: number): number => a - b,
  multiply: (a: number, b: number): number => a * b,
  divide: (a: number, b: number): number => a / b,
  min: Math.min,
  max: Math.max,
  sqrt: Math.sqrt,
  log: Math.log,
  exp: Math.exp,
};

export function times<T>(math: Arithmetic<T>, factor: number, x: T): T {
  return factor === 1 ? x : math.multiply(math.constant(factor), x);
}

export function awayFromZero<T>(math: Arithmetic<T>, x: T): T {
  return math.max(x, math.constant(TINY));
}

/** x^n for a whole n >= 0, by squaring. */
export function wholePower<T>(math: Arithmetic<T>, x: T, n: number): T {
  if (n === 0) return math.constant(1);
  if (n === 1) return x;
  const half = wholePower(math, x, n >> 1);
  const square = math.multiply(half, half);
  return n % 2 === 0 ? square : math.multiply(square, x);
}

/** x^p for x >= 0. It is exactly 0 at x = 0 when p > 0, and needs no logarithm when 2p is whole. */
export function realPower<T>(math: Arithmetic<T>, x: T, p: number): T {
  if (!Number.isInteger(2 * p)) {
    const exponential = (q: number): T => math.exp(times(math, q, math.log(awayFromZero(math, x))));
    return p > 0 ? math.multiply(x, exponential(p - 1)) : exponential(p);
  }
  if (p < 0) return wholeAndHalfPower(math, math.divide(math.constant(1), awayFromZero(math, x)), -p);
  return wholeAndHalfPower(math, x, p);
}

function wholeAndHalfPower<T>(math: Arithmetic<T>, x: T, p: number): T {
  if (Number.isInteger(p)) return wholePower(math, x, p);
  return p === 0.5 ? math.sqrt(x) : math.multiply(wholePower(math, x, p - 0.5), math.sqrt(x));
}

/** The sum of coefficients[i] x^i, by Horner's rule. */
export function polynomial<T>(math: Arithmetic<T>, coefficients: readonly number[], x: T): T {
  let sum = math.constant(coefficients.at(-1) ?? 0);
  for (let i = coefficients.length - 2; i >= 0; i--) {
    sum = math.multiply(sum, x);
    if (coefficients[i] !== 0) sum = math.add(sum, math.constant(coefficients[i]));
  }
  return sum;
}

export function sumOf<T>(math: Arithmetic<T>, terms: readonly T[]): T {
  return terms.length === 0 ? math.constant(0) : terms.reduce((sum: T, term: T): T => math.add(sum, term));
}

export function dot<T>(math: Arithmetic<T>, a: readonly T[], b: readonly T[]): T {
  if (a.length === 0) return math.constant(0);
  let sum = math.multiply(a[0], b[0]);
  for (let i = 1; i < a.length; i++) sum = math.add(sum, math.multiply(a[i], b[i]));
  return sum;
}
