import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { selectGpu } from '../../src/backend/select.js';
import type { Gpu } from '../../src/backend/webgpu/gpu.js';
import { kernelMatrix } from '../../src/index.js';
import { BACKENDS, cloud, disposeAll, distance, fit, jittered, largestDifference, list, wave } from './support.js';

afterEach(disposeAll);

let gpu: Gpu;
beforeAll(async () => {
  gpu = await selectGpu({ backend: 'webgpu' });
});
afterAll(() => gpu.release());

const within = (t) => Math.max(0, 1 - t);

/** As the literature gives them, with SciPy's signs. */
const FORMULAS = {
  linear: (t) => -t,
  thin_plate_spline: (t) => (t ? t * t * Math.log(t) : 0),
  quintic: (t) => -(t ** 5),
  multiquadric: (t) => -Math.hypot(1, t),
  gaussian: (t) => Math.exp(-t * t),
  matern1_2: (t) => Math.exp(-t),
  'power:2.5': (t) => t ** 2.5,
  'log_power:4': (t) => (t ? -(t ** 4) * Math.log(t) : 0),
  'generalized_multiquadric:-1.5': (t) => (1 + t * t) ** -1.5,
  'wendland:3,1': (t) => within(t) ** 4 * (4 * t + 1),
  'wendland:5,2': (t) => within(t) ** 7 * (16 * t * t + 7 * t + 1),
};

const entries = (points, centres, phi) => points.flatMap((a) => centres.map((b) => phi(distance(a, b))));
const largest = (numbers) => numbers.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

/** The device as it would be if one binding held only so many bytes. It records the storage buffers that it makes. */
function smallDevice(bytes, sizes) {
  const { device } = gpu;
  const own = {
    limits: new Proxy(device.limits, {
      get: (limits, key) => (key === 'maxStorageBufferBindingSize' ? bytes : limits[key]),
    }),
    createBuffer(descriptor) {
      if (descriptor.usage & 128) sizes.push(descriptor.size);
      return device.createBuffer(descriptor);
    },
  };
  return new Proxy(
    {},
    { get: (_, key) => own[key] ?? (typeof device[key] === 'function' ? device[key].bind(device) : device[key]) },
  );
}

describe.each(BACKENDS)('the kernel matrix on %s', (backend) => {
  const tolerance = backend === 'cpu' ? 1e-12 : 1e-4;

  test.each(Object.keys(FORMULAS))('holds %s', async (kernel) => {
    const [points, centres] = [cloud(37, 3, 1), cloud(70, 3, 1)];
    const matrix = await kernelMatrix(points, { centres, kernel, epsilon: 1.7, backend });
    const exact = entries(points, centres, (r) => FORMULAS[kernel](1.7 * r));
    expect(matrix).toMatchObject({ shape: [37, 70], backend, redoneInF64: 0 });
    expect(largestDifference(matrix.data, exact)).toBeLessThan(tolerance * largest(exact));
  });

  test('keeps the digits of UTM coordinates, and leaves f32 where the kernel is too narrow for it', async () => {
    const points = cloud(40, 2, 2).map(([x, y]) => [500_000 + x, 5_000_000 + y]);
    for (const far of [[], [[0, 0]]]) {
      const all = [...points, ...far];
      const matrix = await kernelMatrix(all, { kernel: 'gaussian', epsilon: 3, backend });
      expect(
        largestDifference(
          matrix.data,
          entries(all, all, (r) => FORMULAS.gaussian(3 * r)),
        ),
      ).toBeLessThan(tolerance);
      expect(matrix.redoneInF64 > 0).toBe(backend === 'webgpu' && far.length > 0);
    }
  });
});

test('a kernel matrix larger than any buffer is assembled in tiles', async () => {
  const sizes = [];
  const [points, centres] = [cloud(150, 2, 1), cloud(201, 2, 2)];
  const matrix = await kernelMatrix(points, { centres, device: smallDevice(16_384, sizes) });
  const exact = entries(points, centres, FORMULAS.thin_plate_spline);
  expect(matrix).toMatchObject({ backend: 'webgpu', redoneInF64: 0 });
  expect(largestDifference(matrix.data, exact)).toBeLessThan(1e-4 * largest(exact));
  expect(Math.max(...sizes)).toBe(16_384);
});

test('a fit with more centres and queries than a buffer holds is summed in parts', async () => {
  const sizes = [];
  const [points, queries] = [jittered(25, 2, 1), cloud(1500, 2, 2)];
  const surface = await fit(points, wave, { backend: 'webgpu', device: smallDevice(4096, sizes) });
  const inF64 = await (await fit(points, wave)).evaluate(queries);
  expect(largestDifference(await surface.evaluate(queries), inF64)).toBeLessThan(2e-4);
  expect(surface.counts.redoneInF64).toBe(0);
  expect(Math.max(...sizes)).toBe(4096);
});

test('a kernel matrix that cannot fit in memory is refused', async () => {
  await expect(kernelMatrix(new Float64Array(40_000))).rejects.toThrow(/20000 by 20000.*some of the rows/);
});

describe.each(['global', 'partition'])('a %s fit on WebGPU', (method) => {
  const [points, queries] = [jittered(14, 2, 3), cloud(500, 2, 4)];
  async function compare(values, options) {
    const onGpu = await fit(points, values, { ...options, method, backend: 'webgpu' });
    const inF64 = await (await fit(points, values, { ...options, method })).evaluate(queries);
    return [largestDifference(await onGpu.evaluate(queries), inF64), onGpu.counts.redoneInF64];
  }

  test('comes from the shader where f32 will do', async () => {
    const [difference, redone] = await compare(wave, {});
    expect(redone).toBe(0);
    expect(difference).toBeGreaterThan(1e-10);
    expect(difference).toBeLessThan(2e-4);
  });

  test('is redone in f64, and counted, where large coefficients cancel', async () => {
    const [difference, redone] = await compare(
      list(196, (i) => i % 2),
      { kernel: 'gaussian', epsilon: 6 },
    );
    expect(redone).toBeGreaterThan(100);
    expect(difference).toBeLessThan(1e-4);
  });
});
