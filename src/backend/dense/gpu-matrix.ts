import matrixSource from '../../../shaders/kernel-matrix.wgsl?raw';
import type { Kernel } from '../../kernels/kernel.js';
import type { Gpu } from '../webgpu/gpu.js';
import { errorFrom, latticeFor, roundPoints, termSource } from './gpu-term.js';

const WORKGROUP_SIZE = 64;
const MOST_SIDE = 2048;

/** Assembles tiles of a kernel matrix in f32. Its buffers go when the handle on the device is released. */
export class GpuMatrix {
  /** The most rows, and the most columns, of one tile. */
  readonly side: number;
  private readonly code: string;
  private readonly buffers: GPUBuffer[];

  constructor(
    private readonly gpu: Gpu,
    private readonly kernel: Kernel,
    private readonly dimension: number,
    longestSide: number,
  ) {
    const words = gpu.maxBindingBytes / 4;
    const side = Math.floor(Math.min(longestSide, MOST_SIDE, Math.sqrt(words), words / dimension));
    this.side = side;
    this.code = `${termSource({ kernel, dimension, columns: 1, order: 0 })}\n${matrixSource}`;
    const storage = [dimension, dimension, side, 1].map((width: number): GPUBuffer => gpu.storage(4 * side * width));
    this.buffers = [gpu.uniform(16), ...storage];
  }

  /** The tile by rows, or undefined if f32 cannot hold it to `tolerance` of its largest entry or of phi(0). */
  async tile(targets: Float64Array, centres: Float64Array, tolerance: number): Promise<Float32Array | undefined> {
    const { gpu, kernel, dimension, buffers } = this;
    const lattice = latticeFor(kernel, dimension, [targets, centres]);
    if (!lattice.usable) return undefined;
    const pipeline = await gpu.pipeline(this.code);
    const [rows, columns] = [targets.length / dimension, centres.length / dimension];
    const parameters = Uint32Array.of(rows, columns, 0, 0);
    new Float32Array(parameters.buffer).set([lattice.unit, lattice.gain], 2);
    gpu.write(buffers[0], parameters);
    for (const [k, points] of [targets, centres].entries()) {
      const rounded = new Int32Array(points.length);
      roundPoints(lattice, points, rounded, 0);
      gpu.write(buffers[1 + k], rounded);
    }
    const encoder = gpu.device.createCommandEncoder();
    gpu.dispatch(encoder, pipeline, buffers, Math.ceil(columns / WORKGROUP_SIZE));
    const [entryBytes, varianceBytes] = await gpu.submit(encoder, [
      { buffer: buffers[3], bytes: 4 * rows * columns },
      { buffer: buffers[4], bytes: 4 * columns },
    ]);

    const entries = new Float32Array(entryBytes);
    let largest = Math.abs(kernel.value(0)) * lattice.gain;
    for (let k = 0; k < entries.length; k++) {
      largest = Math.max(largest, Math.abs(entries[k]));
      entries[k] /= lattice.gain;
    }
    const error = errorFrom(largest, Math.max(...new Float32Array(varianceBytes)));
    return error < tolerance * largest ? entries : undefined;
  }
}
