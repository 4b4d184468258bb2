import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { KERNEL_NAMES, parseKernel } from '../../src/kernels/parse-kernel.js';
import { numberArithmetic } from '../../src/numerics/expressions.js';
import { randomArray, sum } from '../backend/reference.js';

const inside = (f) => (t) => (t < 1 ? f(t) : 0);

/** As printed in the literature, with SciPy's signs. */
const FORMULAS = {
  linear: (t) => -t,
  thin_plate_spline: (t) => t * t * Math.log(t),
  cubic: (t) => t ** 3,
  quintic: (t) => -(t ** 5),
  multiquadric: (t) => -Math.hypot(1, t),
  inverse_multiquadric: (t) => 1 / Math.hypot(1, t),
  inverse_quadratic: (t) => 1 / (1 + t * t),
  gaussian: (t) => Math.exp(-t * t),
  matern1_2: (t) => Math.exp(-t),
  matern3_2: (t) => (1 + Math.sqrt(3) * t) * Math.exp(-Math.sqrt(3) * t),
  matern5_2: (t) => (1 + Math.sqrt(5) * t + (5 * t * t) / 3) * Math.exp(-Math.sqrt(5) * t),
  'power:0.7': (t) => -(t ** 0.7),
  'power:2.5': (t) => t ** 2.5,
  'log_power:4': (t) => -(t ** 4) * Math.log(t),
  'generalized_multiquadric:-1.5': (t) => (1 + t * t) ** -1.5,
  'generalized_multiquadric:1.3': (t) => (1 + t * t) ** 1.3,
  'wendland:1,0': inside((t) => 1 - t),
  'wendland:1,1': inside((t) => (1 - t) ** 3 * (3 * t + 1)),
  'wendland:1,2': inside((t) => (1 - t) ** 5 * (8 * t * t + 5 * t + 1)),
  'wendland:3,0': inside((t) => (1 - t) ** 2),
  'wendland:3,1': inside((t) => (1 - t) ** 4 * (4 * t + 1)),
  'wendland:3,2': inside((t) => ((1 - t) ** 6 * (35 * t * t + 18 * t + 3)) / 3),
  'wendland:3,3': inside((t) => (1 - t) ** 8 * (32 * t ** 3 + 25 * t * t + 8 * t + 1)),
  'wendland:5,0': inside((t) => (1 - t) ** 3),
  'wendland:5,1': inside((t) => (1 - t) ** 5 * (5 * t + 1)),
  'wendland:5,2': inside((t) => (1 - t) ** 7 * (16 * t * t + 7 * t + 1)),
};
const ARGUMENTS = [0.03, 0.4, 0.93, 1.2, 2.5];

describe.each(Object.entries(FORMULAS))('%s', (name, formula) => {
  const kernel = parseKernel(name);

  test('has the value of its formula, and the derivatives of its differences', () => {
    const slope = (f, t) => (f(t + 1e-6) - f(t - 1e-6)) / 2e-6;
    for (const t of ARGUMENTS) {
      expect(kernel.value(t)).toBeCloseTo(formula(t), 12);
      expect(kernel.derivative(t)).toBeCloseTo(slope(formula, t), 6);
      expect(kernel.secondDerivative(t)).toBeCloseTo(slope(kernel.derivative, t), 6);
    }
    expect(kernel.value(0)).toBeCloseTo(formula(1e-100), 12);
  });

  test('gives the code generators the same functions, finite at the origin', () => {
    const generated = (t) =>
      ['express', 'expressSlope', 'expressCurvature'].map((f) => kernel[f](numberArithmetic, t * t));
    for (const t of ARGUMENTS) {
      const expected = [kernel.value(t), kernel.derivative(t) / t, kernel.secondDerivative(t)];
      expect(generated(t)).toEqual(expected.map((x) => expect.closeTo(x, 11)));
    }
    expect(generated(0)[0]).toBeCloseTo(kernel.value(0), 15);
    expect(generated(0).map(Math.fround).every(Number.isFinite)).toBe(true);
  });

  test('is positive on weights that cancel polynomials below its order', () => {
    for (let seed = 0; seed < 20; seed++) {
      // Each difference on an even grid cancels one more degree.
      let weights = [...randomArray(5, seed, -1, 1)];
      for (let m = 0; m < kernel.order; m++) weights = [...weights, 0].map((w, i) => w - (weights[i - 1] ?? 0));
      const form = sum(weights.flatMap((a, i) => weights.map((b, j) => a * b * kernel.value(0.3 * Math.abs(i - j)))));
      expect(form).toBeGreaterThan(0);
    }
  });
});

test('every advertised name is covered above', () => {
  expect(Object.keys(FORMULAS)).toEqual(expect.arrayContaining([...KERNEL_NAMES]));
});

test('case, spaces and spelling of numbers do not matter', () => {
  expect([' Wendland: 3, 1', 'POWER:2.50'].map((text) => parseKernel(text).name)).toEqual([
    'wendland:3,1',
    'power:2.5',
  ]);
});

test.each([
  ['cubik', 'is unknown. Use one of linear'],
  ['constructor', 'is unknown'],
  ['fd:6', 'for Fourier analysis only'],
  ['power', 'as in power:2.5'],
  ['power:2', 'not an even integer'],
  ['power:-1', 'positive exponent'],
  ['log_power:3', 'positive even exponent'],
  ['generalized_multiquadric:1', 'not 0, 1, 2'],
  ['wendland:3', 'two whole numbers'],
  ['wendland:3,4', 'from 0 to 3'],
])('%s is refused with a remedy', (text, message) => {
  expect(() => parseKernel(text)).toThrow(InputError);
  expect(() => parseKernel(text)).toThrow(message);
});
