import type { Frame } from '../../geometry/frame.js';
import { gather, gatherPoints } from '../../geometry/triangulation.js';
import type { CpuTracer, Traced } from './cpu-tracer.js';
import type { Carried, Passage } from './types.js';

/** Evenly many from each part of a list. Nodes are in space order, so most lie where the field has its features. */
export function probeIndices(count: number, most = 64): number[] {
  const probes = Math.min(most, count);
  return Array.from({ length: probes }, (_, i) => Math.floor(((i + 0.5) * count) / probes));
}

/** The distance between the i-th points of two lists. */
export function separation({ x, y }: Frame, a: Float64Array, b: Float64Array, i: number): number {
  const dx = Math.abs(a[2 * i] - b[2 * i]);
  const dy = Math.abs(a[2 * i + 1] - b[2 * i + 1]);
  return Math.hypot(x.periodic ? Math.min(dx, 2 * x.half - dx) : dx, y.periodic ? Math.min(dy, 2 * y.half - dy) : dy);
}

const CHECKED_PATHS = 16;
/** How far a path in f32 may stray, as a share of the longest path checked. */
const STRAY = 1e-4;
/** What f32 resolves of a place, in the frame's units. Where nothing moves, a shader still strays this far. */
const RESOLUTION = 1e-7;
/** An error below this share of a value never matters. */
const NEGLIGIBLE = 1e-9;

/**
 * A few paths in f64, to hold a shader's against. A formula can need more digits than f32 has, for instance with
 * UTM coordinates or a late start, and nothing but its result shows that.
 */
export class PathCheck {
  private readonly probes: number[];
  private readonly start: Carried;
  private readonly exact: Traced;
  /** A path may come back to its start, and its end then says nothing of its length. */
  private readonly halfway: Traced;

  constructor(
    private readonly frame: Frame,
    tracer: CpuTracer,
    passage: Passage,
    starts: Float64Array,
    values?: Float64Array,
  ) {
    this.probes = probeIndices(starts.length / 2, CHECKED_PATHS);
    this.start = {
      points: gatherPoints(starts, this.probes),
      values: values ? gather(values, this.probes) : new Float64Array(0),
    };
    this.exact = tracer.trace(passage, this.start.points, values && this.start.values);
    const half = { ...passage, to: (passage.from + passage.to) / 2, substeps: Math.ceil(passage.substeps / 2) };
    this.halfway = tracer.trace(half, this.start.points, values && this.start.values);
  }

  /** A few may differ: a path along a jump in the velocity is decided by rounding. */
  holds(points: Float64Array, values?: Float64Array): boolean {
    const { frame, probes, start, exact } = this;
    const ends = gatherPoints(points, probes);
    const stages = [this.halfway, exact];
    const longest = Math.max(
      ...stages.flatMap((to) => probes.map((_, k) => separation(frame, start.points, to.points, k))),
    );
    const largestGain = Math.max(
      0,
      ...stages.flatMap((to) => [...to.values].map((value, k) => Math.abs(value - start.values[k]))),
    );
    const strays = probes.filter((i, k) => {
      if (!Number.isNaN(exact.exitTimes[k])) return false;
      const miss = values ? Math.abs(values[i] - exact.values[k]) - NEGLIGIBLE * Math.abs(values[i]) : 0;
      return separation(frame, ends, exact.points, k) > STRAY * longest + RESOLUTION || miss > STRAY * largestGain;
    });
    return strays.length <= probes.length / 4;
  }
}
