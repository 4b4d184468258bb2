import { logGamma, zeta } from '../../numerics/special.js';
import { fromLog, type Scaled } from '../scaled.js';
import { descentOf, type Exponential, type FarAliases, type Spectrum, type Wave } from '../spectrum.js';
import { fineGridLimitOf, type PowerSeries, powerTail } from './power-tail.js';

/** F_d(u) = weight 2^(nu + d) pi^(d/2) Gamma((nu + d) / 2) u^-(nu + d). */
function algebraicSpectrum(nu: number, logWeight: number): Spectrum {
  const logConstant = (d: number): number =>
    logWeight + (nu + d) * Math.LN2 + (d / 2) * Math.log(Math.PI) + logGamma((nu + d) / 2);
  const transform = (u: number, d: number): Scaled => fromLog(logConstant(d) - (nu + d) * Math.log(u));
  const p = nu + 1;
  const series: PowerSeries = { scale: logConstant(1), exponent: p, start: 0, coefficients: [1], oscillating: false };
  const meanErrorConstant = (2 * zeta(p)) / (2 * Math.PI) ** p;
  return {
    convergence: {
      class: 'algebraic',
      order: p,
      derivativeOrder: p,
      meanErrorConstant,
      defectConstant: p * meanErrorConstant,
    },
    maxDimension: Infinity,
    oscillates: false,
    transform,
    descent: descentOf(transform),
    cutoff: (): number => 0,
    tail: (wave: Wave, far: FarAliases): Exponential[] => powerTail(series, wave, far),
    fineGridLimit: (wave: Wave): Scaled => fineGridLimitOf(series, wave, transform(wave.u, 1)),
  };
}

/** t^nu has the weight 1 / |Gamma(-nu / 2)|. */
export function powerSpectrum(nu: number): Spectrum {
  return algebraicSpectrum(nu, -logGamma(-nu / 2));
}

/** t^nu ln t has the weight (nu / 2)! / 2. */
export function logPowerSpectrum(nu: number): Spectrum {
  return algebraicSpectrum(nu, logGamma(nu / 2 + 1) - Math.LN2);
}
