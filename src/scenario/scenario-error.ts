import { InputError } from '../errors.js';

/** A fault in one key of a scenario. */
export class ScenarioError extends InputError {
  /** The key, as in `nodes.max`. */
  readonly place: string;
  /** The cause and the remedy, without the place. */
  readonly reason: string;

  constructor(place: string, reason: string) {
    super(`${place}: ${reason}`);
    this.place = place;
    this.reason = reason;
  }
}

/** Gives a key to the input errors of code that knows nothing of scenarios: the one that they begin with, or else `place`. */
export function atKey<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError) || 'place' in error) throw error;
    const [, key = place, reason = error.message] = /^([\w.]+): (.*)$/s.exec(error.message) ?? [];
    throw new ScenarioError(key, reason);
  }
}

/** A user's value, short enough for a message. */
export function show(value: unknown): string {
  if (Array.isArray(value)) {
    const flat = value.length <= 4 && value.every((entry) => typeof entry !== 'object');
    return flat ? `[${value.map(show).join(', ')}]` : `a list of ${value.length}`;
  }
  if (typeof value === 'function') return 'a function';
  if (ArrayBuffer.isView(value)) return 'a typed array';
  if (value instanceof Date) return 'a Date';
  if (typeof value === 'object' && value !== null) return 'an object';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 57)}...` : value);
}
