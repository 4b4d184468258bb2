import type { Formula } from '../../formula/formula.js';
import type { Interval } from '../../geometry/domain.js';
import { halfAlong, type Side } from '../../geometry/region/rectangle.js';
import type { Frame } from '../../geometry/surface/frame.js';
import { reacts } from '../terms/reaction.js';
import { TUNING } from '../tuning.js';
import { between, type Cell, type Coordinates, type Integrand, type Survey, survey } from './survey.js';

/**
 * A release is a part of the source that does not depend on u, and a reaction one that does. A deposit is a release that
 * is narrower than diffusion leaves anything, so that it is put on the nodes as particles and not met by their paths.
 */
export type FeedKind = 'release' | 'deposit' | 'reaction' | 'inflow';

/** The first cells along x, y and t. A JavaScript function is known only where it is sampled, so it gets many. */
const DIVISIONS = { formula: [4, 4, 2], function: [48, 48, 2], functionOnASide: [256, 256, 16] } as const;
/** A reaction is looked at for these shares of the field's range, and a function, which is slow, for the middle one. */
const LEVELS = [0, 0.618, 1];
const REMEMBERED = 4;

/** What brings something into the domain, or takes it away, at places and times of its own. */
export interface Supplier {
  /** For messages. */
  readonly noun: 'source' | 'inflow' | 'release' | 'flux';
  /** Its area over half its perimeter, at its height: a disc's radius, or a strip's width. In the frame's units. */
  readonly width: number;
  /** How long it acts, counted at its height. */
  readonly activeTime: number;
  /** The diffusion where it acts, as a share of the greatest. */
  readonly diffusionShare: number;
}

/** The length of its last steps before an output, under diffusion. */
export function partOf({ activeTime }: Pick<Supplier, 'activeTime'>, decayRate: number): number {
  return Math.min(activeTime / TUNING.partsOfAFeed, TUNING.decayPerStep / decayRate);
}

/** What a survey of the whole run finds of a feed. */
export type Outline = Pick<
  Feed,
  'noun' | 'width' | 'peak' | 'activeTime' | 'amount' | 'constant' | 'isLocal' | 'range'
>;

/** A supplier that is a formula. */
export class Feed implements Supplier {
  readonly noun: Supplier['noun'];
  readonly width: number;
  diffusionShare = 1;
  /** The x, y and t of that height, in the user's units. */
  readonly peak: readonly [number, number, number];
  readonly activeTime: number;
  /** Its integral over the run, per unit of the domain's area or the side's length. */
  readonly amount: number;
  /** The value that it had at every sample of the run, if they were all alike. */
  readonly constant?: number;
  /** True if it is as good as zero somewhere. */
  readonly isLocal: boolean;
  /** The range of its values over the run, or 0 for a reaction, whose values are not known beforehand. */
  readonly range: number = 0;
  private known: { formula: Formula; key: string; survey: Survey }[] = [];

  constructor(
    readonly formula: Formula,
    public kind: FeedKind,
    readonly frame: Frame,
    duration: Interval,
    readonly side?: Side,
    outline?: Outline,
  ) {
    const found = outline ?? this.outline(duration);
    ({ noun: this.noun, width: this.width, peak: this.peak, activeTime: this.activeTime, amount: this.amount } = found);
    ({ constant: this.constant, isLocal: this.isLocal, range: this.range } = found);
  }

  /** What it does between two times, with these bounds for its own tracer and then for all. Those not given are 0 and 1. */
  over(window: Interval, bounds: readonly Interval[]): Supply {
    const formula = this.formula.during(...window);
    const shares = formula.roughness() ? LEVELS : [LEVELS[1]];
    const valuesAt = (share: number): number[] => [
      between(...(bounds[0] ?? [0, 1]), share),
      // The others differ from it, lest a difference of two tracers vanish.
      ...formula.tracers.map((k) => between(...(bounds[1 + k] ?? [0, 1]), 1 - ((share + 0.29 * k) % 1) / 2)),
    ];
    const levels = reacts(formula)
      ? [...new Map(shares.map(valuesAt).map((values) => [`${values}`, values])).values()]
      : [[0]];
    const key = `${formula.uses('t') ? window : ''} ${levels} ${this.range}`;
    const found = this.known.find((known) => known.formula === formula && known.key === key) ?? {
      formula,
      key,
      survey: survey(this.integrand(formula, window, levels)),
    };
    this.known = [found, ...this.known.filter((known) => known !== found)].slice(0, REMEMBERED);
    return { feed: this, window, survey: found.survey };
  }

  /** Along x or y, in the frame's units. */
  slopeOf({ variations, low, high }: Cell, axis: number): number {
    const { frame } = this;
    const narrowing = axis === 0 ? frame.narrowingAt((low[1] + high[1] - 1) * frame.halfY) : 1;
    return variations[axis] / ((high[axis] - low[axis]) * 2 * halfAlong(frame, axis) * narrowing);
  }

