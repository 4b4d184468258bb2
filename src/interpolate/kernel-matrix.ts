import { cpuKernel } from '../backend/dense/cpu-kernel.js';
import { GpuMatrix } from '../backend/dense/gpu-matrix.js';
import { selectGpu } from '../backend/select.js';
import type { Gpu } from '../backend/webgpu/gpu.js';
import { InputError } from '../errors.js';
import type { Kernel } from '../kernels/kernel.js';
import { readFinitePoints, type Table } from './input.js';
import { Pacer } from './pacer.js';
import { TOLERANCE } from './precision.js';
import { readEpsilon, readKernel, readScale, refuse, requireKnownOptions } from './settings.js';
import type { KernelMatrix, KernelMatrixOptions, Points } from './types.js';

const OPTION_NAMES: readonly (keyof KernelMatrixOptions)[] = [
  'centres',
  'kernel',
  'epsilon',
  'dimension',
  'scale',
  'backend',
  'device',
  'signal',
  'onProgress',
];
const MOST_BYTES = 2 ** 31;
const CPU_SIDE = 512;

interface Assembly {
  readonly kernel: Kernel;
  readonly dimension: number;
  readonly targets: Float64Array;
  readonly centres: Float64Array;
}

/** Points as the kernel sees them. The origin is taken off first, so that remote coordinates keep their digits. */
function inKernelFrame({ data, width }: Table, origin: Float64Array, epsilon: number, scale: number[]): Float64Array {
  return data.map((x: number, k: number): number => ((x - origin[k % width]) * epsilon) / scale[k % width]);
}

function readAssembly(points: Points, options: KernelMatrixOptions): Assembly {
  requireKnownOptions(options, OPTION_NAMES);
  const rows = readFinitePoints(points, options.dimension, 'points');
  const dimension = rows.width;
  const columns = options.centres ? readFinitePoints(options.centres, dimension, 'centres') : rows;
  const kernel = readKernel(options.kernel, dimension);
  const epsilon = readEpsilon(options.epsilon, kernel);
  if (epsilon === 'auto') return refuse('epsilon', 'a positive number', epsilon);
  const bytes = 8 * rows.rows * columns.rows;
  if (bytes > MOST_BYTES) {
    throw new InputError(
      `A matrix of ${rows.rows} by ${columns.rows} needs ${(bytes / 2 ** 30).toFixed(1)} GiB, and the limit is ` +
        `${MOST_BYTES / 2 ** 30}. Ask for some of the rows at a time, with all the points as \`centres\`.`,
    );
  }
  const scale = readScale(options.scale, dimension);
  const [targets, centres] = [rows, columns].map(
    (table: Table): Float64Array => inKernelFrame(table, rows.data, epsilon, scale),
  );
  return { kernel, dimension, targets, centres };
}

function tileInF64({ kernel, dimension }: Assembly, targets: Float64Array, centres: Float64Array): Float64Array {
  const tile = cpuKernel(kernel, dimension).matrix(targets, centres);
  if (tile.every(Number.isFinite)) return tile;
  throw new InputError(`The ${kernel.name} kernel overflows at these distances. Lower \`epsilon\` or pass \`scale\`.`);
}

async function assemble(assembly: Assembly, gpu: Gpu | undefined, options: KernelMatrixOptions): Promise<KernelMatrix> {
  const { kernel, dimension } = assembly;
  const [height, width] = [assembly.targets.length / dimension, assembly.centres.length / dimension];
  const data = new Float64Array(height * width);
  const pacer = new Pacer(options, 'evaluate', data.length);
  const tiles = gpu && new GpuMatrix(gpu, kernel, dimension, Math.max(1, height, width));
  const side = tiles?.side ?? CPU_SIDE;
  let redoneInF64 = 0;
  for (let top = 0; top < height; top += side) {
    const targets = assembly.targets.subarray(top * dimension, (top + side) * dimension);
    for (let left = 0; left < width; left += side) {
      const centres = assembly.centres.subarray(left * dimension, (left + side) * dimension);
      const single = await tiles?.tile(targets, centres, TOLERANCE);
      const tile = single ?? tileInF64(assembly, targets, centres);
      if (tiles && !single) redoneInF64 += tile.length;
      const columns = centres.length / dimension;
      for (let row = 0; row * columns < tile.length; row++) {
        data.set(tile.subarray(row * columns, (row + 1) * columns), (top + row) * width + left);
      }
      await pacer.advance(tile.length);
    }
  }
  pacer.finish();
  return { shape: [height, width], data, backend: gpu ? 'webgpu' : 'cpu', redoneInF64 };
}

/** The matrix phi(epsilon |points[i] - centres[j]|), with the sign that makes the kernel conditionally positive. */
export async function kernelMatrix(points: Points, options: KernelMatrixOptions = {}): Promise<KernelMatrix> {
  const assembly = readAssembly(points, options);
  const gpu = await selectGpu(options);
  try {
    return await assemble(assembly, gpu, options);
  } finally {
    await gpu?.release();
  }
}
