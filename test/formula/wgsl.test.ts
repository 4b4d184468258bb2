import { afterAll, beforeAll, expect, test } from 'vitest';
import library from '../../shaders/formula.wgsl?raw';
import { selectGpu } from '../../src/backend/select.js';
import type { Gpu } from '../../src/backend/webgpu/gpu.js';
import type { Formula } from '../../src/formula/formula.js';
import { CASES, parse, spread } from './cases.js';

const COUNT = 512;
let gpu: Gpu;

beforeAll(async () => {
  gpu = await selectGpu({ backend: 'webgpu' });
});
afterAll(() => gpu.release());

/** Each formula's value on the device and on the CPU, at the same f32 points in [-2, 2]^4. */
async function onBoth(formulas: Formula[]): Promise<[number, number][][]> {
  const axes = [0, 1, 2, 3].map((k) => spread(COUNT, k));
  const points = Float32Array.from({ length: 4 * COUNT }, (_, i) => axes[i % 4][i >> 2]);
  const code = `${library}${formulas.map((formula, k) => formula.wgsl(`case${k}`)).join('')}
    @group(0) @binding(0) var<storage> points: array<vec4f>;
    @group(0) @binding(1) var<storage, read_write> out: array<f32>;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      let p = points[id.x];
      ${formulas.map((_, k) => `out[${k * COUNT} + id.x] = case${k}(p.x, p.y, p.z, p.w);`).join('\n')}
    }`;
  const bytes = 4 * COUNT * formulas.length;
  const buffer = gpu.storage(bytes);
  const encoder = gpu.device.createCommandEncoder();
  gpu.dispatch(encoder, await gpu.pipeline(code), [gpu.storage(points), buffer], COUNT / 64);
  const values = new Float32Array((await gpu.submit(encoder, [{ buffer, bytes }]))[0]);
  return formulas.map((formula, k) =>
    Array.from({ length: COUNT }, (_, i) => [values[k * COUNT + i], formula.at(...points.subarray(4 * i, 4 * i + 4))]),
  );
}

async function worstErrors(texts: string[], formulas: Formula[], floor: number): Promise<[string, number][]> {
  const results = await onBoth(formulas);
  const worst = (pairs) => Math.max(...pairs.map(([got, want]) => Math.abs(got - want) / (floor + Math.abs(want))));
  return texts.map((text, k) => [text, worst(results[k])]);
}

test('shaders agree with the CPU for every operator, and for derivatives', async () => {
  const texts = CASES.map(([text]) => text);
  const formulas = [...texts.map(parse), ...texts.map((text) => parse(text).derivative('x'))];
  const errors = await worstErrors([...texts, ...texts], formulas, 1);
  expect(errors.filter(([, error]) => !(error < 5e-6))).toEqual([]);
});

test('sin and cos keep their accuracy far from zero', async () => {
  const texts = ['sin(x)', 'cos(x)', 'sin(64*x)', 'cos(1024*x)'];
  const errors = await worstErrors(texts, texts.map(parse), 1);
  expect(errors.filter(([, error]) => !(error < 2e-7))).toEqual([]);
});

test('small results keep their digits, and large arguments do not overflow', async () => {
  const small = ['sin(x/1024)', 'tan(x/1024)', 'sinh(x/1024)', 'tanh(x/1024)', 'atan2(x/1024, y)', 'log(abs(x))'];
  const texts = [...small, 'tanh(1024*x)', 'hypot(1e30*x, 1e30*y)', 'hypot(1e-25*x, 1e-25*y)', 'min(x, 1e300)'];
  const errors = await worstErrors(texts, texts.map(parse), 1e-35);
  expect(errors.filter(([, error]) => !(error < 1e-6))).toEqual([]);

  const steps = ['1/(1 + exp(1024*x))', '1/cosh(1024*x)^2', 'max(x, 0)^2.5'];
  const stepErrors = await worstErrors(steps, steps.map(parse), 1);
  expect(stepErrors.filter(([, error]) => !(error < 1e-6))).toEqual([]);
});
