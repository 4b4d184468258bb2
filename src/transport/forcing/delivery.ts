import { gainsOf } from '../../backend/transport/cpu/sample.js';
import { startPaths, Tracer } from '../../backend/transport/flow/trace.js';
import { sumOf } from '../../formula/parse.js';
import type { Interval } from '../../geometry/domain.js';
import { linearAt } from '../../geometry/mesh/half-edges.js';
import { halfAlong } from '../../geometry/region/rectangle.js';
import { evenSample, gatherPoints, indicesWhere, largest, sequence } from '../../numerics/arrays.js';
import type { Focus } from '../adapt/spacing.js';
import { inWaterOnly } from '../boundary/land.js';
import { integrate, massOf } from '../budget/mass.js';
import type { Equation } from '../equation.js';
import type { Level } from '../level.js';
import type { PlannedSpan } from '../span.js';
import type { State } from '../state.js';
import { reacts } from '../terms/reaction.js';
import { TUNING } from '../tuning.js';
import { deposit, soften } from './deposit.js';
import {
  type Feed,
  type FeedAtPlace,
  middleOf,
  partOf,
  type Supplier,
  type Supply,
  shareOf,
  steepCells,
  suppliedMass,
  type Unresolved,
} from './feed.js';
import { focusOn } from './focus.js';
import { boundsFor, seenWidth } from './pace.js';
import { carryParticles, overlap, type Particles, sampleSupply, suppliedToWater } from './particles.js';
import { dischargedIn } from './release.js';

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
  /** True for a smooth mark that diffusion has its share in, which needs no extra round of refinement. */
  readonly isSmooth: boolean;
}

function heavyPoints({ points, exitTimes, masses }: Particles): Float64Array {
  const least = 1e-6 * largest(masses);
  return gatherPoints(
    points,
    indicesWhere(masses.length, (i) => Number.isNaN(exitTimes[i]) && Math.abs(masses[i]) > least),
  );
}

/** Particles to be put on the nodes, with their share of all that their supplier brings in the run. */
interface Deposit extends Particles {
  readonly feed: Supplier;
  readonly share: number;
}

/** A tracer's values with its deposits, and the masses that those add to the books. */
export type Deposited = { values: Float64Array } & Record<'sources' | 'dilation' | 'inflow' | 'outflow', number>;

/** What a tracer's sources, releases and inflows bring in some steps of a span, known without any nodes. */
export class Delivery {
  readonly probes: Probes[];
  readonly focus?: Focus;
  private readonly old: Level;
  private readonly supplies: Supply[];
  private readonly deposits: Deposit[];
  private readonly diffusivity: number;
  private readonly substeps: number;

  constructor(
    private readonly equation: Equation,
    { levels, accounts }: State,
    private readonly span: PlannedSpan,
    private readonly steps: number,
    private readonly window: Interval,
  ) {
    this.old = levels[equation.index];
    this.substeps = steps * span.substeps;
    this.diffusivity = accounts[equation.index].diffusion * equation.lengthUnit ** 2;
    this.supplies = equation.feeds.map((feed) => feed.over(window, boundsFor(equation, levels)));
    this.deposits = this.findDeposits();
    this.probes = this.supplies.flatMap((supply) => (supply.feed.kind === 'deposit' ? [] : this.probesOf(supply)));
    const lengthFor = (feed: Supplier): number =>
      Math.sqrt(
        this.diffusivity * feed.diffusionShare * Math.max(window[1] - window[0], partOf(feed, equation.decayRate) / 2),
      );
    const spreading = [
      ...this.deposits.map((particles) => ({ feed: particles.feed, points: heavyPoints(particles) })),
      ...this.probes.filter(({ feed }) => !feed.side && feed.width < TUNING.depositReach * lengthFor(feed)),
    ];
    if (spreading.length > 0)
      this.focus = focusOn(
        equation,
        spreading.map(({ feed, points }) => ({ points, length: lengthFor(feed) })),
      );
  }

  /** How far what is put on the boundary may be spread at once. */
  get softening(): number {
    return TUNING.softening * Math.sqrt((this.diffusivity * (this.window[1] - this.window[0])) / this.steps);
  }

  get released(): number {
    return this.equation.discharges.reduce((sum, discharge) => sum + dischargedIn(discharge, this.window), 0);
  }

