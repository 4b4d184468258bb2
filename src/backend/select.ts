import { InputError } from '../errors.js';
import type { BackendOptions } from './stencil.js';
import type { AdapterNeed } from './webgpu/adapter.js';
import { Gpu, GpuError } from './webgpu/gpu.js';
import { SharedDevice } from './webgpu/shared-device.js';

const BACKENDS: readonly string[] = ['auto', 'webgpu', 'cpu'];

/**
 * The GPU to work on, or undefined for the CPU. The caller releases it. `auto` takes the caller's device or a hardware
 * adapter; of software adapters it takes only lavapipe, and only for work that the caller knows to be faster there.
 */
export async function selectGpu(options: BackendOptions, lavapipeIsFaster = false): Promise<Gpu | undefined> {
  const { backend = 'auto', device } = options;
  if (!BACKENDS.includes(backend)) {
    throw new InputError(`The backend "${backend}" is unknown. Use one of ${BACKENDS.join(', ')}.`);
  }
  if (backend === 'cpu') return undefined;
  if (device) {
    if (typeof device.createBuffer !== 'function') {
      throw new InputError('The option "device" is not a GPUDevice. Pass the result of adapter.requestDevice().');
    }
    return new Gpu(SharedDevice.of(device));
  }
  if (backend === 'auto') return openIfUseful(lavapipeIsFaster ? 'hardware or lavapipe' : 'hardware');

  const opened = await SharedDevice.open('any');
  if (typeof opened !== 'string') return new Gpu(opened);
  throw new InputError(`The backend "webgpu" found no adapter. ${opened}, or use the backend "cpu" or "auto".`);
}

async function openIfUseful(need: AdapterNeed): Promise<Gpu | undefined> {
  try {
    const opened = await SharedDevice.open(need);
    return typeof opened === 'string' ? undefined : new Gpu(opened);
  } catch (error) {
    if (error instanceof GpuError) return undefined;
    throw error;
  }
}
