import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import type { ResidentField, StencilTally, TransportBackend } from '../backend/transport/types.js';
import { rangeOf } from '../geometry/range.js';
import type { Adaption } from './adapt/adaption.js';
import { returnThroughWalls } from './boundary/wall.js';
import type { Audit } from './budget/audit.js';
import { sumBoundaryFlux } from './budget/boundary-flux.js';
import { bookDilation } from './budget/dilation.js';
import { integrate, restoreMass } from './budget/mass.js';
import type { Equation } from './equation.js';
import type { BackendFailover } from './failover.js';
import type { Level } from './level.js';
import type { Phases } from './phases.js';
import type { TransportProblem } from './problem.js';
import type { Timetable } from './solver-types.js';
import { catchUpSpan, type PlannedSpan, planSpan } from './span.js';
import { budgetOf, type State, type Totals } from './state.js';
import { endTails } from './terms/growth.js';
import { TUNING } from './tuning.js';
import { aimedDecay, boundsAfter, Visit, type Visited } from './visit.js';

export interface Tools {
  readonly problem: TransportProblem;
  readonly equation: Equation;
  readonly backends: BackendFailover;
  readonly adaption: Adaption;
  readonly audit: Audit;
  readonly phases: Phases;
  readonly notice: (message: string) => void;
}

export function withStencils(totals: Totals, { total, redoneInF64 }: StencilTally): Totals {
  return { ...totals, stencils: totals.stencils + total, redoneInF64: totals.redoneInF64 + redoneInF64 };
}

/** Applies the diffusion that a state lags by, so that its values are those of its time. */
export async function catchUp(tools: Tools, state: State): Promise<State> {
  const { problem, equation, backends, adaption, phases } = tools;
  const { level: old, totals } = state;
  if (totals.diffusionLag === 0) return state;
  phases.enter('advance');
  const span = await catchUpSpan(equation, state);
  const { parcels, stencils, exchanged } = await backends.withField(old, span, (resident) => resident.advance(0));
  adaption.forecast = totals;
  const target = { time: totals.time, bounds: (range: Level['bounds']) => boundsAfter(old, range, true) };
  const level = adaption.revalue(old, { values: parcels?.values as Float64Array }, target);
  const inflow = totals.inflow + Math.max(0, exchanged);
  const booked = { ...totals, inflow, outflow: totals.outflow + Math.max(0, -exchanged) };
  const values = problem.conserveMass ? restoreMass(level, budgetOf(booked)) : level.values;
  return {
    level: { ...level, values },
    totals: { ...withStencils(booked, stencils), ...adaption.learnt, diffusionLag: 0 },
  };
}

/** One span from a state. The backend keeps the field between two looks, so watching takes no step twice. */
export class Stepper {
  private resident?: { readonly backend: TransportBackend; readonly field: ResidentField; taken: number };

  private constructor(
    private readonly tools: Tools,
    private readonly state: State,
    readonly span: PlannedSpan,
  ) {}

  static async plan(tools: Tools, state: State, timetable: Timetable): Promise<Stepper> {
    tools.phases.enter('prepare');
    const span = await planSpan(tools.equation, state, timetable);
    if (!span.accurate) tools.notice('The velocity varies too fast to be traced accurately. Shorten time.step.');
    return new Stepper(tools, state, span);
  }

  /** The user's steps that have ended when the span has. */
  get lastStep(): number {
    return this.state.totals.steps + (this.span.parts && this.span.steps / this.span.parts);
  }

  /** The state at the end of a user's step within the span. Nothing later rests on it. */
  async look(steps: number): Promise<State> {
    const taken = (steps - this.state.totals.steps) * this.span.parts;
    return this.enterInBooks(await this.visit(taken), taken, false);
  }

