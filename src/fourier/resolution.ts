import { InputError } from '../errors.js';
import { checkKeys, checkPositive, waveOf } from './arguments.js';
import { differenceResponse } from './differences.js';
import { AT_A_NODE, type Probe, respond } from './response.js';
import { divide, logOf, toNumber } from './scaled.js';
import { parseScheme, type Scheme } from './scheme.js';
import type { Spectrum, Wave } from './spectrum.js';

export interface ResolutionOptions {
  /** The error allowed, relative to the amplitude of the wave or of its derivative. Between 0 and 1. */
  tolerance: number;
  /** `value` (the default) is the error midway between nodes; `derivative` is that of the slope at the nodes. */
  quantity?: 'value' | 'derivative';
  /** Default 1. The number of nodes depends on epsilon / omega alone. */
  omega?: number;
  /** Default 1. */
  epsilon?: number;
}

export interface Resolution {
  /** With at least this many, the error is within the tolerance. Never below 2. */
  nodesPerWavelength: number;
  /** The spacing that gives them. */
  spacing: number;
  /** Xi(0) / Xi(pi / h) at that spacing, the condition number of the interpolation matrix, if the kernel decays. */
  condition?: number;
}

/** ln of the error, as a function of ln(omega h). */
type ErrorCurve = (logTheta: number) => number;

const LOG_PI = Math.log(Math.PI);
/** Ripples on an oscillating error curve are taken to stay within this factor of each other. */
const RIPPLE = 30;
const SCAN_STEP = 0.005;
const MAX_NODES = 1e15;

/** The error of a complex wave midway between two nodes has no odd part, so a crest there shows all of it. */
const MIDWAY: Probe = { offset: 0.5, angle: 0 };

function logError(scheme: Scheme, quantity: string, wave: Wave): number {
  if (scheme.kind === 'difference') {
    return logOf(differenceResponse(scheme.order, wave.theta).defect) - Math.log(wave.theta);
  }
  if (quantity === 'value') return logOf(respond(scheme.spectrum, wave, MIDWAY).error);
  return logOf(respond(scheme.spectrum, wave, AT_A_NODE).defect) - Math.log(wave.theta);
}

/** Halves the spacing until the error is below `target` twice running, since one grid may be lucky. */
function refineUntil(curve: ErrorCurve, target: number): number {
  let met = false;
  for (let logTheta = LOG_PI - Math.LN2; logTheta > -Math.log(MAX_NODES); logTheta -= Math.LN2) {
    const meets = curve(logTheta) <= target;
    if (met && meets) return logTheta + Math.LN2;
    met = meets;
  }
  throw new InputError(`That takes over ${MAX_NODES.toExponential()} nodes per wavelength. Allow a larger error.`);
}

/** Coarsens in steps to the first grid that fails, then bisects the last step. */
function firstCrossing(curve: ErrorCurve, target: number, start: number, step: number): number {
  let good = start;
  while (good + step < LOG_PI && curve(good + step) <= target) good += step;
  let bad = Math.min(good + step, LOG_PI);
  while (bad - good > 1e-10) {
    const middle = (good + bad) / 2;
    if (curve(middle) <= target) good = middle;
    else bad = middle;
  }
  return good;
}

function conditionOf(spectrum: Spectrum, spacing: number, epsilon: number): Pick<Resolution, 'condition'> {
  if (spectrum.transform(0, 1).scale === Infinity) return {};
  const [longest, shortest] = [0, Math.PI / spacing].map((omega: number) =>
    respond(spectrum, waveOf(omega, spacing, epsilon), AT_A_NODE),
  );
  return { condition: Math.abs(toNumber(divide(longest.poissonSum, shortest.poissonSum))) };
}

function checkRequest(kernel: string, scheme: Scheme, tolerance: number, quantity: string): void {
  if (!(tolerance > 0 && tolerance < 1)) {
    throw new InputError(`The tolerance is ${tolerance}. Give a relative error between 0 and 1, such as 0.001.`);
  }
  if (quantity !== 'value' && quantity !== 'derivative') {
    throw new InputError(`The quantity "${quantity}" is unknown. Use value or derivative.`);
  }
  if (scheme.kind === 'difference' && quantity === 'value') {
    throw new InputError(`${kernel} gives no values between the nodes. Ask for the quantity "derivative".`);
  }
}

/** The coarsest grid that, like every finer one, carries the wave within a tolerance. */
export function resolution(kernel: string, options: ResolutionOptions): Resolution {
  checkKeys(options, ['tolerance', 'quantity', 'omega', 'epsilon']);
  const { tolerance, quantity = 'value', omega = 1, epsilon = 1 } = options;
  const scheme = parseScheme(kernel);
  checkRequest(kernel, scheme, tolerance, quantity);
  checkPositive('omega', omega);

  const curve = (logTheta: number): number =>
    logError(scheme, quantity, waveOf(omega, Math.exp(logTheta) / omega, epsilon));
  const target = Math.log(tolerance);
  const oscillates = scheme.kind !== 'difference' && scheme.spectrum.oscillates;
  const start = refineUntil(curve, oscillates ? target - Math.log(RIPPLE) : target);
  const theta = Math.exp(firstCrossing(curve, target, start, oscillates ? SCAN_STEP : Math.LN2));
  const spacing = theta / omega;
  return {
    nodesPerWavelength: (2 * Math.PI) / theta,
    spacing,
    ...(scheme.kind === 'kernel' && conditionOf(scheme.spectrum, spacing, epsilon)),
  };
}
