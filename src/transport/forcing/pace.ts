import { velocityAt } from '../../backend/transport/flow/trace.js';
import type { Interval } from '../../geometry/domain.js';
import type { Side } from '../../geometry/region/rectangle.js';
import { evenSample, largest, sequence } from '../../numerics/arrays.js';
import type { Equation } from '../equation.js';
import type { Levels } from '../level.js';
import { TUNING } from '../tuning.js';
import { middleOf, type Supplier, type Supply, steepCells } from './feed.js';
import { between, type Cell } from './survey.js';

/** The share of a supply that has come, at each time when its rate changes. */
function progressOf({ window, survey: { cells, base, size } }: Supply): { times: number[]; shares: number[] } {
  const changes = new Map<number, number>();
  for (const { low, high, mean, volume } of cells) {
    const rate = (Math.abs(mean - base) * volume) / ((high[2] - low[2]) * size);
    changes.set(low[2], (changes.get(low[2]) ?? 0) + rate);
    changes.set(high[2], (changes.get(high[2]) ?? 0) - rate);
  }
  const moments = [...changes.keys()].sort((a, b) => a - b);
  const shares = [0];
  for (let k = 1, rate = 0; k < moments.length; k++) {
    rate += changes.get(moments[k - 1]) as number;
    shares.push(shares[k - 1] + rate * (moments[k] - moments[k - 1]));
  }
  return { times: moments.map((moment) => between(...window, moment)), shares };
}

/** How long after `start` a supply keeps an even rate, the share of it that comes by then, and when it last acted. */
function evenStretch(supply: Supply, start: number): { end: number; share: number; lastActive: number } {
  const { times, shares } = progressOf(supply);
  const first = times.findIndex((time) => time > start);
  const before = between(
    shares[first - 1],
    shares[first],
    (start - times[first - 1]) / (times[first] - times[first - 1]),
  );
  let [last, least, most] = [first, -Infinity, Infinity];
  for (let k = first; k < times.length && least <= most; k++) {
    const [rise, run] = [shares[k] - before, times[k] - start];
    if (least <= rise / run && rise / run <= most) last = k;
    least = Math.max(least, (rise - TUNING.unevenShare) / run);
    most = Math.min(most, (rise + TUNING.unevenShare) / run);
  }
  const lastActive = times[shares.findIndex((share) => share >= before - TUNING.unevenShare)];
  return { end: times[last], share: shares[last] - before, lastActive: Math.min(start, lastActive) };
}

export interface PaceLimits {
  /** Equal parts of at most `longest` must reach `end`. */
  readonly end: number;
  readonly longest: number;
  /** Diffusion need not cut them below this for edges that a supply would only sharpen again. */
  readonly shortest: number;
  /** When a supply last acted, or the user's step began if more than diffusion acts. The field has been smoothing since. */
  readonly since: number;
}

/** What the sources and inflows ask of the steps. */
export class Pace {
  /** Those of the user's next step that the nodes of one visit cannot be trusted to follow. */
  private readonly sharp: Supply[];
  private readonly bounds: Interval[];

  constructor(
    private readonly equation: Equation,
    levels: Levels,
    private readonly step: Interval,
  ) {
    this.bounds = boundsFor(equation, levels);
    this.sharp = this.over(step).filter((supply) => this.onsetOf(supply) < Infinity);
  }

  get needsEveryVisit(): boolean {
    return this.onsetWithin(this.step) < 2 * this.step[1] - this.step[0];
  }

  /** The first time at which a visit is needed after every step, or Infinity. */
  onsetWithin(window: Interval): number {
    const onsets = this.over(window).map((supply) => {
      const onset = this.onsetOf(supply);
      return onset < Infinity ? Math.max(onset, this.servedUntil(supply)) : onset;
    });
    const emitting = this.equation.emitters.filter(({ active }) => active[0] < window[1] && active[1] > window[0]);
    return Math.min(...onsets, ...emitting.map(({ active }) => Math.max(active[0], window[0])));
  }