  /** The state at the span's end; or the first one, to be planned afresh, if the nodes lasted far less long. */
  async finish(): Promise<State> {
    const { span, state } = this;
    const visited = await this.visit(span.steps);
    const { decay } = visited;
    if (decay === undefined) return this.enterInBooks(visited, span.steps, true);

    const aim = aimedDecay(this.tools.equation);
    const duration = span.end - span.start;
    const factor = (aim - 1) / Math.max(1e-9, decay - 1);
    const carriedOnly = this.tools.equation.follows && !this.tools.equation.source && !span.diffusion;
    if (decay > TUNING.rejectedDecay * aim && span.steps > 1 && !carriedOnly) {
      return { ...state, totals: { ...withStencils(state.totals, visited.stencils), lifetime: duration / 4 } };
    }
    const { level, totals } = this.enterInBooks(visited, span.steps, true);
    // A span that something else cut short says nothing against a longer one.
    const grown = Math.min(factor * duration, Math.max(2 * duration, totals.lifetime));
    return { level, totals: { ...totals, lifetime: Math.max(duration / 2, grown) } };
  }

  close(): void {
    this.resident?.field.close();
    this.resident = undefined;
  }

  private visit(steps: number): Promise<Visited> {
    const { tools, state, span } = this;
    const { flow } = tools.equation;
    return tools.backends.attempt(span.start, async (backend) => {
      if (flow instanceof GridFlow) await flow.load(span.start, span.end);
      if (this.resident && (this.resident.backend !== backend || this.resident.taken > steps)) this.close();
      tools.phases.enter('advance');
      this.resident ??= {
        backend,
        field: await backend.load({ ...state.level, scale: Math.max(state.level.scale, span.leastScale) }, span),
        taken: 0,
      };
      this.resident.taken = steps;
      tools.adaption.forecast = state.totals;
      try {
        return await new Visit(tools, state, span, this.resident.field, steps).run();
      } catch (error) {
        this.close();
        throw error;
      }
    });
  }

  private withValues(level: Level, values: Float64Array): Level {
    if (values === level.values) return level;
    const target = { time: this.span.end, bounds: (range: Level['bounds']) => boundsAfter(level, range, false) };
    return this.tools.adaption.revalue(level, { values }, target);
  }

  /** Enters steps in the books, and makes the mass agree with them if that is asked for. */
  private enterInBooks(visited: Visited, steps: number, warns: boolean): State {
    const { problem, equation, adaption, phases, audit } = this.tools;
    const { span } = this;
    const before = this.state.totals;
    const { sums, stencils, delivery } = visited;
    const { weights, mesh } = visited.level;
    phases.enter('budget');
    const seen = sums.sources + integrate(weights, visited.level.sources);
    const dilated = sums.dilation + integrate(weights, visited.level.dilation);
    const deposits = delivery.depositOn(visited.level);
    const step = (span.end - span.start) / span.steps;
    const { inflow, outflow, throughWalls } = sumBoundaryFlux(equation, span.boundary, sums);
    const totals: Totals = {
      ...withStencils(before, stencils),
      ...adaption.learnt,
      time: steps === span.steps ? span.end : span.start + steps * step,
      steps: before.steps + (span.parts && steps / span.parts),
      substeps: before.substeps + steps,
      diffusionLag: span.diffusion ? step / 2 : 0,
      nodeSum: before.nodeSum + (steps - 1) * this.state.level.mesh.count + mesh.count,
      nodeMax: Math.max(before.nodeMax, mesh.count),
      inflow: before.inflow + inflow,
      outflow: before.outflow + outflow + deposits.outflow,
      sources: before.sources + delivery.booked(visited.level, seen) + deposits.sources,
      dilation:
        before.dilation + bookDilation(equation, this.state.level, span, steps, sums, dilated) + deposits.dilation,
    };
    const error = integrate(this.state.level.weights, this.state.level.values) - budgetOf(before);
    const deposited = this.withValues(visited.level, deposits.values);
    const missing = budgetOf(totals) + error - integrate(weights, deposits.values);
    const returned = returnThroughWalls(equation, deposited, span.boundary, sums, missing);
    const ended = span.diffusion ? endTails(equation, { ...deposited, values: returned }, totals.time) : returned;
    const level = { ...deposited, values: ended, bounds: boundsAfter(deposited, rangeOf(returned), false) };
    const values = problem.conserveMass ? restoreMass(level, budgetOf(totals)) : level.values;
    const { unresolved } = visited;
    const evidence = {
      from: before.time,
      throughWalls,
      stencils: stencils.total,
      unsolved: stencils.unsolved,
      unresolved,
    };
    if (warns) audit.check({ level: { ...level, values }, totals }, { ...evidence, unsearched: delivery.unsearched });
    return { level: { ...level, values }, totals };
  }
}
