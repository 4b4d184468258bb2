import type { StencilTally } from '../../backend/transport/types.js';
import { rangeOf } from '../../geometry/range.js';
import type { Equation } from '../equation.js';
import type { FeedAtPlace, Supplier, Unresolved } from '../forcing/feed.js';
import type { TransportProblem } from '../problem.js';
import { budgetOf, type State } from '../state.js';
import { findTail } from '../terms/growth.js';
import { reacts } from '../terms/reaction.js';
import { integrateMagnitude, massOf } from './mass.js';

/** What a span leaves behind that may show a wrong answer, beside its state. Masses are in the frame's units. */
export interface Evidence {
  readonly from: number;
  readonly throughWalls: number;
  readonly stencils: StencilTally;
  readonly unresolved: readonly Unresolved[];
  /** Feeds that were not searched to the end. */
  readonly unsearched: readonly FeedAtPlace[];
}

type Standing = Pick<State, 'levels' | 'totals'>;

const LEAK = 0.01;
const DILATION = 0.03;
const DRIFT = 0.05;
/** With a flux, mass that is lost or gained is a shock in the wrong place. */
const DRIFT_WITH_FLUX = 0.02;
/** In this first share of a run, all the mass may lie in one row of nodes by an inflow or a source. */
const EARLY = 0.2;
/** The spacing over the length in which a front's tail falls by a factor of e. */
const COARSEST_TAIL = 1.5;
/** The budget of a tracer that is made and used up again errs by a share of all that, which counts at this weight. */
const TURNOVER = 0.1;
const UNRESOLVED = 0.05;
const UNSOLVED = 0.25;

/** Gives the warnings that a tracer calls for, each once. */
export class Audit {
  private readonly unresolvedShares = new Map<Supplier, number>();
  private readonly told = new Set<unknown>();

  constructor(
    private readonly problem: TransportProblem,
    private readonly equation: Equation,
    private readonly notice: (message: string) => void,
  ) {
    for (const { formula, side, constant } of equation.feeds) {
      if (formula.roughness() || side || constant !== 0) continue;
      this.warn(
        'function',
        'The source is zero wherever it was sampled. A JavaScript function cannot be searched, so a small or brief ' +
          'one may be missed. Write it as a formula in text.',
      );
    }
  }

  check(state: State, evidence: Evidence): void {
    const { time, interpolation } = this.problem;
    const { flux, index } = this.equation;
    const { totals } = state;
    const [level, account] = [state.levels[index], state.accounts[index]];
    const { weights, values } = level;
    const terms = [account.start, account.inflow, account.outflow, account.sources, account.released, account.dilation];
    terms.push(account.leastScale);
    // The first trace of a source that sets in gently is beneath notice. A reaction hides what is released in a net sum.
    const elapsed = (totals.time - time.start) / (time.end - time.start);
    terms.push(Math.max(0.1, reacts(this.equation.source) ? elapsed : 0) * this.equation.expectedMass);
    const size = Math.max(integrateMagnitude(weights, values), ...terms.map(Math.abs));
    if ((evidence.throughWalls * (time.end - time.start)) / (totals.time - evidence.from) > LEAK * size) {
      this.warn(
        'wall',
        'The velocity points through a wall, and carries mass through it. A wall stops diffusion, and turns paths ' +
          'along it. Make the flow parallel to it, make that side "open", or set "form": "conservative".',
      );
    }
    if (Math.abs(account.dilation) > DILATION * size) {
      this.warn(
        'dilation',
        `The flow spreads or converges, which has changed the mass by more than ${100 * DILATION}%. ` +
          'That is right for a mixing ratio. If u is an amount for each unit of area, set "form": "conservative".',
      );
    }
    for (const found of evidence.unresolved) {
      // Under a flux the probes of an inflow stay on its side, where they meet any shock.
      if (flux && found.feed.noun === 'inflow') continue;
      // A step that ends just after a feed begins holds a sliver of it, which is no matter.
      const share = (this.unresolvedShares.get(found.feed) ?? 0) + found.share;
      this.unresolvedShares.set(found.feed, share);
      if (share > UNRESOLVED) this.tellUnresolved(found.feed.noun, found.place, state);
    }
    for (const found of evidence.unsearched) {
      const remedy = `${found.feed.formula.uses('t') ? 'Shorten time.step, or g' : 'G'}ive it fewer or wider features.`;
      this.warn(
        'search',
        `${this.describe(found.feed.noun, found.place, state)} has more fine detail than can be searched, so some may be missed. ${remedy}`,
      );
    }
    const diffusivity = account.diffusion * this.equation.lengthUnit ** 2;
    const tail = diffusivity > 0 ? findTail(this.equation, state.levels, totals.time) : null;
    // Towards the end of a run the tail matters less, and has fewer nodes by design.
    const matters = tail && tail.rate * (time.end - totals.time) > 10;
    if (matters && level.spacings[tail.node] * Math.sqrt(tail.rate / diffusivity) > COARSEST_TAIL) {
      const where = this.equation.frame.describe(
        level.mesh.points[2 * tail.node],
        level.mesh.points[2 * tail.node + 1],
      );
      this.warn(
        'tail',
        `The front near ${where} is thinner than the nodes resolve, so its speed is wrong. ${this.remedy(state)}`,
      );
    }
    const drift = flux ? DRIFT_WITH_FLUX : DRIFT;
    const isUnderWay = totals.time - time.start > EARLY * (time.end - time.start);
    const off = Math.abs(massOf(level) - budgetOf(account) - account.restored);
    if (isUnderWay && off > drift * size && off > drift * TURNOVER * this.turnover(state)) {
      const harm = flux ? 'shocks may be misplaced' : 'the field is not resolved';
      const fault = account.restored
        ? `had to be corrected by more than ${100 * drift}%`
        : `is more than ${100 * drift}% off its budget`;
      this.warn('mass', `The mass ${fault}, so ${harm}. ${this.remedy(state)}`);
    }
    if (evidence.stencils.total > 100 && evidence.stencils.unsolved > UNSOLVED * evidence.stencils.total) {
      this.warn(
        'stencils',
        'Many stencils could not be solved, and were replaced by linear interpolation, which smears the field. ' +
          (interpolation.epsilon === undefined
            ? 'Lower interpolation.degree, or give more interpolation.neighbors.'
            : 'The kernel is too flat for the spacing: raise interpolation.epsilon, or use "cubic".'),
      );
    }
  }

