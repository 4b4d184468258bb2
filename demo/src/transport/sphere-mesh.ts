import type { Field } from '../stage/scene.js';

/** Longitude, latitude and value, and the number of the node if it is one. */
type Corner = readonly [longitude: number, latitude: number, value: number, node?: number];

/** A closed mesh of the sphere, cut open along the date line and at the poles. The nodes keep their numbers. */
export function unrolled({ points, values, triangles }: Field): Field {
  const added: Corner[] = [];
  const flat: number[] = [];
  const numberOf = (corner: Corner): number => corner[3] ?? values.length + added.push(corner) - 1;
  for (let t = 0; t < triangles.length; t += 3) {
    const [a, b, c] = [triangles[t], triangles[t + 1], triangles[t + 2]];
    const [x, y, z] = [points[2 * a], points[2 * b], points[2 * c]];
    if (Math.max(x, y, z) - Math.min(x, y, z) < 180) {
      flat.push(a, b, c);
      continue;
    }
    const corners = [a, b, c].map((node): Corner => [points[2 * node], points[2 * node + 1], values[node], node]);
    for (const piece of piecesOf(corners).flatMap(cutAtDateLine)) {
      const numbers = piece.map(numberOf);
      for (let i = 2; i < numbers.length; i++) flat.push(numbers[0], numbers[i - 1], numbers[i]);
    }
  }
  return {
    points: joined(
      points,
      added.flatMap((corner) => [corner[0], corner[1]]),
    ),
    values: joined(
      values,
      added.map(([, , value]) => value),
    ),
    triangles: Uint32Array.from(flat),
  };
}

/** Convex polygons that cover a triangle, with longitudes that may run past the date line. */
function piecesOf(corners: readonly Corner[]): Corner[][] {
  const path = [corners[0]];
  for (const [i, corner] of [corners[1], corners[2], corners[0]].entries()) {
    path.push(turned(corner, Math.round((path[i][0] - corner[0]) / 360)));
  }
  const winding = Math.round((path[3][0] - path[0][0]) / 360);
  if (winding === 0) return [path.slice(0, 3)];
  // It goes round a pole, which on the map is a whole side. Each edge is joined to that side.
  const mean = (corners[0][2] + corners[1][2] + corners[2][2]) / 3;
  const pole = ([longitude]: Corner): Corner => [longitude, 90 * Math.sign(corners[0][1]), mean];
  return [0, 1, 2].map((i) => [path[i], path[i + 1], pole(path[i + 1]), pole(path[i])]);
}

function turned(corner: Corner, turns: number): Corner {
  return turns === 0 ? corner : [corner[0] + 360 * turns, corner[1], corner[2]];
}

function cutAtDateLine(polygon: readonly Corner[]): Corner[][] {
  return [-1, 0, 1].map((turns) =>
    clipped(
      clipped(
        polygon.map((corner) => turned(corner, turns)),
        1,
      ),
      -1,
    ),
  );
}

/** The part of a polygon on the map's side of its east edge (1) or west edge (-1), after Sutherland and Hodgman. */
function clipped(polygon: readonly Corner[], side: 1 | -1): Corner[] {
  return polygon.flatMap((from, i) => {
    const to = polygon[(i + 1) % polygon.length];
    const [before, after] = [180 - side * from[0], 180 - side * to[0]];
    const along = (k: 1 | 2): number => from[k] + (before / (before - after)) * (to[k] - from[k]);
    const crossing: Corner[] = before * after < 0 ? [[180 * side, along(1), along(2)]] : [];
    return before >= 0 ? [from, ...crossing] : crossing;
  });
}

function joined(first: Float64Array, second: readonly number[]): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