  private outline(duration: Interval): Outline {
    const { frame, kind } = this;
    const whole = this.over(duration, []).survey;
    const height = ({ mean }: Cell): number => Math.abs(mean - whole.base);
    const { low, high } = whole.cells.reduce((a, b) => (height(b) > height(a) ? b : a));
    const [x, y, peakTime] = [frame.x.span, frame.y.span, duration].map((span, k) =>
      between(...span, (low[k] + high[k]) / 2),
    );
    const { cells, size } = this.over([peakTime, peakTime], []).survey;
    const slope = (cell: Cell): number => Math.hypot(...[0, 1].map((axis) => this.slopeOf(cell, axis)));
    return {
      noun: kind === 'inflow' ? kind : 'source',
      peak: [x, y, peakTime],
      width: (2 * size) / cells.reduce((sum, cell) => sum + slope(cell) * cell.volume, 0) || Infinity,
      activeTime: (duration[1] - duration[0]) * (whole.unsearched ? 1 : Math.min(1, whole.size / size || 1)),
      constant: whole.range === 0 ? whole.base : undefined,
      isLocal: Math.abs(whole.base) <= 1e-6 * whole.size,
      amount: kind === 'reaction' ? 0 : whole.size * (duration[1] - duration[0]),
      range: kind === 'reaction' ? 0 : whole.range,
    };
  }

  /** Each of the `levels` holds u, and then each of the other tracers that the formula uses. */
  private integrand(formula: Formula, window: Interval, levels: readonly number[][]): Integrand {
    const { frame, side, range } = this;
    const roughness = formula.roughness();
    const spans: Interval[] = [frame.x.span, frame.y.span, window];
    if (side) spans[side.axis] = [spans[side.axis][side.sign > 0 ? 1 : 0], spans[side.axis][side.sign > 0 ? 1 : 0]];
    const weighs = frame.geographic && !side;
    const varies = [formula.uses('x'), formula.uses('y') || weighs, formula.uses('t')];
    const counts = DIVISIONS[roughness ? 'formula' : side ? 'functionOnASide' : 'function'];
    const sumOver = (of: Formula, [x, y, t]: Coordinates, [dx, dy, dt]: Coordinates = []): Float64Array => {
      const [sums, values] = [new Float64Array(x.length), new Float64Array(x.length)];
      for (const [u, ...others] of levels) {
        const tracers = [0];
        for (const [i, k] of formula.tracers.entries()) tracers[k] = others[i];
        of.evaluate({ x, y, t, u, dx, dy, dt, tracers }, values, x.length);
        for (let i = 0; i < x.length; i++)
          sums[i] += levels.length > 1 ? Math.abs(values[i]) / levels.length || 0 : values[i];
      }
      return weighs ? sums.map((sum, i) => sum * frame.widthAt(frame.y.fromUser(y[i]))) : sums;
    };
    return {
      low: spans.map(([low]) => low),
      high: spans.map(([, high]) => high),
      divisions: spans.map(([low, high], axis) => (varies[axis] && high > low ? counts[axis] : 0)),
      range,
      mayJump: formula.mayJump && roughness !== null,
      at: (points) => sumOver(formula, points),
      roughness: roughness ? (middles, reaches): Float64Array => sumOver(roughness, middles, reaches) : undefined,
    };
  }
}

export interface FeedAtPlace {
  readonly feed: Feed;
  readonly place: readonly [number, number];
}

/** A supplier that the nodes do not resolve, at its worst place, with the share of it that came in the span. */
export interface Unresolved {
  readonly feed: Supplier;
  readonly place: readonly [number, number];
  readonly share: number;
}

/** What a feed does between two times. */
export interface Supply {
  readonly feed: Feed;
  readonly window: Interval;
  readonly survey: Survey;
}

/** The mass that a source adds, in the frame's units. */
export function suppliedMass({ feed: { frame }, window, survey }: Supply, mean = survey.mean): number {
  return mean * 4 * frame.halfX * frame.halfY * (window[1] - window[0]);
}

/** The share of all that its feed brings in the run. */
export function shareOf({ feed: { amount, activeTime }, window, survey }: Supply): number {
  return (window[1] - window[0]) * (amount > 0 ? survey.size / amount : 1 / activeTime);
}

/** The cells in which it could cross its whole range within this distance, or this time. */
export function steepCells({ feed, window, survey }: Supply, distance: number, time: number): Cell[] {
  const { cells, range } = survey;
  return cells.filter(
    (cell) =>
      Math.max(feed.slopeOf(cell, 0), feed.slopeOf(cell, 1)) * distance > range ||
      cell.variations[2] * time > range * (cell.high[2] - cell.low[2]) * (window[1] - window[0]),
  );
}

/** The place of a point given as shares of the domain's sides, in the frame's coordinates. */
export function placeOf({ frame, side }: Feed, axis: number, share: number): number {
  return (axis === side?.axis ? side.sign : 2 * share - 1) * halfAlong(frame, axis);
}

export function middleOf(feed: Feed, { low, high }: Cell): [number, number] {
  return [placeOf(feed, 0, (low[0] + high[0]) / 2), placeOf(feed, 1, (low[1] + high[1]) / 2)];
}
