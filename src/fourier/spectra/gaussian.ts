import type { Kernel } from '../../kernels/kernel.js';
import { fromLog, type Scaled } from '../scaled.js';
import { descentOf, type Spectrum, type Wave } from '../spectrum.js';

/** F_d(u) = pi^(d/2) exp(-u^2 / 4). */
function transform(u: number, d: number): Scaled {
  return { factor: Math.PI ** (d / 2), scale: (-u * u) / 4 };
}

/** F(b - u) / F(u): in either limit only the nearest alias counts. */
function nearestAlias({ u, b }: Wave): Scaled {
  return fromLog((-b * (b - 2 * u)) / 4);
}

export function gaussianSpectrum({ value, derivative }: Kernel): Spectrum {
  return {
    convergence: { class: 'super-spectral', order: 2, rate: Math.PI ** 2 },
    maxDimension: Infinity,
    oscillates: false,
    profile: { value, derivative, reach: (spacing: number): number => 7 / spacing },
    transform,
    descent: descentOf(transform),
    cutoff: ({ u, b }: Wave): number => Math.hypot(b - u, 14),
    fineGridLimit: nearestAlias,
    flatLimit: nearestAlias,
  };
}
