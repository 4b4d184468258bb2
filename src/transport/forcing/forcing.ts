import { variesOnPaths } from '../../backend/transport/flow/stages.js';
import type { Formula } from '../../formula/formula.js';
import { parseFormula, sumOf } from '../../formula/parse.js';
import { halfAlong, SIDES } from '../../geometry/region/rectangle.js';
import { evenSample, gatherPoints, sequence } from '../../numerics/arrays.js';
import type { SideRule } from '../boundary/conditions.js';
import { fluxEmitter } from '../boundary/flux.js';
import type { Setting } from '../equation.js';
import type { TracerProblem, TransportProblem } from '../problem.js';
import { reacts } from '../terms/reaction.js';
import { TUNING } from '../tuning.js';
import { Feed, partOf, type Supplier } from './feed.js';
import type { Emitter } from './particles.js';
import { type Discharge, type Puff, prepareRelease, tellOfFaintReleases, WIDEST_DEPOSIT } from './release.js';

/** More parts of a source than this are surveyed as one. */
const MOST_PARTS = 64;
/** The share of a step's deposit that a reaction may take unseen. */
const MOST_BEND = 0.02;
/** The same for a reaction with other tracers, which takes none of it. */
const MOST_DELAYED = 0.005;
/** What lasts for less than this share of the run is too near its source for any nodes. */
const LEAST_LIFETIME = 1e-7;

/** A tracer's sources, releases and inflows, looked at apart from any nodes. */
export interface Forcing {
  readonly feeds: readonly Feed[];
  readonly emitters: readonly Emitter[];
  readonly discharges: readonly Discharge[];
  readonly puffs: readonly Puff[];
  /** All that acts along the paths: the source without its deposits, the decay, and the wide releases. */
  readonly source: Formula | null;
  /** The part of it that depends on the tracers. */
  readonly reaction: Formula | null;
  /** The rate of decay, if nothing else but releases acts there. */
  readonly soleDecay?: number;
  /** The fastest decay where something comes in, or 0. What other tracers take, they may give back, so that is not counted. */
  readonly decayRate: number;
  /** The spacing that the narrowest of them needs, in the frame's units. */
  readonly finestSpacing: number;
  /** About the most mass that one of them brings in the run. */
  readonly expectedMass: number;
}

/** A tracer, with the greatest value of its diffusion and the share of that which holds at each place. */
export interface Forced {
  readonly tracer: TracerProblem;
  readonly rules: readonly SideRule[];
  readonly diffusion: number;
  readonly diffusionShare: Formula | null;
  readonly isCoupled: boolean;
}

/** The speed across a feed's side, as far as a formula tells it. In the frame's units. */
function speedAcross({ velocity, time }: TransportProblem, { side, frame }: Feed): number {
  if (!side || !velocity || 'record' in velocity) return Infinity;
  const name = side.axis === 0 ? 'x' : 'y';
  const [x, y] = [frame.x.centre, frame.y.centre].with(side.axis, frame[name].span[side.sign > 0 ? 1 : 0]);
  return Math.abs(velocity[name].at(x, y, (time.start + time.end) / 2, 0)) * frame[name].scale || Infinity;
}

/** Particles decay at the rate that the field had before them, so their own share of it must not change that rate. */
function isNearlyLinear(
  reaction: Formula | null,
  { peak, range, width, activeTime }: Feed,
  diffusionLength: number,
): boolean {
  const slope = reaction?.derivative('u');
  if (!slope?.uses('u')) return true;
  const part = activeTime / TUNING.partsOfAFeed;
  const height = range * part * Math.min(1, width / diffusionLength);
  return Math.abs(slope.at(...peak, height) - slope.at(...peak, 0)) * part < MOST_BEND;
}

