import { takesDifferences } from '../backend/transport/flow/divergence.js';
import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import type { Model, TimeSpan } from '../backend/transport/types.js';
import type { Interval } from '../geometry/domain.js';
import type { Side } from '../geometry/region/rectangle.js';
import { planBoundaryQuadrature } from './budget/boundary-flux.js';
import type { System } from './equation.js';
import { instantOf, Pace } from './forcing/pace.js';
import type { Cell } from './forcing/survey.js';
import { scaleOf } from './level.js';
import type { Timetable } from './solver-types.js';
import type { Account, State } from './state.js';
import { chooseStepLength, type StepLength } from './step-length.js';
import { diffusionShares } from './terms/diffusion.js';
import type { Speeds } from './terms/flux.js';
import { foreseeSizes } from './terms/reaction.js';
import { FlowProbes, MOST_SUBSTEPS } from './terms/velocity.js';
import { shareLists, TracerPlan } from './tracer-plan.js';
import { TUNING } from './tuning.js';

/** Nodes times Runge-Kutta steps in one span. It bounds the wait for an interrupt. */
const MOST_WORK = 2 ** 24;

export interface PlannedSpan extends TimeSpan {
  /** Its steps in each of the user's; 0 if it ends within one. */
  readonly parts: number;
  /** True if the field outruns fixed nodes within a step, so that their spacings must be taken from upstream. */
  readonly outruns: boolean;
  /** The greatest rate at which the flow shrinks areas. */
  readonly convergence: number;
  /** False if no number of Runge-Kutta steps was found to be enough. */
  readonly accurate: boolean;
  /** A small share of what each tracer's source can add in a step. It stands in for the scale of a field that is still flat. */
  readonly leastScales: readonly number[];
  /** Those of its start, with their least scales brought up to date. */
  readonly accounts: readonly Account[];
}

/** Equal steps that a span may take some of. `parts` of them reach the end of a user's step. */
interface Candidates {
  readonly parts: number;
  readonly count: number;
  timeAfter(steps: number): number;
}

export function stillSpan({ tracers }: Model, time: number): TimeSpan {
  return { start: time, end: time, steps: 0, substeps: 0, dilates: false, tracers: tracers.map(() => ({})) };
}

/** A span with no steps, in which diffusion catches up. */
export async function catchUpSpan(system: System, state: State): Promise<TimeSpan> {
  const { flow } = system;
  const { time, diffusionLag } = state.totals;
  if (flow instanceof GridFlow && flow.window.length === 0) await flow.load(time, time);
  const plans = system.tracers.map((equation) => new TracerPlan(equation, state));
  const held = shareLists(plans.map((plan) => plan.held(diffusionLag)));
  const tracers = plans.map((plan, k) => ({
    diffusion: plan.diffusionOver([[time - diffusionLag, diffusionLag]], [1]),
    held: held[k],
  }));
  return { ...stillSpan(system, time), tracers };
}

/** Plans as many steps as the nodes of a state will last, within the reach of the next output. */
export function planSpan(system: System, state: State, timetable: Timetable): Promise<PlannedSpan> {
  return new Planner(system, state, timetable).plan();
}

function fastestOf(speeds: readonly (Speeds | undefined)[]): number {
  return Math.max(...speeds.map((own) => own?.fastest ?? 0));
}

class Planner {
  private readonly start: number;
  /** The user's step that it starts in. */
  private readonly step: Interval;
  private readonly plans: TracerPlan[];
  private readonly paces: Pace[];
  private readonly diffuses: boolean;
  private readonly maxSpacing: number;
  private readonly probes: FlowProbes;

  constructor(
    private readonly system: System,
    private readonly state: State,
    private readonly timetable: Timetable,
  ) {
    const { time, steps } = state.totals;
    this.start = time;
    this.step = [timetable.timeAfter(steps), timetable.timeAfter(steps + 1)];
    this.plans = system.tracers.map((equation) => new TracerPlan(equation, state));
    this.paces = system.tracers.map((equation) => new Pace(equation, state.levels, this.step));
    this.diffuses = this.plans.some(({ diffusivity }) => diffusivity > 0);
    this.maxSpacing = system.settings.nodes.maxSpacing * system.frame.y.scale;
    this.probes = new FlowProbes(system, state.levels[0], this.maxSpacing / 2, this.diffuses);
  }

