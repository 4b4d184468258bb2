import { findAdapter } from '../../src/backend/webgpu/adapter.js';

/** Dawn's devices die with their adapter's instance, so the adapters are kept. */
const adapters = [];

/** A device with the default limits. */
export async function ownDevice(): Promise<GPUDevice> {
  adapters.push((await findAdapter('any')).adapter);
  return adapters.at(-1).requestDevice();
}

/** Tells `seen` of each call that maps one of the device's buffers, and of that buffer. */
export function watchReadbacks(device: GPUDevice, seen: (range: number[], buffer: GPUBuffer) => void): void {
  const createBuffer = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    const mapAsync = buffer.mapAsync.bind(buffer);
    buffer.mapAsync = (mode, ...range) => {
      seen(range, buffer);
      return mapAsync(mode, ...range);
    };
    return buffer;
  };
}
