import type { Formula } from '../formula/formula.js';
import { type Domain, GLOBE } from '../geometry/domain.js';
import { EARTH_RADIUS } from '../geometry/velocity-grid.js';
import type { VelocityFile } from '../io/velocity/index.js';
import type { TracerProblem, TransportProblem } from '../transport/problem.js';
import { reverseProblem } from './backward.js';
import { Clock } from './clock.js';
import type { CompiledScenario } from './compile.js';
import { fieldOf } from './formulas.js';
import { LIMITS } from './limits.js';
import { isAnyRecorded, type Observations, placeStations } from './observations.js';
import type { Ground } from './positions.js';
import { placeRelease } from './releases.js';
import type { Scenario } from './scenario.js';
import { atKey, ScenarioError, show } from './scenario-error.js';
import { Schedule } from './schedule.js';
import { gridSchema } from './schema.js';
import type { CompiledTracer } from './tracers.js';
import { sumOfFormulas } from './velocities.js';

/** Cells along the longer side of the default output grid. */
const DEFAULT_GRID_SIDE = 256;
const GLOBAL_GRID = [360, 180] as const;

export interface PosedTracer {
  readonly name: string;
  readonly units?: string;
  /** In the user's own time. Without `times`, it holds at all times. */
  readonly exact?: { readonly formula: Formula; readonly times?: readonly number[] };
}

/** What a scenario asks of the solver, and what is to be written. */
export interface Posed extends Observations {
  readonly ground: Ground;
  readonly problem: TransportProblem;
  readonly schedule: Schedule;
  readonly grid: readonly [number, number];
  /** In the order of the problem's. */
  readonly tracers: readonly PosedTracer[];
}

function stepOf({ time }: Scenario, clock: Clock): number | undefined {
  return time.step === undefined ? undefined : clock.duration(time.step, 'time.step');
}

/** With no step given it has one from each output to the next, until the solver has chosen. */
function scheduleOf(scenario: Scenario, clock: Clock): Schedule {
  const { time, output } = scenario;
  const [start, end] = [clock.moment(time.start ?? 0, 'time.start'), clock.moment(time.end, 'time.end')];
  return new Schedule({
    start,
    end,
    step: stepOf(scenario, clock) ?? Math.abs(end - start),
    times: output?.times?.map((moment, k) => clock.moment(moment, `output.times[${k}]`)),
    every: output?.every === undefined ? undefined : clock.duration(output.every, 'output.every'),
    dateAt: clock.dateAt,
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

/** Cells that are square on the ground. */
function defaultGrid({ domain: { x, y }, geographic }: Ground): [number, number] {
  const narrowing = geographic ? Math.cos(((y[0] + y[1]) * Math.PI) / 360) : 1;
  const sides = [(x[1] - x[0]) * narrowing, y[1] - y[0]];
  const [nx, ny] = sides.map((side) => Math.max(8, Math.round((DEFAULT_GRID_SIDE * side) / Math.max(...sides))));
  return [nx, ny];
}

function exactOf({ exact, prefix }: CompiledTracer, clock: Clock, { start, end }: Schedule): PosedTracer['exact'] {
  const times = exact?.times?.map((moment, k) => clock.moment(moment, `${prefix}exact.times[${k}]`));
  return exact && { formula: exact.formula, times: times?.filter((t) => (t - start) * (t - end) <= 0) };
}

/** What is released, and what starts from nothing and so can only be made from that. */
function isReleased({ releases, initialFormula: initial }: CompiledTracer): boolean {
  return (
    releases.length > 0 ||
    (initial !== undefined && !initial.uses('x') && !initial.uses('y') && initial.at(0, 0, 0, 0) === 0)
  );
}

/** Checks the times and the grid of a scenario whose velocity file is not yet open. Only that file can place a date. */
export function checkTimesBeforeFile({ scenario, definitions, tracers }: CompiledScenario): void {
  const { time, output } = scenario;
  const clock = new Clock(definitions, { secondsAt: () => Number.NaN, dateAt: () => null });
  const moments = [time.start ?? 0, time.end, ...(output?.times ?? [])];
  const places = ['time.start', 'time.end'];
  const times = moments.map((moment, k) => clock.moment(moment, places[k] ?? `output.times[${k - 2}]`));
  const frames = times.some(Number.isNaN) ? 1 : scheduleOf(scenario, clock).outputTimes.length;
  if (output?.grid) checkGrid(output.grid, 'output.grid', frames);
  for (const { halfLife } of tracers) if (halfLife) clock.duration(halfLife.given, halfLife.place);
}

function unfitted(): never {
  throw new Error('The table of initial values has not been fitted.');
}

/** It evaluates no formula but constants. If an initial field is a table, the caller puts its fit into the problem. */
export function pose(compiled: CompiledScenario, velocityFile?: VelocityFile): Posed {
  const { scenario, sphere, solid, depth, maps } = compiled;
  const { x, y } = sphere ? GLOBE : (velocityFile?.domain ?? (scenario.domain as Domain));
  const onSphere = sphere ? { geographic: true, metresPerUnit: (sphere * Math.PI) / 180 } : undefined;
  const metric = onSphere ?? velocityFile?.grid;
  const ground: Ground = { domain: { x, y }, geographic: metric?.geographic ?? false };
  const clock = new Clock(compiled.definitions, velocityFile);
  const schedule = scheduleOf(scenario, clock);
  const { start, end, outputTimes: outputs } = schedule;
  atKey('time', () => velocityFile?.checkSpan(start, end));
  const grid = scenario.output?.grid ?? (sphere ? GLOBAL_GRID : defaultGrid(ground));
  checkGrid(grid, 'output.grid', outputs.length);

  const poseTracer = ({ halfLife, releases, table, exact, units, ...terms }: CompiledTracer): TracerProblem => ({
    ...terms,
    halfLife: halfLife && clock.duration(halfLife.given, halfLife.place),
    releases: releases.map((release) => placeRelease(release, ground, clock, schedule)),
    initial: terms.initialFormula ? fieldOf(terms.initialFormula, solid) : unfitted,
  });
  const hasReleases = compiled.tracers.some(({ releases }) => releases.length > 0);
  const form = scenario.form ?? (hasReleases ? 'conservative' : 'advective');
  const formulaVelocity = sumOfFormulas(compiled.velocities, metric);
  const problem: TransportProblem = {
    domain: ground.domain,
    sphere,
    solid,
    velocity: velocityFile?.grid ?? formulaVelocity,
    addedVelocity: velocityFile && formulaVelocity,
    form,
    depth,
    diffusionForm: scenario.diffusionForm,
    tracers: compiled.tracers.map(poseTracer),
    time: { start, end, step: stepOf(scenario, clock), outputs, backward: false, recorded: isAnyRecorded(compiled) },
    nodes: scenario.nodes ?? {},
    interpolation: scenario.interpolation ?? {},
    conserveMass: scenario.conserveMass ?? form === 'conservative',
  };

  const releaseUnits =
    hasReleases && (velocityFile || sphere === EARTH_RADIUS)
      ? `kg m-${scenario.depth === undefined ? 2 : 3}`
      : undefined;
  const tracers = compiled.tracers.map((tracer) => ({
    name: tracer.name,
    units: tracer.units ?? (isReleased(tracer) ? releaseUnits : undefined),
    exact: exactOf(tracer, clock, schedule),
  }));
  const stations = placeStations(compiled.stations, ground);
  return {
    problem: schedule.backward ? reverseProblem(problem) : problem,
    ground,
    schedule,
    grid,
    tracers,
    stations,
    maps,
  };
}
