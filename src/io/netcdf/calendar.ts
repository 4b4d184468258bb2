export const SECONDS_PER_DAY = 86_400;

export interface CalendarDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export interface Calendar {
  readonly name: string;
  /** Consecutive days have consecutive numbers. Calendars of real days agree on them. */
  dayNumber(date: CalendarDate): number;
  /** False for the calendars of climate models. */
  readonly real: boolean;
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

function commonDays({ year, month, day }: CalendarDate): number {
  return 365 * (year - 1970) + DAYS_BEFORE_MONTH[month - 1] + day - 1;
}

/** The last year whose leap day, if it has one, comes before the date. */
function lastFebruary({ year, month }: CalendarDate): number {
  return month > 2 ? year : year - 1;
}

function gregorianDay(date: CalendarDate): number {
  const year = lastFebruary(date);
  return commonDays(date) + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400) - 477;
}

function julianDay(date: CalendarDate): number {
  return commonDays(date) + Math.floor(lastFebruary(date) / 4) - 479;
}

/** 4 October 1582 was followed by the 15th. */
function mixedDay(date: CalendarDate): number {
  return date.year * 10_000 + date.month * 100 + date.day < 1582_10_15 ? julianDay(date) : gregorianDay(date);
}

export const STANDARD_CALENDAR: Calendar = { name: 'standard', real: true, dayNumber: mixedDay };

const CALENDARS: readonly Calendar[] = [
  STANDARD_CALENDAR,
  { name: 'proleptic_gregorian', real: true, dayNumber: gregorianDay },
  { name: 'julian', real: true, dayNumber: julianDay },
  { name: 'noleap', real: false, dayNumber: commonDays },
  {
    name: 'all_leap',
    real: false,
    dayNumber: (date: CalendarDate): number => commonDays(date) + lastFebruary(date) - 1969,
  },
  {
    name: '360_day',
    real: false,
    dayNumber: ({ year, month, day }: CalendarDate): number => 360 * (year - 1970) + 30 * (month - 1) + day - 1,
  },
];

const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(|gregorian|none|utc|tai)$/, 'standard'],
  [/^gregorian_proleptic$/, 'proleptic_gregorian'],
  [/^(365_?days?|no_leap)$/, 'noleap'],
  // As ROMS writes them.
  [/^360(\.0)?_days_in_every_year/, '360_day'],
  [/^365\.25_days_(in_every|per)_year/, 'julian'],
  [/^366_?days?$/, 'all_leap'],
  [/^360(_?days?)?$/, '360_day'],
];

export const CALENDAR_NAMES = CALENDARS.map(({ name }) => name);

export function calendarNamed(text: string): Calendar | undefined {
  const spelling = text.toLowerCase().replace(/[\s-]/g, '_');
  const name = ALIASES.find(([pattern]) => pattern.test(spelling))?.[1] ?? spelling;
  return CALENDARS.find((calendar) => calendar.name === name);
}

/** The inverse of `dayNumber`. */
export function dateOfDay(calendar: Calendar, number: number): CalendarDate {
  const last = (low: number, high: number, date: (value: number) => CalendarDate): number => {
    if (low === high) return low;
    const middle = Math.ceil((low + high) / 2);
    return calendar.dayNumber(date(middle)) <= number ? last(middle, high, date) : last(low, middle - 1, date);
  };
  const year = last(-1e7, 1e7, (value) => ({ year: value, month: 1, day: 1 }));
  const month = last(1, 12, (value) => ({ year, month: value, day: 1 }));
  let day = 31;
  while (day > 1 && calendar.dayNumber({ year, month, day }) !== number) day--;
  return { year, month, day };
}

/** Nothing may run on from the day, or 01-03-2024 would be 20 March of the year 1, in the time zone 24. */
const DATE = /^([+-]?\d{1,6})-(\d\d?)(?:-(\d\d?))?(?!\d)/;
const PACKED_DATE = /^(\d{4})\/?(\d\d)\/?(\d\d)/;
const CLOCK = /^(?:[T_]|\s+)(\d\d?)(?::?(\d\d?)(?::?(\d\d?(?:\.\d*)?))?)?/i;
const ZONE = /^\s*(?:Z|UTC?|GMT)?\s*(?:([+-]?)(\d\d?)(?::?(\d\d))?)?\s*(?:UTC)?$/i;

/** Seconds from day 0 to a date as ISO 8601 or CF writes it; NaN if it is not one, or not in this calendar. */
export function parseInstant(text: string, calendar: Calendar): number {
  const trimmed = text.trim();
  const found = trimmed.length > 80 ? null : (DATE.exec(trimmed) ?? PACKED_DATE.exec(trimmed));
  if (!found) return Number.NaN;
  const rest = trimmed.slice(found[0].length);
  if (found[3] === undefined && rest.startsWith('-')) return Number.NaN;
  const clock = CLOCK.exec(rest);
  const zone = ZONE.exec(rest.slice(clock?.[0].length ?? 0));
  const date = { year: Number(found[1]), month: Number(found[2]), day: Number(found[3] ?? 1) };
  const [hour, minute, second] = [1, 2, 3].map((group) => Number(clock?.[group] ?? 0));
  if (!zone || date.month < 1 || date.month > 12 || hour > 24 || minute > 59 || second >= 61) return Number.NaN;
  const number = calendar.dayNumber(date);
  const back = dateOfDay(calendar, number);
  if (back.month !== date.month || back.day !== date.day) return Number.NaN;
  const ahead = (zone[1] === '-' ? -1 : 1) * (3600 * Number(zone[2] ?? 0) + 60 * Number(zone[3] ?? 0));
  return number * SECONDS_PER_DAY + 3600 * hour + 60 * minute + second - ahead;
}

export function formatInstant(seconds: number, calendar: Calendar): string {
  const milliseconds = Math.round(seconds * 1000);
  const number = Math.floor(milliseconds / (1000 * SECONDS_PER_DAY));
  const { year, month, day } = dateOfDay(calendar, number);
  const clock = new Date(milliseconds - number * 1000 * SECONDS_PER_DAY).toISOString().slice(10).replace('.000', '');
  const pad = (value: number, digits: number): string => String(Math.abs(value)).padStart(digits, '0');
  return `${year < 0 ? '-' : ''}${pad(year, 4)}-${pad(month, 2)}-${pad(day, 2)}${clock}`;
}
