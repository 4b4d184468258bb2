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

/** Gives a key to an input error of code that knows nothing of scenarios: the one that it begins with, or else `place`. */
export function withKey(error: unknown, place: string): unknown {
  if (!(error instanceof InputError) || 'place' in error) return error;
  const [, key = place, reason = error.message] = /^([\w.[\]]+): (.*)$/s.exec(error.message) ?? [];
  return new ScenarioError(key, reason);
}

export function atKey<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw withKey(error, place);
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
