import { InputError } from '../../errors.js';
import { type Calendar, calendarNamed, parseInstant } from '../netcdf/calendar.js';
import { brief, DecisionLog } from './decisions.js';
import { createTimeline, type Timeline } from './timeline.js';
import type { Decision, VelocityFile } from './types.js';

/** Dates are kept to the millisecond. */
const SAME_TIME = 1e-3;

interface NamedFile {
  readonly name: string;
  readonly file: VelocityFile;
}

export interface CommonClock {
  /** Every record of any flow, while all the flows last. */
  readonly times: Float64Array;
  /** The records of each flow on this clock. One whose date the clock's calendar lacks is NaN. */
  readonly timesOfFlows: readonly Float64Array[];
  readonly timeline: Timeline;
  readonly decisions: readonly Decision[];
}

function isSteady({ file }: NamedFile): boolean {
  return file.grid.times.length === 1;
}

function originOf({ file: { epoch } }: NamedFile): { seconds: number; calendar: Calendar | null } {
  const calendar = epoch && calendarNamed(epoch.calendar);
  return epoch && calendar ? { seconds: parseInstant(epoch.date, calendar), calendar } : { seconds: 0, calendar: null };
}

function timesOn(keeper: NamedFile, flow: NamedFile, log: DecisionLog): Float64Array {
  const { times } = flow.file.grid;
  if (flow === keeper || isSteady(flow)) return times;
  const [{ seconds: origin, calendar }, own] = [originOf(keeper), originOf(flow)];
  if (!calendar && !own.calendar) {
    log.warn(
      'time',
      `${keeper.name} and ${flow.name} have no dates, so their first records are taken to be at one time.`,
    );
    return times;
  }
  if (!calendar || !own.calendar) {
    const [dated, undated] = calendar ? [keeper, flow] : [flow, keeper];
    throw new InputError(
      `velocity: ${dated.name} has dates and ${undated.name} has none, so their records cannot be matched. ` +
        'Give its time units such as "hours since 2024-01-31", or take one record as a steady flow with "select".',
    );
  }
  if (calendar === own.calendar || (calendar.real && own.calendar.real))
    return times.map((time) => own.seconds - origin + time);
  log.warn(
    'time',
    `${flow.name} has the ${own.calendar.name} calendar. Its records are put at the same dates of the ${calendar.name} one, where those exist.`,
  );
  return times.map((time) => parseInstant(flow.file.dateAt(time) ?? '', calendar) - origin);
}

function describeRecords({ name, file }: NamedFile): string {
  const [first, last] = [0, file.grid.times.at(-1) as number].map(
    (time) => file.dateAt(time) ?? `${brief(time, 12)} s`,
  );
  return `${first} to ${last} in ${name}`;
}

/** Puts the flows on the clock of the first. A steady flow with no date has no clock, and leaves that to the next. */
export function alignClocks(flows: readonly NamedFile[]): CommonClock {
  const log = new DecisionLog();
  const keeper = flows.find((flow) => flow.file.epoch || !isSteady(flow)) ?? flows[0];
  const timesOfFlows = flows.map((flow) => timesOn(keeper, flow, log));
  const unsteady = flows.filter((flow) => !isSteady(flow));
  const records = unsteady.map((flow) => timesOfFlows[flows.indexOf(flow)].filter(Number.isFinite));
  const from = Math.max(...records.map((own) => own.at(0) ?? Infinity));
  const to = Math.min(...records.map((own) => own.at(-1) ?? -Infinity));
  if (unsteady.length > 0 && !(to - from > SAME_TIME)) {
    throw new InputError(
      `velocity: the times of the files do not overlap: ${unsteady.map(describeRecords).join(', and ')}. ` +
        'Give files for the same period, or take one record as a steady flow with "select".',
    );
  }
  const all = Float64Array.from(records.flatMap((own) => [...own].filter((time) => time >= from && time <= to))).sort();
  const times = all.length > 0 ? all.filter((time, k) => k === 0 || time - all[k - 1] > SAME_TIME) : Float64Array.of(0);

  const { seconds, calendar } = originOf(keeper);
  const names = unsteady.map(({ name }) => name).join(' and ');
  const { checkSpan } = createTimeline(seconds, times, calendar, unsteady.length > 1 ? `${names} together` : names);
  if (times.length > 1) {
    log.note(
      'time',
      `The sum has ${times.length} records, from t = ${brief(from, 12)} to ${brief(to, 12)} s on the clock of ${keeper.name}.`,
    );
  }
  const { epoch, secondsAt, dateAt } = keeper.file;
  return { times, timesOfFlows, timeline: { epoch, secondsAt, dateAt, checkSpan }, decisions: log.sorted() };
}
