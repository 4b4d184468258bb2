import type { Model } from '../../backend/transport/types.js';
import { weightsAt } from '../../geometry/mesh/half-edges.js';
import type { Level } from '../level.js';

/**
 * Adds masses at points to a level's values. Each goes to the corners of its triangle by their hat functions, which keeps
 * the mass and its centre, and to none beyond land.
 */
export function deposit({ coast }: Model, level: Level, points: Float64Array, masses: Float64Array): Float64Array {
  const { mesh, weights, cut } = level;
  const values = level.values.slice();
  const triangles = new Int32Array(masses.length);
  mesh.locateAll(points, triangles);
  for (const [i, triangle] of triangles.entries()) {
    const [x, y] = [points[2 * i], points[2 * i + 1]];
    let shares = weightsAt(mesh, triangle, x, y);
    if (coast && cut?.[triangle >> 2]) {
      const reachable = shares.map((share, k) => {
        const node = mesh.corners[triangle + k];
        return coast.separates(x, y, mesh.points[2 * node], mesh.points[2 * node + 1]) ? 0 : share;
      });
      if (reachable.some((share) => share > 0)) shares = reachable;
    }
    const perShare = masses[i] / (shares[0] + shares[1] + shares[2]);
    for (let k = 0; k < 3; k++) {
      const node = mesh.corners[triangle + k];
      values[node] += (perShare * shares[k]) / weights[node];
    }
  }
  return values;
}
