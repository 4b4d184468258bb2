import { Plane } from '../../../geometry/mesh/plane.js';
import type { Triangulation } from '../../../geometry/mesh/triangulation.js';
import type { Frame } from '../../../geometry/surface/frame.js';
import type { Paths } from '../flow/trace.js';
import { SCAN_INTERVALS, SPEED_INTERVALS, type SpeedTable } from '../types.js';

const ROW_STRIDE = (2 * SPEED_INTERVALS) / SCAN_INTERVALS;

/** The old field, and how long the flux acts on the way from it to each point. */
export interface Characteristics {
  readonly frame: Frame;
  readonly mesh: Triangulation;
  readonly values: Float64Array;
  readonly speeds: SpeedTable;
  readonly durations: Float64Array;
}

/** For each point, the new value is root + trust (s - root), with s the RBF interpolant at the foot. */
export interface Roots {
  readonly roots: Float64Array;
  readonly trusts: Float64Array;
}

function leaves(frame: Frame, x: number, y: number): boolean {
  return frame.x.exitShare(0, x) < 1 || frame.y.exitShare(0, y) < 1;
}

/**
 * Where the first characteristic to leave through an open side does so, and after what share of its way back.
 * The share is NaN for a point whose characteristics all stay inside.
 */
export function findEntries({ frame, speeds: { table }, durations }: Characteristics, paths: Paths): Paths {
  const points = paths.points.slice();
  const exitTimes = new Float64Array(durations.length).fill(Number.NaN);
  let fastest = 0;
  for (let at = 0; at < table.length; at += ROW_STRIDE)
    fastest = Math.max(fastest, Math.hypot(table[at], table[at + 1]));
  for (let i = 0; i < durations.length; i++) {
    const x = points[2 * i];
    const y = points[2 * i + 1];
    const room = Math.min(frame.halfX - Math.abs(x), frame.halfY - Math.abs(y));
    if (room > fastest * durations[i] || !Number.isNaN(paths.exitTimes[i])) continue;
    for (let at = 0, least = 1; at < table.length; at += ROW_STRIDE) {
      const dx = -durations[i] * table[at];
      const dy = -durations[i] * table[at + 1];
      const share = Math.min(frame.x.exitShare(x, x + dx), frame.y.exitShare(y, y + dy));
      if (share >= least) continue;
      exitTimes[i] = least = share;
      points[2 * i] = frame.x.confine(x + share * dx);
      points[2 * i + 1] = frame.y.confine(y + share * dy);
    }
  }
  return { points, exitTimes };
}

/**
 * Solves u = s(x - tau f'(u)) for each point x that the flow did not bring in, and moves the point and its triangle to that
 * foot. Beyond an open side s is the point's entry in `ghosts`. shaders/transport/characteristics.wgsl is its twin.
 *
 * With g(w) = s(x - tau f'(w)) - w on the linear interpolant, the root is low + |{w : g(w) > 0}|. Where
 * characteristics have crossed, g has several roots and this is Brenier's transport-collapse: it conserves mass, so
 * shocks move at the Rankine-Hugoniot speed. A single root is then polished by one Newton step on the RBF interpolant.
 */
export function findRoots(
  { frame, mesh, values, speeds: { range, table }, durations }: Characteristics,
  { points, exitTimes }: Paths,
  triangles: Int32Array,
  ghosts: Float64Array,
): Roots {
  const roots = new Float64Array(triangles.length);
  const trusts = new Float64Array(triangles.length);
  const [lowest, highest] = range;
  const rise = (highest - lowest) / SCAN_INTERVALS;
  const { x: xAxis, y: yAxis, halfX, halfY } = frame;
  const plane = new Plane(mesh, values);

  for (let i = 0; i < triangles.length; i++) {
    if (!Number.isNaN(exitTimes[i])) continue;
    const x = points[2 * i];
    const y = points[2 * i + 1];
    const duration = durations[i];
    plane.enter(triangles[i]);
    let below = 0;
    let crossings = 0;
    let slope = 1;
    let previous = 0;
    for (let level = 0; level <= SCAN_INTERVALS; level++) {
      const toX = x - duration * table[level * ROW_STRIDE];
      const toY = y - duration * table[level * ROW_STRIDE + 1];
      let gap = -lowest - level * rise;
      if (Math.abs(toX) <= halfX && Math.abs(toY) <= halfY) gap += plane.at(toX, toY);
      else gap += leaves(frame, toX, toY) ? ghosts[i] : plane.at(xAxis.confine(toX), yAxis.confine(toY));
      if (level > 0 && previous > 0 !== gap > 0) {
        crossings++;
        slope = (previous - gap) / rise;
        below += Math.max(previous, gap) / Math.abs(previous - gap);
      } else if (level > 0 && gap > 0) below++;
      previous = gap;
    }

    const position = (below * SPEED_INTERVALS) / SCAN_INTERVALS;
    const row = Math.min(SPEED_INTERVALS - 1, position | 0);
    const footX = x - duration * (table[2 * row] + (position - row) * (table[2 * row + 2] - table[2 * row]));
    const footY = y - duration * (table[2 * row + 1] + (position - row) * (table[2 * row + 3] - table[2 * row + 1]));
    points[2 * i] = frame.x.confine(footX);
    points[2 * i + 1] = frame.y.confine(footY);
    triangles[i] = plane.find(points[2 * i], points[2 * i + 1]);
    roots[i] = lowest + below * rise;
    // A Newton step no longer than the residual keeps the value between two bounded ones.
    trusts[i] = crossings > 1 || leaves(frame, footX, footY) ? 0 : 1 / Math.max(1, slope);
  }
  return { roots, trusts };
}
