import type { Arithmetic } from '../numerics/arithmetic.js';
import { polynomial, realPower, times } from '../numerics/expressions.js';
import { type Kernel, signOfOrder } from './kernel.js';

const ANALYTIC = { maxDimension: Infinity, scaleInvariant: false, compact: false, continuity: Infinity } as const;

/** exp(-t^2). */
export function gaussianKernel(name: string): Kernel {
  const express = <T>(math: Arithmetic<T>, s: T): T => math.exp(times(math, -1, s));
  return {
    ...ANALYTIC,
    name,
    shape: { family: 'gaussian' },
    order: 0,
    sign: 1,
    value: (t: number): number => Math.exp(-t * t),
    derivative: (t: number): number => -2 * t * Math.exp(-t * t),
    secondDerivative: (t: number): number => (4 * t * t - 2) * Math.exp(-t * t),
    express,
    expressSlope: <T>(math: Arithmetic<T>, s: T): T => times(math, -2, express(math, s)),
    expressCurvature: <T>(math: Arithmetic<T>, s: T): T =>
      math.multiply(polynomial(math, [-2, 4], s), express(math, s)),
  };
}

/** x^p. The common powers avoid `**`, which is ten times slower. */
function raise(x: number, p: number): number {
  if (p === 0.5) return Math.sqrt(x);
  if (p === -0.5) return 1 / Math.sqrt(x);
  return p === -1 ? 1 / x : x ** p;
}

/** (1 + t^2)^p for p that is not 0, 1, 2, ... */
export function multiquadricKernel(name: string, p: number): Kernel {
  const order = Math.max(0, Math.ceil(p));
  const sign = signOfOrder(order);
  const shiftedPower = <T>(math: Arithmetic<T>, s: T, q: number): T =>
    realPower(math, math.add(s, math.constant(1)), q);
  return {
    ...ANALYTIC,
    name,
    shape: { family: 'multiquadric', exponent: p },
    order,
    sign,
    value: (t: number): number => sign * raise(1 + t * t, p),
    derivative: (t: number): number => sign * 2 * p * t * raise(1 + t * t, p - 1),
    secondDerivative: (t: number): number => sign * 2 * p * (1 + (2 * p - 1) * t * t) * raise(1 + t * t, p - 2),
    express: <T>(math: Arithmetic<T>, s: T): T => times(math, sign, shiftedPower(math, s, p)),
    expressSlope: <T>(math: Arithmetic<T>, s: T): T => times(math, sign * 2 * p, shiftedPower(math, s, p - 1)),
    expressCurvature: <T>(math: Arithmetic<T>, s: T): T =>
      math.multiply(polynomial(math, [sign * 2 * p, sign * 2 * p * (2 * p - 1)], s), shiftedPower(math, s, p - 2)),
  };
}
