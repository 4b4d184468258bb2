import { describe, expect, test } from 'vitest';
import { solve } from './support.js';

const CHANNEL = { domain: { x: [0, 1], y: [0, 0.2] }, boundary: { y: 'wall' }, nodes: { max: 1500 } } as const;
const BURGERS = { x: 'u^2/2', y: 0 };
const TANGENT = '(1 + sqrt(2)) / 2';

const RIEMANN = {
  'a shock moves at the mean of its two speeds': {
    flux: BURGERS,
    initial: 'x < 0.2 ? 1 : 0',
    exact: 'x < 0.2 + t/2 ? 1 : 0',
  },
  'a jump that rises through speed 0 opens into a fan': {
    flux: BURGERS,
    initial: 'x < 0.4 ? -0.5 : 1',
    exact: 'max(-0.5, min(1, (x - 0.4) / max(t, 1e-9)))',
    // The viscosity rounds both corners of a fan, and falls with the budget.
    nodes: { max: 3000 },
  },
  'a traffic jam grows backwards': {
    flux: { x: 'u * (1 - u)', y: 0 },
    initial: 'x < 0.7 ? 0.4 : 1',
    exact: 'x < 0.7 - 0.4*t ? 0.4 : 1',
  },
  'a fast shock swallows a slow one': {
    flux: BURGERS,
    initial: 'x < 0.1 ? 2 : x < 0.3 ? 1 : 0',
    exact: { formula: 'x < 0.2 + t ? 2 : 0', times: [0.5] },
  },
  'a shock enters through an open side': {
    flux: BURGERS,
    initial: '0',
    boundary: { y: 'wall', inflow: '2' },
    exact: { formula: 'x < t ? 2 : 0', times: [0.5] },
  },
  "Buckley and Leverett's shock lies on Welge's tangent": {
    flux: { x: 'u^2 / (u^2 + (1 - u)^2)', y: 0 },
    initial: 'x < 0.1 ? 1 : 0',
    exact: `x < 0.1 ? 1 : x - 0.1 >= t * ${TANGENT} ? 0 : (1 + sqrt(4 / (1 + sqrt(1 + 4*(x - 0.1)/t)) - 1)) / 2`,
  },
};

describe.each([0.01, 0.25])('with steps of %f', (step) => {
  test.each(Object.keys(RIEMANN))('%s', async (name) => {
    const { error, notices } = await solve({ ...CHANNEL, ...RIEMANN[name], time: { end: 0.5, step } });
    expect(error).toBeLessThan(0.03);
    expect(notices).toEqual([expect.stringContaining('vanishing viscosity')]);
  });
});

test.each([
  ['a shock moves at the mean of its two speeds', 0.025],
  ['a jump that rises through speed 0 opens into a fan', 0.02],
])('with steps that carry no value past a node, %s', async (name, pinned) => {
  const { error } = await solve({ ...RIEMANN[name], ...CHANNEL, time: { end: 0.5, step: 0.004 } });
  expect(error).toBeLessThan(pinned);
});

test('a slanted shock rides on a velocity, and makes no new extremes', async () => {
  const { error, range, chosen, notices } = await solve({
    domain: { x: [0, 1], y: [0, 1] },
    velocity: { x: 0.3, y: -0.1 },
    flux: { x: 'u^2/2', y: 'u^3/3' },
    initial: 'x + y < 0.5 ? 1 : 0',
    boundary: { inflow: 'x + y < 0.5 + t * (0.2 + 5/6) ? 1 : 0' },
    exact: 'x + y < 0.5 + t * (0.2 + 5/6) ? 1 : 0',
    time: { end: 0.5, step: 0.05 },
    nodes: { max: 2500 },
  });
  expect(error).toBeLessThan(0.03);
  expect(range[0]).toBeGreaterThanOrEqual(-1e-12);
  expect(range[1]).toBeLessThanOrEqual(1 + 1e-12);
  expect(notices).toEqual([expect.stringContaining(`viscosity of ${chosen.diffusion}`)]);
});

test('a viscous shock keeps its exact profile', async () => {
  const profile = (t) => `(1 - tanh((x - 0.3 - ${t}/2) / 0.04)) / 2`;
  const scenario = { ...CHANNEL, flux: BURGERS, diffusion: 0.01, initial: profile(0), exact: profile('t') };
  const { error, notices } = await solve({ ...scenario, time: { end: 0.6, step: 0.02 } });
  expect(error).toBeLessThan(0.003);
  expect(notices).toEqual([]);
});

test('a smooth wave on coarse nodes is not taken for a shock', async () => {
  const start = (x) => 0.5 + 0.25 * Math.sin(2 * Math.PI * x);
  const { error } = await solve({
    ...CHANNEL,
    boundary: { x: 'periodic', y: 'wall' },
    flux: BURGERS,
    diffusion: 0,
    initial: start,
    exact: (x, _y, t) => Array.from({ length: 30 }).reduce((u: number) => start(x - u * t), 0.5),
    time: { end: 0.3, step: 0.01 },
    nodes: { minSpacing: 0.02, maxSpacing: 0.02 },
  });
  expect(error).toBeLessThan(0.006);
});

test('a linear flux is advection, and gets no viscosity', async () => {
  const wave = (t) => `exp(-((x - 0.3 - 0.8*${t}) / 0.08)^2)`;
  const scenario = { ...CHANNEL, flux: { x: '0.8*u', y: 0 }, initial: wave(0), exact: wave('t') };
  const { error, chosen, notices } = await solve({ ...scenario, time: { end: 0.5, step: 0.1 } });
  expect(error).toBeLessThan(0.01);
  expect([chosen.diffusion, notices]).toEqual([0, []]);
});

test('a diffusion too small for the nodes brings a warning', async () => {
  const scenario = { ...CHANNEL, flux: BURGERS, diffusion: 1e-7, initial: 'x < 0.2 ? 1 : 0' };
  const { notices } = await solve({ ...scenario, time: { end: 0.02, step: 0.01 } });
  expect(notices).toContainEqual(expect.stringContaining('may move at the wrong speed'));
});
