import { InputError } from '../../errors.js';
import type { Formula } from '../../formula/formula.js';
import { parseFormula, productOf } from '../../formula/parse.js';
import type { Interval } from '../../geometry/domain.js';
import { roomAt } from '../../geometry/region/rectangle.js';
import type { Setting } from '../equation.js';
import type { Release, TransportProblem } from '../problem.js';
import { TUNING } from '../tuning.js';
import { Feed, partOf } from './feed.js';
import { gaussianShape } from './gaussian-shape.js';
import { type Emitted, type Emitter, overlap } from './particles.js';
import { inFrame, isWet, polygonShape, type Shape } from './release-shape.js';
import { between } from './survey.js';

/** In the frame's units: the least radius that nodes can resolve, and that of a release with none and no diffusion. */
const LEAST_RADIUS = 4e-5;
const DEFAULT_RADIUS = 5e-3;
/** Particles would be too sparse for the nodes on anything wider. */
export const WIDEST_DEPOSIT = 0.02;
/** No obstacle is thinner than a few times this. */
const LEAST_ROOM = 5e-4;
const PROBES = 512;
/** A release that lasts less than this share of the run comes at once, since a shader's clock could not tell its ends apart. */
const BRIEFEST = 1e-5;
/** Nodes go where the mass is, so they neglect a release with less than this share of another's. */
const FAINTEST = 5e-3;

/** A mass that comes at once. Its `density` has about that mass, in the frame's units, and is at its `probes`. */
export interface Puff {
  readonly time: number;
  readonly width: number;
  readonly mass: number;
  readonly density: Formula;
  readonly probes: Float64Array;
}

/** A mass that comes at an even rate, along the paths as a feed or else as particles. */
export interface Discharge {
  readonly active: Interval;
  readonly mass: number;
  readonly feed?: Feed;
  readonly emitter?: Emitter;
}

/** What a release needs to know of its run. The diffusivity is that at its place, in the frame's units. */
export interface Surroundings {
  readonly setting: Setting;
  readonly time: TransportProblem['time'];
  readonly decayRate: number;
  readonly diffusivity: number;
  readonly diffusionShare: number;
  readonly allowsParticles: boolean;
  notice(message: string): void;
}

/** What is left at the end of a window of all that a discharge brought within it, if it decays at this rate. */
export function dischargedIn({ active, mass }: Discharge, window: Interval, decayRate = 0): number {
  const [from, to] = overlap(active, window);
  const surviving =
    decayRate > 0
      ? (Math.exp(-decayRate * (window[1] - to)) * -Math.expm1(-decayRate * (to - from))) / decayRate
      : to - from;
  return to > from ? (mass * surviving) / (active[1] - active[0]) : 0;
}

/** Samples in the water that share a mass, at even times. */
function emit(
  setting: Setting,
  shape: Shape,
  { points }: Release,
  mass: number,
  window: Interval,
  shares: Interval,
  count: number,
): Emitted {
  const places = Array.from({ length: count }, (_, i) => {
    const share = between(...shares, (i + 0.5) / count);
    // Drawing again, rather than leaving one out, keeps the rate even along a path by the shore.
    for (let draw = 0; draw < 64; draw++) {
      const point = shape.sample(i + draw * count, share);
      if (isWet(setting, point)) return point;
    }
    return inFrame(setting, points)[0];
  });
  const inside = setting.frame.confine(Float64Array.from(places.flat()));
  return {
    points: setting.shore?.inWater(inside) ?? inside,
    times: Float64Array.from(places, (_, i) => between(...window, (i + 0.5) / count)),
    masses: new Float64Array(count).fill(mass / count),
  };
}

/** The radius up to which a release may be widened without reaching over land or a side. */
function roomAround(setting: Setting, { points }: Release): number {
  const { frame, shore } = setting;
  const rooms = inFrame(setting, points).flatMap(([x, y]) => [roomAt(frame, x, y), shore?.distanceAt(x, y) ?? 1]);
  return Math.max(LEAST_ROOM, Math.min(WIDEST_DEPOSIT, Math.min(...rooms) / 3));
}

