import type { Field, Model } from '../backend/transport/types.js';
import type { Interval } from '../geometry/domain.js';
import { Mesh } from '../geometry/mesh/mesh.js';
import type { Triangulation } from '../geometry/mesh/triangulation.js';
import { TUNING } from './tuning.js';

/** The columns that a mesh under adaption carries for its nodes. */
export const VALUE = 0;
export const TARGET_SPACING = 1;
export const INDICATOR = 2;
export const SOURCES = 3;
export const DILATION = 4;
export const COLUMN_COUNT = 5;

export interface Measures {
  /** Each node's share of the area, a third of its triangles'. */
  readonly areas: Float64Array;
  /** The spacing that each node has. */
  readonly spacings: Float64Array;
  /** The length of the edge to each entry of the mesh's rings. */
  readonly lengths: Float32Array;
}

/** The solution at one time, before its errors are known. */
export interface Values extends Field, Measures {
  /** What the source and the divergence added in the last step, for each unit of area. */
  readonly sources: Float64Array;
  readonly dilation: Float64Array;
}

/** The solution at one time. It never changes, so a step that fails leaves it whole. */
export interface Level extends Values {
  /** Each value less its leave-one-out estimate. */
  readonly indicators: Float64Array;
  /** The spacing that each node should have. */
  readonly targetSpacing: Float64Array;
}

export function toEditable({ mesh, values, targetSpacing, indicators, sources, dilation }: Level, spare?: Mesh): Mesh {
  return new Mesh(mesh.box, mesh, [values, targetSpacing, indicators, sources, dilation], spare);
}

/** The level that a frozen mesh holds in its columns. */
export function levelOf({ frame, coast }: Model, mesh: Triangulation, bounds: Interval): Level {
  const [values, targetSpacing, indicators, sources, dilation] = mesh.columns;
  const measures = measure(mesh);
  const { areas } = measures;
  const weights = frame.geographic ? areas.map((area, node) => area * frame.widthAt(mesh.points[2 * node + 1])) : areas;
  const cut = coast?.cutTriangles(mesh) ?? null;
  const columns = { values, targetSpacing, indicators, sources, dilation };
  return { mesh, ...columns, ...measures, weights, cut, bounds, scale: scaleOf(bounds) };
}

function measure({ count, points, rings, ringStarts }: Triangulation): Measures {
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
      // On the boundary, the wedge from the last neighbour to the first lies outside and is not positive.
      const wedge = lastX * dy - lastY * dx;
      if (wedge > 0) area += wedge;
      lengths[at] = Math.sqrt(dx * dx + dy * dy);
      length += lengths[at];
      lastX = dx;
      lastY = dy;
    }
    areas[node] = area / 6;
    spacings[node] = length / ((end - start) * TUNING.edgePerSpacing);
  }
  return { areas, spacings, lengths };
}

/** The width of a range, but not so little that rounding would pass for a feature. */
export function scaleOf([low, high]: Interval): number {
  return Math.max(high - low, 1e-6 * Math.max(-low, high));
}
