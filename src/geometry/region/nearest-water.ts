import { type Domain, nearestLongitude, shrinkAt } from '../domain.js';

type Point = readonly [x: number, y: number];

const DIRECTIONS = 256;
/** The circles that are searched, as shares of the domain's longer side. */
const FIRST_RADIUS = 1e-4;
const GROWTH = 1.08;

/** About the nearest place that is in the domain and not on land, in few digits. `isLand` takes x, y pairs. */
export function nearestWater(
  isLand: (points: Float64Array) => Uint8Array,
  domain: Domain,
  geographic: boolean,
  point: Point,
): Point | null {
  const spans = [domain.x, domain.y];
  const shrink = shrinkAt(domain.y, geographic);
  const side = Math.max((domain.x[1] - domain.x[0]) * shrink, domain.y[1] - domain.y[0]);
  const goesRound = geographic && domain.x[1] - domain.x[0] >= 360;
  const clamp = (value: number, axis: number): number =>
    goesRound && axis === 0
      ? Number(nearestLongitude(value, domain.x[0] + 180).toPrecision(12))
      : Math.max(spans[axis][0], Math.min(spans[axis][1], value));
  const [x, y] = point.map(clamp);
  if (!isLand(Float64Array.of(x, y))[0]) return [x, y];
  for (let radius = FIRST_RADIUS * side; radius < 2 * side; radius *= GROWTH) {
    const decimals = Math.max(0, Math.min(100, Math.ceil(-Math.log10(radius / 20))));
    const circle = Float64Array.from({ length: 2 * DIRECTIONS }, (_, at) => {
      const angle = (2 * Math.PI * (at >> 1)) / DIRECTIONS;
      const value = at % 2 ? y + radius * Math.sin(angle) : x + (radius * Math.cos(angle)) / shrink;
      return clamp(Number(value.toFixed(decimals)), at % 2);
    });
    const found = isLand(circle).indexOf(0);
    if (found >= 0) return [circle[2 * found], circle[2 * found + 1]];
  }
  return null;
}
