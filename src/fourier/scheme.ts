import { InputError } from '../errors.js';
import type { Kernel } from '../kernels/kernel.js';
import { KERNEL_NAMES, parseKernel } from '../kernels/parse-kernel.js';
import { gaussianSpectrum } from './spectra/gaussian.js';
import { inversePowerSpectrum } from './spectra/inverse-power.js';
import { maternSpectrum } from './spectra/matern.js';
import { multiquadricSpectrum } from './spectra/multiquadric.js';
import { logPowerSpectrum, powerSpectrum } from './spectra/polyharmonic.js';
import { wendlandSpectrum } from './spectra/wendland.js';
import type { Spectrum } from './spectrum.js';

/** What a name stands for. The cubic spline is the interpolant of the cubic kernel, but has no kernel of its own. */
export type Scheme =
  | { readonly kind: 'kernel' | 'spline'; readonly spectrum: Spectrum; readonly scaleInvariant: boolean }
  | { readonly kind: 'difference'; readonly order: number; readonly scaleInvariant: true };

export const SCHEME_NAMES: readonly string[] = [...KERNEL_NAMES, 'inverse_power:4', 'fd:6', 'cubic_spline'];

/** The largest parameter of a kernel, and the largest dimension, for which accuracy has been checked. */
export const MAX_PARAMETER = 100;
const MAX_DIFFERENCE_ORDER = 1_000_000;

function spectrumOf(kernel: Kernel): Spectrum {
  const { shape } = kernel;
  switch (shape.family) {
    case 'power':
      return powerSpectrum(shape.exponent);
    case 'log_power':
      return logPowerSpectrum(shape.exponent);
    case 'gaussian':
      return gaussianSpectrum(kernel);
    case 'multiquadric':
      return multiquadricSpectrum(kernel, shape.exponent);
    case 'matern':
      return maternSpectrum(kernel, shape.smoothness);
    case 'wendland':
      return wendlandSpectrum(kernel, shape.maxDimension, shape.smoothness);
  }
}

function evenParameter(name: string, prefix: string, max: number): number {
  const value = Number(name.slice(prefix.length + 1));
  if (value >= 2 && value <= max && value % 2 === 0) return value;
  throw new InputError(`The kernel "${name}" needs one even number from 2 to ${max}, as in ${prefix}:4.`);
}

function solverKernel(name: string): Scheme {
  const kernel = parseKernel(name);
  const parameters = Object.values(kernel.shape).filter((value: unknown): boolean => typeof value === 'number');
  if (parameters.some((value: unknown): boolean => Math.abs(Number(value)) > MAX_PARAMETER)) {
    throw new InputError(`The kernel "${name}" is beyond the analysis. Keep its parameter within ±${MAX_PARAMETER}.`);
  }
  return { kind: 'kernel', spectrum: spectrumOf(kernel), scaleInvariant: kernel.scaleInvariant };
}

export function parseScheme(text: string): Scheme {
  const name = String(text).toLowerCase().replace(/\s/g, '');
  const [prefix] = name.split(':');
  if (name === 'cubic_spline') return { kind: 'spline', spectrum: powerSpectrum(3), scaleInvariant: true };
  if (prefix === 'fd') {
    return { kind: 'difference', order: evenParameter(name, prefix, MAX_DIFFERENCE_ORDER), scaleInvariant: true };
  }
  if (prefix === 'inverse_power') {
    const exponent = evenParameter(name, prefix, MAX_PARAMETER);
    if (exponent === 2) return solverKernel('inverse_quadratic');
    return { kind: 'kernel', spectrum: inversePowerSpectrum(exponent), scaleInvariant: false };
  }
  if (KERNEL_NAMES.some((known: string): boolean => known === name || known.startsWith(`${prefix}:`))) {
    return solverKernel(name);
  }
  throw new InputError(`The kernel "${text}" is unknown. Use one of ${SCHEME_NAMES.join(', ')}.`);
}

/** The spectrum of a name that has to be a kernel, for `wanted`, which only kernels have. */
export function parseSpectrum(text: string, wanted: string): Spectrum {
  const scheme = parseScheme(text);
  if (scheme.kind === 'kernel') return scheme.spectrum;
  throw new InputError(`"${text}" is a scheme for comparison and has no ${wanted}. Use a kernel, such as cubic.`);
}
