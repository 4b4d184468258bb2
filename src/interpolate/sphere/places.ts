import { InputError } from '../../errors.js';
import { unitVectors } from '../../geometry/surface/unit-vector.js';
import type { RowNamer, Table } from '../input.js';

/** Sites lie in 3-D on a sphere of this radius, so that a short chord is as long as its arc in degrees. */
export const RADIUS = 180 / Math.PI;

/** Latitudes that were summed in steps miss the pole by rounding. */
const POLE_TOLERANCE = 1e-9;

export function isPole(latitude: number): boolean {
  return Math.abs(Math.abs(latitude) - 90) <= POLE_TOLERANCE;
}

export function isBeyondPole(latitude: number): boolean {
  return Math.abs(latitude) > 90 + POLE_TOLERANCE;
}

/** Rows that are not finite are left to the rule for invalid rows. */
export function requireLatitudes({ data, rows }: Table, nameRow: RowNamer): void {
  for (let row = 0; row < rows; row++) {
    const latitude = data[2 * row + 1];
    if (!isBeyondPole(latitude) || !Number.isFinite(latitude)) continue;
    throw new InputError(
      `The latitude of ${nameRow(row)} is ${latitude}, beyond a pole. On the sphere, give longitude and then ` +
        'latitude, in degrees.',
    );
  }
}

/** Pairs of longitude and latitude as points in 3-D. */
export function onSphere(places: Float64Array): Float64Array {
  const points = unitVectors(places);
  for (let i = 0; 2 * i < places.length; i++) {
    const ring = isPole(places[2 * i + 1]) ? 0 : RADIUS;
    points[3 * i] *= ring;
    points[3 * i + 1] *= ring;
    points[3 * i + 2] *= RADIUS;
  }
  return points;
}

/** The nearest point of the sphere. The centre goes to the north pole. */
export function nearestOnSphere(point: readonly number[]): number[] {
  const length = Math.hypot(...point);
  return length > 0 ? point.map((x: number): number => (x / length) * RADIUS) : [0, 0, RADIUS];
}

/** The distance in 3-D between the ends of an arc of this many degrees. */
export function chordOf(arc: number): number {
  return 2 * RADIUS * Math.sin(Math.min(arc, 180) / (2 * RADIUS));
}

/** Writes the unit vectors to the east and to the north. At a pole they are the limits along the place's meridian. */
export function compassAt(places: Float64Array, index: number, out: Float64Array): void {
  const [longitude, latitude] = [places[2 * index] / RADIUS, places[2 * index + 1] / RADIUS];
  const [cos, sin, height] = [Math.cos(longitude), Math.sin(longitude), Math.sin(latitude)];
  out[0] = -sin;
  out[1] = cos;
  out[2] = 0;
  out[3] = -height * cos;
  out[4] = -height * sin;
  out[5] = Math.cos(latitude);
}

/** Writes the eastward and northward parts of 3-D vectors, of which each place has equally many. */
export function toEastAndNorth(places: Float64Array, vectors: Float64Array, out: Float64Array): void {
  const columns = out.length / places.length;
  const compass = new Float64Array(6);
  for (let k = 0; 3 * k < vectors.length; k++) {
    if (k % columns === 0) compassAt(places, k / columns, compass);
    for (let way = 0; way < 2; way++) {
      let sum = 0;
      for (let a = 0; a < 3; a++) sum += compass[3 * way + a] * vectors[3 * k + a];
      out[2 * k + way] = sum;
    }
  }
}
