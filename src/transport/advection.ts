import type { CpuTransport } from '../backend/transport/cpu.js';
import type { Model, Passage, TransportBackend, Upstream } from '../backend/transport/types.js';
import { type Mesh, onRim } from '../geometry/mesh.js';
import { triangulate } from '../geometry/mesh-build.js';
import { linearAt, NONE } from '../geometry/mesh-edges.js';
import { gather, gatherPoints } from '../geometry/triangulation.js';
import type { Samples } from './adaption.js';
import type { Level } from './level.js';

/** The values that enter at points of the boundary, each at its own time. */
export type Inflow = (points: Float64Array, times: Float64Array) => Promise<Float64Array>;

export interface Engines {
  readonly model: Model;
  readonly backend: TransportBackend;
  readonly cpu: CpuTransport;
  readonly inflow: Inflow;
}

/** The place and time of an entry are read off a straight piece of the path, so those pieces are kept short. */
const ENTRY_REFINEMENT = 4;
/** A following node this many wanted spacings from the rim would make slivers with the nodes on it. */
const RIM_MARGIN = 0.3;

export function indicesWhere(count: number, test: (index: number) => boolean): Int32Array {
  const found = new Int32Array(count);
  let filled = 0;
  for (let i = 0; i < count; i++) if (test(i)) found[filled++] = i;
  return found.subarray(0, filled);
}

/** One step of advection, flux and source from an old level, over a forward passage. */
export class Advection {
  private readonly backward: Passage;

  constructor(
    private readonly engines: Engines,
    private readonly old: Level,
    private readonly forward: Passage,
  ) {
    this.backward = { ...forward, from: forward.to, to: forward.from };
  }

  /** The new level at any points. With `early`, it brings spacings and indicators, and may leave values to `finish`. */
  async at(points: Float64Array, early = false): Promise<Samples> {
    const { model, backend } = this.engines;
    const upstream = await (early && !model.source && backend.upstreamEarly
      ? backend.upstreamEarly(this.old, this.backward, points)
      : backend.upstream(this.old, this.backward, points));
    const entries = await this.takeInflow(points, upstream);
    const { points: feet, triangles } = upstream;
    const inherited = early ? this.inheritedAt(feet, triangles) : {};
    if (!model.source) return { values: upstream.values, ...inherited, finish: upstream.finish };

    const { values } = await backend.carry(this.forward, feet, upstream.values);
    for (const [i, from] of entries) {
      const rest = { ...this.forward, from };
      values[i] = this.engines.cpu.tracer.trace(
        rest,
        feet.slice(2 * i, 2 * i + 2),
        upstream.values.slice(i, i + 1),
      ).values[0];
    }
    return { values, ...inherited, gains: values.map((value, i) => value - upstream.values[i]) };
  }

  private inheritedAt(feet: Float64Array, triangles: ArrayLike<number>): Pick<Samples, 'wanted' | 'indicators'> {
    const { mesh, wanted: oldWanted, indicators: oldIndicators } = this.old;
    const wanted = new Float64Array(triangles.length);
    const indicators = new Float64Array(triangles.length);
    for (let i = 0; i < triangles.length; i++) {
      wanted[i] = linearAt(mesh, triangles[i], oldWanted, feet[2 * i], feet[2 * i + 1]);
      indicators[i] = oldIndicators[mesh.corners[triangles[i]]];
    }
    return { wanted, indicators };
  }

  /** Moves the inner nodes with the flow, values and all. Those on the rim stay, come first, and need new values. */
  async carryNodes(spare?: Mesh): Promise<{ mesh: Mesh; rimCount: number }> {
    const { model, backend } = this.engines;
    const { mesh, values, wanted, indicators } = this.old;
    const { halfX, halfY } = model.frame;
    const moved = await backend.carry(this.forward, mesh.points, values);

    const rim = indicesWhere(mesh.count, (node) => onRim(mesh.box, mesh.points, node));
    const inner = indicesWhere(mesh.count, (node) => {
      const room = Math.min(halfX - Math.abs(moved.points[2 * node]), halfY - Math.abs(moved.points[2 * node + 1]));
      return room > RIM_MARGIN * wanted[node] && !onRim(mesh.box, mesh.points, node);
    });
    const kept = new Int32Array(rim.length + inner.length);
    kept.set(rim);
    kept.set(inner, rim.length);
    const points = gatherPoints(moved.points, kept);
    points.set(gatherPoints(mesh.points, rim));
    const gains = model.source ? moved.values.map((value, node) => value - values[node]) : this.old.gains;
    const columns = [moved.values, wanted, indicators, gains].map((column) => gather(column, kept));
    return { mesh: triangulate(mesh.box, points, columns, spare), rimCount: rim.length };
  }

  /** Completes the points whose paths came from outside, and returns the time of entry of each. */
  private async takeInflow(points: Float64Array, upstream: Upstream): Promise<Map<number, number>> {
    const { cpu, inflow } = this.engines;
    const entries = new Map<number, number>();
    const outside = indicesWhere(upstream.triangles.length, (i) => upstream.triangles[i] === NONE);
    if (outside.length === 0) return entries;

    const starts = gatherPoints(points, outside);
    const careful = { ...this.backward, substeps: ENTRY_REFINEMENT * this.backward.substeps };
    let result = await cpu.upstream(this.old, careful, starts);
    const entered = indicesWhere(outside.length, (i) => result.triangles[i] === NONE);
    const ghosts = new Float64Array(outside.length);
    const entering = await inflow(gatherPoints(result.points, entered), gather(result.exitTimes, entered));
    for (const [k, i] of entered.entries()) ghosts[i] = entering[k];
    // With a flux, only the full search can tell whether the value outside gets in.
    if (careful.shifts) result = await cpu.upstream(this.old, careful, starts, ghosts);

    for (const [k, i] of outside.entries()) {
      const [x, y] = [result.points[2 * k], result.points[2 * k + 1]];
      const isInflow = result.triangles[k] === NONE;
      upstream.points[2 * i] = x;
      upstream.points[2 * i + 1] = y;
      upstream.values[i] = isInflow ? ghosts[k] : result.values[k];
      upstream.triangles[i] = isInflow ? this.old.mesh.locate(x, y) : result.triangles[k];
      if (isInflow) entries.set(i, result.exitTimes[k]);
    }
    return entries;
  }
}
