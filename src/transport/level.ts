import type { Field } from '../backend/transport/types.js';
import type { Interval } from '../geometry/domain.js';
import { Mesh } from '../geometry/mesh.js';
import type { Triangulation } from '../geometry/triangulation.js';

/** The columns that a mesh under adaption carries for its nodes. */
export const VALUE = 0;
export const WANTED = 1;
export const INDICATOR = 2;
export const GAIN = 3;

/** A mesh refined until no circumradius exceeds d has edges of about this many d. */
export const EDGE_PER_SPACING = 1.4;

export interface Measures {
  /** Each node's share of the area, a third of its triangles'. */
  readonly areas: Float64Array;
  /** The spacing that each node has. */
  readonly spacings: Float64Array;
  /** The length of the edge to each entry of the mesh's rings. */
  readonly lengths: Float32Array;
}

/** The solution at one time. It never changes, so a step that fails leaves it whole. */
export interface Level extends Field, Measures {
  /** The spacing that each node should have. */
  readonly wanted: Float64Array;
  /** What the source added to each value in the last step. */
  readonly gains: Float64Array;
}

export function thaw({ mesh, values, wanted, indicators, gains }: Level, spare?: Mesh): Mesh {
  return new Mesh(mesh.box, mesh, [values, wanted, indicators, gains], spare);
}

export function measure({ count, points, rings, ringStarts }: Triangulation): Measures {
  const areas = new Float64Array(count);
  const spacings = new Float64Array(count);
  const lengths = new Float32Array(ringStarts[count]);
  for (let node = 0; node < count; node++) {
    const start = ringStarts[node];
    const end = ringStarts[node + 1];
    const x = points[2 * node];
    const y = points[2 * node + 1];
    let lastX = points[2 * rings[end - 1]] - x;
    let lastY = points[2 * rings[end - 1] + 1] - y;
    let area = 0;
    let length = 0;
    for (let at = start; at < end; at++) {
      const dx = points[2 * rings[at]] - x;
      const dy = points[2 * rings[at] + 1] - y;
      // On the rim, the wedge from the last neighbour to the first lies outside and is not positive.
      const wedge = lastX * dy - lastY * dx;
      if (wedge > 0) area += wedge;
      lengths[at] = Math.sqrt(dx * dx + dy * dy);
      length += lengths[at];
      lastX = dx;
      lastY = dy;
    }
    areas[node] = area / 6;
    spacings[node] = length / ((end - start) * EDGE_PER_SPACING);
  }
  return { areas, spacings, lengths };
}

export function union(a: Interval, b: Interval): Interval {
  return [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
}

/** The width of a range, but not so little that rounding would pass for a feature. */
export function scaleOf([low, high]: Interval): number {
  return Math.max(high - low, 1e-6 * Math.max(-low, high));
}
