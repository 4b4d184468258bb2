import { describe, expect, test } from 'vitest';
import { CENTRED, hill, SQUARE, solve, TURNING_HILL } from './support.js';

const WAVE = (t) => `2 + sin(2*pi*(x - 0.7*${t})) * cos(2*pi*(y + 1.3*${t}))`;
const PULSE = (x) => `exp(-((t - ${x} - 0.3) / 0.12)^2) * (1 + y)`;
const SPRING = (t) => hill(`0.5 + 0.2*sin(20*${t})`, 0.5, 0.01);

/** Each has an exact answer, and a bound on the relative L1 error. */
const CASES = {
  'periodic sides': [
    {
      domain: SQUARE,
      boundary: { x: 'periodic', y: 'periodic' },
      velocity: { x: 0.7, y: -1.3 },
      initial: WAVE(0),
      exact: WAVE('t'),
      time: { end: 2, step: 0.25 },
    },
    2e-4,
  ],
  'an inflow that changes within a step': [
    {
      domain: SQUARE,
      boundary: { y: 'wall', inflow: PULSE(0) },
      velocity: { x: 1, y: 0 },
      initial: '0',
      exact: `x < t ? ${PULSE('x')} : 0`,
      time: { end: 0.9, step: 0.3 },
    },
    5e-3,
  ],
  'three turns in one step': [{ ...TURNING_HILL, time: { end: 20, step: 20 } }, 1e-3],
  'a step that ends where it began': [{ ...TURNING_HILL, time: { end: 2 * Math.PI, step: 2 * Math.PI } }, 1e-3],
  'a velocity that swings many times in a step': [
    {
      domain: SQUARE,
      velocity: { x: '4*cos(20*t)', y: 0 },
      initial: SPRING(0),
      exact: SPRING('t'),
      time: { end: 2, step: 1 },
    },
    1e-3,
  ],
  'a flow that converges': [
    {
      domain: CENTRED,
      velocity: { x: '-x', y: '-y' },
      initial: hill(0, 0, 0.1),
      exact: hill(0, 0, '(0.1 * exp(-2*t))'),
      time: { end: 1.5, step: 0.25 },
    },
    7e-3,
  ],
  'logistic growth on the way': [
    {
      ...TURNING_HILL,
      source: 'u * (1 - u)',
      exact: `1 / (1 + (1 / ${TURNING_HILL.exact} - 1) * exp(-t))`,
      time: { end: 2, step: 0.5 },
    },
    3e-3,
  ],
  'a chimney in a wind': [
    {
      domain: SQUARE,
      velocity: { x: 1, y: 0 },
      source: 'exp(-((y - 0.5) / 0.1)^2) / (0.04 * cosh((x - 0.25) / 0.04)^2)',
      initial: '0',
      exact: 'exp(-((y - 0.5) / 0.1)^2) * (tanh((x - 0.25) / 0.04) - tanh((max(0, x - t) - 0.25) / 0.04))',
      time: { end: 0.5, step: 0.125 },
    },
    4e-3,
  ],
  'map coordinates, and a clock that starts late': [
    {
      domain: { x: [500_000, 502_000], y: [6_000_000, 6_002_000] },
      velocity: { x: '-(y - 6001000) / 1000', y: '(x - 501000) / 1000' },
      initial: hill(501_400, 6_001_000, 20_000),
      exact: hill('501000 + 400*cos((t - 1e9) / 1000)', '6001000 + 400*sin((t - 1e9) / 1000)', 20_000),
      time: { start: 1e9, end: 1e9 + 2000, step: 500 },
    },
    2e-3,
  ],
} as const;

describe.each(['fixed', 'follow'] as const)('nodes that are set to %s', (motion) => {
  test.each(Object.keys(CASES))('solve %s', async (name) => {
    const [scenario, bound] = CASES[name];
    const { error, notices } = await solve({ ...scenario, nodes: { max: 2000, motion } });
    expect(error).toBeLessThan(bound);
    expect(notices).toEqual(name === 'a flow that converges' ? [expect.stringContaining('"form"')] : []);
  });
});

test.each([
  'an inflow that changes within a step',
  'a chimney in a wind',
  'map coordinates, and a clock that starts late',
])('shaders solve %s', async (name) => {
  const [scenario, bound] = CASES[name];
  const { error, backend } = await solve({ ...scenario, nodes: { max: 2000 } }, { backend: 'webgpu' });
  expect(backend).toBe('webgpu');
  expect(error).toBeLessThan(bound);
});

test('a velocity given as a function is traced on the CPU, and that is said', async () => {
  const velocity = { x: (_x, y) => -y, y: (x) => x };
  const scenario = { ...TURNING_HILL, velocity, time: { end: 1, step: 0.5 }, nodes: { max: 2000 } };
  const { error, notices } = await solve(scenario, { backend: 'webgpu' });
  expect(error).toBeLessThan(1e-3);
  expect(notices).toEqual([expect.stringContaining('CPU')]);
});

describe('diffusion', () => {
  const ripple = (t) => `1 + exp(-0.1*pi^2*${t}) * cos(pi*x) * cos(2*pi*y)`;
  const BOX = {
    domain: SQUARE,
    boundary: { x: 'wall', y: 'wall' },
    diffusion: 0.02,
    initial: ripple(0),
    exact: ripple('t'),
  };

  test.each([
    ['average', 0.05, 5e-4],
    ['average', 1, 5e-4],
    ['laplacian', 0.1, 4e-3],
  ])('in the form %s, with steps of %f, damps a mode between walls', async (diffusionForm, step, bound) => {
    const { error } = await solve({ ...BOX, diffusionForm, time: { end: 1, step }, nodes: { max: 600 } });
    expect(error).toBeLessThan(bound);
  });

  test('levels a patch out in one enormous step, within its bounds', async () => {
    const patch = { ...BOX, initial: 'x < 0.3 ? 1 : 0', exact: { formula: '0.3', times: [1e6] } };
    const { error, range } = await solve({ ...patch, time: { end: 1e6, step: 1e6 }, nodes: { max: 600 } });
    expect(error).toBeLessThan(0.01);
    expect(range[1] - range[0]).toBeLessThan(1e-3);
  });
});
