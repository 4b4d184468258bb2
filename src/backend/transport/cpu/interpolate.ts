import type { Interval } from '../../../geometry/domain.js';
import { NONE } from '../../../geometry/mesh/half-edges.js';
import { MOST_BATCHES, StencilQueue } from '../../cpu/stencil-queue.js';
import type { StencilSpec } from '../../stencil.js';
import type { Limiter } from '../types.js';
import { Limits } from './limiter.js';
import type { StencilSearch } from './stencil.js';

/** What is interpolated. */
export interface NodalValues {
  readonly points: Float64Array;
  readonly values: Float64Array;
  readonly bulges: Float64Array;
  readonly bounds: Interval;
  /** A stencil whose limits are no farther apart than this is not solved. */
  readonly flat: number;
}

export interface Interpolated {
  /** NaN where the triangle was NONE or there is no sound stencil. */
  readonly results: Float64Array;
  readonly solved: number;
}

interface Request {
  readonly nodal: NodalValues;
  readonly search: StencilSearch;
  readonly points: Float64Array;
  readonly triangles: Int32Array;
  readonly results: Float64Array;
  /** The first point that is in no batch yet. */
  next: number;
}

/** Small enough for the other threads to start on a large request while most of it is still being gathered. */
const SLOTS_IN_A_BATCH = 3072;

/** A local spline's value or Laplacian, in f64. shaders/transport/interpolate.wgsl is its twin. */
export class Interpolation {
  private readonly queue: StencilQueue;
  private readonly limits: Limits;
  /** The point that each slot of the queue serves. */
  private readonly owners: Int32Array;
  private readonly batches: {
    readonly first: number;
    readonly end: number;
    results: Float64Array;
    join(): Promise<unknown>;
  }[] = [];

  constructor(
    private readonly spec: StencilSpec,
    limiter: Limiter,
    threads?: number,
  ) {
    this.queue = new StencilQueue(spec, threads);
    this.limits = new Limits(limiter, this.queue.capacity);
    this.owners = new Int32Array(this.queue.capacity);
  }

  /** Gathers the stencils and sets other threads to solve them. The function that it returns completes the results. */
  async begin(
    nodal: NodalValues,
    search: StencilSearch,
    points: Float64Array,
    triangles: Int32Array,
  ): Promise<() => Promise<Interpolated>> {
    const { queue, batches } = this;
    const results = new Float64Array(triangles.length).fill(Number.NaN);
    const request = { nodal, search, points, triangles, results, next: 0 };
    let solved = 0;
    while (request.next < results.length) {
      if (batches.length === MOST_BATCHES || (batches.at(-1)?.end ?? 0) + 2 * SLOTS_IN_A_BATCH > queue.capacity)
        await this.drain();
      const first = Math.ceil((batches.at(-1)?.end ?? 0) / queue.lanes) * queue.lanes;
      const end = this.gather(request, first);
      batches.push({ first, end, results, join: queue.start(batches.length, first, end) });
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
    for (const { first, end, results } of batches) this.deliver(first, end, results);
  }

  /** Fills slots from `first` on, and returns the next. */
  private gather(request: Request, first: number): number {
    const { nodal, search, points, triangles, results } = request;
    const { points: nodes, values, bulges, flat } = nodal;
    const { limits, owners } = this;
    const { members } = search;
    const { input } = this.queue;
    const isValue = this.spec.functional === 'value';
    limits.setBounds(nodal.bounds);
    let slot = first;
    while (request.next < triangles.length && slot < first + SLOTS_IN_A_BATCH) {
      const i = request.next++;
      if (triangles[i] === NONE || !search.surround(triangles[i])) continue;
      if (!limits.set(slot, members, values, bulges, flat)) {
        results[i] = isValue ? values[members[0]] : 0;
        continue;
      }
      const x = points[2 * i];
      const y = points[2 * i + 1];
      const start = 3 * members.length * slot;
      for (let j = 0, at = start; j < members.length; j++, at += 3) {
        const member = members[j];
        input[at] = nodes[2 * member] - x;
        input[at + 1] = nodes[2 * member + 1] - y;
        input[at + 2] = values[member];
      }
      limits.stretch(slot, input, start + 2, members.length);
      owners[slot++] = i;
    }
    return slot;
  }

  private deliver(first: number, end: number, results: Float64Array): void {
    const { limits, owners, queue } = this;
    for (let slot = first; slot < end; slot++) results[owners[slot]] = limits.limit(slot, queue.result(slot));
  }
}
