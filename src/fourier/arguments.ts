import { InputError } from '../errors.js';
import type { Wave } from './spectrum.js';

/** omega = pi / h may exceed the limit by its own rounding. */
const NYQUIST_SLACK = 1 + 4 * Number.EPSILON;

export function checkFinite(name: string, value: number): void {
  if (!Number.isFinite(value)) throw new InputError(`${name} is ${value}. Give a finite number.`);
}

export function checkPositive(name: string, value: number): void {
  if (!(Number.isFinite(value) && value > 0)) throw new InputError(`${name} is ${value}. Give a positive number.`);
}

/** Options are few and all optional, so a misspelt one would silently give another answer. */
export function checkKeys(options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((key: string): boolean => !known.includes(key));
  if (unknown) throw new InputError(`The option "${unknown}" is unknown. Use ${known.join(', ')}.`);
}

function checkRange(name: string, value: number, low: number, high: number): void {
  if (value >= low && value <= high) return;
  throw new InputError(`${name} is ${value}, and must lie between ${low} and ${high}. Check the units.`);
}

/** |omega| / epsilon. */
export function scaledFrequency(omega: number, epsilon: number): number {
  checkFinite('omega', omega);
  checkPositive('epsilon', epsilon);
  const u = Math.abs(omega) / epsilon;
  if (omega !== 0) checkRange('omega / epsilon', u, 1e-300, 1e300);
  return u;
}

/** The wave of frequency |omega| in units where epsilon is 1. */
export function waveOf(omega: number, spacing: number, epsilon: number): Wave {
  checkPositive('The spacing', spacing);
  const u = scaledFrequency(omega, epsilon);
  const theta = Math.abs(omega) * spacing;
  if (theta > Math.PI * NYQUIST_SLACK) {
    throw new InputError(
      `omega is ${omega}, beyond pi / spacing = ${Math.PI / spacing}: the grid cannot tell that wave from a longer ` +
        `one. Use a smaller omega, or a spacing of at most ${Math.PI / Math.abs(omega)}.`,
    );
  }
  checkRange('epsilon times the spacing', epsilon * spacing, 1e-100, 1e100);
  const b = theta >= Math.PI ? 2 * u : Math.max(2 * u, (2 * Math.PI) / (epsilon * spacing));
  return { theta: Math.min(theta, Math.PI), spacing: epsilon * spacing, u, b };
}
