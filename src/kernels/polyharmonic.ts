import type { Arithmetic } from '../numerics/arithmetic.js';
import { awayFromZero, polynomial, realPower, times } from '../numerics/expressions.js';
import { type Kernel, signOfOrder } from './kernel.js';

/** t^p. The common powers avoid `**`, which is ten times slower. */
function raise(t: number, p: number): number {
  if (p === 1) return t;
  if (p === 2) return t * t;
  if (p === 3) return t * t * t;
  return p === 5 ? t * t * t * t * t : t ** p;
}

/** t^p for p > 0 that is not an even integer. */
export function powerKernel(name: string, p: number): Kernel {
  const order = Math.ceil(p / 2);
  const sign = signOfOrder(order);
  return {
    name,
    shape: { family: 'power', exponent: p },
    order,
    sign,
    maxDimension: Infinity,
    scaleInvariant: true,
    compact: false,
    continuity: Math.ceil(p) - 1,
    value: (t: number): number => sign * raise(t, p),
    derivative: (t: number): number => sign * p * raise(t, p - 1),
    secondDerivative: (t: number): number => (p === 1 ? 0 : sign * p * (p - 1) * raise(t, p - 2)),
    express: <T>(math: Arithmetic<T>, s: T): T => times(math, sign, realPower(math, s, p / 2)),
    expressSlope: <T>(math: Arithmetic<T>, s: T): T => times(math, sign * p, realPower(math, s, p / 2 - 1)),
    expressCurvature: <T>(math: Arithmetic<T>, s: T): T =>
      times(math, sign * p * (p - 1), realPower(math, s, p / 2 - 1)),
  };
}

/** t^p ln t for an even p > 0. */
export function logPowerKernel(name: string, p: number): Kernel {
  const order = p / 2 + 1;
  const sign = signOfOrder(order);
  // The function and its derivatives all have the form t^q (a ln t + b).
  const term = (t: number, q: number, a: number, b: number): number =>
    t === 0 && q > 0 ? 0 : sign * raise(t, q) * (a * Math.log(t) + b);
  const expressTerm = <T>(math: Arithmetic<T>, s: T, q: number, a: number, b: number): T => {
    const bracket = polynomial(math, [sign * b, (sign * a) / 2], math.log(awayFromZero(math, s)));
    return q === 0 ? bracket : math.multiply(realPower(math, s, q / 2), bracket);
  };
  return {
    name,
    shape: { family: 'log_power', exponent: p },
    order,
    sign,
    maxDimension: Infinity,
    scaleInvariant: true,
    compact: false,
    continuity: p - 1,
    value: (t: number): number => term(t, p, 1, 0),
    derivative: (t: number): number => term(t, p - 1, p, 1),
    secondDerivative: (t: number): number => term(t, p - 2, p * (p - 1), 2 * p - 1),
    express: <T>(math: Arithmetic<T>, s: T): T => expressTerm(math, s, p, 1, 0),
    expressSlope: <T>(math: Arithmetic<T>, s: T): T => expressTerm(math, s, p - 2, p, 1),
    expressCurvature: <T>(math: Arithmetic<T>, s: T): T => expressTerm(math, s, p - 2, p * (p - 1), 2 * p - 1),
  };
}
