import type { Field } from './types.js';

/** Writes x, y, (value - offset) / unit and indicator / unit for each node, so that one load fetches a node. */
export function packNodes(
  { mesh, values, indicators }: Field,
  out: Float64Array | Float32Array,
  offset = 0,
  unit = 1,
): void {
  const { count, points } = mesh;
  for (let node = 0; node < count; node++) {
    out[4 * node] = points[2 * node];
    out[4 * node + 1] = points[2 * node + 1];
    out[4 * node + 2] = (values[node] - offset) / unit;
    out[4 * node + 3] = indicators[node] / unit;
  }
}

/** In a copy of the mesh's corners, sets the spare fourth number of each triangle that land divides. */
export function markCuts({ cut }: Field, corners: Int32Array): void {
  for (let i = 0; cut && i < cut.length; i++) corners[4 * i + 3] = cut[i];
}
