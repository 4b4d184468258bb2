import { GridFlow } from '../../backend/transport/flow/grid-flow.js';
import { type Paths, startPaths, Tracer, velocityAt } from '../../backend/transport/flow/trace.js';
import type { Model } from '../../backend/transport/types.js';
import type { Interval } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { chartOf } from '../../geometry/region/rectangle.js';
import { type Chart, distanceOn } from '../../geometry/surface/chart.js';
import { evenSample, gatherPoints, indicesWhere, largest, quantile } from '../../numerics/arrays.js';
import type { Level } from '../level.js';
import { TUNING, tuningFor } from '../tuning.js';

const PROBES = 64;
const DIVERGENCE_PROBES = 256;
/** The share of the probes that a measure of the flow holds for. */
const MOST_PROBES = 0.9;
/** With fewer Runge-Kutta steps than this, a smooth formula too may not show its order yet. */
const SETTLED_SUBSTEPS = 8;
/** A path that comes back to its start counts as at least this share of the farthest that it could have gone. */
const LEAST_LENGTH = 0.01;
/** Some drivers end a shader's loops after 65,535 turns in all. */
export const MOST_SUBSTEPS = 2000;
/** As a share of the domain's longer side. */
const LONGEST_STRIDE = 0.2;

/** What a few nodes tell of the flow. Nodes are in space order, so most of them lie where the field has its features. */
export class FlowProbes {
  private readonly nodes: Int32Array;
  private readonly tracer: Tracer;
  /** Each probe, then each moved by its spacing along x, then along y. */
  private readonly triples: Float64Array;
  /** How far the second and the third of each were moved, and the direction of east there. */
  private readonly moves: { readonly offset: number; readonly eastX: number; readonly eastY: number }[] = [];
  private readonly chart: Chart;
  private followed: Paths;

  constructor(
    private readonly model: Model,
    private readonly level: Level,
    /** No Runge-Kutta step may jump over a source of this width, if it is a function that only samples can find. */
    private readonly sourceWidth: number,
    private readonly diffuses: boolean,
  ) {
    this.nodes = evenSample(
      indicesWhere(level.mesh.count, (node) => level.areas[node] > 0),
      PROBES,
    );
    this.tracer = new Tracer(model);
    const { frame, shore } = model;
    const chart = chartOf(frame);
    this.chart = chart;
    this.triples = gatherPoints(level.mesh.points, [...this.nodes, ...this.nodes, ...this.nodes]);
    for (const axis of [0, 1]) {
      for (const node of this.nodes) {
        const at = 2 * (this.nodes.length + this.moves.length);
        const reach = (offset: number): void => chart.reach(offset * (1 - axis), offset * axis);
        let offset = Math.min(level.spacings[node], frame.halfX, frame.halfY) * (this.triples[at + axis] > 0 ? -1 : 1);
        chart.setOutFrom(this.triples[at], this.triples[at + 1]);
        reach(offset);
        if (shore && shore.distanceAt(chart.x, chart.y) < 0) offset = -offset;
        reach(offset);
        this.triples.set([chart.x, chart.y], at);
        this.moves.push({ offset, eastX: chart.eastX, eastY: chart.eastY });
      }
    }
    this.followed = startPaths(this.triples);
  }

  /** The greatest rate at which the flow pulls neighbours apart or together. */
  strainRate(time: number): number {
    const v = velocityAt(this.model, this.triples, time);
    const change = (probe: number, moved: number): number[] => {
      const { eastX, eastY } = this.moves[moved - this.nodes.length];
      const [east, north] = [v[2 * moved], v[2 * moved + 1]];
      return [east * eastX - north * eastY - v[2 * probe], east * eastY + north * eastX - v[2 * probe + 1]];
    };
    return this.overProbes(change, (a, b, c, d) => (Math.abs(a + d) + Math.hypot(a - d, b + c)) / 2);
  }

  /** Spacings crossed in a unit of time, by a value that the flow carries and a flux adds this speed to. */
  courantRate(time: number, fluxSpeed: number): number {
    const velocity = velocityAt(this.model, this.triples, time);
    const rates = Float64Array.from(
      this.nodes,
      (node, i) => (Math.hypot(velocity[2 * i], velocity[2 * i + 1]) + fluxSpeed) / this.level.spacings[node],
    );
    return quantile(rates, MOST_PROBES);
  }

  /** The range of the flow's divergence between these times. */
  divergence(from: number, to: number): Interval {
    const { mesh, areas } = this.level;
    const wet = indicesWhere(mesh.count, (node) => areas[node] > 0);
    const points = gatherPoints(mesh.points, evenSample(wet, DIVERGENCE_PROBES));
    const divergence = new Float64Array(points.length / 2);
    // Uneven shares keep a flow that repeats in time from hiding it.
    const ranges = [0, 0.382, 1].flatMap((share) => {
      velocityAt(this.model, points, from + share * (to - from), divergence);
      return rangeOf(divergence);
    });
    return rangeOf(ranges);
  }

