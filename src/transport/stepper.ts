import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import type { ResidentField, TransportBackend } from '../backend/transport/types.js';
import type { Adaption } from './adapt/adaption.js';
import type { Audit } from './budget/audit.js';
import { enterInBooks, withStencils } from './budget/books.js';
import { restoreMass } from './budget/mass.js';
import type { Equation } from './equation.js';
import type { BackendFailover } from './failover.js';
import type { Level } from './level.js';
import type { Phases } from './phases.js';
import type { SingleProblem } from './problem.js';
import type { Timetable } from './solver-types.js';
import { catchUpSpan, type PlannedSpan, planSpan } from './span.js';
import { budgetOf, type State } from './state.js';
import { TUNING } from './tuning.js';
import { aimedDecay, boundsAfter, Visit, type Visited } from './visit.js';

export interface Tools {
  readonly problem: SingleProblem;
  readonly equation: Equation;
  readonly backends: BackendFailover;
  readonly adaption: Adaption;
  readonly audit: Audit;
  readonly phases: Phases;
  readonly notice: (message: string) => void;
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
    const { level, totals } = enterInBooks(this.tools, this.state, this.span, taken, await this.visit(taken));
    return { level, totals };
  }

  /** The state at the span's end; or the first one, to be planned afresh, if the nodes lasted far less long. */
  async finish(): Promise<State> {
    const { span, state } = this;
    const visited = await this.visit(span.steps);
    const { decay } = visited;
    if (decay === undefined) return this.conclude(visited);

    const aim = aimedDecay(this.tools.equation);
    const duration = span.end - span.start;
    const factor = (aim - 1) / Math.max(1e-9, decay - 1);
    const carriedOnly = this.tools.equation.follows && !this.tools.equation.source && !span.diffusion;
    if (decay > TUNING.rejectedDecay * aim && span.steps > 1 && !carriedOnly) {
      return { ...state, totals: { ...withStencils(state.totals, visited.stencils), lifetime: duration / 4 } };
    }
    const { level, totals } = this.conclude(visited);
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

  private conclude(visited: Visited): State {
    const { evidence, ...state } = enterInBooks(this.tools, this.state, this.span, this.span.steps, visited);
    this.tools.audit.check(state, evidence);
    return state;
  }
}
