import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CALENDAR_NAMES, calendarNamed, formatInstant, parseInstant } from '../../src/io/netcdf/calendar.js';
import { axis, clean, errorOf, field, flow, open, pair, refusal, said, steps, warned } from './files.js';

const timed = (values, attributes, type) => clean({ time: axis(values, attributes, type) });
const datesOf = (velocity) => Array.from(velocity.grid.times, velocity.dateAt);
const text = (dates) => ({
  width: 19,
  Times: field('time width', ({ time, width }) => dates[time][width], {}, String),
});

// The dates agree with cftime.num2date, which lacks only the last three forms and CF's own example of a zone.
test.each([
  ['hours since 1900-01-01 00:00:00.0', 'gregorian', 1_086_960, '2024-01-01T00:00:00Z'],
  ['hours since 1-1-1 00:00:0.0', undefined, 17_067_072, '1948-01-01T00:00:00Z'],
  ['days since 0001-01-01', 'proleptic_gregorian', 738_885, '2024-01-01T00:00:00Z'],
  ['seconds since 1970-01-01T00:00:00Z', 'standard', 1_709_164_800, '2024-02-29T00:00:00Z'],
  ['Minutes since 2024-03-01 06:00 +05:30', undefined, 30, '2024-03-01T01:00:00Z'],
  ['seconds since 1992-10-8 15:15:42.5 -6:00', undefined, 17.5, '1992-10-08T21:16:00Z'],
  ['day since 1992-10-05 00:00:00 UTC', undefined, 0.25, '1992-10-05T06:00:00Z'],
  ['milliseconds since 2000-01-01', undefined, 1500, '2000-01-01T00:00:01.500Z'],
  ['days since 1582-10-04', 'standard', 1, '1582-10-15T00:00:00Z'],
  ['days since 1900-02-28', 'julian', 1, '1900-02-29T00:00:00Z'],
  ['days since 2000-01-01', 'noleap', 1519, '2004-03-01T00:00:00Z'],
  ['days since 2000-01-01', '365_day', 59, '2000-03-01T00:00:00Z'],
  ['days since 2001-01-01', 'all_leap', 425, '2002-02-29T00:00:00Z'],
  ['days since 2000-01-01', '360_day', 419, '2001-02-30T00:00:00Z'],
  ['days since 2000-01-01', '360.0 days in every year', 419, '2001-02-30T00:00:00Z'],
  ['months since 1960-01-01', '360', 14.5, '1961-03-16T00:00:00Z'],
  ['day as %Y%m%d.%f', undefined, 20_240_229.75, '2024-02-29T18:00:00Z'],
])('%s, calendar %s', async (units, calendar, value, date) => {
  const velocity = await open(timed([value], { units, calendar }));
  expect(velocity.epoch.date).toBe(date);
  expect(velocity.secondsAt(date)).toBe(0);
});

