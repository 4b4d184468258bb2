import type { Triangulation } from '../../../geometry/mesh/triangulation.js';
import type { Land } from '../../../geometry/region/land.js';

/** The value in a triangle that land divides, from the nodes on the point's own side of it. shaders/transport/by-land.wgsl is its twin. */
export function valueByLand(
  land: Land,
  mesh: Triangulation,
  values: Float64Array,
  triangle: number,
  x: number,
  y: number,
): number {
  const { points, corners, rings, ringStarts, chart } = mesh;
  chart.centreAt(x, y);
  let weights = 0;
  let sum = 0;
  const take = (node: number): void => {
    if (land.separates(x, y, points[2 * node], points[2 * node + 1])) return;
    chart.see(node);
    const weight = 1 / (chart.x ** 2 + chart.y ** 2 + 1e-30);
    weights += weight;
    sum += weight * values[node];
  };

  for (let side = 0; side < 3; side++) take(corners[triangle + side]);
  for (let side = 0; side < 3 && weights === 0; side++) {
    const node = corners[triangle + side];
    for (let at = ringStarts[node]; at < ringStarts[node + 1]; at++) take(rings[at]);
  }
  if (weights > 0) return sum / weights;

  // A pocket with no node in it takes the value on land, which no current has changed.
  let donor = corners[triangle];
  for (let side = 1; side < 3; side++) {
    const node = corners[triangle + side];
    if (land.isLand(points[2 * node], points[2 * node + 1])) donor = node;
  }
  return values[donor];
}
