import { Complex } from 'complex.js';
import type { Kernel } from '../../kernels/kernel.js';
import { logBesselK, logGamma, trapezoidStep } from '../../numerics/special.js';
import { divide, fromLog, INFINITE, type Scaled } from '../scaled.js';
import { descentOf, type Exponential, type FarAliases, type Spectrum, type Wave } from '../spectrum.js';
import { inversePowerSpectrum, reachOfPower } from './inverse-power.js';

/** For nu > -1, F_1(u) = 2 |sin(pi nu)| times the integral of (s^2 - 1)^nu exp(-u s) over s > 1. Here s = 1 + x. */
function branchCutTail(nu: number, { u, b }: Wave, { first }: FarAliases): Exponential[] {
  const nearest = first * b - u;
  const step = trapezoidStep(2 * nu + 2);
  const lowest = Math.min(0, -Math.log(nearest)) - 40 / (nu + 2);
  const highest = Math.log((6 * nu + 56) / nearest);
  const weight = 2 * step * Math.abs(Math.sin(Math.PI * (nu - Math.round(nu))));

  const terms: Exponential[] = [];
  for (let k = 0; lowest + k * step < highest; k++) {
    const v = lowest + k * step;
    const x = Math.exp(v);
    // Below the lowest node the integrand goes as x^(nu + 1), so that node can stand for all of them.
    const lumped = k === 0 ? -1 / Math.expm1(-(nu + 1) * step) : 1;
    terms.push({
      amplitude: new Complex(weight * lumped, 0),
      scale: (nu + 1) * v + nu * Math.log(2 + x) - nearest * (1 + x),
      decay: new Complex(b * (1 + x), 0),
      gap: new Complex(2 * u * (1 + x), 0),
    });
  }
  return terms;
}

function tailOf(nu: number): Pick<Spectrum, 'cutoff' | 'tail'> {
  if (nu < -1) return { cutoff: ({ u, b }: Wave): number => b - u + 55 - 3 * nu };
  const tail = (wave: Wave, far: FarAliases): Exponential[] => branchCutTail(nu, wave, far);
  return { cutoff: (): number => 0, tail: nu === -1 ? inversePowerSpectrum(2).tail : tail };
}

/** (1 + t^2)^nu has F_d(u) = (2 pi)^(d/2) 2^(1 + nu) / |Gamma(-nu)| u^-mu K_mu(u), with mu = nu + d/2. */
export function multiquadricSpectrum({ value, derivative }: Kernel, nu: number): Spectrum {
  const logConstant = (d: number): number => (d / 2) * Math.log(2 * Math.PI) + (1 + nu) * Math.LN2 - logGamma(-nu);
  const transform = (u: number, d: number): Scaled => {
    const mu = nu + d / 2;
    if (u > 0) return fromLog(logConstant(d) - mu * Math.log(u) + logBesselK(mu, u));
    return mu >= 0 ? INFINITE : fromLog((d / 2) * Math.log(Math.PI) + logGamma(-mu) - logGamma(-nu));
  };
  // For large z, F_1(z) nears a constant times z^-(nu + 1) exp(-z).
  const logFarTransform = (z: number): number =>
    logConstant(1) + Math.log(Math.PI / 2) / 2 - (nu + 1) * Math.log(z) - z;
  return {
    convergence: { class: 'spectral', order: 1, rate: 2 * Math.PI },
    maxDimension: Infinity,
    oscillates: false,
    profile: { value, derivative, reach: (spacing: number): number => reachOfPower(-2 * nu, spacing) },
    transform,
    descent: descentOf(transform),
    ...tailOf(nu),
    fineGridLimit: ({ u, b }: Wave): Scaled =>
      divide({ factor: 1 + Math.exp(-2 * u), scale: logFarTransform(b) + u }, transform(u, 1)),
    flatLimit: ({ u, b }: Wave): Scaled => fromLog(2 * u - b + (nu === -1 ? 0 : (nu + 1) * Math.log(u / (b - u)))),
  };
}
