import { buildFans } from '../../../geometry/mesh/fans.js';
import { type Gpu, roomFor } from '../../webgpu/gpu.js';
import type { BoundaryQuadrature, Field, Model, TimeSpan } from '../types.js';
import { COLUMN_COUNT, COLUMNS, ROW_BYTES, SECTIONS, STORAGE, WEIGHTS_BYTES } from './layout.js';
import { type Normalisation, SPAN_BYTES } from './span-uniform.js';

/** The fewest points that can be sampled at once. */
const LEAST_POINTS = 2 ** 15;

/** A storage buffer that is replaced when it is too small. */
export class GrowingBuffer {
  current: GPUBuffer;
  private bytes = 0;

  constructor(private readonly gpu: Gpu) {
    this.current = gpu.storage(0);
  }

  /** True if the content is gone. */
  reserve(bytes: number): boolean {
    const { gpu } = this;
    if (bytes <= this.bytes) return false;
    const room = Math.max(bytes, Math.min(roomFor(bytes), gpu.maxBindingBytes - 16));
    const buffer = gpu.storage(room);
    gpu.free(this.current);
    [this.current, this.bytes] = [buffer, room];
    return true;
  }

  /** Writes these parts from the start on, with room for at least this many bytes. */
  fill(parts: readonly ArrayBufferView[], bytes = 0): void {
    this.reserve(
      Math.max(
        bytes,
        parts.reduce((sum, part) => sum + part.byteLength, 16),
      ),
    );
    let offset = 0;
    for (const part of parts) {
      this.gpu.write(this.current, part, offset);
      offset += part.byteLength;
    }
  }
}

type Own = Exclude<(typeof STORAGE)[number], 'tables'>;

/** A value's bits as an integer in the same order. */
function inOrder(value: number): number {
  const [bits] = new Int32Array(Float32Array.of(value).buffer);
  return bits < 0 ? bits ^ 0x7fffffff : bits;
}

/** The device's copy of one field. The buffers serve one field after another. */
export class FieldBuffers {
  readonly uniform: GPUBuffer;
  readonly storage: Readonly<Record<Own, GrowingBuffer>>;
  pointCapacity = 0;

  constructor(private readonly gpu: Gpu) {
    this.uniform = gpu.uniform(SPAN_BYTES);
    const own = STORAGE.filter((name) => name !== 'tables');
    this.storage = Object.fromEntries(own.map((name) => [name, new GrowingBuffer(gpu)])) as Record<Own, GrowingBuffer>;
  }

  /** The place in `rows` of a section's row. */
  offsetOf(section: number, row = 0): number {
    return ROW_BYTES * (section * this.pointCapacity + row);
  }

  upload({ frame, laplacianStencil }: Model, field: Field, span: TimeSpan, { offset, unit }: Normalisation): void {
    const { storage, gpu } = this;
    const { mesh, values, weights, cut, bounds } = field;
    const { count, points, edges } = mesh;
    const nodes = new Float32Array(4 * count);
    // The columns that follow these are written before they are read.
    const columns = new Float32Array(COLUMNS.EVEN_TERM * count);
    for (let node = 0; node < count; node++) {
      nodes[4 * node] = columns[COLUMNS.PLACE * count + node] = points[2 * node];
      nodes[4 * node + 1] = columns[(COLUMNS.PLACE + 1) * count + node] = points[2 * node + 1];
      columns[COLUMNS.VALUE * count + node] = (values[node] - offset) / unit;
      columns[COLUMNS.WEIGHT * count + node] = weights[node];
      if (laplacianStencil) columns[COLUMNS.TRIANGLE * count + node] = edges[node] >> 2;
    }
    for (const node of span.held ?? []) columns[COLUMNS.HELD * count + node] = 1;
    storage.nodes.fill([nodes]);
    storage.columns.fill([columns], span.diffusion ? 4 * COLUMN_COUNT * count : 0);
    storage.extremes.fill([Int32Array.from(bounds, (bound) => inOrder((bound - offset) / unit))]);
    storage.mesh.fill([packTriangles(field), mesh.startGrid.triangles]);

    const { starts, tips, hubs } = buildFans(frame, mesh, cut);
    const spokes = new Int32Array(2 * tips.length);
    for (let spoke = 0; spoke < tips.length; spoke++) {
      spokes[2 * spoke] = tips[spoke];
      spokes[2 * spoke + 1] = hubs[spoke];
    }
    storage.fans.fill([starts, spokes]);
    storage.weights.reserve(WEIGHTS_BYTES * (span.diffusion ? tips.length : 1));

    const quadratureCount = span.boundary?.moments.length ?? 0;
    const sums = new Float32Array(4 * (count + 2 * quadratureCount));
    if (span.boundary) packQuadrature(span.boundary, sums.subarray(4 * count));
    this.pointCapacity = Math.max(LEAST_POINTS, count, quadratureCount);
    storage.rows.reserve(this.offsetOf(SECTIONS.SUMS) + sums.byteLength);
    gpu.write(storage.rows.current, sums, this.offsetOf(SECTIONS.SUMS));
  }
}

function packTriangles({ mesh: { corners, twins }, cut }: Field): Int32Array {
  const packed = new Int32Array(2 * corners.length);
  for (let triangle = 0; triangle < corners.length; triangle += 4) {
    for (let side = 0; side < 3; side++) {
      packed[2 * triangle + side] = corners[triangle + side];
      packed[2 * triangle + 4 + side] = twins[triangle + side];
    }
    if (cut) packed[2 * triangle + 3] = cut[triangle >> 2];
  }
  return packed;
}

/** boundary-flux.wgsl tells the layout. */
function packQuadrature({ points, normals, moments }: BoundaryQuadrature, rows: Float32Array): void {
  for (const [i, moment] of moments.entries()) {
    rows.set(
      [points[2 * i], points[2 * i + 1], moment, Math.abs(normals[2 * i]) - Math.abs(normals[2 * i + 1])],
      8 * i,
    );
  }
}
