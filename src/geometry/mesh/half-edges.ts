/**
 * Triangles as half-edges. Triangle t (a multiple of 4, so that a shader loads it as one vector) has the edges t,
 * t + 1 and t + 2, anticlockwise. Edge e starts at node corners[e]; twins[e] runs the other way, or is NONE on the boundary.
 */
export interface Triangles {
  /** x, y pairs. */
  readonly points: Float64Array;
  readonly corners: Int32Array;
  readonly twins: Int32Array;
}

export const NONE = -1;

/** It has no branch, which would be mispredicted a third of the time. Nor has `previousEdge`. */
export function nextEdge(edge: number): number {
  return edge + 1 - 3 * ((edge >> 1) & 1);
}

export function previousEdge(edge: number): number {
  return edge - 1 + 3 * (~(edge | (edge >> 1)) & 1);
}

/** Walks from a triangle to the one that holds (x, y). A point outside gives ~e, for the boundary edge e in the way. */
export function walk({ points, corners, twins }: Triangles, start: number, x: number, y: number): number {
  let triangle = start;
  for (let stepsLeft = corners.length; stepsLeft > 0; stepsLeft--) {
    const a = 2 * corners[triangle];
    const b = 2 * corners[triangle + 1];
    const c = 2 * corners[triangle + 2];
    const ax = points[a] - x;
    const ay = points[a + 1] - y;
    const bx = points[b] - x;
    const by = points[b + 1] - y;
    const cx = points[c] - x;
    const cy = points[c + 1] - y;

    // Both triangles of an edge compare the same two products, so rounding cannot send the walk back.
    let edge = triangle;
    if (ax * by < ay * bx) edge += 0;
    else if (bx * cy < by * cx) edge += 1;
    else if (cx * ay < cy * ax) edge += 2;
    else return triangle;
    if (twins[edge] === NONE) return ~edge;
    triangle = twins[edge] & ~3;
  }
  return triangle;
}

/** The same, but a point outside gives the triangle at that edge. */
export function walkWithin(mesh: Triangles, start: number, x: number, y: number): number {
  const found = walk(mesh, start, x, y);
  return found < 0 ? ~found & ~3 : found;
}

/** The linear interpolant of nodal values in a triangle. It is exact where the three values agree. */
export function linearAt(mesh: Triangles, triangle: number, values: Float64Array, x: number, y: number): number {
  const { points, corners } = mesh;
  const a = corners[triangle];
  const b = corners[triangle + 1];
  const c = corners[triangle + 2];
  const ax = points[2 * a] - x;
  const ay = points[2 * a + 1] - y;
  const bx = points[2 * b] - x;
  const by = points[2 * b + 1] - y;
  const cx = points[2 * c] - x;
  const cy = points[2 * c + 1] - y;
  const weightA = Math.abs(bx * cy - by * cx);
  const weightB = Math.abs(cx * ay - cy * ax);
  const weightC = Math.abs(ax * by - ay * bx);
  const total = weightA + weightB + weightC + Number.MIN_VALUE;
  return values[a] + (weightB * (values[b] - values[a]) + weightC * (values[c] - values[a])) / total;
}

/** The weights of a triangle's corners in that interpolant, but for a common factor. */
export function weightsAt({ points, corners }: Triangles, triangle: number, x: number, y: number): number[] {
  return [0, 1, 2].map((k) => {
    const b = 2 * corners[triangle + ((k + 1) % 3)];
    const c = 2 * corners[triangle + ((k + 2) % 3)];
    return Math.abs((points[b] - x) * (points[c + 1] - y) - (points[b + 1] - y) * (points[c] - x));
  });
}

export function distanceSquared(points: Float64Array, a: number, b: number): number {
  const dx = points[2 * a] - points[2 * b];
  const dy = points[2 * a + 1] - points[2 * b + 1];
  return dx * dx + dy * dy;
}