  async plan(): Promise<PlannedSpan> {
    const { system, start, probes, plans, paces } = this;
    const { levels, totals } = this.state;
    const goal = this.step[1];
    await this.load(start, start);
    const firstSpeeds = await this.speedsAt([start, (start + goal) / 2, goal]);
    const length = await this.chooseLength(firstSpeeds);
    const candidates = this.candidates(length.longest, length.end);
    await this.load(start, start);
    const step = candidates.timeAfter(1) - start;
    const held = shareLists(plans.map((plan) => plan.held(Math.max(step + totals.diffusionLag, totals.lifetime))));
    const courant = system.follows ? 0 : step * probes.courantRate(start, fastestOf(firstSpeeds));
    const outruns = courant > TUNING.outrun && (!firstSpeeds.some(Boolean) || totals.lifetime < 2 * step);
    const isSingle =
      outruns || paces.some((pace) => pace.needsEveryVisit) || plans.some(({ fixed }) => fixed.held.length > 0);
    const most = isSingle
      ? 1
      : Math.min(this.mostSteps(step), TUNING.travel / courant, length.longestSpan / step + 1e-6);
    const { steps, substeps, accurate, stretches } = await this.march(
      candidates,
      Math.min(candidates.count, most),
      held,
    );

    const times = Array.from({ length: steps + 1 }, (_, k) => candidates.timeAfter(k));
    const end = times[steps];
    await this.load(start, end);
    const speeds = steps > 1 ? await this.speedsAt([...times, (start + goal) / 2, goal]) : firstSpeeds;
    const [least, greatest] = probes.divergence(start, end);
    const leastScales = paces.map((pace) => pace.leastScale([start, end], steps));
    // Strang splitting, in which the half steps of diffusion on either side of a step's end are taken as one.
    const even = (end - start) / steps;
    const windows = times
      .slice(0, -1)
      .map((time, k): [number, number] =>
        k === 0 ? [start - totals.diffusionLag, totals.diffusionLag + even / 2] : [time - even / 2, even],
      );
    const inflows = new Map<Side, Cell[]>();
    for (const [side, cells] of paces.flatMap((pace) => [...pace.inflowCells([start, end], steps)])) {
      inflows.set(side, [...(inflows.get(side) ?? []), ...cells]);
    }
    return {
      start,
      end,
      steps,
      parts: steps % candidates.parts === 0 ? candidates.parts : 0,
      substeps,
      accurate,
      outruns,
      leastScales,
      accounts: this.accountsWith(leastScales),
      tracers: plans.map((plan, k) => ({
        speeds: speeds[k],
        held: held[k],
        diffusion: plan.diffusionOver(windows, [1, ...stretches]),
      })),
      dilates: takesDifferences(system) || Math.max(-least, greatest) * (end - start) > 1e-7,
      convergence: -least,
      boundary: await planBoundaryQuadrature(system, levels, { times, fluxSpeed: fastestOf(speeds), inflows }),
    };
  }

  private async load(from: number, to: number): Promise<void> {
    if (this.system.flow instanceof GridFlow) await this.system.flow.load(from, to);
  }

  private speedsAt(times: readonly number[]): Promise<(Speeds | undefined)[]> {
    return Promise.all(this.plans.map((plan) => plan.speedsAt(times)));
  }

  /** The shortest that any tracer asks for. */
  private async chooseLength(speeds: readonly (Speeds | undefined)[]): Promise<StepLength> {
    const { start, step, timetable, state } = this;
    const output = this.system.isRecorded ? step[1] : timetable.timeAfter(timetable.stopAfter(state.totals.steps));
    const strainRate = this.diffuses ? this.probes.strainRate(start) || 0 : 0;
    const least = { longest: Infinity, end: Infinity, longestSpan: Infinity };
    for (const [k, { equation, level, diffusivity, sides, fixed }] of this.plans.entries()) {
      await this.load(start, start);
      const own = { equation, level, diffusivity, sides, fixed, pace: this.paces[k], speeds: speeds[k] };
      const shares = diffusionShares(equation, level, [start, step[1]]);
      const length = await chooseStepLength({ ...own, shares, levels: state.levels, start, step, output, strainRate });
      for (const name of ['longest', 'end', 'longestSpan'] as const) least[name] = Math.min(least[name], length[name]);
    }
    return least;
  }

  private accountsWith(leastScales: readonly number[]): readonly Account[] {
    const { levels, accounts } = this.state;
    if (levels.length === 1) return accounts;
    const known = levels.map(({ bounds }, k) =>
      Math.max(scaleOf(bounds), leastScales[k], accounts[k].leastScale / TUNING.faintestShare),
    );
    const sizes = foreseeSizes(this.system, levels, this.start, known);
    return accounts.map((account, k) => ({ ...account, leastScale: TUNING.faintestShare * sizes[k] }));
  }

