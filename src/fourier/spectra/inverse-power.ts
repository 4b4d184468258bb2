import { Complex } from 'complex.js';
import type { Scaled } from '../scaled.js';
import type { Exponential, FarAliases, Spectrum, Wave } from '../spectrum.js';

/** How many nodes a sum of k^-p needs. A tail that is too long to add up gives Infinity. */
export function reachOfPower(p: number, spacing: number): number {
  return p < 4 ? Infinity : Math.max(1, 1 / spacing) * 10 ** (15 / (p - 1));
}

/** 1 / (1 + t^p) for even p. By residues F_1(u) = (2 pi / p) sum_k Re(c_k exp(-c_k u)), with i c_k a pole. */
export function inversePowerSpectrum(p: number): Spectrum {
  const poles = Array.from({ length: p / 2 }, (_: unknown, k: number): Complex => {
    return new Complex({ abs: 1, arg: ((2 * k + 1 - p / 2) * Math.PI) / p });
  });
  const slowest = poles[0].re;
  const weight = (2 * Math.PI) / p;
  const residues = (u: number, power: number): Scaled => {
    const term = (c: Complex): number => Math.exp((slowest - c.re) * u) * Math.cos(power * c.arg() - c.im * u);
    return {
      factor: weight * poles.reduce((sum: number, c: Complex): number => sum + term(c), 0),
      scale: -slowest * u,
    };
  };
  const tail = ({ u, b }: Wave, { first }: FarAliases): Exponential[] =>
    poles.map((c: Complex): Exponential => {
      const nearest = first * b - u;
      const amplitude = c.mul(new Complex({ abs: weight, arg: -c.im * nearest }));
      return { amplitude, scale: -c.re * nearest, decay: c.mul(b), gap: c.mul(2 * u) };
    });
  return {
    convergence: { class: 'spectral', order: 1, rate: 2 * Math.PI * slowest },
    maxDimension: 1,
    oscillates: p > 2,
    profile: {
      value: (t: number): number => 1 / (1 + t ** p),
      derivative: (t: number): number => -p / (t * (t ** p + 2 + t ** -p)),
      reach: (spacing: number): number => reachOfPower(p, spacing),
    },
    transform: (u: number): Scaled => residues(u, 1),
    descent: (u: number): Scaled => residues(u, 2),
    cutoff: (): number => 0,
    tail,
  };
}
