import { type Fans, NO_WEDGE } from '../../../geometry/mesh/fans.js';
import { NONE } from '../../../geometry/mesh/half-edges.js';
import type { Triangulation } from '../../../geometry/mesh/triangulation.js';
import { onBoundary } from '../../../geometry/region/rectangle.js';

/**
 * Each value less the mean of its neighbours, weighted by cotangents so that a plane has none. It is positive where the
 * field curves down, and 0 on a side or a shore, where half the neighbours are missing. shaders/transport/bulges.wgsl is its twin.
 */
export function findBulges({ box, points, chart }: Triangulation, fans: Fans, values: Float64Array): Float64Array {
  const { starts, tips, hubs } = fans;
  const [sideX, sideY] = [box.halfX, box.halfY].map((half, axis) =>
    box.isSphere || box.seams?.[axis] ? Infinity : half,
  );
  const bulges = new Float64Array(values.length);
  for (let node = 0; node < values.length; node++) {
    const value = values[node];
    const end = starts[node + 1];
    let spoke = starts[node];
    while (spoke < end && values[tips[spoke]] === value) spoke++;
    const isOnSeam = onBoundary(box, points, node);
    if (spoke === end || Math.abs(points[2 * node]) === sideX || Math.abs(points[2 * node + 1]) === sideY) continue;

    let sum = 0;
    let weights = 0;
    let centre = NONE;
    for (spoke = starts[node]; spoke < end; spoke++) {
      if ((hubs[spoke] & 3) === NO_WEDGE) {
        centre = NONE;
        if (isOnSeam) continue;
        sum = 0;
        weights = 1;
        break;
      }
      const hub = hubs[spoke] >> 2;
      const a = tips[spoke];
      const b = tips[spoke + 1 < end ? spoke + 1 : starts[node]];
      if (hub !== centre) {
        chart.centreOn(hub);
        chart.see(a);
        centre = hub;
      }
      const { x: ax, y: ay } = chart;
      chart.see(b);
      const { x: bx, y: by } = chart;
      const inverse = 1 / (Math.abs(ax * by - ay * bx) + 1e-300);
      const toA = (bx * (bx - ax) + by * (by - ay)) * inverse;
      const toB = (ax * (ax - bx) + ay * (ay - by)) * inverse;
      sum += toA * (value - values[a]) + toB * (value - values[b]);
      weights += toA + toB;
    }
    bulges[node] = weights === 0 ? 0 : sum / weights;
  }
  return bulges;
}
