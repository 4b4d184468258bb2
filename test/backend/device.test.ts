import { expect, test } from 'vitest';
import { LocalInterpolator } from '../../src/backend/local/index.js';
import { selectGpu } from '../../src/backend/select.js';
import { meetsNeed } from '../../src/backend/webgpu/adapter.js';
import { GpuError } from '../../src/backend/webgpu/gpu.js';
import { InputError } from '../../src/errors.js';
import { ownDevice } from '../support/device.js';
import { problemOf, queriesFor, solve } from './problems.js';
import { largestDifference } from './reference.js';

const DOUBLE = `@group(0) @binding(0) var<storage, read_write> data: array<u32>;
  @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) { data[id.x] *= 2u; }`;
const SMALL = { kernel: 'linear', degree: 0, size: 2 };

async function double(gpu, buffer, count) {
  const encoder = gpu.device.createCommandEncoder();
  gpu.dispatch(encoder, await gpu.pipeline(DOUBLE), [buffer], count);
  return [...new Uint32Array((await gpu.submit(encoder, [{ buffer, bytes: 4 * count }]))[0])];
}

test('handles share a device and its pipelines, and one released leaves the other working', async () => {
  const [first, second] = await Promise.all([selectGpu({ backend: 'webgpu' }), selectGpu({ backend: 'webgpu' })]);
  expect(first.device === second.device && first.pipeline(DOUBLE) === second.pipeline(DOUBLE)).toBe(true);
  await first.release();
  expect(() => first.storage(4)).toThrow('disposed of');
  expect(await double(second, second.storage(Uint32Array.of(1, 2, 3)), 3)).toEqual([2, 4, 6]);
  await second.release();
});

test("the caller's device is used, even by auto, and outlives the handle", async () => {
  const device = await ownDevice();
  for (let turn = 0; turn < 2; turn++) {
    const gpu = await selectGpu({ device });
    expect(gpu.device === device).toBe(true);
    expect(await double(gpu, gpu.storage(Uint32Array.of(5)), 1)).toEqual([10]);
    await gpu.release();
  }
  device.destroy();
});

test('a failed pass throws instead of returning stale data, and the device stays usable', async () => {
  const gpu = await selectGpu({ device: await ownDevice() });
  await expect(double(gpu, gpu.uniform(16), 1)).rejects.toThrow(GpuError);
  await expect(gpu.pipeline('fn main( {')).rejects.toThrow('A shader did not compile');
  expect(() => gpu.storage(2 ** 28)).toThrow('256 MiB is needed, and the device binds 128');
  expect(await double(gpu, gpu.storage(Uint32Array.of(4)), 1)).toEqual([8]);
  await gpu.release();
  gpu.device.destroy();
});

test('a failed write fails every submission that could depend on it', async () => {
  const gpu = await selectGpu({ backend: 'webgpu' });
  const buffer = gpu.storage(16);
  gpu.write(buffer, new Uint32Array(100));
  const read = () => gpu.submit(gpu.device.createCommandEncoder(), [{ buffer, bytes: 4 }]);
  const outcomes = await Promise.allSettled([read(), read()]);
  expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  await gpu.release();
});

test.each(['before', 'during'])('a device lost %s an evaluation is an error that says so', async (when) => {
  const device = await ownDevice();
  const gpu = await selectGpu({ device });
  const problem = problemOf(SMALL);
  const interpolator = new LocalInterpolator(problem, { gpu });
  if (when === 'before') device.destroy();
  const evaluation = interpolator.evaluate(queriesFor(problem, 400_000), 'value', () => device.destroy());
  await expect(evaluation).rejects.toThrow(/device was lost.*cpu backend/);
  interpolator.dispose();
  await gpu.release();
});

test('after a loss the next request gets a new device', async () => {
  const lost = await selectGpu({ backend: 'webgpu' });
  lost.device.destroy();
  await lost.device.lost;
  const gpu = await selectGpu({ backend: 'webgpu' });
  const problem = problemOf(SMALL);
  const queries = queriesFor(problem, 50);
  const [onGpu, onCpu] = [await solve(problem, queries, { gpu }), await solve(problem, queries)];
  expect(largestDifference(onGpu.values, onCpu.values)).toBeLessThan(1e-6);
  await Promise.all([lost.release(), gpu.release()]);
});

test('auto takes hardware always, lavapipe on request, and SwiftShader never', async () => {
  const taken = (info) => ['hardware', 'hardware or lavapipe', 'any'].map((need) => meetsNeed(info, need));
  expect(taken({ vendor: 'nvidia', architecture: 'ampere' })).toEqual([true, true, true]);
  expect(taken({ description: 'llvmpipe (LLVM 15.0.6, 256 bits)' })).toEqual([false, true, true]);
  expect(taken({ vendor: 'google', architecture: 'swiftshader' })).toEqual([false, false, true]);
  expect(taken({ vendor: 'microsoft', isFallbackAdapter: true })).toEqual([false, false, true]);
  const gpu = await selectGpu({});
  expect(gpu?.software).not.toBe(true);
  await gpu?.release();
});

test('a wrong backend or device is refused', async () => {
  expect(await selectGpu({ backend: 'cpu' })).toBeUndefined();
  await expect(selectGpu({ backend: 'cuda' })).rejects.toThrow('"cuda" is unknown. Use one of auto, webgpu, cpu');
  await expect(selectGpu({ device: {} })).rejects.toThrow(InputError);
});
