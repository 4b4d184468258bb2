import { InputError } from '../../errors.js';
import {
  CALENDAR_NAMES,
  type Calendar,
  calendarNamed,
  dateOfDay,
  parseInstant,
  SECONDS_PER_DAY,
} from '../netcdf/calendar.js';
import { placeOf, product, textAttribute, type Variable } from '../netcdf/dataset.js';
import { readUnpacked } from '../netcdf/unpack.js';
import { brief, type DecisionLog } from './decisions.js';
import { liesAlong, type Placed, type PlaneDimensions } from './plane.js';
import { secondsIn } from './units.js';

/** The times of one variable's records. */
export interface Clock {
  /** Null where the variable has one record. */
  readonly dimension: string | null;
  /** Seconds from day 0 of the calendar, or from an unknown moment if there is none. */
  readonly seconds: Float64Array;
  readonly calendar: Calendar | null;
}

/** Over a century of hourly records. */
export const MAX_RECORDS = 2 ** 20;
const ROUND_SECONDS = [86_400, 3600, 1800, 900, 600, 300, 60, 30, 10, 1];
const SINCE = /^(\w+)\s+(?:since|after|from)\s+(.+)$/i;
/** Idealised runs count from "start" or from "0.0". */
const NO_DATE = /^(\D*|0(\.0*)?)$/;
export const TIME_NAME = /^(t|mt|\w*time\w*|record)$/i;

/** Zero for a variable that does not hold the times; more for one that is more likely to. */
function merit(candidate: Variable, variable: Variable, plane: PlaneDimensions): number {
  const isText = candidate.type === 'char';
  const dimensions = isText ? candidate.dimensions.slice(0, -1) : candidate.dimensions;
  const along = { ...candidate, dimensions };
  const varying = dimensions.filter((_, axis) => candidate.shape[axis] !== 1);
  const fits = varying.length === 0 || (varying.length === 1 && liesAlong(along, variable));
  if (!fits || plane.includes(varying[0] ?? '')) return 0;
  const standard = textAttribute(candidate, 'standard_name');
  const named = TIME_NAME.test(candidate.name) || standard === 'time' || textAttribute(candidate, 'axis') === 'T';
  if (isText) return named ? 8 + 32 * varying.length : 0;
  const units = textAttribute(candidate, 'units');
  const dated = SINCE.test(units) || units.startsWith('day as');
  const isAxis = variable.dimensions.includes(candidate.name);
  if (dated ? !named && dimensions.length === 0 : !(isAxis && (named || secondsIn(units)))) return 0;
  const valid = standard !== 'forecast_reference_time' && !/^ref|itime/i.test(candidate.name);
  const listed = isAxis || textAttribute(variable, 'coordinates').split(/\s+/).includes(candidate.name);
  return 1 + Number(named) + 2 * Number(listed) + 4 * Number(valid) + 16 * Number(dated) + 32 * varying.length;
}

export function findTimeVariable({ variable, dataset }: Placed, plane: PlaneDimensions): Variable | undefined {
  const merits = dataset.variables.map((each) => (each === variable ? 0 : merit(each, variable, plane)));
  const best = merits.reduce((most, each) => Math.max(most, each), 0);
  return best > 0 ? dataset.variables[merits.indexOf(best)] : undefined;
}

export function timeDimension(time: Variable, variable: Variable): string | null {
  const dimensions = time.type === 'char' ? time.dimensions.slice(0, -1) : time.dimensions;
  const shared = dimensions.filter((name) => variable.dimensions.includes(name));
  return shared.find((name) => time.shape[time.dimensions.indexOf(name)] !== 1) ?? shared[0] ?? null;
}

/** How far rounding may have moved a time, in its own units. */
function roundingError(time: Variable, values: Float64Array, unit: number): number {
  if (time.type.includes('int')) return 0;
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  // Times that were once float32 often arrive as doubles.
  const single = values.every((value) => Math.fround(value) === value);
  if (single) return 2 ** (Math.floor(Math.log2(largest)) - 24);
  // An hour is often written as 0.041667 days.
  return Math.max(largest * 2 ** -51, unit > 1 ? 0.05 / unit : 0);
}

/** Moves the times to the roundest ones that they could have been before they were stored. */
function snap(seconds: Float64Array, error: number, name: string, log: DecisionLog): Float64Array {
  for (const step of ROUND_SECONDS.filter((each) => each >= 4 * error)) {
    const round = seconds.map((value) => Math.round(value / step) * step);
    const moved = round.reduce((most, value, i) => Math.max(most, Math.abs(value - seconds[i])), 0);
    if (moved > error * 1.001) continue;
    if (moved >= 0.5)
      log.note(
        'time',
        `"${name}" is stored with an error of up to ${brief(error, 2)} s, and is rounded to whole steps of ${step} s.`,
      );
    return round;
  }
  if (error >= 1 && seconds.some((value) => value % 60 !== 0)) {
    log.warn('time', `"${name}" has the precision of float32, so its times may be ${brief(error, 2)} s off.`);
  }
  return seconds;
}

