import { InputError } from '../../errors.js';
import { type Interval, nearestLongitude, shrinkAt } from '../../geometry/domain.js';
import { finiteRange } from '../../geometry/range.js';

/** Which coordinates are degrees. */
export interface Geography {
  readonly longitude: number;
  readonly latitude: number;
  /** Whether they are fitted on the sphere. There is then no third coordinate. */
  readonly sphere?: boolean;
}

/** Pairs of coordinates with the longitude first, as the library takes them on the sphere. */
export function longitudeFirst(points: Float64Array, { longitude }: Geography): Float64Array {
  return longitude === 0 ? points : points.map((_, k): number => points[k ^ 1]);
}

/** The centre about which data on both sides of the longitudes' seam become one region; undefined for other data. */
export function centreAcrossSeam(longitudes: Float64Array): number | undefined {
  const [west, east] = finiteRange(longitudes);
  if (east - west <= 180) return undefined;
  const centre = west < 0 ? 180 : 0;
  const [low, high] = finiteRange(longitudes.map((longitude): number => nearestLongitude(longitude, centre)));
  return high - low < 180 ? centre : undefined;
}

/** The length of a degree of longitude in degrees of latitude, in the middle of the data. */
export function meridianShrink(bounds: readonly Interval[], { latitude }: Geography): number {
  return shrinkAt(bounds[latitude], true);
}

export function geographicScale(bounds: readonly Interval[], geography: Geography | undefined): number[] {
  if (!geography) {
    throw new InputError('--scale geographic needs columns named longitude and latitude. Rename them or give lengths.');
  }
  return bounds.map((_, axis): number => (axis === geography.longitude ? 1 / meridianShrink(bounds, geography) : 1));
}
