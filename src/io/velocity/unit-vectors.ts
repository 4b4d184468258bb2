import type { Points } from './cell-mesh.js';
import { RADIANS_PER_DEGREE } from './direction.js';

/** In space, with z towards the north pole and x through longitude 0. */
export type Vector = readonly [number, number, number];

/** The unit vectors of a place on the sphere. They have a meaning at a pole too, given its longitude. */
export interface Compass {
  readonly east: Vector;
  readonly north: Vector;
  readonly up: Vector;
}

export function compassAt(longitude: number, latitude: number): Compass {
  const [lon, lat] = [longitude * RADIANS_PER_DEGREE, latitude * RADIANS_PER_DEGREE];
  const [cosLon, sinLon, cosLat, sinLat] = [Math.cos(lon), Math.sin(lon), Math.cos(lat), Math.sin(lat)];
  return {
    east: [-sinLon, cosLon, 0],
    north: [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    up: [cosLat * cosLon, cosLat * sinLon, sinLat],
  };
}

export function positionOf({ x, y }: Points, index: number): Vector {
  return compassAt(x[index], y[index]).up;
}

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function chord(points: Points, from: number, to: number): Vector {
  const [a, b] = [positionOf(points, from), positionOf(points, to)];
  return [b[0] - a[0], b[1] - a[1], b[2] - a[2]];
}

/** In degrees of arc, for points that are near each other. */
export function chordLength(points: Points, from: number, to: number): number {
  return Math.hypot(...chord(points, from, to)) / RADIANS_PER_DEGREE;
}

/** Takes means of positions in space, as a mean of longitudes has no meaning beside a pole. */
export function averageInSpace(points: Points, average: (values: Float64Array) => Float64Array): Points {
  const [x, y, z] = [0, 1, 2].map((axis) => average(points.x.map((_, i) => positionOf(points, i)[axis])));
  return {
    x: x.map((_, i) => Math.atan2(y[i], x[i]) / RADIANS_PER_DEGREE),
    y: x.map((_, i) => Math.atan2(z[i], Math.hypot(x[i], y[i])) / RADIANS_PER_DEGREE),
  };
}
