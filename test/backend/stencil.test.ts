import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createStencilBatch } from '../../src/backend/cpu/stencil-batch.js';
import { selectGpu } from '../../src/backend/select.js';
import type { Gpu } from '../../src/backend/webgpu/gpu.js';
import { stencilSolverWgsl } from '../../src/backend/webgpu/stencil-wgsl.js';
import { parseKernel } from '../../src/kernels/parse-kernel.js';
import { jump, wave } from './problems.js';
import { interpolantAtOrigin, randomArray, rowsOf } from './reference.js';

let gpu: Gpu;
beforeAll(async () => {
  gpu = await selectGpu({ backend: 'webgpu' });
});
afterAll(() => gpu.release());

/** Rows of x, y and a value, exact in f32. The first stencil lies on a line, and the second repeats a node. */
function stencilsOf(size, count, radius) {
  const stencils = Array.from({ length: count }, (_, s) =>
    rowsOf(randomArray(2 * size, s, -1, 1), 2).map((x) =>
      [...x.map((xa) => xa * radius), (s % 2 ? jump : wave)(x)].map(Math.fround),
    ),
  );
  for (const node of stencils[0]) node[1] = node[0];
  stencils[1][1] = stencils[1][0];
  return stencils;
}

function onCpu(spec, stencils) {
  const batch = createStencilBatch(spec);
  batch.input.set(stencils.flat(2));
  batch.solve(stencils.length);
  return stencils.map((_, s) => ({
    value: batch.output[s],
    trusted: !batch.failed[s],
    amplification: batch.amplification[s],
  }));
}

async function onGpu(spec, stencils) {
  const { size } = spec;
  const code = `${stencilSolverWgsl(spec)}
    @group(0) @binding(0) var<storage> nodes: array<array<f32, 3>>;
    @group(0) @binding(1) var<storage, read_write> results: array<vec4f>;
    @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
      var offsets: array<vec2f, ${size}>;
      var values: array<f32, ${size}>;
      for (var j = 0u; j < ${size}u; j++) {
        let node = nodes[id.x * ${size}u + j];
        offsets[j] = vec2f(node[0], node[1]);
        values[j] = node[2];
      }
      let result = solve_stencil(offsets, values);
      results[id.x] = vec4f(result.value, f32(result.trusted), result.amplification, result.error);
    }`;
  const bytes = 16 * stencils.length;
  const buffer = gpu.storage(bytes);
  const encoder = gpu.device.createCommandEncoder();
  gpu.dispatch(
    encoder,
    await gpu.pipeline(code),
    [gpu.storage(Float32Array.from(stencils.flat(2))), buffer],
    stencils.length,
  );
  const results = rowsOf(new Float32Array((await gpu.submit(encoder, [{ buffer, bytes }]))[0]), 4);
  return results.map(([value, trusted, amplification, error]) => ({
    value,
    trusted: trusted === 1,
    amplification,
    error,
  }));
}

describe.each([
  ['cubic', 2, 12, 'value', 1e-5],
  ['thin_plate_spline', 1, 7, 'value', 1e3],
  ['cubic', 2, 11, 'laplacian', 0.01],
  ['thin_plate_spline', 1, 44, 'value', 1],
])('%s with degree %d on %d nodes, for the %s', (name, degree, size, functional, radius) => {
  const spec = { kernel: parseKernel(name), degree, size, functional, dimension: 2, epsilon: 1 };
  const stencils = stencilsOf(size, 61, radius);
  const unit = functional === 'value' ? 1 : radius ** -2;
  const exact = (nodes) =>
    interpolantAtOrigin(
      spec,
      nodes.map((node) => node.slice(0, 2)),
      nodes.map((node) => node[2]),
    )[functional][0];

  test('a batch solves regular stencils and flags singular ones', () => {
    const results = onCpu(spec, stencils);
    expect(results.map(({ trusted }) => trusted)).toEqual(stencils.map((_, s) => s >= 2));
    for (let s = 2; s < stencils.length; s++) expect(results[s].value / unit).toBeCloseTo(exact(stencils[s]) / unit, 8);
  });

  test('the WGSL function is right where it trusts itself, which is mostly', async () => {
    const [results, reference] = [await onGpu(spec, stencils), onCpu(spec, stencils)];
    expect([results[0].trusted, results[1].trusted]).toEqual([false, false]);
    expect(results.filter(({ trusted }) => trusted).length).toBeGreaterThan(45);
    for (const [s, { value, trusted, amplification, error }] of results.entries()) {
      if (!trusted) continue;
      // The values span at most 2, and no stencil is smaller than half its square.
      expect(error).toBeLessThan(2 * (functional === 'value' ? 1e-3 : 4 * 3e-2) * unit);
      expect(Math.abs(value - exact(stencils[s]))).toBeLessThanOrEqual(error);
      expect(amplification / reference[s].amplification).toBeCloseTo(1, 1);
    }
  });
});

test('a stencil too large for a WGSL function is refused', () => {
  const spec = { kernel: parseKernel('cubic'), degree: 1, size: 45, functional: 'value', dimension: 2, epsilon: 1 };
  expect(() => stencilSolverWgsl(spec)).toThrow('up to 44 neighbors');
});
