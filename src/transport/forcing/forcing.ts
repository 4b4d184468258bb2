import type { Formula } from '../../formula/formula.js';
import { sumOf } from '../../formula/parse.js';
import type { Interval } from '../../geometry/domain.js';
import { halfAlong, SIDES } from '../../geometry/region/rectangle.js';
import type { Frame } from '../../geometry/surface/frame.js';
import type { SingleProblem } from '../problem.js';
import { TUNING } from '../tuning.js';
import { Feed } from './feed.js';

/** More releases than this are surveyed as one. */
const MOST_RELEASES = 64;
/** In the frame's units. Particles would be too sparse for the nodes on a wider one. */
const WIDEST_DEPOSIT = 0.02;
/** The share of a step's deposit that a reaction may take unseen. */
const MOST_BEND = 0.02;

/** A problem's sources and inflows, looked at apart from any nodes. */
export interface Forcing {
  readonly feeds: readonly Feed[];
  /** The source without its deposits. It acts along the paths. */
  readonly source: Formula | null;
  /** The spacing that the narrowest feed needs, in the frame's units. */
  readonly finestSpacing: number;
  /** About the most mass that one of them brings in the run. */
  readonly expectedMass: number;
}

function variesInSpaceOrTime(formula: Formula): boolean {
  return formula.uses('x') || formula.uses('y') || formula.uses('t');
}

/** The speed across a feed's side, as far as a formula tells it. In the frame's units. */
function speedAcross({ velocity, time }: SingleProblem, { side, frame }: Feed): number {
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

export function findForcing(problem: SingleProblem, frame: Frame, lengthUnit: number): Forcing {
  const { source, boundary, flux, velocity, time } = problem;
  const duration: Interval = [time.start, time.end];
  const diffusionLength = ({ activeTime }: Feed): number =>
    lengthUnit * Math.sqrt(((problem.diffusion ?? 0) * activeTime) / TUNING.partsOfAFeed);

  const summands = source?.summands() ?? [];
  const reactions = summands.filter((summand) => summand.uses('u'));
  const others = summands.filter((summand) => !summand.uses('u'));
  const releases = (others.length > MOST_RELEASES ? [sumOf(others) as Formula] : others).map(
    (formula) => new Feed(formula, 'release', frame, duration),
  );
  const reaction = sumOf(reactions);
  for (const feed of flux ? [] : releases) {
    const length = diffusionLength(feed);
    // Paths are more accurate for a smooth release, and need many nodes for one with edges.
    const isNarrow = feed.width < Math.min(WIDEST_DEPOSIT, (feed.formula.mayJump ? TUNING.depositWidth : 1) * length);
    if (feed.isLocal && isNarrow && isNearlyLinear(reaction, feed, length)) feed.kind = 'deposit';
  }

  const feeds = [...releases];
  if (reaction && variesInSpaceOrTime(reaction)) {
    const feed = new Feed(reaction, 'reaction', frame, duration);
    // A function that has shown itself to depend on u alone is not worth sampling at every visit.
    if (reaction.roughness() || !feed.constant) feeds.push(feed);
  }
  const { inflow } = boundary;
  for (const side of inflow && variesInSpaceOrTime(inflow) && (velocity || flux) ? SIDES : []) {
    if ((side.axis === 0 ? frame.x : frame.y).open)
      feeds.push(new Feed(inflow as Formula, 'inflow', frame, duration, side));
  }

  const spacings = feeds.map((feed) => {
    if (feed.kind === 'deposit') return TUNING.depositSpacing * diffusionLength(feed);
    const width = Math.min(feed.width, feed.activeTime * speedAcross(problem, feed));
    // Under diffusion no edge stays sharp, and the finest spacing sets the cost.
    return Math.max(width / TUNING.spacingsAcrossAFeed, diffusionLength(feed) / 16);
  });
  const masses = feeds.map(
    (feed) =>
      feed.amount *
      (feed.side
        ? 2 * halfAlong(frame, 1 - feed.side.axis) * speedAcross(problem, feed)
        : 4 * frame.halfX * frame.halfY),
  );
  const alongPaths = releases.filter(({ kind }) => kind === 'release').map(({ formula }) => formula);
  return {
    feeds,
    source: alongPaths.length === releases.length ? (source ?? null) : sumOf([...alongPaths, ...reactions]),
    expectedMass: Math.max(0, ...masses.filter(Number.isFinite)),
    finestSpacing: Math.min(...spacings),
  };
}
