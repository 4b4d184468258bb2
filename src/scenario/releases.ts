import { nearestLongitude, shrinkAt } from '../geometry/domain.js';
import type { Point, Release } from '../transport/problem.js';
import type { Clock } from './clock.js';
import { aboveZero, atLeastZero, constantOf, type Definitions } from './formulas.js';
import { LIMITS } from './limits.js';
import { crossingEdges, distinctCorners, isFlat, partOfPath } from './outlines.js';
import { type Ground, onGround, pointOf } from './positions.js';
import type { Moment, ScenarioRelease } from './scenario.js';
import { ScenarioError, show } from './scenario-error.js';
import { named, type Schedule } from './schedule.js';

/** A time made by a script may miss an end of the run by this share of its length. */
const ROUNDING = 1e-9;

/** A release with its numbers worked out, which is yet to be placed in the domain and in the run. */
export interface CompiledRelease extends Pick<Release, 'key' | 'shape' | 'points' | 'radius'> {
  readonly measure: 'mass' | 'rate';
  readonly amount: number;
  readonly start?: Moment;
  readonly end?: Moment;
}

function onlyOne<Key extends keyof ScenarioRelease>(
  release: ScenarioRelease,
  key: string,
  options: readonly Key[],
): Key {
  const given = options.filter((option) => release[option] !== undefined);
  if (given.length === 1) return given[0];
  const quoted = (given.length > 0 ? given.slice(0, 2) : options).map((option) => `"${option}"`);
  const reason =
    given.length > 0
      ? `it has both ${quoted.join(' and ')}. Remove one of them.`
      : `it needs ${quoted.join(' or ')}. Give one of them.`;
  throw new ScenarioError(key, reason);
}

export function compileRelease(release: ScenarioRelease, key: string, definitions: Definitions): CompiledRelease {
  const shape = onlyOne(release, key, ['at', 'polygon', 'path']);
  const measure = onlyOne(release, key, ['mass', 'rate']);
  const { at, start, end } = release;
  if (measure === 'rate' && end === undefined) {
    throw new ScenarioError(
      `${key}.end`,
      'it is missing, and a rate needs it. Give it, or give "mass" to release at once.',
    );
  }
  if (shape === 'polygon' && release.radius !== undefined) {
    throw new ScenarioError(`${key}.radius`, 'a polygon is filled evenly, and has no radius. Remove it.');
  }
  const numberAt = (name: 'radius' | 'mass' | 'rate', check: typeof aboveZero): number =>
    check(constantOf(release[name] ?? 0, `${key}.${name}`, definitions), `${key}.${name}`);
  const points = at
    ? [pointOf(at, `${key}.at`, definitions)]
    : (release.polygon ?? release.path ?? []).map((point, k) => pointOf(point, `${key}.${shape}[${k}]`, definitions));
  const radius = release.radius === undefined ? undefined : numberAt('radius', aboveZero);
  return { key, shape, points, radius, measure, amount: numberAt(measure, atLeastZero), start, end };
}

function cornersOf(points: readonly Point[], place: string): Point[] {
  const corners = distinctCorners(points);
  if (corners.length > LIMITS.releasePoints) {
    throw new ScenarioError(
      place,
      `it has ${corners.length} corners, and the limit is ${LIMITS.releasePoints}. Simplify it.`,
    );
  }
  if (isFlat(corners)) throw new ScenarioError(place, 'its corners lie on one line. Give it an area, or use "path".');
  const [first, second] = crossingEdges(corners) ?? [];
  if (!first) return corners;
  const cause = `it crosses itself, where the edges from ${show(first)} and from ${show(second)} meet`;
  throw new ScenarioError(place, `${cause}. List the corners in order round it.`);
}

