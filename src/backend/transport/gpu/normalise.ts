import type { Interval } from '../../../geometry/domain.js';
import type { Field, Model } from '../types.js';

const NEAR_ZERO = 16;

/** The point of an interval nearest to zero. Formulas count from it, which keeps small numbers small. */
export function originOf([low, high]: Interval): number {
  return Math.max(low, Math.min(high, 0));
}

/** The device holds (value - offset) / unit. */
export interface Normalisation {
  readonly offset: number;
  readonly unit: number;
}

/**
 * It brings the values to a range of about 1. Zero stays zero if it is in range, so faint tails survive, and also if a
 * reaction may take the values there and few digits are lost by that. An amount is thinned in proportion, so it has no offset.
 */
export function normalise({ tracers, conservative }: Model, { bounds, scale }: Field): Normalisation {
  const offset = originOf(bounds);
  const reacts = tracers.some(({ source }) => source?.uses('u') || source?.tracers.length);
  return { offset: conservative || (reacts && Math.abs(offset) < NEAR_ZERO * scale) ? 0 : offset, unit: scale || 1 };
}
