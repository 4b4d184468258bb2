import { afterAll, beforeAll, expect, test } from 'vitest';
import library from '../../shaders/formula.wgsl?raw';
import { selectGpu } from '../../src/backend/select.js';
import type { Gpu } from '../../src/backend/webgpu/gpu.js';
import type { Formula } from '../../src/formula/formula.js';
import { CASES, parse, spread } from './cases.js';

const COUNT = 512;
const UNDEFINED = -12345;
let gpu: Gpu;

beforeAll(async () => {
  gpu = await selectGpu({ backend: 'webgpu' });
});
afterAll(() => gpu.release());

/** Each formula's value on the device and on the CPU, at the same f32 points within 2 of an origin. */
async function onBoth(formulas: Formula[], origin = [0, 0, 0, 0]): Promise<[number, number][][]> {
  const axes = [0, 1, 2, 3].map((k) => spread(COUNT, k));
  const points = Float32Array.from({ length: 4 * COUNT }, (_, i) => axes[i % 4][i >> 2]);
  const shaders = formulas.map((formula, k) => formula.wgsl(`case${k}`));
  const constants = shaders.map((shader) => shader.constants(origin));
  const slotOf = (k) => constants.slice(0, k).flat().length;
  const code = `${library}${shaders.map((shader) => shader.code).join('')}
    @group(0) @binding(2) var<storage> constants: array<f32>;
    fn formula_constant(slot: u32) -> f32 { return constants[slot]; }
    @group(0) @binding(0) var<storage> points: array<vec4f>;
    @group(0) @binding(1) var<storage, read_write> out: array<f32>;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      let p = points[id.x];
      ${formulas.map((_, k) => `formula_undefined = false; let v${k} = case${k}(p, ${slotOf(k)}u); out[${k * COUNT} + id.x] = select(v${k}, ${UNDEFINED}, formula_undefined);`).join('\n')}
    }`;
  const bytes = 4 * COUNT * formulas.length;
  const buffer = gpu.storage(bytes);
  const encoder = gpu.device.createCommandEncoder();
  gpu.dispatch(
    encoder,
    await gpu.pipeline(code),
    [gpu.storage(points), buffer, gpu.storage(Float32Array.from(constants.flat()))],
    COUNT / 64,
  );
  const values = new Float32Array((await gpu.submit(encoder, [{ buffer, bytes }]))[0]);
  return formulas.map((formula, k) =>
    Array.from({ length: COUNT }, (_, i) => [
      values[k * COUNT + i],
      formula.at(...origin.map((base, axis) => base + points[4 * i + axis])),
    ]),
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
  const texts = [
    ...small,
    'tanh(1024*x)',
    'hypot(1e30*x, 1e30*y)',
    'hypot(1e-25*x, 1e-25*y)',
    'min(x, 1e300)',
    'erf(x/1024)',
    'asin(x/1024)',
  ];
  const errors = await worstErrors(texts, texts.map(parse), 1e-35);
  expect(errors.filter(([, error]) => !(error < 1e-6))).toEqual([]);

  const steps = ['1/(1 + exp(1024*x))', '1/cosh(1024*x)^2', 'max(x, 0)^2.5'];
  const stepErrors = await worstErrors(steps, steps.map(parse), 1);
  expect(stepErrors.filter(([, error]) => !(error < 1e-6))).toEqual([]);
});

test('erfc keeps its digits in the tail', async () => {
  const [[, error]] = await worstErrors(['erfc'], [parse('erfc(4*x)')], 1e-35);
  expect(error).toBeLessThan(2e-5);
});

const FAR = [500_050, 6_000_050, 1.7e9, 0];

test('differences, comparisons and phases keep their digits far from the origin', async () => {
  const texts = [
    'hypot(x - 500050, y - 6000050)',
    'sin(0.7*t - 3*x + (y - 6000050)^2)',
    'x > 500050.5 ? t - 1.7e9 : 0',
  ];
  const formulas = texts.map(parse);
  expect(formulas.map((formula) => formula.wgsl('f').fitsF32(FAR, [4, 4, 4, 4]))).toEqual([true, true, true]);
  for (const [got, want] of (await onBoth(formulas, FAR)).flat()) expect(Math.abs(got - want)).toBeLessThan(5e-6);
});

test.each(['x*x - 500050^2', 't - floor(t)', 'min(y, 6000051)', '1e-45*u'])(
  '%s is known not to fit f32 there',
  (text) => {
    expect(parse(text).wgsl('f').fitsF32(FAR, [4, 4, 4, 4])).toBe(false);
  },
);

test('a formula is flagged just where it has no value, and not for a branch that is not taken', async () => {
  const texts = ['exp(sqrt(x))', 'max(0, log(x))', 'x^y', '1/floor(x)', 'x > 0 ? sqrt(x) : log(y)'];
  for (const pairs of await onBoth(texts.map(parse))) {
    expect(pairs.map(([got]) => got === UNDEFINED)).toEqual(pairs.map(([, want]) => !Number.isFinite(want)));
    expect(pairs.some(([got]) => got === UNDEFINED)).toBe(true);
  }
});
