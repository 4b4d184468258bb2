import { InputError } from '../errors.js';
import { show } from './scenario-error.js';
import type { RunOptions, SimulationOptions } from './simulation-types.js';
import { closest } from './suggest.js';

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const CALLBACK: Rule = ['a function', (value): boolean => typeof value === 'function'];
/** The part that uses these has more to say about a wrong one. */
const CHECKED_LATER: Rule = ['', (): boolean => true];

export const SIMULATION_OPTIONS: Readonly<Record<keyof SimulationOptions, Rule>> = {
  backend: CHECKED_LATER,
  device: CHECKED_LATER,
  files: [
    'a list of File, or {name: Blob or bytes}',
    (value): boolean => isObject(value) && (!Array.isArray(value) || value.every((file) => file instanceof File)),
  ],
  directory: ['a path as text', (value): boolean => typeof value === 'string'],
  checkpoint: CHECKED_LATER,
  onNotice: CALLBACK,
  onPhase: CALLBACK,
};

export const RUN_OPTIONS: Readonly<Record<keyof RunOptions, Rule>> = {
  signal: ['an AbortSignal', (value): boolean => isObject(value) && 'throwIfAborted' in value],
  onStep: CALLBACK,
  onOutput: CALLBACK,
};

/** Callers in plain JavaScript have no compiler to catch a misspelt option. */
export function checkOptions(caller: string, options: unknown, rules: Readonly<Record<string, Rule>>): void {
  const names = Object.keys(rules);
  const all = `The options are ${names.join(', ')}.`;
  if (!isObject(options))
    throw new InputError(`${caller} takes its options in an object, not ${show(options)}. ${all}`);
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name)) {
      const meant = closest(name, names);
      throw new InputError(`${caller} has no option "${name}". ${meant ? `Did you mean ${meant}?` : all}`);
    }
    const [expected, holds] = rules[name];
    if (value !== undefined && !holds(value)) {
      throw new InputError(`${caller}: the option ${name} cannot be ${show(value)}. Give ${expected}.`);
    }
  }
}
