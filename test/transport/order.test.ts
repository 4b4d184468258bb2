import { expect, test } from 'vitest';
import { createSimulation } from '../../src/index.js';
import { hill, observedOrder, SQUARE, solve, TURNING_HILL } from './support.js';

const uniform = (spacing: number) => ({ motion: 'fixed', minSpacing: spacing, maxSpacing: spacing, max: 1e5 }) as const;

test.each([
  ['thin_plate_spline', 1],
  ['cubic', 2],
  ['quintic', 3],
])('local interpolation by %s with polynomials of degree %i has one order more', async (kernel, degree) => {
  const wave = (x, y) => Math.sin(4 * x + 1) * Math.cos(3 * y);
  const spacings = [0.04, 0.02, 0.01];
  const errors = [];
  for (const spacing of spacings) {
    const simulation = await createSimulation(
      {
        domain: SQUARE,
        velocity: { x: 1, y: 0 },
        initial: wave,
        time: { end: 1, step: 1 },
        nodes: uniform(spacing),
        interpolation: { kernel, degree, limiter: 'none' },
      },
      { backend: 'cpu' },
    );
    const { x, y, values } = await simulation.sampleGrid([100, 100]);
    await simulation.dispose();
    errors.push(values.reduce((sum, value, k) => sum + Math.abs(value - wave(x[k % 100], y[Math.floor(k / 100)])), 0));
  }
  expect(observedOrder(spacings, errors)).toBeGreaterThan(degree + 1 - 0.2);
  expect(observedOrder(spacings, errors)).toBeLessThan(degree + 1 + 1);
});

async function orderOf(sizes: number[], scenarioAt) {
  const errors = [];
  for (const size of sizes) errors.push((await solve(scenarioAt(size))).error);
  return observedOrder(sizes, errors);
}

test('with the default limiter, advection is of third order in the spacing at a fixed step', async () => {
  const at = (spacing) => ({ ...TURNING_HILL, time: { end: 2, step: 0.25 }, nodes: uniform(spacing) });
  expect(await orderOf([0.04, 0.02, 0.01], at)).toBeGreaterThan(2.8);
});

test('and of second order when the step shrinks with the spacing', async () => {
  const at = (spacing) => ({ ...TURNING_HILL, time: { end: 1, step: 5 * spacing }, nodes: uniform(spacing) });
  expect(await orderOf([0.04, 0.02, 0.01], at)).toBeGreaterThan(2);
});

test('diffusion is of second order in the spacing', async () => {
  const at = (spacing) => ({
    domain: SQUARE,
    diffusion: 0.002,
    initial: hill(0.5, 0.5, 0.01),
    exact: `${hill(0.5, 0.5, '(0.01 + 0.008*t)')} * 0.01 / (0.01 + 0.008*t)`,
    time: { end: 0.5, step: 5 * spacing },
    nodes: uniform(spacing),
  });
  expect(await orderOf([0.025, 0.0125, 0.00625], at)).toBeGreaterThan(1.8);
});

test('a smooth solution of a nonlinear flux converges at second order or better', async () => {
  // u = u0(x - u t), solved by fixed-point iteration well before the wave breaks.
  const start = (x) => 0.5 + 0.25 * Math.sin(2 * Math.PI * x);
  const exact = (x, _y, t) => Array.from({ length: 30 }).reduce((u: number) => start(x - u * t), 0.5);
  const at = (spacing) => ({
    domain: { x: [0, 1], y: [0, 0.25] },
    boundary: { x: 'periodic', y: 'wall' },
    flux: { x: 'u^2/2', y: 0 },
    diffusion: 0,
    initial: start,
    exact,
    time: { end: 0.3, step: 2.5 * spacing },
    nodes: uniform(spacing),
  });
  expect(await orderOf([0.04, 0.02, 0.01], at)).toBeGreaterThan(1.8);
});

test.each(['follow', 'fixed'])('each higher degree pays in a deforming flow, on nodes set to %s', async (motion) => {
  const errors = [];
  for (const degree of [2, 3, 4]) {
    const { error } = await solve({
      domain: SQUARE,
      velocity: { stream: '-sin(pi*x)^2 * sin(pi*y)^2 * cos(pi*t/2) / pi' },
      initial: hill(0.5, 0.7, 0.025),
      exact: { formula: hill(0.5, 0.7, 0.025), times: [2] },
      time: { end: 2, step: 0.25 },
      nodes: { max: 5000, motion },
      interpolation: { degree },
    });
    errors.push(error);
  }
  expect(errors[1]).toBeLessThan(errors[0] / 2);
  expect(errors[2]).toBeLessThan(errors[1] / 2);
});

test('a periodic seam is interpolated and indicated as well as any other line', async () => {
  const wave = (x, y) => Math.sin(2 * Math.PI * (x + y) + 1) + Math.cos(2 * Math.PI * (x - y));
  const simulation = await createSimulation(
    {
      domain: SQUARE,
      boundary: { x: 'periodic', y: 'periodic' },
      velocity: { x: 1, y: 1 },
      initial: wave,
      time: { end: 1 },
      nodes: uniform(0.02),
      interpolation: { degree: 4, limiter: 'none' },
    },
    { backend: 'cpu' },
  );
  const { x, y, values } = await simulation.sampleGrid([100, 100]);
  const { points, indicators } = simulation.nodes;
  await simulation.dispose();
  const isBySeam = (a, b) => Math.max(Math.abs(a - 0.5), Math.abs(b - 0.5)) > 0.49;
  const meanOf = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
  const ratio = (numbers, chosen) =>
    meanOf(numbers.filter((_, k) => chosen(k))) / meanOf(numbers.filter((_, k) => !chosen(k)));
  const placeOf = (k) => [x[k % 100], y[Math.floor(k / 100)]];
  const errors = values.map((value, k) => Math.abs(value - wave(...placeOf(k))));
  expect(ratio(errors, (k) => isBySeam(...placeOf(k)))).toBeLessThan(1.3);
  expect(ratio(indicators, (k) => isBySeam(points[2 * k], points[2 * k + 1]))).toBeLessThan(1.3);
});

test('a jump that lies on a seam keeps its mass', async () => {
  const boundary = { x: 'periodic', y: 'periodic' };
  const { mass } = await solve({
    domain: SQUARE,
    boundary,
    velocity: { x: 1, y: 0.5 },
    initial: 'x + y',
    time: { end: 1.3 },
    nodes: { max: 1500 },
  });
  expect(Math.abs(mass.current - 1)).toBeLessThan(0.005);
});

test('a higher degree takes no nodes from a jump', async () => {
  const disc = { initial: 'hypot(x - 0.4, y) < 0.25', exact: 'hypot(x - 0.4*cos(t), y - 0.4*sin(t)) < 0.25' };
  const errorOf = async (degree) =>
    (await solve({ ...TURNING_HILL, ...disc, time: { end: 3 }, nodes: { max: 3000 }, interpolation: { degree } }))
      .error;
  expect(await errorOf(4)).toBeLessThan(1.2 * (await errorOf(2)));
});