  /** The mass that comes along the paths whatever the tracers' values. */
  get supplied(): number {
    const { equation } = this;
    const surveyed = this.supplies.filter(({ feed }) => feed.kind === 'release' && feed.noun === 'source');
    return surveyed.reduce(
      (sum, supply) => sum + (equation.shore ? suppliedToWater(equation, supply) : suppliedMass(supply)),
      this.discharged(0),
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
    return this.deposits.flatMap(({ feed, share, ...particles }) => {
      const points = heavyPoints(particles);
      if (points.length === 0) return [];
      const { duration, decayRate } = this.equation;
      const age = Math.max(duration[1] - this.window[1], feed.activeTime / TUNING.partsToAnOutput);
      // What is smeared by a long step is gone before anyone looks, and the rest never spreads far.
      const kept = Math.min(age, Math.max(1 / decayRate, this.window[1] - this.window[0]));
      const spacingAt = (i: number): number => spacings[mesh.corners[mesh.locate(points[2 * i], points[2 * i + 1])]];
      const some = evenSample(sequence(0, points.length / 2), 15).sort((a, b) => spacingAt(a) - spacingAt(b));
      const middle = some[some.length >> 1];
      if (spacingAt(middle) < Math.sqrt(this.diffusivity * feed.diffusionShare * kept + feed.width ** 2 / 4)) return [];
      return { feed, share, place: [points[2 * middle], points[2 * middle + 1]] as const };
    });
  }

  depositOn(level: Level): Deposited {
    const { frame, rules } = this.equation;
    const result = { values: level.values, sources: 0, dilation: 0, inflow: 0, outflow: 0 };
    for (const { feed, points, times, exitTimes, masses, growth } of this.deposits) {
      const slopes = this.reactionSlopes(level, points);
      const arriving = masses.map((mass, i) => {
        const hasLeft =
          !Number.isNaN(exitTimes[i]) && !rules[frame.nearestOpenSide(points[2 * i], points[2 * i + 1])].isSealed;
        const age = (hasLeft ? exitTimes[i] : this.window[1]) - times[i];
        const surviving = mass * Math.exp(Math.min(1, slopes[i] * age));
        const dilated = surviving * Math.exp(growth[i]);
        if (feed.noun === 'flux') result[mass > 0 ? 'inflow' : 'outflow'] += Math.abs(mass);
        result.sources += surviving - (feed.noun === 'flux' ? mass : 0);
        result.dilation += dilated - surviving;
        if (!hasLeft) return dilated;
        result.outflow += dilated;
        return 0;
      });
      const before = { ...level, values: result.values };
      result.values = deposit(this.equation, before, points, arriving);
      if (feed.noun === 'flux')
        result.values = soften(before, result.values, this.softening * Math.sqrt(feed.diffusionShare));
    }
    return result;
  }

  /**
   * The mass that the source adds along the paths, given what the nodes saw of it and the mass that `crossed` the boundary.
   * Releases count by their own integral, so that a miss shows as an error. A reaction is known at the nodes only, and a
   * stiff one would have undone most of a miss. A plain decay of an amount is known exactly, unless much comes and goes.
   */
  booked(level: Level, seen: number, crossed: number): number {
    const { equation, window } = this;
    const { source, soleDecay, conservative } = equation;
    if (conservative && soleDecay) {
      const loss = -Math.expm1(-soleDecay * (window[1] - window[0]));
      const before = massOf(this.old);
      if (loss * crossed < 1e-4 * Math.abs(before + this.discharged(0)))
        return this.discharged(soleDecay) - loss * before;
    }
    const releases = this.supplies.filter(({ feed }) => feed.kind === 'release');
    const own = this.supplied;
    if (!reacts(source)) return own;
    if (this.steps > 1 || !this.probes.some(({ feed }) => feed.kind === 'release')) return seen;

    const tracer = new Tracer(equation, [sumOf(releases.map(({ feed }) => feed.formula))]);
    const none = new Float64Array(level.mesh.count);
    const back = { ...startPaths(level.mesh.points), growth: conservative ? undefined : none.slice() };
    tracer.trace(back, { from: window[1], to: window[0], substeps: this.substeps });
    const forth = {
      ...startPaths(back.points),
      values: [none.slice()],
      growth: conservative && this.span.dilates ? none.slice() : undefined,
    };
    const from = back.exitTimes.map((time) => (Number.isNaN(time) ? window[0] : time));
    tracer.trace(forth, { from, to: window[1], substeps: this.substeps, passesSides: true, scales: [level.scale] });
    const { sources } = gainsOf(
      equation,
      none,
      forth.values[0],
      back.growth?.map((growth) => -growth),
    );
    const slopes = this.reactionSlopes(
      level,
      this.probes.find(({ feed }) => feed.kind === 'release')?.points as Float64Array,
    );
    const z = (slopes.reduce((sum, slope) => sum + slope, 0) / slopes.length) * (window[1] - window[0]);
    return seen + (own - integrate(level.weights, sources)) * Math.min(1, 1 / Math.max(0, -z));
  }

  private discharged(decayRate: number): number {
    const { equation, window } = this;
    return equation.discharges.reduce((sum, own) => sum + (own.feed ? dischargedIn(own, window, decayRate) : 0), 0);
  }

  private findDeposits(): Deposit[] {
    const { equation, window } = this;
    const supplies = this.supplies.filter(({ feed, survey }) => feed.kind === 'deposit' && survey.size > 0);
    const emitters = equation.emitters.filter(({ active }) => active[0] < window[1] && active[1] > window[0]);
    const count = Math.max(LEAST_PARTICLES, Math.floor(DEPOSITED / (supplies.length + emitters.length)));
    const emitted = [
      ...supplies.map((supply) => {
        const marked = new Set(supply.survey.cells.filter(({ mean }) => Math.abs(mean) > 1e-12 * supply.survey.size));
        return { ...sampleSupply(equation, supply, count, marked), feed: supply.feed, share: shareOf(supply) };
      }),
      ...emitters.map((feed) => {
        const own = overlap(feed.active, window);
        return { ...feed.emit(own, count), feed, share: (own[1] - own[0]) / feed.activeTime };
      }),
    ];
    return emitted.map((samples) => ({ ...samples, ...carryParticles(equation, samples, window[1], this.substeps) }));
  }

  private probesOf(supply: Supply): Probes[] {
    const { equation, window } = this;
    const steep = steepCells(supply, seenWidth(equation), window[1] - window[0]);
    if (steep.length === 0) return [];
    const count = Math.max(LEAST_PARTICLES, PROBES / this.supplies.filter(({ survey }) => survey.size > 0).length);
    const marked = new Set(Array.from(evenSample(sequence(0, steep.length), count), (i) => steep[i]));
    const { points, exitTimes } = carryParticles(
      equation,
      sampleSupply(equation, supply, count, marked),
      window[1],
      this.substeps,
    );
    const { frame, leastSpacing } = equation;
    // A probe may become a node, and only inner nodes can be inserted anywhere.
    const inside = gatherPoints(
      points,
      indicesWhere(exitTimes.length, (i) => Number.isNaN(exitTimes[i])),
    ).map((place, at) => {
      const room = halfAlong(frame, at % 2) - leastSpacing / 2;
      return Math.max(-room, Math.min(room, place));
    });
    const wet = inWaterOnly(equation, inside);
    const { feed } = supply;
    const isSmooth = this.diffusivity > 0 && !feed.side && !feed.formula.mayJump;
    return wet.length > 0 ? [{ feed, isSmooth, points: wet, share: shareOf(supply) }] : [];
  }

  /** d source / du at points of a level, at the end of the window. Tracers that react with others begin to do so only once they are on the nodes. */
  private reactionSlopes({ mesh, values }: Level, points: Float64Array): Float64Array {
    const { source, frame } = this.equation;
    const slopes = new Float64Array(points.length / 2);
    if (!source?.uses('u') || this.equation.isCoupled) return slopes;
    const triangles = new Int32Array(slopes.length);
    mesh.locateAll(points, triangles);
    const u = slopes.map((_, i) => linearAt(mesh, triangles[i], values, points[2 * i], points[2 * i + 1]));
    const [x, y] = frame.toUserColumns(points);
    source.derivative('u').evaluate({ x, y, t: this.window[1], u }, slopes, slopes.length);
    return slopes.map((slope) => (Number.isFinite(slope) ? slope : 0));
  }
}
