import type { Frame } from '../../geometry/frame.js';
import { linearAt, NONE, walk } from '../../geometry/mesh-edges.js';
import type { Traced } from './cpu-tracer.js';
import { type Field, type Passage, SCAN_INTERVALS, SHIFT_INTERVALS, type Shifts } from './types.js';

/** For each point, the new value is root + trust (s - root), with s the RBF interpolant at the foot. */
export interface Feet {
  readonly triangles: Int32Array;
  readonly roots: Float64Array;
  readonly trusts: Float64Array;
}

/**
 * Solves u = s(x - tau f'(u)) for each point x, and moves the point to that foot.
 *
 * With g(w) = s(x - tau f'(w)) - w on the linear interpolant, the root is low + |{w : g(w) > 0}|. Where
 * characteristics have crossed, g has several roots and this is Brenier's transport-collapse: it conserves mass, so
 * shocks move at the Rankine-Hugoniot speed. A single root is then polished by one Newton step on the RBF interpolant.
 * Beyond an open boundary s is `ghosts`; without them, such a point gets NONE, and its place and time of entry.
 * shaders/transport/characteristics.wgsl is its twin.
 */
export function findFeet(frame: Frame, field: Field, passage: Passage, traced: Traced, ghosts?: Float64Array): Feet {
  const { range, table } = passage.shifts as Shifts;
  const { mesh, values } = field;
  const { points, exitTimes } = traced;
  const count = exitTimes.length;
  const feet = {
    triangles: new Int32Array(count).fill(NONE),
    roots: new Float64Array(count),
    trusts: new Float64Array(count),
  };
  const rise = (range[1] - range[0]) / SCAN_INTERVALS;
  const stride = (2 * SHIFT_INTERVALS) / SCAN_INTERVALS;

  for (let i = 0; i < count; i++) {
    if (!Number.isNaN(exitTimes[i])) continue;
    const x = points[2 * i];
    const y = points[2 * i + 1];
    let triangle = mesh.locate(x, y);
    let below = 0;
    let crossings = 0;
    let slope = 1;
    let previous = 0;
    let entry = Infinity;
    let entryLevel = 0;
    for (let level = 0; level <= SCAN_INTERVALS; level++) {
      const toX = x - table[level * stride];
      const toY = y - table[level * stride + 1];
      const exit = Math.min(frame.x.exitShare(x, toX), frame.y.exitShare(y, toY));
      if (exit < entry) {
        entry = exit;
        entryLevel = level;
      }
      let gap = -range[0] - level * rise;
      if (exit < 1) {
        gap += ghosts ? ghosts[i] : 0;
      } else {
        const atX = frame.x.confine(toX);
        const atY = frame.y.confine(toY);
        triangle = atX === toX && atY === toY ? walk(mesh, triangle, atX, atY) : mesh.locate(atX, atY);
        gap += linearAt(mesh, triangle, values, atX, atY);
      }
      if (level > 0 && previous > 0 !== gap > 0) {
        crossings++;
        slope = (previous - gap) / rise;
        below += Math.max(previous, gap) / Math.abs(previous - gap);
      } else if (level > 0 && gap > 0) below++;
      previous = gap;
    }

    if (entry < 1 && !ghosts) {
      points[2 * i] = frame.x.confine(x - entry * table[entryLevel * stride]);
      points[2 * i + 1] = frame.y.confine(y - entry * table[entryLevel * stride + 1]);
      exitTimes[i] = passage.from + entry * (passage.to - passage.from);
      continue;
    }
    const position = (below * SHIFT_INTERVALS) / SCAN_INTERVALS;
    const row = Math.min(SHIFT_INTERVALS - 1, position | 0);
    const footX = x - table[2 * row] - (position - row) * (table[2 * row + 2] - table[2 * row]);
    const footY = y - table[2 * row + 1] - (position - row) * (table[2 * row + 3] - table[2 * row + 1]);
    const outside = Math.min(frame.x.exitShare(x, footX), frame.y.exitShare(y, footY)) < 1;
    points[2 * i] = frame.x.confine(footX);
    points[2 * i + 1] = frame.y.confine(footY);
    feet.triangles[i] = mesh.locate(points[2 * i], points[2 * i + 1]);
    feet.roots[i] = range[0] + below * rise;
    // A Newton step no longer than the residual keeps the value between two bounded ones.
    feet.trusts[i] = crossings > 1 || outside ? 0 : 1 / Math.max(1, slope);
  }
  return feet;
}
