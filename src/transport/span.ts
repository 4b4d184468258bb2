import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import type { TimeSpan } from '../backend/transport/types.js';
import { rangeOf, union } from '../geometry/range.js';
import { OpenSides } from './boundary/inflow.js';
import { planBoundaryQuadrature } from './budget/boundary-flux.js';
import type { Equation } from './equation.js';
import { Pace } from './forcing/pace.js';
import type { Timetable } from './solver-types.js';
import type { State } from './state.js';
import { chooseStepLength, type Situation } from './step-length.js';
import { planDiffusion, spectralRadiusOf } from './terms/diffusion.js';
import { Speeds } from './terms/flux.js';
import { FlowProbes, MOST_SUBSTEPS } from './terms/velocity.js';
import { spacingAtAShock } from './terms/viscosity.js';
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
  /** A small share of what the source can add in a step. It stands in for the scale of a field that is still flat. */
  readonly leastScale: number;
}

/** Equal steps that a span may take some of. `parts` of them reach the end of a user's step. */
interface Candidates {
  readonly parts: number;
  readonly count: number;
  timeAfter(steps: number): number;
}

export function stillSpan(time: number): TimeSpan {
  return { start: time, end: time, steps: 0, substeps: 0, dilates: false };
}

/** A span with no steps, in which diffusion catches up. */
export async function catchUpSpan(equation: Equation, { level, totals }: State): Promise<TimeSpan> {
  const { lengthUnit, laplacianStencil, flow } = equation;
  if (flow instanceof GridFlow && flow.window.length === 0) await flow.load(totals.time, totals.time);
  const spread = totals.diffusion * lengthUnit ** 2 * totals.diffusionLag;
  const diffusion = planDiffusion(level, spread, spectralRadiusOf(level, 1), laplacianStencil !== null);
  return {
    ...stillSpan(totals.time),
    diffusion: [diffusion],
    held: new OpenSides(equation, level).held(totals.time, spread),
  };
}

/** Plans as many steps as the nodes of a state will last, within the reach of the next output. */
export function planSpan(equation: Equation, state: State, timetable: Timetable): Promise<PlannedSpan> {
  return new Planner(equation, state, timetable).plan();
}

class Planner {
  private readonly start: number;
  /** The diffusion in the frame's units. */
  private readonly diffusivity: number;
  private readonly maxSpacing: number;
  private readonly shockSpacing: number;
  private readonly probes: FlowProbes;
  private readonly sides: OpenSides;
  private readonly pace: Pace;

  constructor(
    private readonly equation: Equation,
    private readonly state: State,
    private readonly timetable: Timetable,
  ) {
    this.start = state.totals.time;
    this.diffusivity = state.totals.diffusion * equation.lengthUnit ** 2;
    this.maxSpacing = equation.settings.nodes.maxSpacing * equation.frame.y.scale;
    this.shockSpacing = spacingAtAShock(equation.frame, equation.settings.nodes);
    this.probes = new FlowProbes(equation, state.level, this.maxSpacing / 2, this.diffusivity > 0);
    this.sides = new OpenSides(equation, state.level);
    const { steps } = state.totals;
    this.pace = new Pace(equation, state.level.bounds, [timetable.timeAfter(steps), timetable.timeAfter(steps + 1)]);
  }

  async plan(): Promise<PlannedSpan> {
    const { equation, start, probes } = this;
    const { level, totals } = this.state;
    const goal = this.timetable.timeAfter(totals.steps + 1);
    await this.load(start, start);
    const firstSpeeds = await this.speedsAt([start, (start + goal) / 2, goal]);
    const situation: Situation = {
      equation,
      level,
      start,
      step: [this.timetable.timeAfter(totals.steps), goal],
      output: this.timetable.timeAfter(this.timetable.stopAfter(totals.steps)),
      diffusivity: this.diffusivity,
      strainRate: this.diffusivity > 0 ? probes.strainRate(start) || 0 : 0,
      speeds: firstSpeeds,
    };
    const length = await chooseStepLength(situation, this.pace, this.sides);
    const candidates = this.candidates(length.longest, length.end);
    await this.load(start, start);
    const step = candidates.timeAfter(1) - start;
    const spread = this.diffusivity * Math.max(step + totals.diffusionLag, totals.lifetime);
    const held = spread > 0 ? this.sides.held(start, spread) : undefined;
    const courant = equation.follows ? 0 : step * probes.courantRate(start, firstSpeeds?.fastest ?? 0);
    const outruns = courant > TUNING.outrun && (!firstSpeeds || totals.lifetime < 2 * step);
    const isSingle = outruns || this.pace.needsEveryVisit;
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
    return {
      start,
      end,
      steps,
      parts: steps % candidates.parts === 0 ? candidates.parts : 0,
      substeps,
      accurate,
      outruns,
      leastScale: this.pace.leastScale([start, end], steps),
      speeds,
      diffusion: this.diffusionOver((end - start) / steps, stretches),
      held,
      dilates: Math.max(-least, greatest) * (end - start) > 1e-7,
      convergence: -least,
      boundary: await planBoundaryQuadrature(equation, level, {
        times,
        fluxSpeed: speeds?.fastest ?? 0,
        inflows: this.pace.inflowCells([start, end], steps),
      }),
    };
  }

