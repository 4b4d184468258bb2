import { expect, test } from 'vitest';
import { selectGpu } from '../../src/backend/select.js';
import { CpuTransport } from '../../src/backend/transport/cpu/backend.js';
import { GpuTransport } from '../../src/backend/transport/gpu/backend.js';
import { valuesOf } from '../../src/backend/transport/types.js';
import { parseFormula } from '../../src/formula/parse.js';
import { LIMITERS } from '../../src/index.js';
import { inWaterOnly } from '../../src/transport/boundary/land.js';
import { planSpan } from '../../src/transport/span.js';
import { FIRST_ACCOUNT, FIRST_TOTALS } from '../../src/transport/state.js';
import { gridOf, scatterIn, seeded } from './internals.js';
import { axisAt, UNIT_SPHERE } from './sphere.js';
import { largestDifference, SQUARE } from './support.js';

const formula = (text) => parseFormula(text, { place: 'wind', variables: ['x', 'y', 't'] });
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

const SEVERAL = {
  initial: undefined,
  tracers: {
    a: { initial: WAVE, diffusion: '0.01 * (1 + x*y + t)', source: '-300*a*b + 200*c + x*t' },
    b: {
      initial: '1 + x*y',
      diffusion: 0.004,
      source: '-300*a*b + 200*c',
      boundary: { left: { value: 1 }, top: 'wall' },
    },
    c: { initial: 'x + (y < 0.4)', source: '300*a*b - 200*c', halfLife: 0.5 },
  },
};
const TWO_FLUXES = {
  initial: undefined,
  tracers: {
    a: { initial: WAVE, flux: { x: 'a^2/8', y: '-a^3/30' }, diffusion: 0.002 },
    b: { initial: '1 + x*y', source: 'a - b' },
    c: { initial: '1 + sin(4*x)', flux: { x: '-c/4', y: 'c^2/8' }, diffusion: 0.002 },
  },
};
const OBSTACLES = {
  domain: { ...SQUARE, solid: 'hypot(x - 0.5, y - 0.5) < 0.13 || (abs(x - 0.2) < 0.01 && y < 0.3)' },
};

const TILTED = axisAt(170, 60);
const ON_THE_SPHERE = {
  ...UNIT_SPHERE,
  velocity: [axisAt(20, 5).around, TILTED.towards].map((flow) => ({ ...flow, scale: 8 })),
  initial: `1.5 + sin(4 * ${TILTED.along})`,
  nodes: { max: 1000, motion: 'fixed' },
  interpolation: { degree: 2 },
};
/** A rotation over the poles and a drift to the north, with an island on the date line. */
const globalWind = (across, up, t) => {
  const [lon, lat] = [2 * Math.PI * (across - 0.5), Math.PI * (up - 0.5)];
  const isLand = Math.abs(across - 0.5) > 0.44 && Math.abs(up - 0.6) < 0.11;
  return isLand ? null : [5 * Math.sin(lat) * Math.cos(lon), (2 + 9 * t) * Math.cos(lat) - 5 * Math.sin(lon)];
};
const GLOBAL_GRID = gridOf(21, [0, 0.015, 0.05], globalWind, { geographic: true });
const ON_THE_GLOBE = {
  velocity: { ...GLOBAL_GRID, x: GLOBAL_GRID.x.map((x) => 360 * x - 180), y: GLOBAL_GRID.y.map((y) => 180 * y - 90) },
};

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
    `land, on a map, with nodes set to ${motion}`,
    { ...ON_A_MAP, nodes: { max: 1000, minSpacing: 0.8, motion } },
    { velocity: gridOf(21, [0, 0.015, 0.05], island, DEGREES) },
  ]),
  ...[BASE, FOLLOWING].flatMap(({ nodes }) => [
    [`stiffly coupled tracers on nodes set to ${nodes.motion}`, { ...SEVERAL, nodes }],
    [
      `an amount among obstacles on nodes set to ${nodes.motion}`,
      { ...OBSTACLES, nodes, form: 'conservative', diffusion: 0.01 },
    ],
  ]),
  [
    'the sphere, with following nodes, cubics, a varying diffusion and a source',
    {
      ...ON_THE_SPHERE,
      nodes: { max: 1000 },
      interpolation: {},
      diffusion: '0.3 + 0.1*sin(lat)',
      source: '9*(y > 80) - u',
    },
  ],
  ['the sphere, with a global grid and land', ON_THE_SPHERE, ON_THE_GLOBE],
  ['the sphere, with an amount by a shore', { ...ON_THE_SPHERE, form: 'conservative', diffusion: 0.1 }, ON_THE_GLOBE],
  ['quartics on 30 nodes', { ...sides('periodic'), interpolation: { degree: 4 } }],
  ['tracers with fluxes of their own', TWO_FLUXES],
  [
    'an amount in currents and wind by a shore',
    { ...ON_A_MAP, nodes: { max: 1000, minSpacing: 0.8 }, form: 'conservative', source: '-u' },
    {
      velocity: gridOf(21, [0, 0.015, 0.05], island, DEGREES),
      addedVelocity: { x: formula('sin(y/9)'), y: formula('t - 0.3') },
    },
  ],
];

