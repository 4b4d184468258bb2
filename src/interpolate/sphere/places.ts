import { InputError } from '../../errors.js';
import { compassAt, dot, unitVectors } from '../../geometry/surface/unit-vector.js';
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

/** Writes the eastward and northward parts of 3-D vectors, of which each place has equally many. */
export function toEastAndNorth(places: Float64Array, vectors: Float64Array, out: Float64Array): void {
  const columns = out.length / places.length;
  for (let place = 0, k = 0; 2 * place < places.length; place++) {
    const { east, north } = compassAt(places[2 * place], places[2 * place + 1]);
    for (const end = k + columns; k < end; k++) {
      const vector = [vectors[3 * k], vectors[3 * k + 1], vectors[3 * k + 2]] as const;
      out[2 * k] = dot(east, vector);
      out[2 * k + 1] = dot(north, vector);
    }
  }
}