  private async load(from: number, to: number): Promise<void> {
    if (this.equation.flow instanceof GridFlow) await this.equation.flow.load(from, to);
  }

  /** The speeds of every value that the span can meet, those that enter included. */
  private async speedsAt(times: readonly number[]): Promise<Speeds | undefined> {
    const { fluxSlopes, frame } = this.equation;
    if (!fluxSlopes) return undefined;
    const range = union(rangeOf(this.state.level.values), await this.sides.range(times));
    return new Speeds(fluxSlopes, frame, range, this.start, this.shockSpacing, this.diffusivity);
  }

  private candidates(longestStep: number, latest: number): Candidates {
    const { start, timetable } = this;
    const { flow } = this.equation;
    const { steps } = this.state.totals;
    const goal = timetable.timeAfter(steps + 1);
    const horizon = flow instanceof GridFlow ? flow.horizon(start) : Infinity;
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

  /** The steps that the terms allow, and that experience with this field does. */
  private mostSteps(step: number): number {
    const { follows, flow, flux, source, laplacianStencil } = this.equation;
    // A source takes the values beyond the table of speeds, and the explicit form needs a mesh that has not moved.
    if ((flux && source) || (laplacianStencil && follows && flow)) return 1;
    // Following nodes hold a field that is only carried as well as they ever did.
    if (follows && !source && this.diffusivity === 0) return TUNING.mostSteps;
    return Math.min(TUNING.mostSteps, this.state.totals.lifetime / step + 1e-6);
  }

  /** Follows the probes step by step, until the nodes would be stretched too far or the flow brings in something new. */
  private async march(
    { parts, count, timeAfter }: Candidates,
    most: number,
    held?: Int32Array,
  ): Promise<{ steps: number; substeps: number; accurate: boolean; stretches: number[] }> {
    const { equation, start, probes, diffusivity } = this;
    const mostStretch = diffusivity > 0 ? TUNING.stretchWithDiffusion : TUNING.stretch;
    const mostSubsteps = Math.min(MOST_SUBSTEPS, MOST_WORK / this.state.level.mesh.count);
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
    if (steps > 1 && equation.follows && equation.flow) {
      const ends = taken.map((_, k) => timeAfter(k + 1));
      steps = await this.sides.stepsAllowed(start, ends, this.maxSpacing, diffusivity > 0, held);
    }
    if (steps > 1) {
      const onset = this.pace.onsetWithin([start, timeAfter(steps)]);
      while (steps > 1 && timeAfter(steps) > onset) steps--;
    }
    // Spans end with a step of the user's if they can, and the last ones before an output are equal.
    const unit = steps >= parts ? parts : 1;
    const left = (steps >= parts ? count : Math.min(count, parts)) / unit;
    steps = unit * Math.ceil(left / Math.ceil(left / Math.floor(steps / unit)));
    return { ...taken[steps - 1], steps, stretches: taken.slice(0, steps - 1).map((step) => step.stretch) };
  }

  /** Strang splitting, in which the half steps of diffusion on either side of a step's end are taken as one. */
  private diffusionOver(step: number, stretches: readonly number[]): TimeSpan['diffusion'] {
    const { diffusivity, equation } = this;
    const { level, totals } = this.state;
    if (diffusivity === 0) return undefined;
    const plan = (duration: number, by: number): ReturnType<typeof planDiffusion> =>
      planDiffusion(level, diffusivity * duration, spectralRadiusOf(level, by), equation.laplacianStencil !== null);
    return [plan(totals.diffusionLag + step / 2, 1), ...stretches.map((stretch) => plan(step, stretch))];
  }
}
