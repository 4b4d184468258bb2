import { InputError } from '../errors.js';
import { nearPairCount, sumAliases } from './aliases.js';
import { add, divide, fromNumber, multiply, type Scaled, toNumber } from './scaled.js';
import type { Profile, Spectrum, Wave } from './spectrum.js';

/** A point between the nodes, as seen by the data cos(omega x + phase). */
export interface Probe {
  /** x / h less the nearest whole number. */
  readonly offset: number;
  /** omega x + phase. */
  readonly angle: number;
}

/** What interpolation on the grid makes of one wave. */
export interface Response {
  readonly poissonSum: Scaled;
  readonly meanError: Scaled;
  readonly hf: number;
  readonly defect: Scaled;
  readonly interpolant: number;
  readonly error: Scaled;
}

export const AT_A_NODE: Probe = { offset: 0, angle: 0 };

/** A kernel is narrow when it has fallen to this at the next node. */
const NARROW = 0.01;
const FEW_PAIRS = 100;
const MAX_PAIRS = 20_000;

function fromAliases(spectrum: Spectrum, wave: Wave, { offset, angle }: Probe): Response {
  if (nearPairCount(spectrum, wave) > MAX_PAIRS) {
    throw new InputError(
      `epsilon times the spacing is ${wave.spacing}: the kernel is too narrow for this grid. Use a smaller epsilon.`,
    );
  }
  const sums = sumAliases(spectrum, wave, offset);
  const total = add(spectrum.transform(wave.u, 1), sums.even);
  const defect = multiply(divide(sums.moment, total), 2 * Math.PI);
  const error = divide(add(multiply(sums.versine, -Math.cos(angle)), multiply(sums.sine, Math.sin(angle))), total);
  return {
    poissonSum: multiply(total, 1 / wave.spacing),
    meanError: divide(sums.even, total),
    hf: wave.theta - toNumber(defect),
    defect,
    interpolant: Math.cos(angle) + toNumber(error),
    error,
  };
}

function fromNodes(spectrum: Spectrum, profile: Profile, wave: Wave, { offset, angle }: Probe): Response {
  const { theta, spacing } = wave;
  const term = (k: number): number =>
    profile.value(Math.abs(k - offset) * spacing) * Math.cos(angle + (k - offset) * theta);
  let [poissonSum, slope, sum] = [0, 0, 0];
  for (let k = Math.ceil(profile.reach(spacing)) + 1; k >= 1; k--) {
    poissonSum += 2 * profile.value(k * spacing) * Math.cos(k * theta);
    slope -= 2 * spacing * profile.derivative(k * spacing) * Math.sin(k * theta);
    sum += term(k) + term(-k);
  }
  poissonSum += profile.value(0);
  const hf = slope / poissonSum;
  const interpolant = (sum + term(0)) / poissonSum;
  return {
    poissonSum: fromNumber(poissonSum),
    meanError: fromNumber(1 - toNumber(spectrum.transform(wave.u, 1)) / (spacing * poissonSum)),
    hf,
    defect: fromNumber(theta - hf),
    interpolant,
    error: fromNumber(interpolant - Math.cos(angle)),
  };
}

/**
 * Sums over aliases keep small errors accurate. Under a narrow kernel it is hf and the interpolant that are small, and
 * sums over nodes keep those accurate.
 */
export function respond(spectrum: Spectrum, wave: Wave, probe: Probe): Response {
  const { profile } = spectrum;
  const narrow = profile && Number.isFinite(profile.reach(wave.spacing)) && profile.value(wave.spacing) < NARROW;
  if (!narrow) return fromAliases(spectrum, wave, probe);
  const direct = fromNodes(spectrum, profile, wave, probe);
  if (nearPairCount(spectrum, wave) > FEW_PAIRS) return direct;
  return { ...fromAliases(spectrum, wave, probe), hf: direct.hf, interpolant: direct.interpolant };
}

/** G3: the mean error from the two nearest aliases alone. */
export function threeTermMeanError(spectrum: Spectrum, { u, b }: Wave): Scaled {
  const aliases = add(spectrum.transform(b - u, 1), spectrum.transform(b + u, 1));
  return divide(aliases, add(spectrum.transform(u, 1), aliases));
}
