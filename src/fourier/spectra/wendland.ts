import type { Kernel } from '../../kernels/kernel.js';
import { logGamma } from '../../numerics/special.js';
import { add, multiply, type Scaled } from '../scaled.js';
import { descentOf, type Exponential, type FarAliases, type Spectrum, type Wave } from '../spectrum.js';
import { evaluateSeries, fineGridLimitOf, flatLimitOf, type PowerSeries, powerTail } from './power-tail.js';

// A Wendland function is (1 - t)^l integrated k times, and each integration lowers the dimension of a transform by 2.
// So with D = d + 2k, F_d(u) = F_d(0) f(u) and f(u) = 1F2((D + 1) / 2; (D + l + 1) / 2, (D + l + 2) / 2; -u^2 / 4).

/** The most terms of an expansion for large u. For odd D it is exact, and ends sooner. */
const EXPANSION_TERMS = 30;

/** f(u) from its Taylor series. The terms grow to about exp(u) before they cancel, so the sum is kept in integers. */
function taylorSeries(D: number, l: number, u: number): Scaled {
  const bits = BigInt(Math.ceil(1.5 * u + (D + 1) * Math.log2(2 + u) + 100));
  const uSquared = BigInt(Math.round(u * 2 ** 64)) ** 2n;
  let term = 1n << bits;
  let sum = term;
  for (let n = 0; term !== 0n; n++) {
    const denominator = BigInt(2 * (n + 1)) * BigInt((D + l + 1 + 2 * n) * (D + l + 2 + 2 * n));
    term = (-term * uSquared * BigInt(D + 1 + 2 * n)) / (denominator << 128n);
    sum += term;
  }
  const dropped = BigInt(4 * sum.toString(16).length - 64);
  return { factor: Number(sum >> dropped) / 2 ** 64, scale: Number(dropped + 64n - bits) * Math.LN2 };
}

function withoutNegligibleEnd(coefficients: number[]): number[] {
  return coefficients.slice(0, 1 + coefficients.findLastIndex((c: number): boolean => Math.abs(c) > 1e-20));
}

/**
 * The two parts of exp(scale) f(u) for large u: a steady one from the kink at t = 0, and an oscillating one from the
 * edge at t = 1. The recurrences follow from T (T + A)(T + B) f + u^2 (T + D + 1) f = 0, with T = u d/du.
 */
function expansions(D: number, l: number, scale: number): [steady: PowerSeries, oscillating: PowerSeries] {
  const [A, B] = [D + l - 1, D + l];
  const start = 40 + (B * B) / 2;
  const cubic = (s: number): number => s * (s + A) * (s + B);
  const quadratic = (s: number): number => (s + 1) * (2 * s + 1 + A + B) + (s + A) * (s + B);
  const edge = (D + 1) / 2 + l;

  const steady = [1];
  const waving = [1];
  for (let n = 1; n < EXPANSION_TERMS; n++) {
    steady.push(n % 2 === 1 ? 0 : (steady[n - 2] * cubic(1 - D - n)) / (n * start * start));
    const twoBack = n < 2 ? 0 : (cubic(2 - n - edge) * waving[n - 2]) / start;
    waving.push((twoBack - quadratic(1 - n - edge) * waving[n - 1]) / (2 * n * start));
  }
  const common = scale + logGamma(B + 1);
  const series = (logFactor: number, exponent: number, terms: number[], oscillating: boolean): PowerSeries => ({
    scale: common + logFactor,
    exponent,
    start,
    coefficients: withoutNegligibleEnd(terms),
    oscillating,
  });
  return [
    series(-logGamma(l), D + 1, steady, false),
    series(((1 - D) / 2) * Math.LN2 - logGamma((D + 1) / 2), edge, waving, true),
  ];
}

/** ln F_d(0): the integral of (1 - |x|)^l in D dimensions, over that in 2k, which scales the kernel to 1 at t = 0. */
function logTransformAtZero(d: number, k: number, l: number): number {
  const logIntegral = (D: number): number =>
    D * Math.LN2 + ((D - 1) / 2) * Math.log(Math.PI) + logGamma((D + 1) / 2) - logGamma(D + l + 1);
  return logIntegral(d + 2 * k) - logIntegral(2 * k);
}

export function wendlandSpectrum(kernel: Kernel, maxDimension: number, k: number): Spectrum {
  const l = Math.floor(maxDimension / 2) + k + 1;
  const transform = (u: number, d: number): Scaled => {
    const scale = logTransformAtZero(d, k, l);
    const [steady, oscillating] = expansions(d + 2 * k, l, scale);
    if (u < steady.start) return multiply(taylorSeries(d + 2 * k, l, u), 1, scale);
    return add(evaluateSeries(steady, u), evaluateSeries(oscillating, u));
  };
  const [steady, oscillating] = expansions(1 + 2 * k, l, logTransformAtZero(1, k, l));
  // For maxDimension 1 the edge is as rough as the origin: nothing settles to a limit, and slopes lose an order.
  const settles = oscillating.exponent > steady.exponent;
  const order = steady.exponent;
  // The hat function has a kink at its edge, where the two slopes are averaged.
  const derivative = (t: number): number =>
    l === 1 && Math.abs(t - 1) <= 2 * Number.EPSILON ? -0.5 : kernel.derivative(t);
  return {
    convergence: { class: 'algebraic', order, derivativeOrder: settles ? order : order - 1 },
    maxDimension: Infinity,
    oscillates: true,
    profile: { value: kernel.value, derivative, reach: (spacing: number): number => 1 / spacing },
    transform,
    descent: descentOf(transform),
    cutoff: (): number => steady.start,
    tail: (wave: Wave, far: FarAliases): Exponential[] => [
      ...powerTail(steady, wave, far),
      ...powerTail(oscillating, wave, far),
    ],
    ...(settles && {
      fineGridLimit: (wave: Wave): Scaled => fineGridLimitOf(steady, wave, transform(wave.u, 1)),
      flatLimit: (wave: Wave): Scaled => flatLimitOf(steady, wave),
    }),
  };
}
