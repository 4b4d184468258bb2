import { InputError } from '../../errors.js';
import { placeOf, textAttribute, type Variable } from '../netcdf/dataset.js';
import type { DecisionLog } from './decisions.js';

type UnitTable = readonly (readonly [RegExp, number])[];

const LENGTHS: UnitTable = [
  [/^(m|met(er|re)s?)$/, 1],
  [/^(cm|centimet(er|re)s?)$/, 0.01],
  [/^(mm|millimet(er|re)s?)$/, 0.001],
  [/^(km|kilomet(er|re)s?)$/, 1000],
  [/^(ft|foot|feet)$/, 0.3048],
  [/^(mi|miles?)$/, 1609.344],
  [/^(nmi|nautical[ _]?miles?)$/, 1852],
];

const DURATIONS: UnitTable = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(weeks?)$/, 604_800],
  [/^(msecs?|ms|milliseconds?)$/, 1e-3],
  [/^(us|microseconds?)$/, 1e-6],
  [/^(ns|nanoseconds?)$/, 1e-9],
];

const NAMED_SPEEDS: UnitTable = [
  [/^(knots?|kts?|kn|knts?)$/, 1852 / 3600],
  [/^(kph|kmh|kmph)$/, 1 / 3.6],
  [/^mph$/, 0.44704],
  [/^mps$/, 1],
  [/^cmps$/, 0.01],
];

function lookUp(table: UnitTable, text: string): number | undefined {
  const word = text.trim().toLowerCase();
  return table.find(([pattern]) => pattern.test(word))?.[1];
}

export function metresIn(units: string): number | undefined {
  return lookUp(LENGTHS, units);
}

export function secondsIn(units: string): number | undefined {
  return lookUp(DURATIONS, units);
}

/** Metres a second in one of these units, or undefined if they are not a speed. */
export function speedIn(units: string): number | undefined {
  if (units.length > 60) return undefined;
  const text = units
    .toLowerCase()
    .replace(/⁻¹|−1/g, '-1')
    .replace(/\*\*|[\^{}()[\]]/g, '')
    .trim();
  const quotient = /^(.+?)(?:\/|[ _]per[ _])(.+)$/.exec(text);
  if (quotient) return ratio(quotient[1], quotient[2]);
  if (!text.endsWith('-1')) return lookUp(NAMED_SPEEDS, text);
  // The two units may be run together, as in "cms-1".
  const joined = text.slice(0, -2).replace(/[\s.*·_]/g, '');
  for (let cut = joined.length - 1; cut > 0; cut--) {
    const speed = ratio(joined.slice(0, cut), joined.slice(cut));
    if (speed) return speed;
  }
  return undefined;
}

function ratio(length: string, duration: string): number | undefined {
  const [metres, seconds] = [metresIn(length), secondsIn(duration)];
  return metres && seconds ? metres / seconds : undefined;
}

function unitsInDescription(variable: Variable): string | undefined {
  const description = textAttribute(variable, 'long_name').slice(0, 300);
  return description
    .match(/[([][^()[\]]+[)\]]/g)
    ?.find(speedIn)
    ?.slice(1, -1);
}

/** As `speedIn`, but it refuses other units in a sentence that begins with `subject`. */
export function knownSpeed(units: string, subject: string): number {
  const factor = speedIn(units);
  if (factor !== undefined) return factor;
  throw new InputError(
    `${subject} "${units}", which is not a known speed. Set velocity.units to m/s, cm/s, km/h or knots.`,
  );
}

/** What a component's values are multiplied by to give m/s. */
export function speedFactor(variable: Variable, asked: string | undefined, log: DecisionLog): number {
  const declared = textAttribute(variable, 'units') || textAttribute(variable, 'unit');
  const units = asked ?? (declared || unitsInDescription(variable));
  if (units === undefined) {
    log.warn('units', `"${variable.name}" has no units and is taken as m/s. If it is not, set velocity.units.`);
    return 1;
  }
  const factor = knownSpeed(units, asked === undefined ? `${placeOf(variable)} has the units` : 'velocity.units is');
  const says = `"${variable.name}" is in ${units}`;
  if (asked !== undefined) {
    const differs = declared !== '' && speedIn(declared) !== factor;
    log[differs ? 'warn' : 'note']('units', `${says}, as asked${differs ? `; the file says "${declared}"` : ''}.`);
  } else if (declared) log.note('units', `${says}${factor === 1 ? '' : ', converted to m/s'}.`);
  else log.warn('units', `${says}, going by its long_name: it has no units attribute.`);
  return factor;
}
