import { expect, test } from 'vitest';
import { heatSeries, meanHeatSeries } from '../../src/numerics/heat-series.js';
import { hill, SQUARE, solve } from './support.js';

test.each([1e-6, 0.3, 7, 400, 1e6])('the series for z = %f follow exp(-z (1 - x)) and its mean', (z) => {
  const at = (series, x) => series.reduce((sum, term, k) => sum + term * Math.cos(k * Math.acos(x)), 0);
  const [heat, mean] = [heatSeries(z, 1e-5), meanHeatSeries(z, 1e-5)];
  for (const y of [1e-7, 1e-5, 1e-3, 0.1, 1, 2]) {
    expect(Math.abs(at(heat, 1 - y) - Math.exp(-z * y))).toBeLessThan(2e-5);
    expect(at(mean, 1 - y)).toBeCloseTo(-Math.expm1(-z * y) / (z * y), 4);
  }
  expect(heat.length).toBeLessThan(5 + 6 * Math.sqrt(z));
});

/** A puff that starts on the corner of a periodic square, so that it lies across both seams. */
function periodicPuff(t) {
  const width = `(0.01 + 0.02*${t})`;
  const images = [0, 1].flatMap((i) =>
    [0, 1].map((j) => hill(`${i} + 0.05 - 0.1*${t}`, `${j} + 0.2*${t} - 0.03`, width)),
  );
  return `(${images.join(' + ')}) * 0.01 / ${width}`;
}

test.each(['fixed', 'follow'] as const)(
  'a puff diffuses across periodic sides, with nodes set to %s',
  async (motion) => {
    const { error, nodes, notices } = await solve({
      domain: SQUARE,
      boundary: { x: 'periodic', y: 'periodic' },
      velocity: { x: -0.1, y: 0.2 },
      diffusion: 0.005,
      initial: periodicPuff(0),
      exact: periodicPuff('t'),
      time: { end: 0.5, step: 0.05 },
      nodes: { max: 4000, motion },
    });
    expect(error).toBeLessThan(2e-3);
    expect(nodes.max).toBeLessThanOrEqual(4000);
    expect(notices).toEqual([]);
  },
);

test('a puff in a shear spreads as the exact solution does, on nodes that the shear stretches', async () => {
  // The covariance of dx = y dt + sqrt(2 eps) dW, dy = sqrt(2 eps) dW, from 0.005 I.
  const [xx, xy, yy] = ['(0.005*(1 + t^2) + 0.004*(t + t^3/3))', '(0.005*t + 0.002*t^2)', '(0.005 + 0.004*t)'];
  const determinant = `(${xx}*${yy} - ${xy}^2)`;
  const { error } = await solve({
    domain: { x: [-1.5, 1.5], y: [-0.75, 0.75] },
    velocity: { x: 'y', y: 0 },
    diffusion: 0.002,
    initial: hill(0, 0, 0.01),
    exact: `0.005 / sqrt${determinant} * exp(-(${yy}*x^2 - 2*${xy}*x*y + ${xx}*y^2) / (2*${determinant}))`,
    time: { end: 2, step: 0.05 },
    nodes: { max: 4000 },
  });
  expect(error).toBeLessThan(2e-3);
});

test('one sharp speck does not shorten the steps of a broad field', async () => {
  const wave = 'cos(pi*x) * cos(pi*y)';
  const { substeps, error } = await solve({
    domain: SQUARE,
    boundary: { x: 'wall', y: 'wall' },
    diffusion: 0.01,
    initial: `${wave} + 0.3*${hill(0.3, 0.6, 1e-4)}`,
    exact: `${wave} * exp(-0.02*pi^2*t) + ${hill(0.3, 0.6, '(1e-4 + 0.04*t)')} * 3e-5 / (1e-4 + 0.04*t)`,
    time: { end: 0.2, step: 0.05 },
    nodes: { max: 5000 },
  });
  expect(substeps).toBeLessThanOrEqual(8);
  expect(error).toBeLessThan(1e-4);
});
