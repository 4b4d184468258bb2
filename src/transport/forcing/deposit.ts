import type { Medium } from '../../backend/transport/types.js';
import { weightsAt } from '../../geometry/mesh/half-edges.js';
import { wetTriangle } from '../../geometry/region/land.js';
import type { Level } from '../level.js';

function nearestWetNode({ mesh: { points }, weights }: Level, x: number, y: number): number {
  let [found, least] = [0, Infinity];
  for (let node = 0; node < weights.length; node++) {
    const squared = (points[2 * node] - x) ** 2 + (points[2 * node + 1] - y) ** 2;
    if (weights[node] > 0 && squared < least) [found, least] = [node, squared];
  }
  return found;
}

/**
 * Adds masses at points to a level's values. Each goes to the corners of its triangle by their hat functions, which keeps
 * the mass and its centre, and to none beyond land.
 */
export function deposit({ land }: Medium, level: Level, points: Float64Array, masses: Float64Array): Float64Array {
  const { mesh, weights, cut } = level;
  const values = level.values.slice();
  const triangles = new Int32Array(masses.length);
  mesh.locateAll(points, triangles);
  for (const [i, found] of triangles.entries()) {
    if (masses[i] === 0) continue;
    const [x, y] = [points[2 * i], points[2 * i + 1]];
    const triangle = land && cut ? wetTriangle(land, mesh, cut, found, x, y) : found;
    let nodes: ArrayLike<number> = mesh.corners.subarray(triangle, triangle + 3);
    let shares = weightsAt(mesh, triangle, x, y);
    if (land && cut?.[triangle >> 2]) {
      const wet = shares.map((share, k) => (weights[nodes[k]] > 0 ? share : 0));
      const reachable = wet.map((share, k) =>
        land.separates(x, y, mesh.points[2 * nodes[k]], mesh.points[2 * nodes[k] + 1]) ? 0 : share,
      );
      shares = reachable.some(Boolean) ? reachable : wet;
      if (!shares.some(Boolean)) [nodes, shares] = [[nearestWetNode(level, x, y)], [1, 0, 0]];
    }
    const perShare = masses[i] / (shares[0] + shares[1] + shares[2]);
    for (let k = 0; k < 3; k++) if (shares[k] > 0) values[nodes[k]] += (perShare * shares[k]) / weights[nodes[k]];
  }
  return values;
}
