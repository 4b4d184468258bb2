import { gainsOf } from '../../backend/transport/cpu/sample.js';
import { startPaths, Tracer } from '../../backend/transport/flow/trace.js';
import { sumOf } from '../../formula/parse.js';
import type { Interval } from '../../geometry/domain.js';
import { linearAt } from '../../geometry/mesh/half-edges.js';
import { halfAlong } from '../../geometry/region/rectangle.js';
import { evenSample, gatherPoints, indicesWhere, largest, sequence } from '../../numerics/arrays.js';
import type { Focus } from '../adapt/spacing.js';
import { integrate } from '../budget/mass.js';
import type { Equation } from '../equation.js';
import type { Level } from '../level.js';
import type { PlannedSpan } from '../span.js';
import type { State } from '../state.js';
import { TUNING } from '../tuning.js';
import { deposit } from './deposit.js';
import {
  type Feed,
  type FeedAtPlace,
  middleOf,
  type Supply,
  shareOf,
  steepCells,
  suppliedMass,
  type Unresolved,
} from './feed.js';
import { focusOn } from './focus.js';
import { seenWidth } from './pace.js';
import { type Particles, particlesOf } from './particles.js';

/** Shared among the feeds, but for the least that each gets. */
const PROBES = 2048;
const DEPOSITED = 8192;
const LEAST_PARTICLES = 128;

/** Where a feed that acts along the paths must have left its mark. */
export interface Probes {
  readonly feed: Feed;
  readonly points: Float64Array;
  /** Of all that the feed brings in the run. */
  readonly share: number;
}

function heavyPoints({ points, exitTimes, masses }: Particles): Float64Array {
  const least = 1e-6 * largest(masses);
  return gatherPoints(
    points,
    indicesWhere(masses.length, (i) => Number.isNaN(exitTimes[i]) && Math.abs(masses[i]) > least),
  );
}

/** What the sources and inflows bring in some steps of a span, known without any nodes. */
export class Delivery {
  readonly probes: Probes[];
  readonly focus?: Focus;
  private readonly supplies: Supply[];
  private readonly deposits: (Particles & { readonly supply: Supply })[];
  private readonly diffusivity: number;
  private readonly substeps: number;

  constructor(
    private readonly equation: Equation,
    { level, totals }: State,
    span: PlannedSpan,
    private readonly steps: number,
    private readonly window: Interval,
  ) {
    this.substeps = steps * span.substeps;
    this.diffusivity = totals.diffusion * equation.lengthUnit ** 2;
    this.supplies = equation.feeds.map((feed) => feed.over(window, level.bounds));
    const deposited = this.supplies.filter(({ feed, survey }) => feed.kind === 'deposit' && survey.size > 0);
    this.deposits = deposited.map((supply) => {
      const marked = new Set(supply.survey.cells.filter(({ mean }) => Math.abs(mean) > 1e-12 * supply.survey.size));
      const count = Math.max(LEAST_PARTICLES, DEPOSITED / deposited.length);
      return { ...particlesOf(equation, supply, count, marked, this.substeps), supply };
    });
    this.probes = this.supplies.flatMap((supply) => (supply.feed.kind === 'deposit' ? [] : this.probesOf(supply)));
    const lengthFor = ({ activeTime }: Feed): number =>
      Math.sqrt(this.diffusivity * Math.max(window[1] - window[0], activeTime / (2 * TUNING.partsOfAFeed)));
    const spreading = [
      ...this.deposits.map((particles) => ({ feed: particles.supply.feed, points: heavyPoints(particles) })),
      ...this.probes.filter(({ feed }) => !feed.side && feed.width < TUNING.depositReach * lengthFor(feed)),
    ];
    if (spreading.length > 0)
      this.focus = focusOn(
        equation,
        spreading.map(({ feed, points }) => ({ points, length: lengthFor(feed) })),
      );
  }

  /** The worst place of each feed that was not searched to the end. */
  get unsearched(): FeedAtPlace[] {
    return this.supplies.flatMap(({ feed, survey: { unsearched } }) =>
      unsearched ? { feed, place: middleOf(feed, unsearched) } : [],
    );
  }

  /** The deposits that a level's nodes would smear more widely than diffusion will have by the end of the run. */
  smearedOn({ mesh, spacings }: Level): Unresolved[] {
    return this.deposits.flatMap(({ supply, ...particles }) => {
      const { feed } = supply;
      const points = heavyPoints(particles);
      if (points.length === 0) return [];
      const age = Math.max(this.equation.duration[1] - this.window[1], feed.activeTime / TUNING.partsToAnOutput);
      const spacingAt = (i: number): number => spacings[mesh.corners[mesh.locate(points[2 * i], points[2 * i + 1])]];
      const some = evenSample(sequence(0, points.length / 2), 15).sort((a, b) => spacingAt(a) - spacingAt(b));
      const middle = some[some.length >> 1];
      if (spacingAt(middle) < Math.sqrt(this.diffusivity * age + feed.width ** 2 / 4)) return [];
      return { feed, share: shareOf(supply), place: [points[2 * middle], points[2 * middle + 1]] as const };
    });
  }

