import { describe, expect, test } from 'vitest';
import { checkScenario, createSimulation } from '../../src/index.js';
import { classic, steps } from '../velocity/files.js';
import { graticule, rotation } from '../velocity/globes.js';
import { axisAt, dot, heatKernel, rotated, UNIT_SPHERE, unitVector } from './sphere.js';
import { solve } from './support.js';

const EARTH = 6_371_000;
const [OVER_THE_POLES, TILTED, POLAR] = [axisAt(0, 0), axisAt(170, 60), axisAt(0, 90)];
const X = [1, 0, 0];
const BASE = { ...UNIT_SPHERE, time: { end: 1, step: 0.125 }, nodes: { max: 1500 } };
const mean = (count, at) => steps(0.5 / count, 1 / count, count).reduce((sum, share) => sum + at(share), 0) / count;
const run = (changes, options = {}) => solve({ ...BASE, ...changes }, options, [60, 60]);

const TURNED = {
  velocity: OVER_THE_POLES.around,
  initial: '2 + sin(lat)',
  exact: (x, y, t) => 2 + rotated(unitVector(x, y), X, -t)[2],
};
const puff = (at, radius = undefined) => ({
  velocity: OVER_THE_POLES.around,
  diffusion: 0.01,
  releases: [{ at, radius, mass: 3 }],
  exact: (x, y, t) =>
    3 * heatKernel(dot(unitVector(x, y), rotated(unitVector(...at), X, t)), 0.01 * t + (radius ?? 0) ** 2 / 4),
});
const line = (end) => ({
  diffusion: 0.02,
  releases: [
    {
      path: [
        [160, 80],
        [260, 80],
      ],
      radius: 0.03,
      mass: 1,
      ...(end ? { end } : {}),
    },
  ],
  exact: (x, y, t) =>
    mean(12, (s) =>
      heatKernel(dot(unitVector(x, y), unitVector(160 + 100 * s, 80)), 0.02 * (t - s * end) + 0.03 ** 2 / 4),
    ),
});
const gathered = ({ towards, along }, jump = '') => ({
  velocity: { x: towards.x + jump, y: towards.y },
  form: 'conservative',
  initial: 1,
  exact: `1 / (cosh(t) - ${along} * sinh(t))^2`,
});
const hemisphere = ({ along, around }) => ({
  domain: { sphere: 1, solid: `${along} > 0` },
  velocity: around,
  diffusion: 0.1,
  initial: `3 * ${along}^2`,
  exact: `1 + (3 * ${along}^2 - 1) * exp(-0.6*t)`,
});

/** Each limit is about twice the error measured. */
test.each([
  ['a backward run over the poles', { ...TURNED, time: { end: -2 } }, 1.3e-6],
  ['a stream function', { ...TURNED, velocity: { stream: `-${OVER_THE_POLES.along}` } }, 1.3e-6],
  ['a point released on a pole', puff([30, -90]), 8e-3],
  ['a puff on the date line', puff([180, 40], 0.05), 8e-3],
  ['a line by a pole', line(0), 6.5e-3],
  ['a release that moves along it', line(0.5), 0.013],
  ['an amount that gathers at a pole', gathered(POLAR), 3e-3],
  [
    'the same on fixed nodes, in a flow that may jump',
    { ...gathered(TILTED, ' + (t > 5)'), nodes: { max: 1500, motion: 'fixed' } },
    2.6e-3,
  ],
  [
    'a flow that sweeps all the nodes into one cap in a step',
    {
      velocity: TILTED.towards,
      initial: TILTED.along,
      exact: `(${TILTED.along} * cosh(t) - sinh(t)) / (cosh(t) - ${TILTED.along} * sinh(t))`,
      time: { end: 4, step: 4 },
    },
    5e-5,
  ],
  [
    'a varying diffusion that balances a source',
    {
      diffusion: `0.1 * (2 - ${TILTED.along}^2)`,
      source: `0.2 * ${TILTED.along} * (3 - 2 * ${TILTED.along}^2)`,
      initial: TILTED.along,
      exact: TILTED.along,
    },
    4.5e-3,
  ],
  [
    'a source on a pole',
    {
      velocity: OVER_THE_POLES.around,
      source: 'exp(40 * (sin(lat) - 1))',
      initial: 0,
      exact: (x, y, t) => t * mean(40, (s) => Math.exp(40 * (rotated(unitVector(x, y), X, -s * t)[2] - 1))),
    },
    1e-3,
  ],
  ['a hemisphere of land across a pole and the date line', hemisphere(TILTED), 1.2e-3],
])('%s', async (_, changes, limit) => {
  const { error } = await run(changes);
  expect(error).toBeLessThan(limit);
});

