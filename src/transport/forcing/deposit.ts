import type { Medium } from '../../backend/transport/types.js';
import { weightsAt } from '../../geometry/mesh/half-edges.js';
import { wetTriangle } from '../../geometry/region/land.js';
import type { Level } from '../level.js';

function nearestWetNode({ mesh: { chart }, weights }: Level, x: number, y: number): number {
  chart.centreAt(x, y);
  let [found, least] = [0, Infinity];
  for (let node = 0; node < weights.length; node++) {
    chart.see(node);
    const squared = chart.x ** 2 + chart.y ** 2;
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

/**
 * Spreads what has been added to a level's values over the water within about `reach`, and keeps its mass. A row of spikes on
 * nodes far finer than a step's diffusion would leave a rough remainder, which draws yet finer nodes.
 */
export function soften(
  { mesh: { chart }, neighbours, weights, values: before }: Level,
  after: Float64Array,
  reach: number,
): Float64Array {
  const { rings, ringStarts } = neighbours;
  const values = before.slice();
  const seenFrom = new Int32Array(values.length).fill(-1);
  const [near, shares] = [new Int32Array(values.length), new Float64Array(values.length)];
  for (let node = 0; node < values.length; node++) {
    if (after[node] === before[node]) continue;
    [near[0], shares[0], seenFrom[node]] = [node, 1, node];
    let [found, total] = [1, weights[node]];
    for (let next = 0; next < found; next++) {
      for (let at = ringStarts[near[next]]; at < ringStarts[near[next] + 1]; at++) {
        const other = rings[at];
        if (seenFrom[other] === node) continue;
        seenFrom[other] = node;
        const room = 1 - chart.distanceSquared(node, other) / (reach * reach);
        if (!(room > 0)) continue;
        near[found] = other;
        shares[found++] = room * room * room;
        total += room * room * room * weights[other];
      }
    }
    const height = ((after[node] - before[node]) * weights[node]) / total;
    for (let k = 0; k < found; k++) values[near[k]] += height * shares[k];
  }
  return values;
}
