import { Complex } from 'complex.js';
import { logGamma, trapezoidStep } from '../../numerics/special.js';
import { add, divide, fromLog, type Scaled } from '../scaled.js';
import type { Exponential, FarAliases, Wave } from '../spectrum.js';

/**
 * exp(scale) u^-p sum_n c_n (start / u)^n, for u >= start. An oscillating series is
 * exp(scale) u^-p Re(exp(i (u - p pi / 2)) sum_n c_n (i start / u)^n).
 */
export interface PowerSeries {
  readonly scale: number;
  readonly exponent: number;
  readonly start: number;
  readonly coefficients: readonly number[];
  readonly oscillating: boolean;
}

/** The factor before the sum, and the sum with each c_n weighted by ratio(0) ratio(1) ... ratio(n - 1). */
function weightedSum(series: PowerSeries, phase: number, ratio: (n: number) => number): Complex {
  const { coefficients, exponent, oscillating } = series;
  let [re, im] = [coefficients[coefficients.length - 1], 0];
  for (let n = coefficients.length - 2; n >= 0; n--) {
    const r = ratio(n);
    [re, im] = oscillating ? [coefficients[n] - r * im, r * re] : [coefficients[n] + r * re, 0];
  }
  const sum = new Complex(re, im);
  return oscillating ? sum.mul(new Complex({ abs: 1, arg: phase - (Math.PI / 2) * (exponent % 4) })) : sum;
}

export function evaluateSeries(series: PowerSeries, u: number): Scaled {
  const sum = weightedSum(series, u % (2 * Math.PI), (): number => series.start / u);
  return { factor: sum.re, scale: series.scale - series.exponent * Math.log(u) };
}

/** b modulo 2 pi. A support that ends on a node but for rounding is taken to end there. */
function phaseBetweenAliases(wave: Wave): number {
  const cells = 1 / wave.spacing;
  const excess = cells - Math.round(cells);
  return Math.abs(excess) <= 2 * Number.EPSILON * cells ? 0 : 2 * Math.PI * excess;
}

/**
 * Sums of powers converge too slowly to truncate. But u^-p is the integral of s^(p - 1) exp(-u s) / Gamma(p) over
 * s > 0, so the trapezoid rule in ln s turns them into a few hundred geometric series.
 */
export function powerTail(series: PowerSeries, wave: Wave, far: FarAliases): Exponential[] {
  const { exponent: p, start, oscillating } = series;
  const { u, b } = wave;
  const nearest = far.first - u / b;
  const turn = oscillating ? phaseBetweenAliases(wave) : 0;
  const step = trapezoidStep(p + 4);
  const finest = Math.min(1 / nearest, Math.max(Math.abs(far.offset) || 1, 1e-100), Math.abs(turn) || 1);
  const lowest = Math.log(finest) - 40 / Math.max(1, p - 1);
  const highest = Math.log((3 * (p + series.coefficients.length) + 50) / nearest);
  const scale = series.scale - logGamma(p) - p * Math.log(b) + Math.log(step);

  const terms: Exponential[] = [];
  for (let k = 0; lowest + k * step < highest; k++) {
    const v = lowest + k * step;
    const y = Math.exp(v);
    // Below the lowest node the integrand goes as y^(p - 1), so that node can stand for all of them.
    const lumped = k === 0 ? -Math.log(-Math.expm1((1 - p) * step)) : 0;
    terms.push({
      amplitude: weightedSum(series, far.first * turn - u, (n: number): number => (start * y) / (b * (p + n))),
      scale: scale + p * v - nearest * y + lumped,
      decay: new Complex(y, -turn),
      gap: new Complex((2 * u * y) / b, oscillating ? -2 * u : 0),
    });
  }
  return terms;
}

/** 2 F(b) / F(u), with F(b) from the first term of a series. */
export function fineGridLimitOf(series: PowerSeries, wave: Wave, transform: Scaled): Scaled {
  return divide({ factor: 2, scale: series.scale - series.exponent * Math.log(wave.b) }, transform);
}

/** As epsilon -> 0 only the tail u^-p is felt, so the three-term mean error becomes that of a power. */
export function flatLimitOf(series: PowerSeries, { u, b }: Wave): Scaled {
  const ratio = (alias: number): Scaled => fromLog(series.exponent * Math.log(u / alias));
  const aliases = add(ratio(b - u), ratio(b + u));
  return divide(aliases, add(fromLog(0), aliases));
}
