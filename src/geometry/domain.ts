export type Interval = readonly [number, number];

export interface Domain {
  readonly x: Interval;
  readonly y: Interval;
}

export const GLOBE: Domain = { x: [-180, 180], y: [-90, 90] };

export type BoundaryKind = 'open' | 'periodic' | 'wall';

/** The length of a unit of x in units of y, in the middle of a span of y. */
export function shrinkAt(y: Interval, geographic: boolean): number {
  return geographic ? Math.cos(((y[0] + y[1]) / 2) * (Math.PI / 180)) : 1;
}

/** The same meridian, within half a turn of `centre`. */
export function nearestLongitude(longitude: number, centre: number): number {
  return Math.abs(longitude - centre) <= 180 ? longitude : longitude - 360 * Math.round((longitude - centre) / 360);
}