  tellUnresolved(noun: Supplier['noun'], place: Unresolved['place'], state: Standing): void {
    this.warn(noun, `${this.describe(noun, place, state)} is finer than the nodes resolve. ${this.remedy(state)}`);
  }

  /** The mass that reactions with other tracers would have used up by now, at the present rate. */
  private turnover({ levels, totals }: State): number {
    const { source, isCoupled, frame, index, duration } = this.equation;
    if (!source || !isCoupled) return 0;
    const { mesh, weights, values: u } = levels[index];
    const [x, y] = frame.toUserColumns(mesh.points);
    source
      .derivative('u')
      .evaluate({ x, y, t: totals.time, u, tracers: levels.map(({ values }) => values) }, x, u.length);
    return (
      integrateMagnitude(
        weights,
        x.map((slope, node) => slope * u[node] || 0),
      ) *
      (totals.time - duration[0])
    );
  }

  private warn(topic: unknown, message: string): void {
    if (this.told.has(topic)) return;
    this.told.add(topic);
    this.notice(
      this.equation.prefix && topic !== 'stencils' ? `${this.equation.prefix.slice(0, -1)}: ${message}` : message,
    );
  }

  private describe(noun: Supplier['noun'], place: Unresolved['place'], { totals }: Standing): string {
    const where = this.equation.frame.describe(...place);
    return `What the ${noun} brings near ${where} by t = ${this.equation.timeSign * Number(totals.time.toPrecision(12))}`;
  }

  /** The setting that holds the nodes back. */
  private remedy({ levels: [level], totals }: Standing): string {
    const { conserveMass } = this.problem;
    const { flux } = this.equation;
    const { max, minSpacing, motion, tolerance, refine } = this.equation.settings.nodes;
    const isFull = Math.max(level.mesh.count, totals.expected * totals.nodeCountRatio) > 0.75 * max;
    const isAtFloor = rangeOf(level.targetSpacing)[0] < 1.2 * this.equation.leastSpacing;
    const remedies = [
      isFull && `raise nodes.max from ${max}`,
      !isFull && isAtFloor && `lower nodes.minSpacing from ${minSpacing}`,
      !isFull &&
        !isAtFloor &&
        ((tolerance ?? refine) ? `lower nodes.${tolerance ? 'tolerance' : 'refine'}` : 'lower nodes.maxSpacing'),
      !flux && motion === 'fixed' && this.equation.flow && 'set nodes.motion to "follow"',
      flux && !conserveMass && 'set conserveMass',
    ];
    const text = remedies.filter(Boolean).join(', or ');
    return `${text[0].toUpperCase()}${text.slice(1)}.`;
  }
}
