import { ON_SHORE } from '../../backend/transport/types.js';
import type { Formula } from '../../formula/formula.js';
import { halfAlong, pointOnSide, SIDES } from '../../geometry/region/rectangle.js';
import { gather, gatherPoints, indicesWhere } from '../../numerics/arrays.js';
import type { Setting } from '../equation.js';
import type { Emitted, Emitter } from '../forcing/particles.js';
import { between } from '../forcing/survey.js';

const POINTS_ON_A_SIDE = 4096;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Points along a side or along the obstacles, with the true length that each stands for. */
function pointsAlong(
  { frame, shore, isSolid }: Setting,
  side: number,
): { points: Float64Array; lengths: Float64Array } {
  if (side === ON_SHORE) {
    const solid = shore && isSolid ? isSolid(shore.behind(shore.points)) : new Uint8Array();
    const own = indicesWhere(solid.length, (i) => solid[i] === 1);
    return {
      points: gatherPoints(shore?.points ?? new Float64Array(), own),
      lengths: gather(shore?.lengths ?? [], own),
    };
  }
  const half = halfAlong(frame, 1 - SIDES[side].axis);
  const places = Array.from({ length: POINTS_ON_A_SIDE }, (_, i) =>
    pointOnSide(frame, SIDES[side], half * ((2 * i + 1) / POINTS_ON_A_SIDE - 1)),
  ).filter((point) => !shore || shore.distanceAt(...point) >= 0);
  const lengthAt = (y: number): number =>
    ((2 * half) / POINTS_ON_A_SIDE) * (SIDES[side].axis === 0 ? 1 : frame.widthAt(y));
  return { points: Float64Array.from(places.flat()), lengths: Float64Array.from(places, ([, y]) => lengthAt(y)) };
}

/** A flux through the boundary, as particles. Each point takes it at two times of its own, so that together they miss no pulse. */
export function fluxEmitter(
  setting: Setting,
  side: number,
  flux: Formula,
  shareAt: (point: Float64Array) => number,
): Emitter {
  const { frame, duration, lengthUnit } = setting;
  const { points: once, lengths } = pointsAlong(setting, side);
  const points = gatherPoints(
    once,
    Array.from({ length: 2 * lengths.length }, (_, i) => i >> 1),
  );
  const [x, y] = frame.toUserColumns(points);
  return {
    noun: 'flux',
    width: 0,
    active: duration,
    activeTime: duration[1] - duration[0],
    diffusionShare: shareAt(once),
    emit(window): Emitted {
      const times = x.map((_, i) => between(...window, Math.abs((i & 1) - (((i >> 1) * GOLDEN_RATIO) % 1) / 2)));
      const masses = new Float64Array(times.length);
      flux.evaluate({ x, y, t: times, u: 0 }, masses, masses.length);
      const perLength = (lengthUnit * (window[1] - window[0])) / 2;
      return { points, times, masses: masses.map((rate, i) => rate * lengths[i >> 1] * perLength) };
    },
  };
}
