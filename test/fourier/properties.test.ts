import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  analyzeWave,
  convergence,
  expansionCoefficients,
  fourierTransform,
  InputError,
  resolution,
} from '../../src/fourier/index.js';
import { SCHEME_NAMES } from '../../src/fourier/scheme.js';

const { PI, sin, cos, exp, log } = Math;
const NAMES = [...SCHEME_NAMES, 'wendland:1,0', 'power:0.01', 'power:99', 'generalized_multiquadric:99.5'];

describe('closed forms', () => {
  test.each([
    ['linear', (t) => sin(t)],
    ['cubic_spline', (t) => (3 * sin(t)) / (2 + cos(t))],
    ['quintic', (t) => (50 * sin(t) + 5 * sin(2 * t)) / (33 + 26 * cos(t) + cos(2 * t))],
    ['fd:6', (t) => 1.5 * sin(t) - 0.3 * sin(2 * t) + sin(3 * t) / 30],
  ])('hf of %s', (kernel, hf) => {
    for (const theta of [0.01, 1, 2, 3]) {
      expect(analyzeWave(kernel, { omega: theta, spacing: 1 }).hf).toBeCloseTo(hf(theta), 13);
    }
  });

  test.each([1, 1 / 3, 0.1])('a hat whose edge lies on a node (epsilon h = %f) has its slopes averaged', (epsilon) => {
    const hf = (factor) => analyzeWave('wendland:1,0', { omega: 0.4, spacing: 1, epsilon: epsilon * factor }).hf;
    expect(hf(1)).toBeCloseTo((hf(1 - 1e-10) + hf(1 + 1e-10)) / 2, 8);
    expect(Math.abs(hf(1 - 1e-10) - hf(1 + 1e-10))).toBeGreaterThan(0.01);
  });

  test('the coefficients of the linear kernel are minus half the second differences', () => {
    const weights = expansionCoefficients('linear', [0, 0, 1, 3, 0], { spacing: 0.5 });
    expect([...weights]).toEqual([0, -1, -1, 5, -3].map((w) => expect.closeTo(w, 12)));
  });

  test('the transforms at 0 are the integrals of the kernels', () => {
    const atZero = (kernel, dimension) => fourierTransform(kernel, { omega: 0, dimension }).transform;
    expect(atZero('inverse_quadratic', 1)).toBeCloseTo(PI, 13);
    expect(atZero('matern1_2', 3)).toBeCloseTo(8 * PI, 12);
    expect(atZero('wendland:3,1', 2)).toBeCloseTo(PI / 7, 13);
    expect(atZero('inverse_quadratic', 2)).toBe(Infinity);
  });

  test('a negative omega mirrors the wave, and a phase turns it', () => {
    const wave = { omega: 2, spacing: 0.5, x: 0.2 };
    const [forward, back] = [2, -2].map((omega) => analyzeWave('linear', { ...wave, omega, phase: -PI / 2 }));
    expect(forward.interpolant).toBeCloseTo(0.4 * sin(1), 14);
    expect(back.interpolant).toBeCloseTo(-0.4 * sin(1), 14);
    expect([back.hf, back.hfDefect, back.meanError]).toEqual([-forward.hf, -forward.hfDefect, forward.meanError]);
  });
});

