import { expect, test } from 'vitest';
import { finished, TURN } from './fixtures.js';

const SQUARE = { x: [0, 1], y: [0, 1] };
const PERIODIC = { x: 'periodic', y: 'periodic' };
const HEAT = {
  boundary: { x: 'wall', y: 'periodic' },
  diffusion: 0.01,
  exact: 'cos(pi*x)*sin(2*pi*y)*exp(-0.05*pi^2*t)',
};

/** Each exact answer is far from what the scenario would give without the keys in its name. */
const CASES = {
  'periodic sides': {
    boundary: PERIODIC,
    velocity: { x: 1.3, y: -0.5 },
    exact: 'sin(2*pi*(x - 1.3*t))*cos(2*pi*y + pi*t)',
  },
  'a channel with fixed nodes': {
    boundary: { x: 'periodic', y: 'wall' },
    velocity: { x: '2*y*(1 - y)', y: 0 },
    nodes: { motion: 'fixed' },
    exact: 'sin(2*pi*(x - 2*y*(1 - y)*t))',
  },
  'the default inflow': { velocity: { x: 0.6, y: 0 }, exact: 'max(0, x - 0.6*t) + y' },
  'an inflow that decays on its way': {
    boundary: { inflow: 'exp(-t)*cos(3*t)' },
    velocity: { x: 1, y: 0 },
    source: '-u',
    exact: 'exp(-t)*cos(3*(x - t))',
  },
  'diffusion between walls': HEAT,
  'diffusion by the Laplacian': { ...HEAT, diffusionForm: 'laplacian', nodes: { minSpacing: 0.03 } },
  'a flow with diffusion and a source': {
    boundary: PERIODIC,
    velocity: { x: 1, y: 0.3 },
    diffusion: 0.005,
    source: '-u',
    exact: 'sin(2*pi*(x - t))*cos(2*pi*(y - 0.3*t))*exp(-t - 0.04*pi^2*t)',
  },
  'a source in x, y and t': { source: 'cos(2*t)*sin(5*x)*y', exact: 'sin(2*t)/2*sin(5*x)*y' },
  'a flux with a flow': {
    boundary: { inflow: '(y - 0.2*t)/(1 + t)' },
    velocity: { x: 0, y: 0.2 },
    flux: { x: 0, y: 'u^2/2' },
    diffusion: 0,
    exact: '(y - 0.2*t)/(1 + t)',
  },
  'a late start': {
    velocity: { x: 't - 1e6', y: 0 },
    time: { start: 1e6, end: 1e6 + 1, step: 0.25 },
    initial: 'exp(-60*(x - 0.3)^2)',
    exact: 'exp(-60*(max(0, x - (t - 1e6)^2/2) - 0.3)^2)',
  },
  'a domain in metres, far from the origin': {
    domain: { x: [500_000, 502_000], y: [6_000_000, 6_001_000] },
    velocity: { x: '(y - 6e6)/2', y: 0 },
    exact: 'exp(-((x - 500800 - (y - 6e6)/2*t)/300)^2)',
  },
};

test.each(Object.entries(CASES))('%s', async (_, { nodes, ...keys }) => {
  const simulation = await finished({
    domain: SQUARE,
    initial: keys.exact.replace(/\bt\b/g, '0'),
    time: { end: 1, step: 0.25 },
    nodes: { max: 800, ...nodes },
    output: { grid: [30, 30] },
    ...keys,
  });
  expect(await simulation.error()).toBeLessThan(0.01);
  expect(simulation.report().nodes.max).toBeLessThanOrEqual(800);
});

test('each key of nodes and interpolation changes the nodes, and leaves the answer near the exact one', async () => {
  const base = { ...TURN, time: { end: 1, step: 0.5 } };
  const limiters = ['local', 'stencil', 'none'].map((limiter) => ({ limiter }));
  const kernels = [{ kernel: 'thin_plate_spline' }, ...[3, 6].map((epsilon) => ({ kernel: 'gaussian', epsilon }))];
  const spacings = [
    { minSpacing: 0.05 },
    { maxSpacing: 0.12 },
    { tolerance: 0.01 },
    { refine: 0.3 },
    { coarsen: 0.01 },
  ];
  const changes = [
    ...[{}, ...limiters, ...kernels, { degree: 3 }, { neighbors: 20 }].map((interpolation) => ({ interpolation })),
    ...[...spacings, { seed: 7 }, { motion: 'follow' }].map((nodes) => ({ nodes })),
  ];
  const errors = new Set();
  for (const { nodes, interpolation } of changes) {
    const simulation = await finished({ ...base, interpolation, nodes: { max: 600, motion: 'fixed', ...nodes } });
    const error = await simulation.error();
    expect(error, JSON.stringify({ nodes, interpolation })).toBeLessThan(0.05);
    expect(errors.has(error), JSON.stringify({ nodes, interpolation })).toBe(false);
    errors.add(error);
  }
});

test('conserveMass brings the error of the budget to rounding', async () => {
  const errorWith = async (conserveMass) => Math.abs((await finished({ ...TURN, conserveMass })).report().mass.error);
  expect(await errorWith(false)).toBeGreaterThan(1e-9);
  expect(await errorWith(true)).toBeLessThan(1e-14);
});
