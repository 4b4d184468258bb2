import { expect, test } from 'vitest';
import { selectGpu } from '../../src/backend/select.js';
import { CpuTransport } from '../../src/backend/transport/cpu/backend.js';
import { GpuTransport } from '../../src/backend/transport/gpu/backend.js';
import { valuesOf } from '../../src/backend/transport/types.js';
import { LIMITERS } from '../../src/index.js';
import { planSpan } from '../../src/transport/span.js';
import { FIRST_TOTALS } from '../../src/transport/state.js';
import { gridOf, scatterIn, seeded } from './internals.js';
import { largestDifference, SQUARE } from './support.js';

const WAVE = '1.5 + sin(2*pi*x) * cos(2*pi*y)';
const BASE = {
  domain: SQUARE,
  velocity: { x: '0.4 + 0.2*sin(2*pi*x) * cos(t)', y: '-0.3*cos(2*pi*x)' },
  initial: WAVE,
  time: { end: 0.03, step: 0.01 },
  nodes: { max: 1000, minSpacing: 0.02, motion: 'fixed' },
};
const FOLLOWING = { nodes: { ...BASE.nodes, motion: 'follow' } };
const TERMS = {
  'fixed nodes, diffusion and a source': { diffusion: 0.01, source: 'x*t - 0.3*u^2' },
  'following nodes, diffusion and a source': { ...FOLLOWING, diffusion: 0.01, source: 'x*t - 0.3*u^2' },
  'a stiff sink with edges, and a thin source': {
    source:
      '(hypot(x - 0.5, y - 0.4) < 0.2 ? 4000*(x - u) : 0) + (abs(x + y - 1.3) < 0.001 ? 30 : 0) + 9*exp(-x^2 / 1e-4)',
  },
  'a flux': { flux: { x: 'u^2/8', y: '-u^3/30' }, diffusion: 0.002 },
  'a flux and a shock': { flux: { x: 'u^2/8', y: '-u^3/30' }, initial: `${WAVE} + (hypot(x - 0.6, y - 0.4) < 0.2)` },
  'the explicit Laplacian': { diffusion: 0.002, diffusionForm: 'laplacian' },
};
const island = (x, y, t) =>
  Math.hypot(x - 0.5, y - 0.5) < 0.13 || Math.abs(x + y - 0.5) < 0.01 ? null : [y + 3 * t, 0.5 * x * y];
const DEGREES = { size: 40, geographic: true, metresPerUnit: 1 / 40 };
const ON_A_MAP = { domain: { x: [0, 40], y: [0, 40] }, initial: '1.5 + sin(x/6) * cos(y/6)', diffusion: 0.003 };

const sides = (kind) => ({ boundary: { x: kind, y: kind } });
const BOUNDARIES = ['open', 'periodic', 'wall'];
const CASES = [
  ...LIMITERS.flatMap((limiter) =>
    BOUNDARIES.map((kind) => [
      `the limiter ${limiter} and ${kind} sides`,
      { ...sides(kind), initial: `${WAVE} + (hypot(x - 0.6, y - 0.4) < 0.2)`, interpolation: { limiter } },
    ]),
  ),
  ...Object.entries(TERMS).flatMap(([name, terms]) =>
    BOUNDARIES.map((kind) => [`${name}, with ${kind} sides`, { ...sides(kind), ...terms }]),
  ),
  ['an inflow that changes', { boundary: { inflow: `x <= 0 ? ${WAVE} + t : 1` }, source: '-u' }],
  ['an inflow from a function', { initial: (x, y) => Math.sin(3 * x + y) }],
  ...['fixed', 'follow'].map((motion) => [
    `land, on a sphere, with nodes set to ${motion}`,
    { ...ON_A_MAP, nodes: { max: 1000, minSpacing: 0.8, motion } },
    { velocity: gridOf(21, [0, 0.015, 0.05], island, DEGREES) },
  ]),
];

test.each(CASES)('the shaders and the TypeScript agree on %s', async (_, changes, problemChanges = {}) => {
  const { problem, equation, level, schedule } = await seeded({ ...BASE, ...changes }, problemChanges);
  const totals = { ...FIRST_TOTALS, diffusion: problem.diffusion ?? 0, lifetime: 1 };
  const planned = await planSpan(equation, { level, totals }, schedule);
  // The controller would visit some of these after every step, and a backend must be able to go on all the same.
  const { start, end, diffusion } = planned;
  const twice = { steps: 2, end: 2 * end - start, diffusion: diffusion && [diffusion[0], diffusion[0]] };
  const span = planned.steps > 1 ? planned : { ...planned, ...twice };
  await equation.flow?.load?.(start, span.end);

  const points = scatterIn(equation.frame, 1500);
  const results = [];
  for (const backend of [
    new CpuTransport(equation),
    new GpuTransport(await selectGpu({ backend: 'webgpu' }), equation),
  ]) {
    const resident = await backend.load(level, span);
    const advanced = await resident.advance(span.steps);
    const pending = await resident.sample(points);
    const { stencils, ...samples } = await valuesOf(pending);
    const { parcels, inflow, outflow, exchanged, sources, dilation } = advanced;
    const moved = Object.fromEntries(
      Object.entries(parcels ?? {}).map(([name, column]) => [`parcels' ${name}`, column]),
    );
    const sum = (masses) => masses.reduce((a, b) => a + b, 0);
    const budget = [sum(inflow), sum(outflow), exchanged, sources, dilation].map((mass) => mass / span.end);
    results.push({ stencils, columns: { ...samples, feet: pending.feet, ...moved, budget } });
    await backend.dispose();
  }

  const [cpu, gpu] = results;
  const differences = Object.keys(cpu.columns).map((name) => [
    name,
    largestDifference(cpu.columns[name], gpu.columns[name]),
  ]);
  expect(differences.filter(([, difference]) => !(difference < 1e-4))).toEqual([]);
  expect(largestDifference(cpu.columns.values, gpu.columns.values)).toBeGreaterThan(1e-10);
  expect(Math.abs(gpu.stencils.total / cpu.stencils.total - 1)).toBeLessThan(0.01);
  expect(gpu.stencils.redoneInF64).toBeLessThan(5);
});