describe('convergence', () => {
  const logErrors = (kernel, spacing, epsilon = 1) => analyzeWave(kernel, { omega: 0.7, spacing, epsilon });

  test.each([
    ['linear', 2, 2],
    ['thin_plate_spline', 3, 3],
    ['power:2.5', 3.5, 3.5],
    ['matern5_2', 6, 6],
    ['wendland:3,1', 4, 4],
    ['wendland:1,1', 4, 3],
  ])('%s has the orders %d and %d', (kernel, order, derivativeOrder) => {
    expect(convergence(kernel)).toMatchObject({ class: 'algebraic', order, derivativeOrder });
    // Both supports end at the same place in a cell.
    const [coarse, fine] = [1 / 10000.3, 1 / 100000.3];
    const slope = (key) => (logErrors(kernel, coarse)[key] - logErrors(kernel, fine)[key]) / log(coarse / fine);
    expect(slope('logMeanError')).toBeCloseTo(order, 2);
    expect(slope('logHfDefect') - 1).toBeCloseTo(derivativeOrder, 2);
  });

  test.each([
    ['multiquadric', 'spectral'],
    ['inverse_power:6', 'spectral'],
    ['gaussian', 'super-spectral'],
  ])('%s is %s at its stated rate', (kernel, kind) => {
    const law = convergence(kernel, { epsilon: 3 });
    expect(law.class).toBe(kind);
    expect((-logErrors(kernel, 1e-5, 3).logMeanError * 1e-5 ** law.order) / law.rate).toBeCloseTo(1, 3);
  });

  test('the leading constants are the known ones', () => {
    expect(convergence('cubic')).toMatchObject({
      meanErrorConstant: expect.closeTo(1 / 720, 15),
      defectConstant: expect.closeTo(1 / 180, 15),
    });
    expect(convergence('fd:10')).toMatchObject({ order: 10, defectConstant: expect.closeTo(1 / 2772, 15) });
  });

  test.each(['generalized_multiquadric:-2.5', 'inverse_multiquadric', 'matern3_2', 'wendland:5,1'])(
    'the three-term error of %s nears both limiting forms',
    (kernel) => {
      const fine = analyzeWave(kernel, { omega: 0.5, spacing: kernel.includes('quadric') ? 0.01 : 1e-4 });
      expect(fine.meanError3Term / fine.meanErrorFineGrid).toBeCloseTo(1, 1);
      const flat = analyzeWave(kernel, { omega: 2, spacing: 1, epsilon: 0.004 });
      expect(flat.meanError3Term / flat.meanErrorFlatKernel).toBeCloseTo(1, 1);
    },
  );
});

describe('resolution', () => {
  test('matches the known counts of linear interpolation and centred differences', () => {
    expect(resolution('linear', { tolerance: 1e-3 }).nodesPerWavelength).toBeCloseTo(PI / Math.acos(0.999), 6);
    const theta = resolution('fd:2', { tolerance: 0.01, quantity: 'derivative', omega: 4 }).spacing * 4;
    expect(1 - sin(theta) / theta).toBeCloseTo(0.01, 9);
  });

  test('a flatter kernel needs fewer nodes and is worse conditioned', () => {
    const [narrow, flat] = [1, 0.25].map((epsilon) => resolution('gaussian', { tolerance: 1e-6, epsilon }));
    expect(flat.nodesPerWavelength).toBeLessThan(narrow.nodesPerWavelength / 2);
    expect(flat.condition).toBeCloseTo(exp((PI / (2 * 0.25 * flat.spacing)) ** 2) / 2, 3);
  });

  test('every finer grid is good enough too where the error oscillates', () => {
    const { spacing } = resolution('wendland:1,0', { tolerance: 0.01, epsilon: 0.7 });
    for (let h = spacing; h > spacing / 3; h *= 0.987) {
      const error = analyzeWave('wendland:1,0', { omega: 1, epsilon: 0.7, spacing: h, x: h / 2, phase: -h / 2 });
      expect(Math.abs(error.interpError)).toBeLessThan(0.01 * (1 + 1e-6));
    }
  });
});

