import { buildFans } from '../../../geometry/mesh/fans.js';
import type { Triangles } from '../../../geometry/mesh/half-edges.js';
import { type Gpu, roomFor } from '../../webgpu/gpu.js';
import { type Field, type Model, SPEED_INTERVALS, type SpeedTable, type TimeSpan, type TracerModel } from '../types.js';
import { layoutOf, ROW_BYTES, SPAN_BYTES, STORAGE, weightsBytes } from './layout.js';
import { normalise } from './normalise.js';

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

/** The device's copy of a span's fields. The buffers serve one span after another. */
export class FieldBuffers {
  readonly uniform: GPUBuffer;
  readonly storage: Readonly<Record<Own, GrowingBuffer>>;
  pointCapacity = 0;
  /** The row at which each tracer's speeds begin, or 0. */
  speedsAt: number[] = [];

  constructor(private readonly gpu: Gpu) {
    this.uniform = gpu.uniform(SPAN_BYTES);
    const own = STORAGE.filter((name) => name !== 'tables');
    this.storage = Object.fromEntries(own.map((name) => [name, new GrowingBuffer(gpu)])) as Record<Own, GrowingBuffer>;
  }

  /** The place in `rows` of a section's row. */
  offsetOf(section: number, row = 0): number {
    return ROW_BYTES * (section * this.pointCapacity + row);
  }

  upload(model: Model, fields: readonly Field[], span: TimeSpan): void {
    const { storage } = this;
    const { laplacianStencil } = model;
    const { columns: at } = layoutOf(model);
    const [{ mesh, weights, cut }] = fields;
    const { count, points, edges, chart, joined } = mesh;
    const { sites, dimension } = chart;
    const diffuses = span.tracers.some(({ diffusion }) => diffusion);
    const nodes = new Float32Array(4 * count * fields.length);
    // The columns that follow these are written before they are read.
    const columns = new Float32Array(at.EVEN_TERM * count);
    for (let node = 0; node < count; node++) {
      nodes[4 * node] = points[2 * node];
      nodes[4 * node + 1] = points[2 * node + 1];
      for (let axis = 0; axis < dimension; axis++)
        columns[(at.SITE + axis) * count + node] = columns[(at.PLACE + axis) * count + node] =
          sites[dimension * node + axis];
      columns[at.WEIGHT * count + node] = weights[node];
      if (laplacianStencil) columns[at.TRIANGLE * count + node] = edges[node] >> 2;
    }
    const extremes = fields.flatMap((field, k) => {
      const { offset, unit } = normalise(model, field);
      nodes.copyWithin(4 * count * k, 0, 4 * count);
      for (let node = 0; node < count; node++)
        columns[(at.VALUE + k) * count + node] = (field.values[node] - offset) / unit;
      for (const node of span.tracers[k].held ?? []) columns[(at.HELD + k) * count + node] = 1;
      return field.bounds.map((bound) => inOrder((bound - offset) / unit));
    });
    storage.nodes.fill([nodes]);
    storage.columns.fill([columns], diffuses ? 4 * at.COLUMN_COUNT * count : 0);
    storage.extremes.fill([Int32Array.from(extremes)]);
    const triangles = (joined.images.size > 0 ? [mesh, joined] : [mesh]).map((own) => packTriangles(own, cut));
    storage.mesh.fill([...triangles, mesh.startGrid.triangles]);

    const { starts, tips, hubs } = buildFans(mesh, cut);
    const spokes = new Int32Array(2 * tips.length);
    for (let spoke = 0; spoke < tips.length; spoke++) {
      spokes[2 * spoke] = tips[spoke];
      spokes[2 * spoke + 1] = hubs[spoke];
    }
    storage.fans.fill([starts, spokes]);
    storage.weights.reserve(weightsBytes(dimension) * (diffuses ? tips.length : 1));
    this.uploadRows(model, fields, span);
  }

  /** The quadrature, then sums that start at zero, then the speeds. */
  private uploadRows(model: Model, fields: readonly Field[], { boundary, tracers }: TimeSpan): void {
    const { count } = fields[0].mesh;
    const { SUMS } = layoutOf(model).sections;
    const { points = [], normals = [], moments = [] } = boundary ?? {};
    let used = 2 * moments.length + fields.length * (count + moments.length);
    const rows = new Float32Array(4 * (used + tracers.filter(({ speeds }) => speeds).length * (SPEED_INTERVALS + 2)));
    for (let i = 0; i < moments.length; i++) {
      rows.set([points[2 * i], points[2 * i + 1], moments[i], 0, normals[2 * i], normals[2 * i + 1]], 8 * i);
    }
    this.pointCapacity = Math.max(LEAST_POINTS, count, moments.length);
    this.speedsAt = tracers.map(({ speeds }, k) => {
      if (!speeds) return 0;
      packSpeeds(model.tracers[k], speeds, normalise(model, fields[k]).unit, rows.subarray(4 * used));
      used += SPEED_INTERVALS + 2;
      return SUMS * this.pointCapacity + used - (SPEED_INTERVALS + 2);
    });
    this.storage.rows.reserve(this.offsetOf(SUMS) + rows.byteLength);
    this.gpu.write(this.storage.rows.current, rows, this.offsetOf(SUMS));
  }
}

function packTriangles({ corners, twins }: Pick<Triangles, 'corners' | 'twins'>, cut: Field['cut']): Int32Array {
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

/** The flux is tabulated beside its slope, so that it may be a JavaScript function too. */
function packSpeeds(
  { flux, frame }: TracerModel,
  { u, table, shocks }: SpeedTable,
  unit: number,
  rows: Float32Array,
): void {
  rows.set([shocks.duration, shocks.reach, shocks.onset], 4 * u.length);
  const density = new Float64Array(u.length);
  for (const [k, axis] of (['x', 'y'] as const).entries()) {
    flux?.[axis].evaluate({ x: 0, y: 0, t: 0, u }, density, u.length);
    for (let i = 0; i < u.length; i++) {
      rows[4 * i + k] = table[2 * i + k];
      rows[4 * i + 2 + k] = (density[i] * frame[axis].scale) / unit;
    }
  }
}