  /**
   * Takes the probes through one more step. It returns the Runge-Kutta steps which that needs, and the factor by which
   * the nodes have been stretched or squeezed since the first. `accurate` is false if no number of steps will do.
   */
  step(from: number, to: number, leastSubsteps: number): { substeps: number; accurate: boolean; stretch: number } {
    const { model, followed, nodes } = this;
    if (!model.flow)
      return { substeps: Number(model.tracers.some(({ source }) => source)), accurate: true, stretch: 1 };
    const points = model.frame.confine(followed.points.subarray(0, 2 * nodes.length));
    const choice = this.chooseSubsteps(points, from, to, leastSubsteps);
    if (!model.follows) return { ...choice, stretch: 1 };

    this.tracer.trace(followed, { from, to, substeps: choice.substeps, passesSides: true });
    const { chart } = this;
    const offset = (probe: number, moved: number): number[] => {
      chart.centreAt(followed.points[2 * probe], followed.points[2 * probe + 1]);
      chart.seePoint(followed.points[2 * moved], followed.points[2 * moved + 1]);
      return [chart.x, chart.y];
    };
    const stretch = this.overProbes(offset, (a, b, c, d) => {
      const [turn, shear] = [Math.hypot(a + d, b - c), Math.hypot(a - d, b + c)];
      return Math.max((turn + shear) / 2, 2 / Math.abs(turn - shear));
    });
    return { ...choice, stretch };
  }

  /** A measure of the gradient [a b; c d] of a vector, given its change from a probe to another of the triple. */
  private overProbes(
    change: (probe: number, moved: number) => number[],
    measure: (a: number, b: number, c: number, d: number) => number,
  ): number {
    const { moves, nodes } = this;
    const measures = Float64Array.from(nodes, (_, i) => {
      const [[a, c], [b, d]] = [i, nodes.length + i].map((k) =>
        change(i, nodes.length + k).map((rise) => rise / moves[k].offset),
      );
      return measure(a, b, c, d);
    });
    return quantile(measures, MOST_PROBES);
  }

  /** Traces the probes twice, with more and more steps until the two agree. */
  private chooseSubsteps(
    start: Float64Array,
    from: number,
    to: number,
    first: number,
  ): { substeps: number; accurate: boolean } {
    const { flow, tracers, stencil } = this.model;
    // No step may jump over a line of land or a source that the probes happen to miss, or throw every probe outside.
    const speed = Math.max(...[from, (from + to) / 2, to].map((t) => largest(velocityAt(this.model, start, t))));
    const stride = tracers.some(({ source }) => source && !source.roughness()) ? this.sourceWidth : LONGEST_STRIDE;
    let least = Math.max(first, Math.min(MOST_SUBSTEPS, (speed * (to - from)) / stride));
    if (flow instanceof GridFlow)
      least = Math.max(least, ...flow.window.map((record) => (to - from) * record.cellRate));

    const allowed =
      this.diffuses || flow instanceof GridFlow ? TUNING.roughPathError : tuningFor(stencil.degree).pathError;
    let last = { substeps: 0, error: Infinity };
    for (let substeps = Math.max(1, Math.ceil(least)); ; substeps = Math.ceil(1.4 * substeps)) {
      // An odd ratio keeps a velocity that repeats in time from fooling both traces alike.
      const [coarse, fine] = [substeps, 2 * substeps + 1].map((count) => {
        const paths = startPaths(start);
        this.tracer.trace(paths, { from, to, substeps: count });
        return paths;
      });
      const error = relativeError(this.chart, start, coarse, fine, LEAST_LENGTH * speed * (to - from));
      // Kinks keep the error from falling at the method's order. A grid has them in every cell.
      const mayStall = last.substeps >= (flow instanceof GridFlow ? 1 : SETTLED_SUBSTEPS);
      const stalled = mayStall && error > last.error * (last.substeps / substeps) ** 3;
      if (error <= (stalled ? TUNING.kinkedPathError : allowed)) return { substeps, accurate: true };
      if (substeps >= MOST_SUBSTEPS) return { substeps, accurate: error <= TUNING.kinkedPathError };
      last = { substeps, error };
    }
  }
}

function relativeError(chart: Chart, start: Float64Array, coarse: Paths, fine: Paths, leastLength: number): number {
  const distance = (a: Float64Array, b: Float64Array, i: number): number =>
    distanceOn(chart, a[2 * i], a[2 * i + 1], b[2 * i], b[2 * i + 1]);
  let [error, length] = [0, 1e-9];
  for (let i = 0; i < start.length / 2; i++) {
    // A coarse trace that alone throws a point out of the domain is wrong, and counts.
    if (!Number.isNaN(fine.exitTimes[i]) && !Number.isNaN(coarse.exitTimes[i])) continue;
    error += distance(coarse.points, fine.points, i);
    length += Math.max(leastLength, distance(start, fine.points, i));
  }
  return error / length;
}
