import type { Kernel } from '../../kernels/kernel.js';
import { logGamma } from '../../numerics/special.js';
import { fromLog, type Scaled } from '../scaled.js';
import { descentOf, type Exponential, type FarAliases, type Spectrum, type Wave } from '../spectrum.js';
import { fineGridLimitOf, flatLimitOf, type PowerSeries, powerTail } from './power-tail.js';

/** Each term of the binomial series is then about 1/16 of the last. */
const START_OVER_RATE = 4;
const BINOMIAL_TERMS = 16;

/** The coefficients of (1 + (x / 4)^2)^-m in powers of x. */
function binomialSeries(m: number): number[] {
  const coefficients = [1];
  for (let n = 0; n < BINOMIAL_TERMS; n++) {
    coefficients.push(0, (-coefficients[2 * n] * (m + n)) / ((n + 1) * START_OVER_RATE ** 2));
  }
  return coefficients;
}

/** F_d(u) = (4 pi)^(d/2) Gamma(nu + d/2) / Gamma(nu) (2 nu)^nu (2 nu + u^2)^-(nu + d/2). */
export function maternSpectrum({ value, derivative }: Kernel, nu: number): Spectrum {
  const rate = Math.sqrt(2 * nu);
  const logConstant = (d: number): number =>
    (d / 2) * Math.log(4 * Math.PI) + logGamma(nu + d / 2) - logGamma(nu) + nu * Math.log(2 * nu);
  const transform = (u: number, d: number): Scaled =>
    fromLog(logConstant(d) - (2 * nu + d) * Math.log(Math.hypot(rate, u)));
  const p = 2 * nu + 1;
  const series: PowerSeries = {
    scale: logConstant(1),
    exponent: p,
    start: START_OVER_RATE * rate,
    coefficients: binomialSeries(p / 2),
    oscillating: false,
  };
  return {
    convergence: { class: 'algebraic', order: p, derivativeOrder: p },
    maxDimension: Infinity,
    oscillates: false,
    profile: { value, derivative, reach: (spacing: number): number => 50 / (rate * spacing) },
    transform,
    descent: descentOf(transform),
    cutoff: (): number => series.start,
    tail: (wave: Wave, far: FarAliases): Exponential[] => powerTail(series, wave, far),
    fineGridLimit: (wave: Wave): Scaled => fineGridLimitOf(series, wave, transform(wave.u, 1)),
    flatLimit: (wave: Wave): Scaled => flatLimitOf(series, wave),
  };
}