/** On most of the globe an edge could go either way round, so its longitudes are kept as they are written. */
function outlineOnGround({ key, shape, points }: CompiledRelease, ground: Ground): Point[] {
  const { geographic, domain } = ground;
  if (!geographic || domain.x[1] - domain.x[0] <= 180) return points.map((point) => onGround(point, ground));
  for (const [k, [to]] of points.entries()) {
    const [from] = points.at(k - 1) as Point;
    if ((k === 0 && shape !== 'polygon') || Math.abs(to - from) <= 180 || Math.abs(to - from) === 360) continue;
    throw new ScenarioError(
      `${key}.${shape}[${k}]`,
      `from longitude ${from} to ${to} is the long way round. For the short way write ${to} as ` +
        `${nearestLongitude(to, from)}, and for the long way put a point between them.`,
    );
  }
  const shift = onGround(points[0], ground)[0] - points[0][0];
  return points.map(([x, y]) => [x + shift, y]);
}

/** The user's start and end, in the order given. */
function periodOf({ key, measure, ...given }: CompiledRelease, clock: Clock, run: Schedule): [number, number] {
  const snapped = (time: number): number =>
    [run.start, run.end].find((edge) => Math.abs(time - edge) <= ROUNDING * Math.abs(run.end - run.start)) ?? time;
  const start = given.start === undefined ? run.start : snapped(clock.moment(given.start, `${key}.start`));
  const end = given.end === undefined ? start : snapped(clock.moment(given.end, `${key}.end`));
  if ((end < start && !run.backward) || (end === start && measure === 'rate')) {
    const cause = `${named(end, clock)} is not after the start of the release, ${named(start, clock)}`;
    throw new ScenarioError(`${key}.end`, `${cause}. Give ${run.backward ? 'another' : 'a later'} time.`);
  }
  return [start, end];
}

/** The part of the period that lies within the run. Only a rate can be cut, since a mass would then not all come. */
function withinRun(
  { key, measure }: CompiledRelease,
  period: readonly number[],
  clock: Clock,
  run: Schedule,
): number[] {
  const [low, high] = [Math.min(run.start, run.end), Math.max(run.start, run.end)];
  const cut = period.map((time) => Math.min(high, Math.max(low, time)));
  const overlaps = cut[0] !== cut[1];
  const outside = period.findIndex((time, k) => time !== cut[k]);
  if (outside < 0 || (measure === 'rate' && overlaps)) return cut;
  const cause = `${named(period[outside], clock)} is outside the run, ${named(run.start, clock)} to ${named(run.end, clock)}`;
  const nearest = `The nearest time that works is ${named(cut[outside], clock)}`;
  const remedy =
    measure === 'rate' ? `Let the release reach into the run, which it meets at ${named(cut[0], clock)}` : nearest;
  const other = overlaps ? ' A release by "rate" would be cut to the run.' : '';
  throw new ScenarioError(`${key}.${outside === 0 ? 'start' : 'end'}`, `${cause}. ${remedy}.${other}`);
}

/** The release in the user's time, with its start, its end and its path in the order of the run. */
export function placeRelease(release: CompiledRelease, ground: Ground, clock: Clock, run: Schedule): Release {
  const { key, shape, radius, measure, amount } = release;
  const period = periodOf(release, clock, run);
  const [start, end] = withinRun(release, period, clock, run);
  let points: readonly Point[] = outlineOnGround(release, ground);
  if (shape === 'polygon') points = cornersOf(points, `${key}.polygon`);
  if (shape === 'path' && measure === 'rate') {
    const [from, to] = [start, end].map((time) => (time - period[0]) / (period[1] - period[0]));
    points = partOfPath(points, from, to, shrinkAt(ground.domain.y, ground.geographic));
  }
  const mass = measure === 'rate' ? amount * Math.abs(end - start) : amount;
  if (!Number.isFinite(mass)) throw new ScenarioError(`${key}.rate`, 'the mass comes to Infinity. Use a larger unit.');
  if (!(run.backward && end > start)) return { key, shape, points, radius, mass, start, end };
  return { key, shape, points: shape === 'path' ? points.toReversed() : points, radius, mass, start: end, end: start };
}
