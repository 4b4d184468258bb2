import { InputError } from '../errors.js';
import type { Points } from '../interpolate/types.js';
import { show } from './scenario-error.js';
import { closest } from './suggest.js';

/** A copy, since the caller may reuse the array while the call waits its turn. */
export function pairsOf(points: Points): Float64Array {
  const refuse = (cause: string): never => {
    throw new InputError(`points: ${cause}. Give [[x, y], ...], or a flat array of x, y pairs.`);
  };
  if (typeof points !== 'object' || typeof points?.length !== 'number') refuse('they are not an array');
  const nested = typeof points[0] === 'object';
  if (!nested && points.length % 2) refuse(`there are ${points.length} numbers, an odd count`);
  const pairs = new Float64Array(nested ? 2 * points.length : points.length);
  for (let i = 0; i < pairs.length; i++) {
    const row = nested ? (points[i >> 1] as ArrayLike<number>) : undefined;
    const value = nested ? row?.length === 2 && row[i % 2] : points[i];
    if (!Number.isFinite(value)) refuse(`point ${i >> 1} is not two finite numbers`);
    pairs[i] = value as number;
  }
  return pairs;
}

/** The place of a tracer among the names. Without a name, it is the first. */
export function tracerIndex(names: readonly string[], name: string = names[0]): number {
  if (names.includes(name)) return names.indexOf(name);
  const meant = typeof name === 'string' && closest(name, names);
  const remedy = meant ? `Did you mean ${meant}?` : `The scenario has ${names.join(', ')}.`;
  throw new InputError(`There is no tracer ${show(name)}. ${remedy}`);
}
