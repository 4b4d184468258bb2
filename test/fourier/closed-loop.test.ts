import { expect, test } from 'vitest';
import { analyzeWave, expansionCoefficients, resolution } from '../../src/fourier/index.js';
import { createInterpolator } from '../../src/index.js';
import { parseKernel } from '../../src/kernels/parse-kernel.js';

const range = (half) => Array.from({ length: 2 * half + 1 }, (_, i) => i - half);

/** The library's own global fit to cos(omega x), on a grid long enough that its middle does not feel the ends. */
function fitCosine(kernel, { omega, spacing, epsilon }) {
  const nodes = range(150).map((k) => k * spacing);
  const values = nodes.map((x) => Math.cos(omega * x));
  // The analysis adds no polynomial, so take the least that the kernel allows.
  const degree = parseKernel(kernel).order - 1;
  const options = {
    kernel,
    epsilon,
    degree,
    dimension: 1,
    method: 'global',
    backend: 'cpu',
    onWarning: () => {},
  } as const;
  return createInterpolator(nodes, values, options);
}

test.each([
  ['linear', 1],
  ['thin_plate_spline', 1],
  ['cubic', 1],
  ['power:2.5', 1],
  ['multiquadric', 1.2],
  ['inverse_multiquadric', 1],
  ['inverse_quadratic', 1],
  ['generalized_multiquadric:-1.5', 0.8],
  ['gaussian', 1.5],
  ['matern3_2', 0.7],
  ['matern5_2', 1],
  ['wendland:1,1', 0.37],
  ['wendland:3,2', 0.25],
])('a fit with %s shows the predicted error and derivative', async (kernel, epsilon) => {
  const wave = { omega: 2.3, spacing: 0.5, epsilon };
  const fit = await fitCosine(kernel, wave);
  const xs = [-0.9, 0.1, 0.25, 1.33];
  const values = await fit.evaluate(xs);
  const [slope] = await fit.gradient([wave.spacing]);
  fit.dispose();

  for (const [i, x] of xs.entries()) {
    const error = values[i] - Math.cos(wave.omega * x);
    expect(error / analyzeWave(kernel, { ...wave, x }).interpError).toBeCloseTo(1, 3);
  }
  const theta = wave.omega * wave.spacing;
  const defect = theta + (slope * wave.spacing) / Math.sin(theta);
  expect(defect / analyzeWave(kernel, wave).hfDefect).toBeCloseTo(1, 3);
});

test.each(['cubic', 'gaussian', 'wendland:3,1'])(
  '%s at the advised spacing just meets the tolerance',
  async (kernel) => {
    const wave = { omega: 3, epsilon: 1.5 };
    const { spacing } = resolution(kernel, { ...wave, tolerance: 1e-3 });
    const fit = await fitCosine(kernel, { ...wave, spacing });
    const xs = range(600).map((k) => (k * spacing) / 10);
    const values = await fit.evaluate(xs);
    fit.dispose();
    const worst = Math.max(...xs.map((x, i) => Math.abs(values[i] - Math.cos(wave.omega * x))));
    expect(worst).toBeGreaterThan(0.98e-3);
    expect(worst).toBeLessThan(1.001e-3);
  },
);

test.each(['cubic', 'gaussian', 'matern3_2', 'wendland:3,1'])('the coefficients of %s give back the data', (name) => {
  const [spacing, epsilon] = [0.5, name === 'gaussian' ? 1.6 : 0.9];
  const values = range(40).map((k) => ({ '-1': 2, 0: -1, 3: 0.5 })[k] ?? 0);
  const weights = expansionCoefficients(name, values, { spacing, epsilon });
  const kernel = parseKernel(name);
  for (let node = 36; node < 46; node++) {
    const sum = weights.reduce((total, w, k) => total + w * kernel.value(epsilon * spacing * Math.abs(k - node)), 0);
    expect(sum).toBeCloseTo(values[node], 8);
  }
});