export function findForcing(
  problem: TransportProblem,
  setting: Setting,
  { tracer, rules, diffusion, diffusionShare, isCoupled }: Forced,
  notice: (message: string) => void,
): Forcing {
  const { frame, duration, lengthUnit } = setting;
  const { source, boundary, flux, halfLife } = tracer;
  const diffusivity = diffusion * lengthUnit ** 2;
  /** The mean over some points and the run. */
  const shareAt = (points: Float64Array): number => {
    const [x, y] = frame.toUserColumns(gatherPoints(points, evenSample(sequence(0, points.length / 2), 16)));
    const shares = [0.1, 0.382, 0.9].flatMap((share) =>
      Array.from(
        x,
        (_, i) => diffusionShare?.at(x[i], y[i], duration[0] + share * (duration[1] - duration[0]), 0) ?? 1,
      ),
    );
    return Math.max(0, shares.reduce((sum, share) => sum + share, 0) / shares.length) || 0;
  };

  const summands = source?.summands() ?? [];
  const decay = halfLife
    ? [parseFormula(`${-Math.LN2 / halfLife} * u`, { place: `${tracer.prefix}halfLife`, variables: ['u'] })]
    : [];
  const reactions = [...summands.filter(reacts), ...decay];
  const others = summands.filter((summand) => !reacts(summand));
  const parts = (others.length > MOST_PARTS ? [sumOf(others) as Formula] : others).map(
    (formula) => new Feed(formula, 'release', frame, duration),
  );
  const reaction = sumOf(reactions);
  const slope = reaction?.derivative('u');
  /** How fast a trace of the tracer is lost, among the others as they start. */
  const lossAt = ([x, y]: readonly number[]): number => {
    const tracers = problem.tracers.map(({ initialFormula }) => initialFormula?.at(x, y, duration[0], 0) ?? 0);
    return Math.max(0, -(slope?.at(x, y, (duration[0] + duration[1]) / 2, 0, tracers) || 0));
  };
  const places = [...parts.map(({ peak }) => peak), ...tracer.releases.map(({ points }) => points[0])];
  const loss = Math.max(...[...places, [frame.x.centre, frame.y.centre]].map(lossAt));
  const decayRate = reaction?.tracers.length ? 0 : Math.min(loss, 1 / (LEAST_LIFETIME * (duration[1] - duration[0])));
  const diffusionLength = (supplier: Supplier): number =>
    Math.sqrt(diffusivity * supplier.diffusionShare * partOf(supplier, decayRate));
  // Particles react with other tracers only once they are on the nodes.
  const allowsParticles = (activeTime: number): boolean =>
    !flux && !(isCoupled && loss * partOf({ activeTime }, decayRate) > MOST_DELAYED);
  for (const feed of parts) {
    feed.diffusionShare = shareAt(frame.fromUser(Float64Array.of(feed.peak[0], feed.peak[1])));
    const length = allowsParticles(feed.activeTime) ? diffusionLength(feed) : 0;
    // Paths are more accurate for a smooth release, and need many nodes for one with edges.
    const isNarrow = feed.width < Math.min(WIDEST_DEPOSIT, (feed.formula.mayJump ? TUNING.depositWidth : 1) * length);
    if (feed.isLocal && isNarrow && isNearlyLinear(reaction, feed, length)) feed.kind = 'deposit';
  }
  const releases = tracer.releases.map((release) => {
    const share = shareAt(frame.fromUser(Float64Array.from(release.points.flat())));
    return prepareRelease(release, {
      ...{ setting, time: problem.time, notice, decayRate },
      ...{ diffusivity: diffusivity * share, diffusionShare: share },
      allowsParticles: allowsParticles(release.end - release.start),
    });
  });
  tellOfFaintReleases(tracer.releases, notice);
  const discharges = releases.flatMap(({ discharge }) => discharge ?? []);
  const wide = discharges.flatMap(({ feed }) => feed ?? []);
  const emitters = [
    ...discharges.flatMap(({ emitter }) => emitter ?? []),
    ...rules.flatMap(({ flux }, side) =>
      flux && (variesOnPaths(flux) || flux.at(0, 0, 0, 0) !== 0) ? fluxEmitter(setting, side, flux, shareAt) : [],
    ),
  ];

  const feeds = [...parts, ...wide];
  if (reaction && variesOnPaths(reaction)) {
    const feed = new Feed(reaction, 'reaction', frame, duration);
    // A function that has shown itself to depend on u alone is not worth sampling at every visit.
    if (reaction.roughness() || !feed.constant) feeds.push(feed);
  }
  for (const [index, side] of SIDES.entries()) {
    const { value, carried, isSealed } = rules[index];
    const inflow =
      value ?? carried ?? ((problem.velocity || flux) && frame.isOpen(side) && !isSealed && boundary.inflow);
    if (inflow && variesOnPaths(inflow)) feeds.push(new Feed(inflow, 'inflow', frame, duration, side));
  }

  const spacings = feeds.map((feed) => {
    if (feed.kind === 'deposit') return TUNING.depositSpacing * diffusionLength(feed);
    const width = Math.min(feed.width, feed.activeTime * speedAcross(problem, feed));
    // Under diffusion no edge stays sharp, and the finest spacing sets the cost.
    return Math.max(width / TUNING.spacingsAcrossAFeed, diffusionLength(feed) / 16);
  });
  spacings.push(...emitters.map((emitter) => TUNING.depositSpacing * diffusionLength(emitter) || Infinity));
  spacings.push(...releases.flatMap(({ puff }) => (puff ? puff.width / TUNING.spacingsAcrossAFeed : [])));
  const masses = feeds.map(
    (feed) =>
      feed.amount *
      (feed.side
        ? 2 * halfAlong(frame, 1 - feed.side.axis) * speedAcross(problem, feed)
        : 4 * frame.halfX * frame.halfY),
  );
  const alongPaths = parts.filter(({ kind }) => kind === 'release').map(({ formula }) => formula);
  const own = source && alongPaths.length === parts.length ? [source, ...decay] : [...alongPaths, ...reactions];
  return {
    feeds,
    emitters,
    discharges,
    puffs: releases.flatMap(({ puff }) => puff ?? []),
    source: sumOf([...own, ...wide.map(({ formula }) => formula)]),
    reaction,
    soleDecay: halfLife && own.length === 1 ? Math.LN2 / halfLife : undefined,
    decayRate,
    expectedMass: Math.max(0, ...masses.filter(Number.isFinite)),
    finestSpacing: Math.min(...spacings),
  };
}
