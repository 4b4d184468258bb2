import { vec3 } from 'gl-matrix';
import type { Plane } from '../stage/plane.js';
import type { Field } from '../stage/scene.js';

const RADIANS = Math.PI / 180;
/** Degrees of longitude. A longer edge crosses the date line or passes a pole, and is no straight line on the map. */
const LONGEST_EDGE = 45;

/** The edges of the Voronoi cells of a closed mesh of the sphere: x and y on the plane, then u, for each end. */
export function sphereCells({ points, values, triangles }: Field, plane: Plane): Float64Array {
  const directions = Array.from(values, (_, node): vec3 => {
    const [longitude, latitude] = [RADIANS * points[2 * node], RADIANS * points[2 * node + 1]];
    return [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)];
  });
  const ends: number[] = [];
  /** For each edge met so far, the longitude, latitude and value of the Voronoi vertex on its one side. */
  const firstSides = new Map<number, number[]>();
  for (let t = 0; t < triangles.length; t += 3) {
    const nodes = Array.from(triangles.subarray(t, t + 3));
    const [a, b, c] = nodes.map((node) => directions[node]);
    // A triangle's normal points at the centre of the circle through its corners.
    const [x, y, z] = vec3.cross([0, 0, 0], vec3.sub([0, 0, 0], b, a), vec3.sub([0, 0, 0], c, a));
    const mean = nodes.reduce((sum, node) => sum + values[node] / 3, 0);
    const centre = [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS, mean];
    for (const [i, from] of nodes.entries()) {
      const to = nodes[(i + 1) % 3];
      const edge = Math.min(from, to) * values.length + Math.max(from, to);
      const other = firstSides.get(edge);
      if (!other) firstSides.set(edge, centre);
      else if (Math.abs(other[0] - centre[0]) < LONGEST_EDGE) {
        for (const end of [other, centre]) ends.push(plane.unitX(end[0]), plane.unitY(end[1]), end[2]);
      }
    }
  }
  return Float64Array.from(ends);
}