describe('extreme input', () => {
  test.each(NAMES)('%s never gives NaN', (kernel) => {
    const decades = (low, high) => fc.integer({ min: 10 * low, max: 10 * high }).map((n) => 10 ** (n / 10));
    const wave = fc.record({
      share: fc.oneof(fc.constantFrom(0, 1), decades(-150, 0), decades(-2, 0)),
      spacing: decades(-40, 40),
      width: fc.oneof(decades(-99, 0), decades(-3, 1.5)),
      cells: fc.oneof(fc.constantFrom(0, 0.5, 3), decades(-200, 6)),
    });
    const property = fc.property(wave, ({ share, spacing, width, cells }) => {
      const options = {
        omega: (share * PI) / spacing,
        spacing,
        epsilon: width / spacing,
        x: cells * spacing,
        index: 1,
      };
      const analysis = analyzeWave(kernel, options);
      expect(Object.entries(analysis).filter(([, value]) => Number.isNaN(value))).toEqual([]);
      if (share === 1 && width > 1e-3) expect(analysis.hf).toBeCloseTo(0, 6);
    });
    fc.assert(property, { seed: 5, numRuns: 40 });
  });

  test('underflow gives zero and the logarithm', () => {
    const analysis = analyzeWave('inverse_quadratic', { omega: 1, spacing: 0.001 });
    expect(analysis.meanError).toBe(0);
    expect(analysis.logMeanError).toBeCloseTo(log(1 + exp(2)) - 2000 * PI, 9);
  });

  test('a constant is reproduced by kernels with an infinite transform, and not by others', () => {
    const constant = { omega: 0, spacing: 1, x: 0.5 };
    expect(analyzeWave('cubic', constant)).toMatchObject({ poissonSum: Infinity, meanError: 0, interpolant: 1, hf: 0 });
    expect(analyzeWave('inverse_quadratic', constant).interpolant).toBeCloseTo(Math.tanh(PI) ** 2, 14);
  });

  test('a multiquadric far narrower than a cell is the linear kernel', () => {
    const wave = { omega: 2e-4, spacing: 5000, x: 1000 };
    const [narrow, linear] = ['multiquadric', 'linear'].map((kernel) => analyzeWave(kernel, { ...wave, epsilon: 1e6 }));
    expect(narrow.hf).toBeCloseTo(linear.hf, 8);
    expect(narrow.interpolant).toBeCloseTo(linear.interpolant, 8);
  });
});

test.each([
  [() => analyzeWave('cubic', { omega: 7, spacing: 0.5 }), /omega is 7, beyond pi \/ spacing = 6.28.*at most 0.448/],
  [() => analyzeWave('cubic', { omega: 1, spacing: 0 }), /spacing is 0. Give a positive/],
  [() => analyzeWave('cubic', { omega: NaN, spacing: 1 }), /omega is NaN/],
  [() => analyzeWave('gaussian', { omega: 1, spacing: 1, epsilon: -1 }), /epsilon is -1/],
  [() => analyzeWave('gaussian', { omega: 1, spacing: 1, eps: 2 }), /"eps" is unknown.*epsilon/],
  [() => analyzeWave('cubic', { omega: 1, spacing: 1, index: 0.5 }), /whole number/],
  [() => analyzeWave('cubik', { omega: 1, spacing: 1 }), /"cubik" is unknown.*cubic.*fd:6/],
  [() => analyzeWave('fd:3', { omega: 1, spacing: 1 }), /even number/],
  [() => analyzeWave('power:4', { omega: 1, spacing: 1 }), /not an even integer/],
  [() => fourierTransform('fd:2', { omega: 1 }), /has no transform/],
  [() => fourierTransform('inverse_power:4', { omega: 1, dimension: 2 }), /Give 1 for inverse_power:4/],
  [() => resolution('cubic', { tolerance: 1 }), /between 0 and 1/],
  [() => resolution('fd:4', { tolerance: 0.1 }), /no values/],
  [() => resolution('linear', { tolerance: 1e-40 }), /Allow a larger error/],
  [() => expansionCoefficients('inverse_power:4', [1], { spacing: 1, epsilon: 0.5 }), /passes through 0/],
  [() => expansionCoefficients('cubic', [1, NaN], { spacing: 1 }), /values\[1\] is NaN/],
])('bad input %# is refused with its cause', (call, message) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(message);
});