function shapeOf(release: Release, { setting, notice }: Surroundings, widened: number): Shape {
  if (release.shape === 'polygon') {
    const shape = polygonShape(setting, release);
    if (shape.height < Infinity) return shape;
    throw new InputError(`${release.key}.polygon: too little of it is over water. Move it further out.`);
  }
  const given = (release.radius ?? 0) * setting.lengthUnit;
  const radius = Math.max(
    given || (widened > 0 ? 0 : DEFAULT_RADIUS),
    widened,
    widened > 0 ? 1e-2 * LEAST_RADIUS : LEAST_RADIUS,
  );
  if (radius > given && radius > widened) {
    const taken = Number((radius / setting.lengthUnit).toPrecision(3));
    notice(
      `${release.key}: with ${widened > 0 ? 'so little' : 'no'} diffusion to widen it, it gets a radius of ${taken}, so that nodes can hold it.`,
    );
  }
  return gaussianShape(setting, release, radius);
}

export function tellOfFaintReleases(releases: readonly Release[], notice: (message: string) => void): void {
  const greatest = releases.reduce((a, b) => (b.mass > a.mass ? b : a), releases[0]);
  const faint = releases.find(({ mass }) => mass > 0 && mass < FAINTEST * greatest.mass);
  if (!faint) return;
  notice(
    `${faint.key}: it is so much smaller than ${greatest.key} that it may get too few nodes, and be smeared. ` +
      'If it matters, give it a tracer of its own.',
  );
}

export function prepareRelease(release: Release, around: Surroundings): { puff?: Puff; discharge?: Discharge } {
  const { setting, time, diffusivity, diffusionShare, allowsParticles } = around;
  const { frame, duration, massUnit } = setting;
  const { start, end, key } = release;
  const mass = release.mass * massUnit;
  const run = duration[1] - duration[0];
  if (end - start < BRIEFEST * run) {
    // A point starts as wide as diffusion makes it in a small share of the time before anyone looks.
    const toOutput = Math.min(...time.outputs.filter((output) => output > end), duration[1]) - end || run;
    const unseen = time.recorded ? Math.min(toOutput, run / TUNING.recordedSteps) : toOutput;
    const isPoint = (release.radius ?? 0) * setting.lengthUnit < LEAST_RADIUS;
    const age = (release.shape === 'at' ? TUNING.youngestPuff : TUNING.youngestLine) * unseen;
    const widened = Math.min(roomAround(setting, release), Math.sqrt(4 * diffusivity * age));
    const shape = shapeOf({ ...release, start: end }, around, isPoint ? widened : 0);
    const { points: probes } = emit(setting, shape, release, mass, [start, end], [0, 1], PROBES);
    return { puff: { time: end, width: shape.width, mass, density: productOf(shape.density, mass), probes } };
  }

  const active: Interval = [start, end];
  const activeTime = end - start;
  const length = Math.sqrt(diffusivity * partOf({ activeTime }, around.decayRate));
  // Paths must meet it, and the last step's diffusion is far wider than this.
  const shape = shapeOf(
    release,
    around,
    allowsParticles ? length / 100 : Math.min(length / 2, roomAround(setting, release)),
  );
  const { width } = shape;
  // Paths are more accurate for a smooth release that stands, and need many nodes for one that has edges or moves.
  if (
    allowsParticles &&
    width < Math.min(WIDEST_DEPOSIT, (release.shape === 'at' ? 1 : TUNING.depositWidth) * length)
  ) {
    const emitter: Emitter = {
      ...{ noun: 'release', width, active, activeTime, diffusionShare },
      emit(window, count): Emitted {
        const shares = [(window[0] - start) / activeTime, (window[1] - start) / activeTime] as const;
        return emit(setting, shape, release, mass * (shares[1] - shares[0]), window, shares, count);
      },
    };
    return { discharge: { active, mass, emitter } };
  }
  const context = { place: key, variables: ['t'] as const, parts: { a: shape.density } };
  const formula = parseFormula(`t >= ${start} && t <= ${end} ? ${mass / activeTime} * a : 0`, context);
  const [x, y] = frame.toUser(frame.fromUser(Float64Array.from(release.points[0])));
  // A survey weighs values by the width of their parallel, which near a pole is that of the release's own flank.
  const widths = inFrame(setting, release.points).map(([, y]) => frame.narrowingAt(y));
  const narrowest = Math.min(1, Math.max(3 * width, Math.min(...widths)));
  const feed = new Feed(formula, 'release', frame, duration, undefined, {
    ...{ noun: 'release', width, activeTime, peak: [x, y, start], isLocal: true },
    amount: Math.abs(mass) / (4 * frame.halfX * frame.halfY),
    range: (Math.abs(mass) * shape.height * narrowest) / activeTime,
  });
  feed.diffusionShare = diffusionShare;
  return { discharge: { active, mass, feed } };
}
