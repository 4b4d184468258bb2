import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import { changesOnPaths, type Parcels, type ResidentField, type TransportBackend } from '../backend/transport/types.js';
import type { Adaption } from './adapt/adaption.js';
import type { Audit } from './budget/audit.js';
import { enterInBooks, reconcile, stateOf, withExchange, withStencils } from './budget/books.js';
import type { System } from './equation.js';
import type { BackendFailover } from './failover.js';
import type { Level } from './level.js';
import type { Phases } from './phases.js';
import type { TransportProblem } from './problem.js';
import type { Timetable } from './solver-types.js';
import { catchUpSpan, type PlannedSpan, planSpan } from './span.js';
import type { State } from './state.js';
import { TUNING } from './tuning.js';
import { aimedDecay, boundsAfter, Visit, type Visited } from './visit.js';

export interface Tools {
  readonly problem: TransportProblem;
  readonly system: System;
  readonly backends: BackendFailover;
  readonly adaption: Adaption;
  readonly audits: readonly Audit[];
  readonly phases: Phases;
  readonly notice: (message: string) => void;
}

/** Applies the diffusion that a state lags by, so that its values are those of its time. */
export async function catchUp(tools: Tools, state: State): Promise<State> {
  const { system, backends, adaption, phases } = tools;
  const { levels: old, accounts, totals } = state;
  if (totals.diffusionLag === 0) return state;
  phases.enter('advance');
  const span = await catchUpSpan(system, state);
  const { parcels, stencils, sums } = await backends.withFields(old, span, (resident) => resident.advance(0));
  adaption.recall(state);
  const bounds = (range: Level['bounds'], k: number): Level['bounds'] =>
    boundsAfter(old[k], range, span.tracers[k].diffusion !== undefined);
  const diffused = (parcels as Parcels).tracers.map(({ values }) => ({ values }));
  const books = adaption
    .revalue(old, diffused, { time: totals.time, bounds })
    .map((level, k) => reconcile(system.tracers[k], { level, account: withExchange(accounts[k], sums[k].exchanged) }));
  return stateOf(books, { ...withStencils(totals, stencils), ...adaption.learnt, diffusionLag: 0 });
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
    const span = await planSpan(tools.system, state, timetable);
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
    const { levels, accounts, totals } = enterInBooks(
      this.tools,
      this.state,
      this.span,
      taken,
      await this.visit(taken),
    );
    return { levels, accounts, totals };
  }

  /** The state at the span's end; or the first one, to be planned afresh, if the nodes lasted far less long. */
  async finish(): Promise<State> {
    const { span, state } = this;
    const visited = await this.visit(span.steps);
    const { decay } = visited;
    if (decay === undefined) return this.conclude(visited);

    const { system } = this.tools;
    const aim = aimedDecay(system);
    const duration = span.end - span.start;
    const factor = (aim - 1) / Math.max(1e-9, decay - 1);
    const carriedOnly =
      system.follows && !changesOnPaths(system, span) && !span.tracers.some(({ diffusion }) => diffusion);
    if (decay > TUNING.rejectedDecay * aim && span.steps > 1 && !carriedOnly) {
      return { ...state, totals: { ...withStencils(state.totals, visited.stencils), lifetime: duration / 4 } };
    }
    const { totals, ...rest } = this.conclude(visited);
    // A span that something else cut short says nothing against a longer one.
    const grown = Math.min(factor * duration, Math.max(2 * duration, totals.lifetime));
    return { ...rest, totals: { ...totals, lifetime: Math.max(duration / 2, grown) } };
  }

  close(): void {
    this.resident?.field.close();
    this.resident = undefined;
  }

  private visit(steps: number): Promise<Visited> {
    const { tools, state, span } = this;
    const { flow } = tools.system;
    return tools.backends.attempt(span.start, async (backend) => {
      if (flow instanceof GridFlow) await flow.load(span.start, span.end);
      if (this.resident && (this.resident.backend !== backend || this.resident.taken > steps)) this.close();
      tools.phases.enter('advance');
      const fields = state.levels.map((level, k) => ({
        ...level,
        scale: Math.max(level.scale, span.leastScales[k], span.accounts[k].leastScale),
      }));
      this.resident ??= { backend, field: await backend.load(fields, span), taken: 0 };
      this.resident.taken = steps;
      tools.adaption.recall({ totals: state.totals, accounts: span.accounts });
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
    for (const [k, audit] of this.tools.audits.entries()) audit.check(state, evidence[k]);
    return state;
  }
}
