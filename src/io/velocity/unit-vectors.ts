import { compassAt, type Vector } from '../../geometry/surface/unit-vector.js';
import type { Points } from './cell-mesh.js';
import { RADIANS_PER_DEGREE } from './direction.js';

export function positionOf({ x, y }: Points, index: number): Vector {
  return compassAt(x[index], y[index]).up;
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
