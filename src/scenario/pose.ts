import type { Formula } from '../formula/formula.js';
import type { Domain } from '../geometry/domain.js';
import type { VelocityFile } from '../io/velocity/index.js';
import type { Point, TracerProblem, TransportProblem } from '../transport/problem.js';
import { fieldOf, type ScenarioFormulas } from './formulas.js';
import { LIMITS } from './limits.js';
import type { Moment, Scenario } from './scenario.js';
import { atKey, ScenarioError, show } from './scenario-error.js';
import { Schedule, type Timing } from './schedule.js';
import { gridSchema } from './schema.js';

/** Cells along the longer side of the default output grid. */
const DEFAULT_GRID_SIDE = 256;

export interface PosedTracer {
  readonly name: string;
  readonly units?: string;
  /** In the user's own time. Without `times`, it holds at all times. */
  readonly exact?: { readonly formula: Formula; readonly times?: readonly number[] };
}

/** What a scenario asks of the solver, and what is to be written. */
export interface Posed {
  readonly problem: TransportProblem;
  readonly schedule: Schedule;
  readonly grid: readonly [number, number];
  /** In the order of the problem's. */
  readonly tracers: readonly PosedTracer[];
  readonly stations: Readonly<Record<string, Point>>;
  /** `arrival` is the threshold. */
  readonly maps: { readonly max: boolean; readonly mean: boolean; readonly arrival?: number };
}

/** Turns a moment into a number. `place` is its key, for messages. */
type Clock = (moment: Moment, place: string) => number;

function plainTime(moment: Moment, place: string): number {
  if (typeof moment === 'number') return moment;
  const remedy = Number.isFinite(Number(moment)) ? 'without quotes' : 'since only a velocity file brings dates';
  throw new ScenarioError(place, `it cannot be ${show(moment)}. Give a number, ${remedy}.`);
}

/** With no step given it has one from each output to the next, until the solver has chosen. */
function scheduleOf({ time, output }: Scenario, clock: Clock, dateAt?: Timing['dateAt']): Schedule {
  const [start, end] = [clock(time.start ?? 0, 'time.start'), clock(time.end, 'time.end')];
  return new Schedule({
    start,
    end,
    step: time.step ?? end - start,
    times: output?.times?.map((moment, k) => clock(moment, `output.times[${k}]`)),
    every: output?.every,
    dateAt,
  });
}

export function checkGrid(size: readonly [number, number], place: string, frames = 1): void {
  if (!gridSchema.safeParse(size).success) {
    throw new ScenarioError(place, `it cannot be ${show(size)}. Give two counts from 1 to ${LIMITS.gridSide}.`);
  }
  const cells = size[0] * size[1];
  if (cells > LIMITS.gridCells) {
    throw new ScenarioError(place, `it has ${cells} cells, and the limit is ${LIMITS.gridCells}. Use a coarser grid.`);
  }
  if (cells * frames > LIMITS.outputValues) {
    const cause = `${frames} output times make ${cells * frames} values, and the limit is ${LIMITS.outputValues}`;
    throw new ScenarioError(place, `${cause}. Use a coarser grid or fewer times.`);
  }
}

function clockOf(file: VelocityFile | undefined): Clock {
  return (moment, place) =>
    file && typeof moment === 'string' && !Number.isFinite(Number(moment))
      ? atKey(place, () => file.secondsAt(moment))
      : plainTime(moment, place);
}

/** Cells that are square on the ground. */
function defaultGrid({ x, y }: Domain, geographic: boolean): [number, number] {
  const narrowing = geographic ? Math.cos(((y[0] + y[1]) * Math.PI) / 360) : 1;
  const sides = [(x[1] - x[0]) * narrowing, y[1] - y[0]];
  const [nx, ny] = sides.map((side) => Math.max(8, Math.round((DEFAULT_GRID_SIDE * side) / Math.max(...sides))));
  return [nx, ny];
}

function exactTimes({ exact }: Scenario, clock: Clock, { start, end }: Schedule): number[] | undefined {
  if (typeof exact !== 'object') return undefined;
  return exact.times.map((moment, k) => clock(moment, `exact.times[${k}]`)).filter((t) => t >= start && t <= end);
}

/** Checks the times and the grid of a scenario whose velocity file is not yet open. Only that file can place a date. */
export function checkTimesBeforeFile(scenario: Scenario): void {
  const { time, output } = scenario;
  const undated = [time.start, time.end, ...(output?.times ?? [])].every((moment) => typeof moment !== 'string');
  const frames = undated ? scheduleOf(scenario, plainTime).outputTimes.length : 1;
  if (output?.grid) checkGrid(output.grid, 'output.grid', frames);
}

function unfitted(): never {
  throw new Error('The table of initial values has not been fitted.');
}

/** It evaluates no formula. If the initial field is a table, the caller puts its fit into the problem. */
export function pose(scenario: Scenario, formulas: ScenarioFormulas, velocityFile?: VelocityFile): Posed {
  const domain = velocityFile?.domain ?? (scenario.domain as Domain);
  const clock = clockOf(velocityFile);
  const schedule = scheduleOf(scenario, clock, (time) => velocityFile?.dateAt(time));
  atKey('time', () => velocityFile?.checkSpan(schedule.start, schedule.end));
  const grid = scenario.output?.grid ?? defaultGrid(domain, velocityFile?.grid.geographic ?? false);
  checkGrid(grid, 'output.grid', schedule.outputTimes.length);
  const exact = formulas.exact && { formula: formulas.exact, times: exactTimes(scenario, clock, schedule) };
  const { x = 'open', y = 'open' } = scenario.boundary ?? {};
  const tracer: TracerProblem = {
    name: 'u',
    prefix: '',
    boundary: { left: x, right: x, bottom: y, top: y, solid: 'wall', inflow: formulas.inflow },
    flux: formulas.flux,
    diffusion: scenario.diffusion,
    source: formulas.source,
    releases: [],
    initial: formulas.initial ? fieldOf(formulas.initial) : unfitted,
    initialFormula: formulas.initial,
  };
  const { start, end, outputTimes: outputs } = schedule;
  const problem: TransportProblem = {
    domain,
    velocity: velocityFile?.grid ?? formulas.velocity,
    form: 'advective',
    depth: 1,
    diffusionForm: scenario.diffusionForm,
    tracers: [tracer],
    time: { start, end, step: scenario.time.step, outputs, backward: false, recorded: false },
    nodes: scenario.nodes ?? {},
    interpolation: scenario.interpolation ?? {},
    conserveMass: scenario.conserveMass ?? false,
  };
  return { problem, schedule, grid, tracers: [{ name: 'u', exact }], stations: {}, maps: { max: false, mean: false } };
}
