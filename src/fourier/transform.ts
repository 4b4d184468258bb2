import { InputError } from '../errors.js';
import { checkKeys, scaledFrequency } from './arguments.js';
import { logOf, multiply, toNumber } from './scaled.js';
import { MAX_PARAMETER, parseSpectrum } from './scheme.js';

export interface TransformOptions {
  /** The length of the frequency vector. */
  omega: number;
  /** Default 1. */
  epsilon?: number;
  /** Default 1. */
  dimension?: number;
}

export interface Transform {
  omega: number;
  /** The integral of phi(epsilon |x|) exp(-i omega . x), in the generalized sense if the kernel grows. */
  transform: number;
  /** ln |transform|, which stays finite where the transform underflows. */
  logTransform: number;
}

/** The Fourier transform of a kernel in any dimension. */
export function fourierTransform(kernel: string, options: TransformOptions): Transform {
  checkKeys(options, ['omega', 'epsilon', 'dimension']);
  const { omega, epsilon = 1, dimension = 1 } = options;
  const spectrum = parseSpectrum(kernel, 'transform');
  const max = Math.min(spectrum.maxDimension, MAX_PARAMETER);
  if (!(Number.isInteger(dimension) && dimension >= 1 && dimension <= max)) {
    const allowed = max === 1 ? `1 for ${kernel}` : `a whole number from 1 to ${max}`;
    throw new InputError(`The dimension is ${dimension}. Give ${allowed}.`);
  }
  const unscaled = spectrum.transform(scaledFrequency(omega, epsilon), dimension);
  const transform = multiply(unscaled, 1, -dimension * Math.log(epsilon));
  return { omega, transform: toNumber(transform), logTransform: logOf(transform) };
}
