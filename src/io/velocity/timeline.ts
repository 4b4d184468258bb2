import { InputError } from '../../errors.js';
import { rangeOf } from '../../geometry/range.js';
import { type Calendar, formatInstant, parseInstant } from '../netcdf/calendar.js';
import { placeOf } from '../netcdf/dataset.js';
import { MAX_RECORDS } from './clock.js';
import { brief, briefDuration, type DecisionLog } from './decisions.js';
import type { Part } from './series.js';
import type { VelocityFile } from './types.js';

/** One record of one component. */
export interface Slice {
  readonly part: Part;
  readonly index: number;
  readonly seconds: number;
}

export interface Moment {
  readonly u: Slice;
  readonly v: Slice;
}

export function describeInstant({ part: { calendar }, seconds }: Slice): string {
  return calendar ? formatInstant(seconds, calendar) : `${brief(seconds, 10)} s`;
}

function checkComparable(part: Part, first: Part): void {
  const [a, b] = [part.calendar, first.calendar];
  if (a === b || (a?.real && b?.real)) return;
  const has = ({ variable, calendar }: Part): string =>
    `${variable.file} has ${calendar ? `the ${calendar.name} calendar` : 'no dates'}`;
  throw new InputError(`${has(part)}, but ${has(first)}. Give files with one calendar.`);
}

/** Puts the records of all files in order. Where files overlap, the one that starts later is the newer forecast. */
function mergeParts(parts: readonly Part[], log: DecisionLog): Slice[] {
  const timeless = parts.find(({ seconds }) => !seconds);
  if (timeless && parts.length > 1) {
    throw new InputError(
      `${placeOf(timeless.variable)} has no time, so the files cannot be put in order. Add a time variable, or give one file.`,
    );
  }
  const starts = new Map(parts.map((part) => [part, rangeOf(part.seconds ?? [0])[0]]));
  const slices = new Map<number, Slice>();
  for (const part of parts.toSorted((a, b) => (starts.get(a) ?? 0) - (starts.get(b) ?? 0))) {
    checkComparable(part, parts[0]);
    let overlaps = false;
    for (const [index, seconds] of (part.seconds ?? [0]).entries()) {
      const slice = { part, index, seconds };
      const earlier = slices.get(seconds)?.part;
      if (earlier && starts.get(earlier) === starts.get(part)) {
        const where = earlier === part ? '' : `, with ${earlier.variable.file},`;
        throw new InputError(
          `${placeOf(part.variable)} has${where} two records for ${describeInstant(slice)}. Keep one of them.`,
        );
      }
      overlaps ||= earlier !== undefined;
      slices.set(seconds, slice);
    }
    if (overlaps) {
      log.warn('time', 'Files overlap in time. Where they do, the one that starts later is read.');
      // An older forecast with shorter steps would otherwise alternate with this one.
      const [start, end] = rangeOf(part.seconds ?? [0]);
      for (const [seconds, slice] of slices) {
        if (slice.part !== part && seconds > start && seconds < end) slices.delete(seconds);
      }
    }
    if (slices.size > MAX_RECORDS)
      throw new InputError(`The files hold over ${MAX_RECORDS} records, the limit. Give fewer.`);
  }
  return [...slices.values()].sort((a, b) => a.seconds - b.seconds);
}

/** Pairs the records of the two components, which must be at the same times. */
export function pairRecords(uParts: readonly Part[], vParts: readonly Part[], log: DecisionLog): Moment[] {
  checkComparable(uParts[0], vParts[0]);
  const [us, vs] = [mergeParts(uParts, log), mergeParts(vParts, log)];
  return Array.from({ length: Math.max(us.length, vs.length) }, (_, i): Moment => {
    const [u, v] = [us.at(i), vs.at(i)];
    if (u && v && Math.abs(u.seconds - v.seconds) < 1e-3) return { u, v };
    const [lone, other] = u && (!v || u.seconds < v.seconds) ? [u, vParts[0]] : [vs[i], uParts[0]];
    throw new InputError(
      `${placeOf(lone.part.variable)} has a record for ${describeInstant(lone)}, and "${other.variable.name}" has none. ` +
        'Give both components for the same times.',
    );
  });
}

export function describeTimes(slices: readonly Slice[], log: DecisionLog): void {
  const [first, last] = [slices[0], slices[slices.length - 1]];
  const { calendar } = first.part;
  if (slices.length === 1) {
    log.note('time', `One record${calendar ? `, of ${describeInstant(first)}` : ''}: a steady flow.`);
    return;
  }
  const steps = slices.slice(1).map(({ seconds }, i) => seconds - slices[i].seconds);
  const [least, most] = rangeOf(steps).map(briefDuration);
  log.note(
    'time',
    `${slices.length} records, ${least === most ? least : `${least} to ${most}`} apart, from ${describeInstant(first)} to ` +
      `${describeInstant(last)}${calendar ? ` (${calendar.name} calendar)` : ''}: t = 0 to ${brief(last.seconds - first.seconds, 12)} s.`,
  );
  // Forecasts widen their steps as they go, so only a step longer than both its neighbours is a gap.
  const gap = steps.findIndex(
    (step, i) => step > 1.5 * Math.max(steps[i - 1] ?? 0, steps[i + 1] ?? 0) && steps.length > 1,
  );
  if (gap >= 0) {
    const between = `${describeInstant(slices[gap])} and ${describeInstant(slices[gap + 1])}`;
    log.warn('time', `There is no record between ${between}, so the flow there is interpolated. Is a file missing?`);
  }
}

export type Timeline = Pick<VelocityFile, 'epoch' | 'secondsAt' | 'dateAt' | 'checkSpan'>;

/** Converts between dates and seconds after `origin`, from which `times` count. */
export function createTimeline(
  origin: number,
  times: Float64Array,
  calendar: Calendar | null,
  files: string,
): Timeline {
  const [first, last] = [times[0], times[times.length - 1]];
  const dateAt = (seconds: number): string | null =>
    calendar && Math.abs(seconds) < 1e14 ? formatInstant(origin + seconds, calendar) : null;
  const span = (from: number, to: number): string =>
    `${brief(from, 12)} to ${brief(to, 12)} s${dateAt(from) && dateAt(to) ? ` (${dateAt(from)} to ${dateAt(to)})` : ''}`;
  return {
    epoch: calendar && { date: formatInstant(origin, calendar), calendar: calendar.name },
    dateAt,
    secondsAt(date: string): number {
      if (!calendar)
        throw new InputError(
          `"${date}" cannot be placed, as there are no dates in ${files}. Give the time in seconds.`,
        );
      const seconds = parseInstant(date, calendar);
      if (!Number.isNaN(seconds)) return seconds - origin;
      throw new InputError(
        `"${date}" is not a date in the ${calendar.name} calendar of ${files}. Write it like ${dateAt(0)}.`,
      );
    },
    checkSpan(start: number, end: number): void {
      const slack = 1e-9 * (last - first);
      if (times.length === 1 || (Math.min(start, end) >= first - slack && Math.max(start, end) <= last + slack)) return;
      throw new InputError(
        `time: the run goes from ${span(start, end)}, but the records of ${files} cover ${span(first, last)}. ` +
          'Keep the run within them, or add files.',
      );
    },
  };
}