  private candidates(longestStep: number, latest: number): Candidates {
    const { start, timetable, system } = this;
    const { flow } = system;
    const { steps } = this.state.totals;
    const goal = this.step[1];
    const instant = instantOf(system);
    const puff = Math.min(
      ...system.tracers.flatMap(({ puffs }) => puffs.map(({ time }) => (time > start + instant ? time : Infinity))),
    );
    const horizon = Math.min(
      flow instanceof GridFlow ? flow.horizon(start) : Infinity,
      puff < goal - instant ? puff : puff + instant,
    );
    const end = Math.min(goal, horizon, latest);
    const parts = Math.max(1, Math.ceil((end - start) / longestStep));
    const within = (k: number): number => (k === parts ? end : start + (k * (end - start)) / parts);
    if (end < goal) return { parts: Infinity, count: parts, timeAfter: within };
    if (start > timetable.timeAfter(steps)) return { parts, count: parts, timeAfter: within };

    const timeAfter = (k: number): number =>
      k % parts === 0 ? timetable.timeAfter(steps + k / parts) : start + (k * (end - start)) / parts;
    const wholeSteps = Math.min(timetable.stopAfter(steps) - steps, Math.floor((horizon - start) / (goal - start)));
    return { parts, count: parts * Math.max(1, wholeSteps), timeAfter };
  }

  /** The steps that the terms allow, and that experience with these fields does. */
  private mostSteps(step: number): number {
    const { follows, flow, tracers, laplacianStencil, conservative } = this.system;
    // A source takes the values beyond the table of speeds, and the explicit form needs a mesh that has not moved.
    if (tracers.some(({ flux, source }) => flux && source) || (laplacianStencil && follows && flow)) return 1;
    // Following nodes hold a field that is only carried as well as they ever did.
    if (follows && !conservative && !tracers.some(({ source }) => source) && !this.diffuses) return TUNING.mostSteps;
    return Math.min(TUNING.mostSteps, this.state.totals.lifetime / step + 1e-6);
  }

  /** Follows the probes step by step, until the nodes would be stretched too far or the flow brings in something new. */
  private async march(
    { parts, count, timeAfter }: Candidates,
    most: number,
    held: readonly (Int32Array | undefined)[],
  ): Promise<{ steps: number; substeps: number; accurate: boolean; stretches: number[] }> {
    const { system, start, probes, diffuses } = this;
    const mostStretch = diffuses ? TUNING.stretchWithDiffusion : TUNING.stretch;
    const mostSubsteps = Math.min(MOST_SUBSTEPS, MOST_WORK / this.state.levels[0].mesh.count);
    const taken: ReturnType<FlowProbes['step']>[] = [];
    for (let k = 0; k === 0 || k + 1 <= most; k++) {
      try {
        await this.load(start, timeAfter(k + 1));
        const next = probes.step(timeAfter(k), timeAfter(k + 1), taken.at(-1)?.substeps ?? 1);
        if (k > 0 && !(next.stretch <= mostStretch && next.accurate && (k + 1) * next.substeps <= mostSubsteps)) break;
        taken.push(next);
      } catch (error) {
        // The steps before a fault are still to be taken.
        if (k === 0) throw error;
        break;
      }
    }

    let steps = taken.length;
    for (const [k, { sides, diffusivity }] of (system.follows && system.flow ? this.plans : []).entries()) {
      const ends = Array.from({ length: steps }, (_, before) => timeAfter(before + 1));
      if (steps > 1) steps = await sides.stepsAllowed(start, ends, this.maxSpacing, diffusivity > 0, held[k]);
    }
    if (steps > 1) {
      const onset = Math.min(...this.paces.map((pace) => pace.onsetWithin([start, timeAfter(steps)])));
      while (steps > 1 && timeAfter(steps) > onset) steps--;
    }
    // Spans end with a step of the user's if they can, and the last ones before an output are equal.
    const unit = steps >= parts ? parts : 1;
    const left = (steps >= parts ? count : Math.min(count, parts)) / unit;
    steps = unit * Math.ceil(left / Math.ceil(left / Math.floor(steps / unit)));
    return { ...taken[steps - 1], steps, stretches: taken.slice(0, steps - 1).map((step) => step.stretch) };
  }
}
