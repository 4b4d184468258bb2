import type { Chart } from '../surface/chart.js';

/**
 * Triangles as half-edges. Triangle t (a multiple of 4, so that a shader loads it as one vector) has the edges t,
 * t + 1 and t + 2, anticlockwise. Edge e starts at node corners[e]; twins[e] runs the other way, or is NONE on the boundary.
 */
export interface Triangles {
  /** x, y pairs. */
  readonly points: Float64Array;
  readonly corners: Int32Array;
  readonly twins: Int32Array;
  readonly chart: Chart;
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
export function walk({ chart, corners, twins }: Triangles, start: number, x: number, y: number): number {
  chart.centreAt(x, y);
  let triangle = start;
  for (let stepsLeft = corners.length; stepsLeft > 0; stepsLeft--) {
    chart.see(corners[triangle]);
    const { x: ax, y: ay } = chart;
    chart.see(corners[triangle + 1]);
    const { x: bx, y: by } = chart;
    chart.see(corners[triangle + 2]);
    const { x: cx, y: cy } = chart;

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
  const { chart, corners } = mesh;
  const a = corners[triangle];
  const b = corners[triangle + 1];
  const c = corners[triangle + 2];
  chart.centreAt(x, y);
  chart.see(a);
  const { x: ax, y: ay } = chart;
  chart.see(b);
  const { x: bx, y: by } = chart;
  chart.see(c);
  const { x: cx, y: cy } = chart;
  const weightA = Math.abs(bx * cy - by * cx);
  const weightB = Math.abs(cx * ay - cy * ax);
  const weightC = Math.abs(ax * by - ay * bx);
  const total = weightA + weightB + weightC + Number.MIN_VALUE;
  return values[a] + (weightB * (values[b] - values[a]) + weightC * (values[c] - values[a])) / total;
}

/** The weights of a triangle's corners in that interpolant, but for a common factor. */
export function weightsAt({ chart, corners }: Triangles, triangle: number, x: number, y: number): number[] {
  chart.centreAt(x, y);
  return [0, 1, 2].map((k) => {
    chart.see(corners[triangle + ((k + 1) % 3)]);
    const { x: bx, y: by } = chart;
    chart.see(corners[triangle + ((k + 2) % 3)]);
    return Math.abs(bx * chart.y - by * chart.x);
  });
}
