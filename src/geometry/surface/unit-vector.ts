const RADIANS = Math.PI / 180;

/** From 0 up to 360. Adding a turn rounds a longitude as it was rounded in the one that is written a turn later. */
function withinOneTurn(longitude: number): number {
  const rest = longitude % 360;
  return ((rest < 0 ? rest + 360 : rest) + 360) % 360;
}

/** Pairs of longitude and latitude in degrees, as x, y, z. The x axis points to 0° E and z to the north pole. */
export function unitVectors(lonLat: ArrayLike<number>): Float64Array {
  const vectors = new Float64Array((lonLat.length / 2) * 3);
  for (let from = 0, to = 0; from < lonLat.length; from += 2, to += 3) {
    const longitude = withinOneTurn(lonLat[from]) * RADIANS;
    const latitude = lonLat[from + 1];
    // Unlike the cosine, this is exactly 0 at a pole. Adding 0 turns -0 into 0.
    const ring = Math.sin((90 - Math.abs(latitude)) * RADIANS);
    vectors[to] = ring * Math.cos(longitude) + 0;
    vectors[to + 1] = ring * Math.sin(longitude) + 0;
    vectors[to + 2] = Math.sin(latitude * RADIANS);
  }
  return vectors;
}

/** In space, with z towards the north pole and x through longitude 0. */
export type Vector = readonly [number, number, number];

/** The unit vectors of a place on the sphere. They have a meaning at a pole too, given its longitude. */
export interface Compass {
  readonly east: Vector;
  readonly north: Vector;
  readonly up: Vector;
}

export function compassAt(longitude: number, latitude: number): Compass {
  const [lon, lat] = [longitude * RADIANS, latitude * RADIANS];
  const [cosLon, sinLon, cosLat, sinLat] = [Math.cos(lon), Math.sin(lon), Math.cos(lat), Math.sin(lat)];
  return {
    east: [-sinLon, cosLon, 0],
    north: [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    up: [cosLat * cosLon, cosLat * sinLon, sinLat],
  };
}

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
