import { describe, expect, test } from 'vitest';
import { analyzeWave, fourierTransform } from '../../src/fourier/index.js';
import { parseKernel } from '../../src/kernels/parse-kernel.js';
import mpmath from './fixtures/mpmath.json' with { type: 'json' };
import reference from './fixtures/reference.json' with { type: 'json' };

// A record is [kernel, quantity, options, value, cond], from arbitrary-precision arithmetic and with the kernel's sign.
// cond is the sum over the inputs of |d ln value / d ln input|.
function compute(kernel, quantity, options) {
  if (quantity === 'phi') return parseKernel(kernel).value((options.epsilon ?? 1) * options.r);
  return (options.spacing ? analyzeWave : fourierTransform)(kernel, options)[quantity];
}

describe.each([
  ['reference values', reference],
  ['values at random parameters', mpmath],
])('%s hold to 1e-12 max(1, cond)', (_, records) => {
  test.each([...new Set(records.map(([kernel]) => kernel))])('%s', (name) => {
    for (const [kernel, quantity, options, value, cond] of records.filter(([kernel]) => kernel === name)) {
      const error = Math.abs(compute(kernel, quantity, options) / value - 1);
      expect.soft(error, `${quantity} at ${JSON.stringify(options)}`).toBeLessThan(1e-12 * Math.max(1, cond));
    }
  });
});