test("every calendar reads back what it writes, and the Gregorian one agrees with JavaScript's", () => {
  const seconds = fc.integer({ min: -6e10, max: 2e11 });
  const property = fc.property(seconds, (instant) => {
    for (const calendar of CALENDAR_NAMES.map(calendarNamed)) {
      expect(parseInstant(formatInstant(instant, calendar), calendar)).toBe(instant);
    }
    expect(Date.parse(formatInstant(instant, calendarNamed('proleptic_gregorian')))).toBe(1000 * instant);
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});

test.each(['01-03-2024', '1-3-2024 06:00', '2024-03-011'])('%s is not taken for a date', (date) => {
  expect(parseInstant(date, calendarNamed('standard'))).toBeNaN();
});

test('float32 times that are seconds off go back to whole hours', async () => {
  const velocity = await open(timed(steps(4160, 1 / 24, 10), { units: 'days since 2013-01-01' }, Float32Array));
  expect([...velocity.grid.times]).toEqual(steps(0, 3600, 10));
  expect(said(velocity)).toMatch(/error of up to 21 s/);
  expect(() => velocity.checkSpan(0, velocity.secondsAt('2024-05-23T09:00:00Z'))).not.toThrow();
});

test('float32 times too coarse to mend are reported, or read from the text beside them', async () => {
  const file = timed(steps(60_000, 6 / 1440, 6), { units: 'days since 1858-11-17' }, Float32Array);
  expect(warned(await open(file))).toMatch(/may be 170 s off/);
  const dates = steps(0, 6, 6).map((minute) => `2023-02-25T00:${String(minute).padStart(2, '0')}:00`);
  expect([...(await open({ ...file, ...text(dates) })).grid.times]).toEqual(steps(0, 360, 6));
});

test('exact times are not rounded', async () => {
  const units = 'seconds since 1970-01-01';
  expect([...(await open(timed([1.7e9, 1.7e9 + 3601.5], { units }))).grid.times]).toEqual([0, 3601.5]);
  expect((await open(timed([1_704_070_784], { units }, Int32Array))).epoch.date).toBe('2024-01-01T00:59:44Z');
});

test('times as text only, as WRF writes them', async () => {
  const velocity = await open(clean({ time: 2, ...text(['2005-08-28_21:00:00', '2005-08-29_00:00:00']) }));
  expect(datesOf(velocity)).toEqual(['2005-08-28T21:00:00Z', '2005-08-29T00:00:00Z']);
});

test('a forecast is read by its valid time', async () => {
  const units = 'hours since 2024-01-01';
  const velocity = await open(
    clean({
      time: field('', () => 0, { units, standard_name: 'forecast_reference_time' }),
      step: axis([3, 9], { units: 'hours' }),
      valid_time: field('step', ({ step }) => 3 + 6 * step, { units, standard_name: 'time' }),
      ...pair({ dimensions: 'step lat lon' }),
    }),
  );
  expect(datesOf(velocity)).toEqual(['2024-01-01T03:00:00Z', '2024-01-01T09:00:00Z']);
});

test.each(['days', 'days since 0.0', 'days since start'])('"%s" gives times but no dates', async (units) => {
  const velocity = await open(timed([1, 1.5], { units }));
  expect([velocity.epoch, ...velocity.grid.times]).toEqual([null, 0, 43_200]);
  expect(() => velocity.secondsAt('2024-01-01')).toThrow(/no dates in a\.nc/);
});

test('records stored newest first are put in order', async () => {
  const velocity = await open(timed([12, 6, 0], { units: 'hours since 2024-01-01' }));
  expect(await errorOf(velocity, (x, y) => flow(x, y, 2), 0)).toBeLessThan(1e-6);
});

test('one record, no time at all, or a selected record is a steady flow', async () => {
  const selected = await open(clean(), { select: { time: 2 } });
  expect(await errorOf(selected, (x, y) => flow(x, y, 2))).toBeLessThan(1e-6);
  const timeless = await open(clean({ time: undefined, ...pair({ dimensions: 'lat lon' }) }));
  for (const velocity of [selected, timeless, await open(timed([5], { units: 'fortnights' }))]) {
    expect([...velocity.grid.times]).toEqual([0]);
    expect(() => velocity.checkSpan(-1e9, 1e9)).not.toThrow();
  }
});

test('a run beyond the records is refused with their range', async () => {
  const velocity = await open(clean());
  const range = /cover 0 to 43200 s \(2024-02-28T12:00:00Z to 2024-02-29T00:00:00Z\)/;
  expect(() => velocity.checkSpan(0, 43_201)).toThrow(range);
  expect(() => velocity.checkSpan(-1, 100)).toThrow(range);
  expect(() => velocity.secondsAt('2023-02-29')).toThrow(/not a date in the standard calendar/);
});

test.each([
  [timed([0, 1], {}), /"time" has no units/],
  [timed([0, 1], { units: 'days since 31/01/2024' }), /cannot be read/],
  [timed([0, 1], { units: 'days since 2024-01-01', calendar: 'lunar' }), /unknown calendar "lunar"/],
  [timed([0, 9.96921e36], { units: 'days since 2024-01-01' }), /no valid time at index 1/],
  [timed([0, 1, 1], { units: 'days since 2024-01-01' }), /two records for 2024-01-02/],
  [clean({ time: 3 }), /3 records along "time", and no variable gives their times/],
])('times that cannot be used are refused (%#)', async (file, message) => {
  expect(await refusal(file)).toMatch(message);
});
