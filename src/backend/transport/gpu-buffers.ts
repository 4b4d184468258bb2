import type { Frame } from '../../geometry/frame.js';
import type { Gpu } from '../webgpu/gpu.js';
import type { GridFlow } from './flow.js';
import type { Binding } from './gpu-shaders.js';
import { markCuts, packNodes } from './packing.js';
import type { Field, Passage } from './types.js';

const UNIFORMS: readonly Binding[] = ['frame', 'job', 'grid'];

/** How a field's values are brought to a range of about 1. Zero stays zero if it is in range, so faint tails survive. */
export function normalisation({ bounds: [low, high], scale }: Field): { offset: number; unit: number } {
  return { offset: Math.max(low, Math.min(high, 0)), unit: scale || 1 };
}

/** The device's copy of a run's data. Buffers only grow, and what is already there is not sent again. */
export class TransportBuffers {
  private readonly buffers = new Map<Binding, GPUBuffer>();
  private readonly contents = new Map<Binding, object>();

  constructor(
    private readonly gpu: Gpu,
    private readonly frame: Frame,
  ) {
    const axes = [frame.x, frame.y];
    const members = (['half', 'periodic', 'open', 'centre', 'scale'] as const).flatMap((name) =>
      axes.map((axis) => +axis[name]),
    );
    this.write('frame', Float32Array.from(members));
    this.reserve('roots', 0);
  }

  get(name: Binding): GPUBuffer {
    return this.buffers.get(name) as GPUBuffer;
  }

  reserve(name: Binding, bytes: number): GPUBuffer {
    const { gpu } = this;
    const old = this.buffers.get(name);
    if (old && old.size >= bytes) return old;
    const roomy = Math.max(bytes, Math.min(Math.ceil(1.25 * bytes), gpu.maxBindingBytes - 16));
    const buffer = UNIFORMS.includes(name) ? gpu.uniform(bytes) : gpu.storage(roomy);
    if (old) gpu.free(old);
    this.buffers.set(name, buffer);
    return buffer;
  }

  write(name: Binding, data: ArrayBufferView): void {
    this.gpu.write(this.reserve(name, data.byteLength), data);
  }

  setJob(count: number, { from, to, substeps, shifts, sharpening = 0 }: Passage, field?: Field): void {
    const words = new Uint32Array(12);
    const numbers = new Float32Array(words.buffer);
    words.set([count, substeps]);
    numbers.set([from, (to - from) / Math.max(1, substeps)], 2);
    if (field) {
      const { offset, unit } = normalisation(field);
      const { columns, rows } = field.mesh.startGrid;
      numbers.set(
        [...field.bounds, ...(shifts?.range ?? field.bounds)].map((value) => (value - offset) / unit),
        4,
      );
      words.set([columns, rows, 0, shifts ? 1 : 0], 8);
      numbers[10] = sharpening;
    }
    this.write('job', words);
    if (shifts && this.isNew('fluxShifts', shifts)) this.write('fluxShifts', new Float32Array(shifts.table));
  }

  setField(field: Field): void {
    const { mesh, cut } = field;
    if (this.isNew('corners', mesh)) {
      const corners = cut ? mesh.corners.slice() : mesh.corners;
      markCuts(field, corners);
      this.write('corners', corners);
      this.write('twins', mesh.twins);
      this.write('startTriangles', mesh.startGrid.triangles);
    }
    if (!this.isNew('nodes', field)) return;
    const { offset, unit } = normalisation(field);
    const nodes = new Float32Array(4 * mesh.count);
    packNodes(field, nodes, offset, unit);
    this.write('nodes', nodes);
  }

  setFlow(flow: GridFlow): void {
    const { x, y, window, coast } = flow;
    if (this.isNew('dams', flow)) {
      const dams = new Uint8Array(4 * Math.ceil((x.length * y.length) / 4));
      dams.set(coast?.dams ?? []);
      this.write('dams', dams);
    }
    if (!this.isNew('records', window)) return;
    const recordBytes = 8 * x.length * y.length;
    const records = this.reserve('records', window.length * recordBytes);
    for (const [i, { velocity }] of window.entries()) this.gpu.write(records, velocity, i * recordBytes);
    const times = window.map((record) => record.time);
    const [first, last] = [0, -1].map((end) => [x, y, times].map((ticks) => ticks.at(end) as number));
    this.write('ticks', Float32Array.from([...x, ...y, ...times, last[2]]));
    const grid = Float32Array.of(0, 0, 0, 0, ...first, flow.perMetre, ...last, 0);
    new Uint32Array(grid.buffer).set([x.length, y.length, times.length, +this.frame.geographic]);
    this.write('grid', grid);
  }

  private isNew(name: Binding, content: object): boolean {
    if (this.contents.get(name) === content) return false;
    this.contents.set(name, content);
    return true;
  }
}