test('the nodes hold the area of the sphere to rounding, and tracers react on it', async () => {
  const tracers = { a: { initial: 1, source: '-a' }, b: { source: 'a', exact: '1 - exp(-t)' } };
  const found = await run({ domain: { sphere: 2 }, velocity: TURNED.velocity, tracers });
  expect(found.tracers.a.mass.start / (16 * Math.PI)).toBeCloseTo(1, 12);
  expect(found.errors[1]).toBeLessThan(1e-4);
});

test('a narrow outfall on a pole is found, and has the height that it has on a plane', async () => {
  const releases = [{ at: [0, -90], radius: 5000, rate: 1, end: 86_400 }];
  const { range, notices } = await run({ domain: 'sphere', diffusion: 1000, releases, time: { end: 86_400 } });
  expect(range[1] / (Math.log(1 + (4000 * 86_400) / 5000 ** 2) / (4000 * Math.PI))).toBeCloseTo(1, 1);
  expect(notices).toEqual([]);
});

test('a lake that is smaller than the first spacing is found, and keeps its area', async () => {
  const domain = { sphere: 1, solid: `${axisAt(180, 40).along} < cos(0.08)` };
  const { mass } = await run({ domain, diffusion: 0.01, initial: 1 });
  expect(Math.abs(mass.current / (2 * Math.PI * (1 - Math.cos(0.08))) - 1)).toBeLessThan(0.01);
});

describe('the winds of a global file', () => {
  const spin = [0.8, -0.5, 0.3];
  const speed = Math.hypot(...spin);
  const axis = spin.map((part) => part / speed);
  const files = { 'winds.nc': classic(graticule(steps(0, 5, 72), steps(-87.5, 5, 36), rotation)) };
  const windy = { domain: 'sphere', velocity: { file: 'winds.nc' }, time: { end: EARTH, step: EARTH / 8 } };

  test('carry kilograms over a pole', async () => {
    const [at, diffusion] = [[60, 70], 0.01 * EARTH];
    const exact = (x, y, t) =>
      (1000 / EARTH ** 2) *
      heatKernel(
        dot(unitVector(x, y), rotated(unitVector(...at), axis, (speed * t) / EARTH)),
        (diffusion * t) / EARTH ** 2,
      );
    const { error, mass, chosen } = await run(
      { ...windy, diffusion, releases: [{ at, mass: 1000 }], exact },
      { files },
    );
    expect(error).toBeLessThan(8e-3);
    expect(mass.current).toBeCloseTo(1000, 6);
    expect(chosen.units).toBe('kg m-2');
  });

  test('are one vector all round it', async () => {
    const simulation = await createSimulation({ ...BASE, ...windy, initial: 1 }, { files, backend: 'cpu' });
    const places = steps(-172, 23, 16).map((lon) => [lon, 89.99]);
    const rates = await simulation.velocity(places);
    await simulation.dispose();
    const metres = (EARTH * Math.PI) / 180;
    const misses = places.map(([lon, lat], k) => {
      const [east, north] = rotation(lon, lat);
      return Math.hypot(
        rates[2 * k] * metres * Math.cos((lat * Math.PI) / 180) - east,
        rates[2 * k + 1] * metres - north,
      );
    });
    // The pole's own row is the mean of the last, which is 9e-4 short. A plain blend of components would double that.
    expect(Math.max(...misses)).toBeLessThan(1.2e-3);
  });
});

test('a checkpoint goes on exactly as the run would have, and so does the scenario with its defaults', async () => {
  const scenario = { ...BASE, ...puff([10, 85], 0.1), nodes: { max: 800 }, output: { times: [0.5, 1] } };
  const options = { backend: 'cpu', onNotice: () => {} };
  const whole = await createSimulation(scenario, options);
  for (let step = 0; step < 4; step++) await whole.step();
  const checkpoint = await whole.checkpoint();
  await whole.run();
  for (const other of [
    await createSimulation(scenario, { ...options, checkpoint }),
    await createSimulation(whole.scenario, options),
  ]) {
    await other.run();
    expect(other.nodes.values).toEqual(whole.nodes.values);
    await other.dispose();
  }
  await whole.dispose();
});

test.each([
  [{ boundary: { x: 'periodic' } }, /boundary\.x: a sphere has no sides/],
  [{ domain: { sphere: 1, x: [0, 90] } }, /domain\.x: a sphere is always whole/],
  [{ domain: 'globe' }, /domain: .*"sphere"/],
  [{ domain: { sphere: 0 } }, /domain\.sphere: it cannot be 0/],
  [{ flux: { x: 'u', y: 0 } }, /flux: it knows nothing of the sphere/],
  [{ nodes: { maxSpacing: 40 } }, /nodes\.maxSpacing: on a sphere .* at most 15/],
  [{ releases: [{ at: [0, 95], mass: 1 }] }, /releases\[0\]\.at: .*\[0, 90\]/],
])('%j is refused on the sphere', (changes, message) => {
  expect(() => checkScenario({ ...BASE, ...TURNED, ...changes })).toThrow(message);
});
