import { InputError } from '../errors.js';
import { checkFinite, checkKeys, waveOf } from './arguments.js';
import { differenceResponse } from './differences.js';
import { type Probe, type Response, respond, threeTermMeanError } from './response.js';
import { divide, fromNumber, logOf, toNumber } from './scaled.js';
import { parseScheme } from './scheme.js';
import type { Spectrum, Wave } from './spectrum.js';
import { fourierTransform } from './transform.js';

/** The data cos(omega x + phase) on the nodes k * spacing, for all whole k. */
export interface WaveOptions {
  /** At most pi / spacing in size. */
  omega: number;
  spacing: number;
  /** Default 1. */
  epsilon?: number;
  /** Default 0. With -pi / 2 the data are sin(omega x). */
  phase?: number;
  /** Where to evaluate the interpolant. */
  x?: number;
  /** The k whose expansion coefficient is wanted. */
  index?: number;
}

/**
 * A key is absent where it does not apply. Each `log` key is ln |value|, which stays finite where the value underflows.
 */
export interface WaveAnalysis {
  omega: number;
  /** F(omega), the kernel's transform in one dimension. */
  transform?: number;
  logTransform?: number;
  /** Xi = sum_k phi(epsilon |k| h) exp(-i k omega h), the eigenvalue of the interpolation matrix for this wave. */
  poissonSum?: number;
  logPoissonSum?: number;
  /** The weight of the kernel at node `index`: its datum over Xi. */
  coefficient?: number;
  /** s(x). */
  interpolant?: number;
  /** s(x) - cos(omega x + phase). */
  interpError?: number;
  logInterpError?: number;
  /** G: the error oscillates about -G cos(omega x + phase). */
  meanError?: number;
  logMeanError?: number;
  /** G from the two nearest aliases alone. */
  meanError3Term?: number;
  /** The form that `meanError3Term` takes as the spacing goes to 0. */
  meanErrorFineGrid?: number;
  /** The form that `meanError3Term` takes as epsilon goes to 0. */
  meanErrorFlatKernel?: number;
  /** The modified wavenumber times h: at the nodes, the derivative of exp(i omega x) comes out as i hf / h times it. */
  hf: number;
  /** omega h - hf. */
  hfDefect: number;
  logHfDefect: number;
}

type Part = Partial<WaveAnalysis>;

function probeOf({ omega, spacing, phase = 0, x = 0 }: WaveOptions): Probe {
  checkFinite('x', x);
  checkFinite('The phase', phase);
  const cells = x / spacing;
  if (Math.abs(cells) > Number.MAX_SAFE_INTEGER) {
    throw new InputError(`x is ${x}, too many spacings from 0 to be placed between two nodes. Use a smaller x.`);
  }
  // cos(omega x + phase) = cos(-omega x - phase), so a negative omega only mirrors the angle.
  return { offset: cells - Math.round(cells), angle: (omega < 0 ? -1 : 1) * (omega * x + phase) };
}

function coefficients(response: Response, { omega, spacing, phase = 0, index }: WaveOptions): Part {
  const sum = { poissonSum: toNumber(response.poissonSum), logPoissonSum: logOf(response.poissonSum) };
  if (index === undefined) return sum;
  if (!Number.isSafeInteger(index)) throw new InputError(`The index is ${index}. Give a whole number.`);
  const datum = fromNumber(Math.cos(omega * spacing * index + phase));
  return { ...sum, coefficient: toNumber(divide(datum, response.poissonSum)) };
}

function interpolant(response: Response): Part {
  const { interpolant, error } = response;
  return { interpolant, interpError: toNumber(error), logInterpError: logOf(error) };
}

function meanErrors(spectrum: Spectrum, wave: Wave, response: Response): Part {
  return {
    meanError: toNumber(response.meanError),
    logMeanError: logOf(response.meanError),
    meanError3Term: toNumber(threeTermMeanError(spectrum, wave)),
    ...(spectrum.fineGridLimit && { meanErrorFineGrid: toNumber(spectrum.fineGridLimit(wave)) }),
    ...(spectrum.flatLimit && wave.u > 0 && { meanErrorFlatKernel: toNumber(spectrum.flatLimit(wave)) }),
  };
}

function derivative(
  { hf, defect }: Pick<Response, 'hf' | 'defect'>,
  omega: number,
): Pick<WaveAnalysis, 'hf' | 'hfDefect' | 'logHfDefect'> {
  const sign = omega < 0 ? -1 : 1;
  return { hf: sign * hf, hfDefect: sign * toNumber(defect), logHfDefect: logOf(defect) };
}

/** What a kernel, or a scheme for comparison, makes of one wave on an infinite 1-D grid. */
export function analyzeWave(kernel: string, options: WaveOptions): WaveAnalysis {
  checkKeys(options, ['omega', 'spacing', 'epsilon', 'phase', 'x', 'index']);
  const { omega, spacing, epsilon = 1 } = options;
  const scheme = parseScheme(kernel);
  const wave = waveOf(omega, spacing, epsilon);
  const probe = probeOf(options);
  if (scheme.kind === 'difference') {
    return { omega, ...derivative(differenceResponse(scheme.order, wave.theta), omega) };
  }
  const response = respond(scheme.spectrum, wave, probe);
  return {
    omega,
    ...(scheme.kind === 'kernel' && {
      ...fourierTransform(kernel, { omega, epsilon }),
      ...coefficients(response, options),
    }),
    ...(options.x !== undefined && interpolant(response)),
    ...meanErrors(scheme.spectrum, wave, response),
    ...derivative(response, omega),
  };
}
