import { Plane } from '../../../geometry/mesh/plane.js';
import type { Triangulation } from '../../../geometry/mesh/triangulation.js';
import type { Axis, Frame } from '../../../geometry/surface/frame.js';
import type { Paths } from '../flow/trace.js';
import { SCAN_INTERVALS, SPEED_INTERVALS, type SpeedTable } from '../types.js';

const ROW_STRIDE = (2 * SPEED_INTERVALS) / SCAN_INTERVALS;
const FOURTH_DIFFERENCE = [1, -4, 6, -4, 1];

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

/** Brenier's transport-collapse of the linear interpolant s: with g(w) = s(x - tau f'(w)) - w, it is low + |{w : g(w) > 0}|. */
class Collapse {
  /** That measure, in intervals of the scan. */
  below = 0;
  /** The roots of g, and -g' at the last. */
  crossings = 0;
  slope = 1;
  /** Whether a characteristic came in through an open side. */
  entered = false;
  private readonly rise: number;

  constructor(
    private readonly frame: Frame,
    private readonly plane: Plane,
    private readonly speeds: SpeedTable,
  ) {
    this.rise = (speeds.range[1] - speeds.range[0]) / SCAN_INTERVALS;
  }

  /** Beyond an open side s is `ghost`, or with none its value on the side. */
  at(x: number, y: number, duration: number, ghost?: number): number {
    const { frame, plane, rise } = this;
    const { range, table } = this.speeds;
    const { halfX, halfY } = frame;
    const lowest = range[0];
    let below = 0;
    let previous = 0;
    this.crossings = 0;
    this.slope = 1;
    this.entered = false;
    for (let level = 0; level <= SCAN_INTERVALS; level++) {
      const toX = x - duration * table[level * ROW_STRIDE];
      const toY = y - duration * table[level * ROW_STRIDE + 1];
      let gap = -lowest - level * rise;
      if (Math.abs(toX) <= halfX && Math.abs(toY) <= halfY) gap += plane.at(toX, toY);
      else if (ghost !== undefined && leaves(frame, toX, toY)) {
        gap += ghost;
        this.entered = true;
      } else gap += plane.at(frame.x.confine(toX), frame.y.confine(toY));
      if (level > 0 && previous > 0 !== gap > 0) {
        this.crossings++;
        this.slope = (previous - gap) / rise;
        below += Math.max(previous, gap) / Math.abs(previous - gap);
      } else if (level > 0 && gap > 0) below++;
      previous = gap;
    }
    this.below = below;
    return lowest + below * rise;
  }
}

/** The middle of a segment with this `reach` either way, as near to `value` as the ends of the axis allow. */
function middleOn({ periodic, half }: Axis, value: number, reach: number): number {
  return periodic ? value : Math.sign(value) * Math.min(Math.abs(value), Math.max(0, half - reach));
}

/** From 0 where the field is smooth to 1 within reach of a jump, by fourth differences, which pass over a crest. */
function jumpAt(frame: Frame, plane: Plane, { range, shocks }: SpeedTable, x: number, y: number): number {
  const { reach, onset } = shocks;
  if (reach === 0) return 0;
  const { x: xAxis, y: yAxis } = frame;
  const midX = middleOn(xAxis, x, reach);
  const midY = middleOn(yAxis, y, reach);
  let alongX = 0;
  let alongY = 0;
  for (let k = 0; k < 5; k++) alongX += FOURTH_DIFFERENCE[k] * plane.at(xAxis.confine(midX + (k / 2 - 1) * reach), y);
  for (let k = 0; k < 5; k++) alongY += FOURTH_DIFFERENCE[k] * plane.at(x, yAxis.confine(midY + (k / 2 - 1) * reach));
  const bend = Math.max(Math.abs(alongX), Math.abs(alongY)) / (range[1] - range[0]);
  return Math.max(0, Math.min(1, bend / onset - 1));
}

/**
 * Solves u = s(x - tau f'(u)) for each point x that the flow did not bring in, and moves the point and its triangle to that
 * foot. Beyond an open side s is the point's entry in `ghosts`. shaders/transport/characteristics.wgsl is its twin.
 *
 * Where characteristics have crossed there are several roots. The collapse C(tau) conserves mass, so shocks move at the
 * Rankine-Hugoniot speed. Away from jumps a single root is polished by one Newton step on the RBF interpolant.
 *
 * A step too short to carry a shock past a node would leave it stuck. So at a jump it takes its share of a longer one,
 * s + (tau / T) (C(T) - s). That conserves mass too, makes no new extreme, and keeps the shock a few nodes wide.
 */
export function findRoots(
  { frame, mesh, values, speeds, durations }: Characteristics,
  { points, exitTimes }: Paths,
  triangles: Int32Array,
  ghosts: Float64Array,
): Roots {
  const roots = new Float64Array(triangles.length);
  const trusts = new Float64Array(triangles.length);
  const { table, shocks } = speeds;
  const plane = new Plane(mesh, values);
  const collapse = new Collapse(frame, plane, speeds);

  for (let i = 0; i < triangles.length; i++) {
    if (!Number.isNaN(exitTimes[i])) continue;
    const x = points[2 * i];
    const y = points[2 * i + 1];
    const duration = durations[i];
    plane.enter(triangles[i]);
    roots[i] = collapse.at(x, y, duration, ghosts[i]);

    const position = (collapse.below * SPEED_INTERVALS) / SCAN_INTERVALS;
    const row = Math.min(SPEED_INTERVALS - 1, position | 0);
    const footX = x - duration * (table[2 * row] + (position - row) * (table[2 * row + 2] - table[2 * row]));
    const footY = y - duration * (table[2 * row + 1] + (position - row) * (table[2 * row + 3] - table[2 * row + 1]));
    points[2 * i] = frame.x.confine(footX);
    points[2 * i + 1] = frame.y.confine(footY);
    triangles[i] = plane.find(points[2 * i], points[2 * i + 1]);
    const jump = jumpAt(frame, plane, speeds, points[2 * i], points[2 * i + 1]);
    // A Newton step no longer than the residual keeps the value between two bounded ones.
    trusts[i] = collapse.crossings > 1 || leaves(frame, footX, footY) ? 0 : (1 - jump) / Math.max(1, collapse.slope);

    if (jump === 0 || duration >= shocks.duration || collapse.entered) continue;
    const old = plane.at(x, y);
    const shared = old + (duration / shocks.duration) * (collapse.at(x, y, shocks.duration) - old);
    roots[i] += (jump / Math.max(jump, 1 - trusts[i])) * (shared - roots[i]);
  }
  return { roots, trusts };
}