/** Months differ in length, so a count of them is read on the calendar. */
function afterMonths(origin: number, months: number, calendar: Calendar): number {
  const date = dateOfDay(calendar, Math.floor(origin / SECONDS_PER_DAY));
  const firstOf = (count: number): number => {
    const index = 12 * date.year + date.month - 1 + count;
    const year = Math.floor(index / 12);
    return calendar.dayNumber({ year, month: index - 12 * year + 1, day: 1 }) * SECONDS_PER_DAY;
  };
  const whole = Math.floor(months);
  return origin - firstOf(0) + firstOf(whole) + (months - whole) * (firstOf(whole + 1) - firstOf(whole));
}

async function readTextTimes(time: Variable, calendar: Calendar): Promise<Float64Array> {
  const width = time.shape.at(-1) ?? 1;
  const codes = await time.read(
    time.shape.map(() => 0),
    time.shape,
  );
  return Float64Array.from({ length: codes.length / width }, (_, i) => {
    const text = String.fromCharCode(...codes.subarray(i * width, i * width + Math.min(width, 40)));
    return parseInstant(text.replaceAll('\0', ''), calendar);
  });
}

/** FVCOM writes its times as text too, because days since 1858 in float32 are minutes off. */
async function exactTwin(
  time: Variable,
  { dataset }: Placed,
  calendar: Calendar,
): Promise<[Variable, Float64Array] | undefined> {
  const twin = dataset.variables.find(
    ({ name, type, dimensions, shape }) =>
      type === 'char' &&
      /^times?(_?str(ing)?)?$/i.test(name) &&
      shape.length === 2 &&
      dimensions[0] === time.dimensions[0],
  );
  return twin && twin.shape[1] <= 80 ? [twin, await readTextTimes(twin, calendar)] : undefined;
}

function originText(time: Variable): string | undefined {
  const date = SINCE.exec(textAttribute(time, 'units'))?.[2];
  return date === undefined || NO_DATE.test(date) ? undefined : date;
}

async function readSeconds(
  time: Variable,
  placed: Placed,
  calendar: Calendar,
  log: DecisionLog,
): Promise<Float64Array> {
  if (time.type === 'char') return readTextTimes(time, calendar);
  const values = await readUnpacked(time);
  const units = textAttribute(time, 'units');
  if (units.startsWith('day as %Y%m%d')) {
    const midnight = (value: number): number => parseInstant(String(Math.floor(value)).padStart(8, '0'), calendar);
    return values.map((value) => midnight(value) + Math.round((value % 1) * SECONDS_PER_DAY));
  }
  const [word, date] = [SINCE.exec(units)?.[1] ?? units, originText(time)];
  const origin = date === undefined ? 0 : parseInstant(date, calendar);
  const months = date !== undefined && /^(month|year)s?$/i.test(word) ? (/^y/i.test(word) ? 12 : 1) : 0;
  const unit = secondsIn(word);
  if (Number.isNaN(origin) || !(unit || months)) {
    throw new InputError(
      `${placeOf(time)} has ${units ? `the units "${units}", which cannot be read` : 'no units'}. Give it units such ` +
        'as "hours since 2024-01-31 00:00:00", or take one record as a steady flow with velocity.select.',
    );
  }
  if (unit) {
    const seconds = values.map((value) => origin + value * unit);
    const error = roundingError(time, values, unit) * unit;
    const [twin, exact] = (error >= 0.5 && (await exactTwin(time, placed, calendar))) || [];
    if (!twin || !exact || !seconds.every((value, i) => Math.abs(value - exact[i]) <= 2 * error + 1)) {
      return snap(seconds, error, time.name, log);
    }
    log.note(
      'time',
      `"${time.name}" is stored with an error of up to ${brief(error, 2)} s, so "${twin.name}" is read.`,
    );
    return exact;
  }
  log.warn('time', `"${time.name}" counts ${word}, which are taken as those of the calendar.`);
  return values.map((value) => afterMonths(origin, value * months, calendar));
}

export async function readClock(time: Variable, placed: Placed, log: DecisionLog): Promise<Clock> {
  const records = product(time.type === 'char' ? time.shape.slice(0, -1) : time.shape);
  if (records > MAX_RECORDS) {
    throw new InputError(
      `${placeOf(time)} claims ${records} records, and the limit is ${MAX_RECORDS}. Split the file.`,
    );
  }
  const calendarName = textAttribute(time, 'calendar') || textAttribute(time, 'calendar_type');
  const calendar = calendarNamed(calendarName);
  if (!calendar) {
    const known = CALENDAR_NAMES.join(', ');
    throw new InputError(`${placeOf(time)} has the unknown calendar "${calendarName}". Set it to one of ${known}.`);
  }
  const seconds = await readSeconds(time, placed, calendar, log);
  // Three million years either way.
  const bad = seconds.findIndex((value) => !(Math.abs(value) < 1e14));
  if (bad >= 0) {
    throw new InputError(
      `${placeOf(time)} has no valid time at index ${bad}; the file may be unfinished. Remove that record.`,
    );
  }
  if (textAttribute(time, 'standard_name') === 'forecast_reference_time') {
    log.warn('time', `"${time.name}" is when each forecast began, which may be before the time that it holds for.`);
  }
  const dated =
    time.type === 'char' || originText(time) !== undefined || textAttribute(time, 'units').startsWith('day as');
  return { dimension: timeDimension(time, placed.variable), seconds, calendar: dated ? calendar : null };
}
