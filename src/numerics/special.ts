/// <reference path="./special-cephes.d.ts" />
import { compiled, zeta as hurwitzZeta, lgam } from 'cephes';

await compiled;

/** ln |Gamma(x)|, for x that is not 0, -1, -2, ... */
export function logGamma(x: number): number {
  return lgam(x);
}

/** The Riemann zeta function, for p > 1. */
export function zeta(p: number): number {
  return hurwitzZeta(p, 1);
}

/** A term below exp(NEGLIGIBLE) times the largest does not change a sum. */
const NEGLIGIBLE = -42;

/**
 * The step at which the trapezoid rule reaches rounding error on a peak like exp(p v - exp(v)), whose width is
 * 1 / sqrt(p).
 */
export function trapezoidStep(p: number): number {
  return Math.min(1 / 6, 0.5 / Math.sqrt(p));
}

/**
 * ln K_mu(z) for any real order and z > 0, from 2 K_mu(z) = integral of exp(mu t - z cosh t) over all t.
 * Cephes has whole orders only, and no logarithm for where K underflows.
 */
export function logBesselK(order: number, z: number): number {
  const mu = Math.abs(order);
  const peak = Math.asinh(mu / z);
  const curvature = Math.hypot(mu, z);
  const step = trapezoidStep(curvature);
  let sum = 1;
  for (const direction of [step, -step]) {
    for (let k = 1; ; k++) {
      const x = k * direction;
      const exponent = mu * x - 2 * z * Math.sinh(peak + x / 2) * Math.sinh(x / 2);
      if (!(exponent > NEGLIGIBLE)) break;
      sum += Math.exp(exponent);
    }
  }
  return mu * peak - curvature + Math.log((sum * step) / 2);
}