  /** Puts the deposits on a level, and gives the masses that they add to the books. */
  depositOn(level: Level): { values: Float64Array; sources: number; dilation: number; outflow: number } {
    const result = { values: level.values, sources: 0, dilation: 0, outflow: 0 };
    for (const { points, times, exitTimes, masses, growth } of this.deposits) {
      const slopes = this.reactionSlopes(level, points);
      const arriving = masses.map((mass, i) => {
        const age = (Number.isNaN(exitTimes[i]) ? this.window[1] : exitTimes[i]) - times[i];
        const surviving = mass * Math.exp(Math.min(1, slopes[i] * age));
        const dilated = surviving * Math.exp(growth[i]);
        result.sources += surviving;
        result.dilation += dilated - surviving;
        if (Number.isNaN(exitTimes[i])) return dilated;
        result.outflow += dilated;
        return 0;
      });
      result.values = deposit(this.equation, { ...level, values: result.values }, points, arriving);
    }
    return result;
  }

  /**
   * The mass that the source adds along the paths, given what the nodes saw of it. Releases count by their own integral,
   * so that a miss shows as an error. A reaction is known at the nodes only, and a stiff one would have undone most of a miss.
   */
  booked(level: Level, seen: number): number {
    const { equation, window } = this;
    const releases = this.supplies.filter(({ feed }) => feed.kind === 'release');
    const own = releases.reduce((sum, supply) => sum + suppliedMass(supply), 0);
    if (!equation.source?.uses('u')) return own;
    if (this.steps > 1 || !this.probes.some(({ feed }) => feed.kind === 'release')) return seen;

    const tracer = new Tracer({ ...equation, source: sumOf(releases.map(({ feed }) => feed.formula)) });
    const none = new Float64Array(level.mesh.count);
    const back = { ...startPaths(level.mesh.points), growth: none.slice() };
    tracer.trace(back, { from: window[1], to: window[0], substeps: this.substeps });
    const forth = { ...startPaths(back.points), values: none.slice() };
    const from = back.exitTimes.map((time) => (Number.isNaN(time) ? window[0] : time));
    tracer.trace(forth, { from, to: window[1], substeps: this.substeps, passesSides: true, scale: level.scale });
    const { sources } = gainsOf(
      none,
      forth.values,
      back.growth.map((growth) => -growth),
    );
    const slopes = this.reactionSlopes(
      level,
      this.probes.find(({ feed }) => feed.kind === 'release')?.points as Float64Array,
    );
    const z = (slopes.reduce((sum, slope) => sum + slope, 0) / slopes.length) * (window[1] - window[0]);
    return seen + (own - integrate(level.weights, sources)) * Math.min(1, 1 / Math.max(0, -z));
  }

  private probesOf(supply: Supply): Probes[] {
    const { equation, window } = this;
    const steep = steepCells(supply, seenWidth(equation), window[1] - window[0]);
    if (steep.length === 0) return [];
    const count = Math.max(LEAST_PARTICLES, PROBES / this.supplies.filter(({ survey }) => survey.size > 0).length);
    const marked = new Set(Array.from(evenSample(sequence(0, steep.length), count), (i) => steep[i]));
    const { points, exitTimes } = particlesOf(equation, supply, count, marked, this.substeps);
    const { frame, leastSpacing } = equation;
    // A probe may become a node, and only inner nodes can be inserted anywhere.
    const inside = gatherPoints(
      points,
      indicesWhere(exitTimes.length, (i) => Number.isNaN(exitTimes[i])),
    ).map((place, at) => {
      const room = halfAlong(frame, at % 2) - leastSpacing / 2;
      return Math.max(-room, Math.min(room, place));
    });
    return inside.length > 0 ? [{ feed: supply.feed, points: inside, share: shareOf(supply) }] : [];
  }

  /** d source / du at points of a level, at the end of the window. */
  private reactionSlopes({ mesh, values }: Level, points: Float64Array): Float64Array {
    const { source, frame } = this.equation;
    const slopes = new Float64Array(points.length / 2);
    if (!source?.uses('u')) return slopes;
    const triangles = new Int32Array(slopes.length);
    mesh.locateAll(points, triangles);
    const u = slopes.map((_, i) => linearAt(mesh, triangles[i], values, points[2 * i], points[2 * i + 1]));
    const [x, y] = frame.toUserColumns(points);
    source.derivative('u').evaluate({ x, y, t: this.window[1], u }, slopes, slopes.length);
    return slopes.map((slope) => (Number.isFinite(slope) ? slope : 0));
  }
}
