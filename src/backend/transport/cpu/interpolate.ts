import type { Interval } from '../../../geometry/domain.js';
import { NONE } from '../../../geometry/mesh/half-edges.js';
import { MOST_BATCHES, StencilQueue } from '../../cpu/stencil-queue.js';
import type { StencilSpec } from '../../stencil.js';
import type { Limiter } from '../types.js';
import { Limits } from './limiter.js';
import type { StencilSearch } from './stencil.js';

/** A tracer's part of what is interpolated. */
export interface NodalValues {
  /** Its place among the limiters. */
  readonly tracer: number;
  readonly values: Float64Array;
  readonly bulges: Float64Array;
  readonly bounds: Interval;
  /** A stencil is not solved if every tracer's limits are no farther apart than this. */
  readonly flat: number;
}

export interface Interpolated {
  /** For each tracer. NaN where the triangle was NONE or there is no sound stencil. */
  readonly results: Float64Array[];
  readonly solved: number;
}

interface Request {
  readonly nodal: readonly NodalValues[];
  readonly search: StencilSearch;
  readonly points: Float64Array;
  readonly triangles: Int32Array;
  readonly results: Float64Array[];
  /** The first point that is in no batch yet. */
  next: number;
}

/** Small enough for the other threads to start on a large request while most of it is still being gathered. */
const SLOTS_IN_A_BATCH = 3072;

/** A local spline's value or Laplacian, in f64. shaders/transport/interpolate.wgsl is its twin. */
export class Interpolation {
  private readonly queue: StencilQueue;
  private readonly limits: Limits[];
  /** The point that each slot of the queue serves. */
  private readonly owners: Int32Array;
  private readonly batches: {
    readonly first: number;
    readonly end: number;
    readonly request: Request;
    join(): Promise<unknown>;
  }[] = [];

  constructor(
    private readonly spec: StencilSpec,
    limiters: readonly Limiter[],
    /** How many tracers share each stencil. */
    columns: number,
    threads?: number,
  ) {
    this.queue = new StencilQueue(spec, columns, threads);
    this.limits = limiters.map((limiter) => new Limits(limiter, this.queue.capacity));
    this.owners = new Int32Array(this.queue.capacity);
  }

  /** Gathers the stencils and sets other threads to solve them. The function that it returns completes the results. */
  async begin(
    nodal: readonly NodalValues[],
    search: StencilSearch,
    points: Float64Array,
    triangles: Int32Array,
  ): Promise<() => Promise<Interpolated>> {
    const { queue, batches } = this;
    const results = nodal.map(() => new Float64Array(triangles.length).fill(Number.NaN));
    const request = { nodal, search, points, triangles, results, next: 0 };
    let solved = 0;
    while (request.next < triangles.length) {
      if (batches.length === MOST_BATCHES || (batches.at(-1)?.end ?? 0) + 2 * SLOTS_IN_A_BATCH > queue.capacity)
        await this.drain();
      const first = Math.ceil((batches.at(-1)?.end ?? 0) / queue.lanes) * queue.lanes;
      const end = this.gather(request, first);
      batches.push({ first, end, request, join: queue.start(batches.length, first, end) });
      solved += end - first;
    }
    return async () => {
      await this.drain();
      return { results, solved };
    };
  }

  dispose(): void {
    this.queue.dispose();
  }

  private async drain(): Promise<void> {
    const batches = this.batches.splice(0);
    // The other threads take the batches in order, so this one starts from the far end.
    await Promise.all(batches.toReversed().map((batch) => batch.join()));
    for (const { first, end, request } of batches) this.deliver(first, end, request);
  }

  /** Fills slots from `first` on, and returns the next. */
  private gather(request: Request, first: number): number {
    const { nodal, search, points, triangles, results } = request;
    const { limits, owners } = this;
    const { members } = search;
    const { chart } = search.mesh.joined;
    const { input, columns } = this.queue;
    const isValue = this.spec.functional === 'value';
    const stride = 2 + columns;
    for (const { tracer, bounds } of nodal) limits[tracer].setBounds(bounds);
    let slot = first;
    while (request.next < triangles.length && slot < first + SLOTS_IN_A_BATCH) {
      const i = request.next++;
      if (triangles[i] === NONE || !search.surround(triangles[i])) continue;
      let varies = false;
      for (let k = 0; k < columns; k++) {
        const { tracer, values, bulges, flat } = nodal[k];
        if (limits[tracer].set(slot, members, values, bulges, flat)) varies = true;
      }
      if (!varies) {
        for (let k = 0; k < columns; k++) results[k][i] = isValue ? nodal[k].values[members[0]] : 0;
        continue;
      }
      chart.centreAt(points[2 * i], points[2 * i + 1]);
      const start = stride * members.length * slot;
      for (let j = 0, at = start; j < members.length; j++, at += stride) {
        chart.see(members[j]);
        input[at] = chart.x;
        input[at + 1] = chart.y;
      }
      for (let k = 0; k < columns; k++) {
        const { tracer, values } = nodal[k];
        for (let j = 0, at = start + 2 + k; j < members.length; j++, at += stride) input[at] = values[members[j]];
        limits[tracer].stretch(slot, input, start + 2 + k, members.length, stride);
      }
      owners[slot++] = i;
    }
    return slot;
  }

  private deliver(first: number, end: number, { nodal, results }: Request): void {
    const { owners, queue } = this;
    for (const [k, column] of results.entries()) {
      const limits = this.limits[nodal[k].tracer];
      for (let slot = first; slot < end; slot++) column[owners[slot]] = limits.limit(slot, queue.result(slot, k));
    }
  }
}
