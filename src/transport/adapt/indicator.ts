import { createStencilBatch } from '../../backend/cpu/stencil-batch.js';
import type { StencilBatch } from '../../backend/stencil.js';
import type { Triangulation } from '../../geometry/mesh/triangulation.js';
import { parseKernel } from '../../kernels/parse-kernel.js';

/** A larger ring is sampled evenly. */
const LARGEST_RING = 9;

interface RingBatch {
  readonly batch: StencilBatch;
  readonly owners: Int32Array;
  filled: number;
}

/** eta = u(node) - s(node), where s is the thin plate interpolant of the node's Delaunay neighbours. */
export class Indicators {
  private readonly bySize: RingBatch[] = [];

  /** `known` holds earlier indicators, with NaN at nodes added since: only those and their neighbours are redone. */
  of(mesh: Triangulation, values: Float64Array, flat: number, known?: Float64Array): Float64Array {
    const { count, rings, ringStarts } = mesh;
    const indicators = new Float64Array(count);
    for (let node = 0; node < count; node++) {
      const start = ringStarts[node];
      const end = ringStarts[node + 1];
      if (known) {
        let sum = known[node];
        for (let at = start; at < end; at++) sum += known[rings[at]];
        if (!Number.isNaN(sum)) {
          indicators[node] = known[node];
          continue;
        }
      }
      let at = start;
      while (at < end && Math.abs(values[rings[at]] - values[node]) <= flat) at++;
      if (at < end && end - start >= 3) this.enqueue(mesh, values, node, indicators);
    }
    for (const waiting of this.bySize) if (waiting) flush(waiting, indicators);
    return indicators;
  }

  private enqueue(mesh: Triangulation, values: Float64Array, node: number, indicators: Float64Array): void {
    const { points, rings, ringStarts } = mesh;
    const start = ringStarts[node];
    const degree = ringStarts[node + 1] - start;
    const size = Math.min(degree, LARGEST_RING);
    const waiting = this.bySize[size] ?? this.addSize(size);
    const { input, capacity } = waiting.batch;
    for (let j = 0, at = 3 * size * waiting.filled; j < size; j++, at += 3) {
      const neighbour = rings[start + (size === degree ? j : ((j * degree) / size) | 0)];
      input[at] = points[2 * neighbour] - points[2 * node];
      input[at + 1] = points[2 * neighbour + 1] - points[2 * node + 1];
      input[at + 2] = values[node] - values[neighbour];
    }
    waiting.owners[waiting.filled++] = node;
    if (waiting.filled === capacity) flush(waiting, indicators);
  }

  private addSize(size: number): RingBatch {
    const kernel = parseKernel('thin_plate_spline');
    const batch = createStencilBatch({ kernel, epsilon: 1, degree: 1, size, dimension: 2, functional: 'value' });
    this.bySize[size] = { batch, owners: new Int32Array(batch.capacity), filled: 0 };
    return this.bySize[size];
  }
}

function flush(waiting: RingBatch, indicators: Float64Array): void {
  const { batch, owners, filled } = waiting;
  if (filled > 0) batch.solve(filled);
  // A ring that cannot be solved has two nodes almost together, and those are merged whatever their indicators.
  for (let slot = 0; slot < filled; slot++) indicators[owners[slot]] = batch.failed[slot] ? 0 : batch.output[slot];
  waiting.filled = 0;
}