test.each(CASES)('the shaders and the TypeScript agree on %s', async (_, changes, problemChanges = {}) => {
  const { system, levels, schedule } = await seeded({ ...BASE, ...changes }, problemChanges);
  const accounts = system.tracers.map(({ diffusion = 0 }) => ({ ...FIRST_ACCOUNT, diffusion }));
  const planned = await planSpan(system, { levels, accounts, totals: { ...FIRST_TOTALS, lifetime: 1 } }, schedule);
  // The controller would visit some of these after every step, and a backend must be able to go on all the same.
  const { start, end } = planned;
  const tracers = planned.tracers.map((own) => ({
    ...own,
    diffusion: own.diffusion && [own.diffusion[0], own.diffusion[0]],
  }));
  const span = planned.steps > 1 ? planned : { ...planned, steps: 2, end: 2 * end - start, tracers };
  await system.flow?.load?.(start, span.end);

  const points = inWaterOnly(system, scatterIn(system.frame, 1500));
  const results = [];
  for (const backend of [new CpuTransport(system), new GpuTransport(await selectGpu({ backend: 'webgpu' }), system)]) {
    const resident = await backend.load(levels, span);
    const { parcels, sums } = await resident.advance(span.steps);
    const pending = await resident.sample(points);
    const samples = await valuesOf(pending);
    const columns = { feet: pending.feet, places: parcels?.points ?? [] };
    const sum = (masses) => masses.reduce((a, b) => a + b, 0);
    for (const [k, { inflow, outflow, exchanged, sources, dilation }] of sums.entries()) {
      columns[`budget ${k}`] = [sum(inflow), sum(outflow), exchanged, sources, dilation].map((mass) => mass / span.end);
      for (const [name, column] of Object.entries(samples.tracers[k])) columns[`${name} ${k}`] = column;
      for (const [name, column] of Object.entries(parcels?.tracers[k] ?? {})) columns[`parcels' ${name} ${k}`] = column;
    }
    results.push({ stencils: samples.stencils, columns });
    await backend.dispose();
  }

  const [cpu, gpu] = results;
  const differences = Object.keys(cpu.columns).map((name) => [
    name,
    largestDifference(cpu.columns[name], gpu.columns[name]),
  ]);
  expect(differences.filter(([, difference]) => !(difference < 1e-4))).toEqual([]);
  expect(largestDifference(cpu.columns['values 0'], gpu.columns['values 0'])).toBeGreaterThan(1e-10);
  expect(Math.abs(gpu.stencils.total / cpu.stencils.total - 1)).toBeLessThan(0.01);
  expect(gpu.stencils.redoneInF64).toBeLessThan(5);
});
