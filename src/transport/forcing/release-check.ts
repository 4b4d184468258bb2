import { InputError } from '../../errors.js';
import type { LandTest } from '../../geometry/region/distance-grid.js';
import { nearestWater } from '../../geometry/region/nearest-water.js';
import type { Frame } from '../../geometry/surface/frame.js';
import type { Point, Release } from '../problem.js';
import { insidePolygon } from './polygon.js';
import { between, STRIDES } from './survey.js';

const PROBES = 4096;

/** Refuses a release that lies outside the domain or on land, with the nearest place that works. */
export function checkRelease({ key, shape, points }: Release, frame: Frame, isLand: LandTest): void {
  const domain = { x: frame.x.span, y: frame.y.span };
  const onLand = (user: Float64Array): Uint8Array => isLand(frame.fromUser(user));
  const refuse = (place: string, point: Point, cause: string): never => {
    const near = nearestWater(onLand, domain, frame.geographic, point);
    const remedy = near
      ? `The nearest place that works is [${near.join(', ')}].`
      : 'The domain has no water. Change it.';
    throw new InputError(`${key}.${place}: ${cause}. ${remedy}`);
  };
  const placeOf = (i: number): string => (shape === 'at' ? shape : `${shape}[${i}]`);
  const isWithin = ([x, y]: Point): boolean =>
    x >= domain.x[0] && x <= domain.x[1] && y >= domain.y[0] && y <= domain.y[1];
  // A path or a polygon may reach across a periodic side.
  const isInside = points.some(isWithin) ? ([x, y]: Point): boolean => frame.x.holds(x) && frame.y.holds(y) : isWithin;
  const outside = `is outside the domain, which has x from ${domain.x.join(' to ')} and y from ${domain.y.join(' to ')}`;

  if (shape === 'polygon') {
    // It may reach over land or a side, as a hand-drawn outline does, so long as some of it is over water.
    const inside = insidePolygon(points, key);
    const spans = [0, 1].map((axis) => [Math.min, Math.max].map((end) => end(...points.map((point) => point[axis]))));
    const probes = Array.from({ length: PROBES }, (_, i) =>
      spans.map(([low, high], k) => between(low, high, (i * STRIDES[k]) % 1)),
    );
    const own = [...points, ...probes.filter(([x, y]) => inside.at(x, y, 0, 0) > 0)]
      .map(([x, y]): Point => [x, y])
      .filter(isInside);
    if (own.length === 0) refuse(shape, points[0], `it ${outside}`);
    if (!onLand(Float64Array.from(own.flat())).includes(0)) refuse(shape, own[0], 'it is all on land');
    return;
  }
  for (const [i, point] of points.entries()) {
    if (!isInside(point)) refuse(placeOf(i), point, `[${point.join(', ')}] ${outside}`);
    if (onLand(Float64Array.from(point))[0]) refuse(placeOf(i), point, `[${point.join(', ')}] is on land`);
  }
  for (let i = 1; i < points.length; i++) {
    const line = Float64Array.from({ length: PROBES }, (_, at) =>
      between(points[i - 1][at % 2], points[i][at % 2], (at >> 1) / (PROBES / 2)),
    );
    const land = onLand(line);
    const dry = [...land.keys()].filter((at) => land[at]);
    if (dry.length === 0) continue;
    const [x, y] = line.subarray(2 * dry[dry.length >> 1]);
    const where = `[${[x, y].map((value) => Number(value.toPrecision(7))).join(', ')}]`;
    refuse(placeOf(i), [x, y], `the way to it crosses land at ${where}, so it needs another point between`);
  }
}
