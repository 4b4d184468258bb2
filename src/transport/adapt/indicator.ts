import { createStencilBatch } from '../../backend/cpu/stencil-batch.js';
import type { StencilBatch } from '../../backend/stencil.js';
import { parseKernel } from '../../kernels/parse-kernel.js';
import type { Values } from '../level.js';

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

  constructor(private readonly tracerCount: number) {}

  /**
   * For each tracer; one that varies by no more than its `flat` has none. `known` holds earlier indicators, with NaN in the
   * first at nodes added since: only those and their neighbours are redone.
   */
  of(levels: readonly Values[], flats: readonly number[], known?: readonly Float64Array[]): Float64Array[] {
    const [{ mesh, neighbours }] = levels;
    const { rings, ringStarts } = neighbours;
    const indicators = levels.map(() => new Float64Array(mesh.count));
    const marks = known?.[0];
    const columns = levels.map(({ values }) => values);
    for (let node = 0; node < mesh.count; node++) {
      const start = ringStarts[node];
      const end = ringStarts[node + 1];
      if (marks) {
        let sum = marks[node];
        for (let at = start; at < end; at++) sum += marks[rings[at]];
        if (!Number.isNaN(sum)) {
          for (let k = 0; k < columns.length; k++) indicators[k][node] = known[k][node];
          continue;
        }
      }
      let at = end;
      for (let k = 0; k < columns.length && at === end; k++) {
        const values = columns[k];
        for (at = start; at < end && Math.abs(values[rings[at]] - values[node]) <= flats[k]; ) at++;
      }
      if (at < end && end - start >= 3) this.enqueue(levels[0], columns, node, indicators);
    }
    for (const waiting of this.bySize) if (waiting) flush(waiting, indicators);
    return indicators;
  }

  private enqueue(
    { mesh, neighbours }: Values,
    columns: Float64Array[],
    node: number,
    indicators: Float64Array[],
  ): void {
    const { chart } = mesh.joined;
    chart.centreOn(node);
    const { rings, ringStarts } = neighbours;
    const start = ringStarts[node];
    const degree = ringStarts[node + 1] - start;
    const size = Math.min(degree, LARGEST_RING);
    const waiting = this.bySize[size] ?? this.addSize(size);
    const { input, capacity } = waiting.batch;
    for (let j = 0, at = (2 + columns.length) * size * waiting.filled; j < size; j++) {
      const neighbour = rings[start + (size === degree ? j : ((j * degree) / size) | 0)];
      chart.see(neighbour);
      input[at++] = chart.x;
      input[at++] = chart.y;
      for (let k = 0; k < columns.length; k++) input[at++] = columns[k][node] - columns[k][neighbour];
    }
    waiting.owners[waiting.filled++] = node;
    if (waiting.filled === capacity) flush(waiting, indicators);
  }

  private addSize(size: number): RingBatch {
    const spec = { kernel: parseKernel('thin_plate_spline'), epsilon: 1, degree: 1, size, dimension: 2 };
    const batch = createStencilBatch({ ...spec, functional: 'value' }, this.tracerCount);
    this.bySize[size] = { batch, owners: new Int32Array(batch.capacity), filled: 0 };
    return this.bySize[size];
  }
}

function flush(waiting: RingBatch, indicators: readonly Float64Array[]): void {
  const { batch, owners, filled } = waiting;
  const { failed, output } = batch;
  if (filled > 0) batch.solve(filled);
  for (let k = 0; k < indicators.length; k++) {
    const own = indicators[k];
    // A ring that cannot be solved has two nodes almost together, and those are merged whatever their indicators.
    for (let slot = 0; slot < filled; slot++)
      own[owners[slot]] = failed[slot] ? 0 : output[indicators.length * slot + k];
  }
  waiting.filled = 0;
}