  /**
   * Diffusion and a flux are split from the sources, as if all came in the middle of a step. So a step ends where a
   * supply changes its rate, and is short while one acts that will not have spread far by the time of the next output.
   */
  limits(start: number, output: number, diffusivity: number): PaceLimits {
    const { flow, flux, source, duration } = this.equation;
    const since = flow || flux || source ? this.step[0] : duration[0];
    const limits = { end: this.step[1], longest: Infinity, shortest: 0, since };
    const shorten = ({ width, activeTime, diffusionShare }: Supplier): void => {
      const part = activeTime / TUNING.partsOfAFeed;
      const toSpread = width ** 2 / (4 * diffusivity * diffusionShare) || 0;
      limits.longest = Math.min(limits.longest, Math.max(part, (output - start) / TUNING.partsToAnOutput, toSpread));
      limits.shortest = Math.max(limits.shortest, part / 2);
    };
    for (const supply of diffusivity > 0 || this.equation.flux ? this.sharp : []) {
      if (supply.survey.size === 0) continue;
      const { end, share, lastActive } = evenStretch(supply, start);
      limits.since = Math.max(limits.since, lastActive);
      limits.end = Math.min(limits.end, end);
      if (share >= 2 * TUNING.unevenShare && supply.feed.kind !== 'inflow' && diffusivity > 0) shorten(supply.feed);
    }
    const now = start + instantOf(this.equation);
    for (const emitter of this.equation.emitters) {
      const [from, to] = emitter.active;
      const next = from > now ? from : to;
      if (next > now && next < limits.end - instantOf(this.equation)) limits.end = next;
      if (from <= now) limits.since = Math.max(limits.since, Math.min(start, to));
      if (from <= now && to > now) shorten(emitter);
    }
    for (const { time } of this.equation.puffs)
      if (time <= now) limits.since = Math.max(limits.since, Math.min(start, time));
    return limits;
  }

  /** A hundredth of the most that a source can add in one of these steps. */
  leastScale(window: Interval, steps: number): number {
    const { source } = this.equation;
    const step = (window[1] - window[0]) / steps;
    const [own, ...others] = this.bounds.map(([, high]) => high);
    const gains = this.over(window).map(({ feed, survey }) => {
      if (!source || feed.kind === 'inflow' || feed.kind === 'deposit') return 0;
      const { low, high } = survey.cells.reduce((a, b) => (Math.abs(b.mean) > Math.abs(a.mean) ? b : a));
      const [x, y, t] = [feed.frame.x.span, feed.frame.y.span, window].map((span, k) =>
        between(...span, (low[k] + high[k]) / 2),
      );
      // A stiff source gives no more than it takes to balance it.
      return survey.range / (1 / step + Math.abs(source.derivative('u').at(x, y, t, own, others))) || 0;
    });
    return 0.01 * Math.max(0, ...gains);
  }

  /** For each side with an inflow too fine for even points, the cells that follow it within every step. */
  inflowCells(window: Interval, steps: number): Map<Side, readonly Cell[]> {
    const feeds = this.equation.feeds.filter(({ side, formula }) => side && (steps === 1 || !formula.uses('t')));
    const supplies = feeds
      .map((feed) => feed.over(window, this.bounds))
      .filter((supply) => this.onsetOf(supply) < Infinity);
    return new Map(supplies.map(({ feed, survey }) => [feed.side as Side, survey.cells]));
  }

  /** The nodes on a side keep up with an inflow that does not change. */
  private over(window: Interval): Supply[] {
    const feeds = this.equation.feeds.filter(({ kind, formula }) => kind !== 'inflow' || formula.uses('t'));
    return feeds.map((feed) => feed.over(window, this.bounds));
  }

  /** The nodes that a source had in the last step serve it until it changes, or the flow has moved them by part of its width. */
  private servedUntil({ feed, window, survey }: Supply): number {
    const { equation, step } = this;
    const before = 2 * step[0] - step[1];
    const isSteady = before >= equation.duration[0] && !feed.formula.during(before, window[1]).uses('t');
    if (!isSteady || equation.flux || feed.side || feed.kind === 'deposit') return window[0];
    const cells = survey.cells.filter(({ least, most }) => most - least > 1e-3 * survey.range);
    const places = Array.from(evenSample(sequence(0, cells.length), 64), (i) => middleOf(feed, cells[i]));
    const points = Float64Array.from(places.flat());
    // Uneven shares keep a flow that repeats in time from hiding its speed.
    const speeds = [0, 0.17, 0.382, 0.71, 1].map((share) =>
      largest(velocityAt(equation, points, between(...window, share))),
    );
    return window[0] + (TUNING.travelInASource * feed.width) / Math.max(...speeds) || window[0];
  }

  private onsetOf(supply: Supply): number {
    // Nodes never see a deposit, however close they are.
    const seen = supply.feed.kind === 'deposit' ? 1e3 * supply.feed.width : seenWidth(this.equation);
    const cells = steepCells(supply, seen, this.step[1] - this.step[0]);
    const first = cells.reduce((least, { low }) => Math.min(least, low[2]), Infinity);
    return first < Infinity ? between(...supply.window, first) : first;
  }
}

/** The width of a feature that the coarsest nodes are sure to see. */
export function seenWidth({ settings, frame }: Equation): number {
  return 2 * settings.nodes.maxSpacing * frame.y.scale;
}

/** Times that differ by less than this are one, so that no rounding makes a sliver of a step. */
export function instantOf({ duration: [start, end] }: Pick<Equation, 'duration'>): number {
  return 1e-10 * (end - start) + 1e-14 * Math.abs(end);
}

/** The bounds that a tracer's feeds take: its own, and then those of all. */
export function boundsFor({ index }: Equation, levels: Levels): Interval[] {
  return [levels[index], ...levels].map(({ bounds }) => bounds);
}
