import type { Timetable } from '../transport/solver-types.js';
import { LIMITS } from './limits.js';
import { ScenarioError } from './scenario-error.js';

/** A step may be longer than asked by this fraction, so that a time typed with few digits costs no extra step. */
const SLACK = 1e-3;
/** Times are rounded to 15 digits, and a step must stand well clear of that. */
const SMALLEST_RELATIVE_STEP = 1e-12;

export interface Timing {
  readonly start: number;
  readonly end: number;
  readonly step: number;
  readonly times?: readonly number[];
  readonly every?: number;
  /** For messages. */
  readonly dateAt?: (time: number) => string | null | undefined;
}

/** A time for a message, with its date if it has one. */
export function named(time: number, { dateAt }: Pick<Timing, 'dateAt'>): string {
  const date = Math.abs(time) < 1e11 && dateAt?.(time);
  return date ? `${time} (${date})` : String(time);
}

/** 0.1 + 0.2 is 0.3 here, as it is to the user. */
function tidy(time: number): number {
  return Number(time.toPrecision(15));
}

/** How long after `earlier` the run comes to `later`. */
function elapsed(earlier: number, later: number, { start, end }: Timing): number {
  return end < start ? earlier - later : later - earlier;
}

function checkSpan(timing: Timing): void {
  const { start, end, step } = timing;
  if (end === start) {
    const remedy = 'Give a later time, or an earlier one for a backward run.';
    throw new ScenarioError('time.end', `${named(end, timing)} is also the start. ${remedy}`);
  }
  const steps = Math.ceil(Math.abs(end - start) / step);
  if (!(steps <= LIMITS.steps)) {
    throw new ScenarioError('time.step', `it makes ${steps} steps, and the limit is ${LIMITS.steps}. Lengthen it.`);
  }
  if (step < SMALLEST_RELATIVE_STEP * Math.max(Math.abs(start), Math.abs(end))) {
    throw new ScenarioError('time.step', 'it is lost in the rounding of times this large. Start nearer to 0.');
  }
}

function regularTimes(timing: Timing, every: number): number[] {
  const { start, end, step } = timing;
  const count = Math.max(1, Math.ceil((Math.abs(end - start) - SLACK * Math.min(step, every)) / every));
  if (count >= LIMITS.outputTimes) {
    const reason = `it makes ${count + 1} output times, and the limit is ${LIMITS.outputTimes}. Lengthen it.`;
    throw new ScenarioError('output.every', reason);
  }
  const stride = Math.sign(end - start) * every;
  const times = [...Array.from({ length: count }, (_, k) => (k ? tidy(start + k * stride) : start)), end];
  if (times.some((time, k) => k > 0 && elapsed(times[k - 1], time, timing) <= 0)) {
    throw new ScenarioError('output.every', 'it is lost in the rounding of times this large. Start nearer to 0.');
  }
  return times;
}

function listedTimes(timing: Timing, listed: readonly number[]): number[] {
  const { start, end, step } = timing;
  // A list made by a script may miss the start or the end by rounding.
  const times = listed.map(
    (time) =>
      [start, end].find((edge) => Math.abs(time - edge) <= 1e-9 * Math.min(step, Math.abs(end - start))) ?? time,
  );
  times.forEach((time, k) => {
    const place = `output.times[${k}]`;
    if (time < Math.min(start, end) || time > Math.max(start, end)) {
      const cause = `${named(time, timing)} is outside the run, ${named(start, timing)} to ${named(end, timing)}`;
      throw new ScenarioError(place, `${cause}. Remove it, or change "time".`);
    }
    if (k > 0 && elapsed(times[k - 1], time, timing) <= 0) {
      const [after, order] =
        end < start ? ['before', 'descending order, as the run goes'] : ['after', 'ascending order'];
      const cause = `${named(time, timing)} is not ${after} ${named(times[k - 1], timing)}`;
      throw new ScenarioError(place, `${cause}. List each time once, in ${order}.`);
    }
  });
  return times;
}

/** When each step ends. Between two output times the steps are equal, so none is a sliver and no rounding adds up. */
export class Schedule implements Timetable {
  readonly start: number;
  readonly end: number;
  readonly outputTimes: readonly number[];
  /** The number of steps taken at each output time. */
  readonly outputSteps: readonly number[];
  readonly totalSteps: number;
  /** The start, the output times and the end, with the steps taken at each. */
  private readonly stops: { time: number; steps: number }[];

  constructor(private readonly timing: Timing) {
    checkSpan(timing);
    const { start, end, step, times, every } = timing;
    this.start = start;
    this.end = end;
    this.outputTimes = every === undefined ? listedTimes(timing, times ?? [start, end]) : regularTimes(timing, every);
    this.stops = [{ time: start, steps: 0 }];
    const stepsAt = [...this.outputTimes, end].map((time) => {
      const last = this.stops[this.stops.length - 1];
      if (time === last.time) return last.steps;
      const steps = last.steps + Math.max(1, Math.ceil(Math.abs(time - last.time) / step - SLACK));
      this.stops.push({ time, steps });
      return steps;
    });
    this.totalSteps = stepsAt.pop() as number;
    this.outputSteps = stepsAt;
  }

  get backward(): boolean {
    return this.end < this.start;
  }

  /** The steps in the solver's time, which is -t in a backward run. */
  get timetable(): Timetable {
    if (!this.backward) return this;
    return { timeAfter: (steps) => 0 - this.timeAfter(steps), stopAfter: (steps) => this.stopAfter(steps) };
  }

  /** The same run in steps of another length. */
  withStep(step: number): Schedule {
    return step === this.timing.step ? this : new Schedule({ ...this.timing, step });
  }

  stopAfter(steps: number): number {
    return this.stops.find((stop) => stop.steps > steps)?.steps ?? this.totalSteps;
  }

  timeAfter(steps: number): number {
    const index = this.stops.findIndex((stop) => stop.steps >= steps);
    const next = this.stops[index];
    if (next.steps === steps) return next.time;
    const last = this.stops[index - 1];
    const part = (steps - last.steps) / (next.steps - last.steps);
    return tidy(last.time + part * (next.time - last.time));
  }
}
