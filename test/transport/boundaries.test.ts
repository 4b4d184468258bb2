import { describe, expect, test } from 'vitest';
import { SQUARE, solve } from './support.js';

const WALLS = { x: 'wall', y: 'wall' } as const;
const STRIP = { domain: { x: [0, 1], y: [0, 0.2] }, initial: 0, time: { end: 1 }, nodes: { max: 600 } };
const RING = { x: [-1.1, 1.1], y: [-1.1, 1.1], solid: 'hypot(x, y) < 0.3 || hypot(x, y) > 1' };

const CASES = {
  'a flux into still water': [
    { boundary: { ...WALLS, left: { flux: 2 } }, diffusion: 0.02 },
    '100 * (2*sqrt(0.02*t/pi) * exp(-x^2 / (0.08*t)) - x*erfc(x / sqrt(0.08*t)))',
    0.01,
  ],
  "Danckwerts' inlet": [
    { boundary: { y: 'wall', left: { flux: 1 } }, velocity: { x: 0.5, y: 0 }, diffusion: 0.01 },
    'erfc((x - 0.5) / 0.2) + 10/sqrt(pi) * exp(-(x - 0.5)^2 / 0.04) - (26 + 50*x) * exp(50*x) * erfc((x + 0.5) / 0.2)',
    0.01,
  ],
  'the same when the flow rushes in': [
    { boundary: { y: 'wall', left: { flux: 1 } }, velocity: { x: 0.5, y: 0 }, diffusion: 0.001 },
    'erfc((x - 0.5) / sqrt(0.004))',
    0.01,
  ],
  'a value that swings': [
    {
      boundary: { ...WALLS, left: { value: 'cos(2*pi*t)' } },
      diffusion: 0.04,
      initial: 'exp(-x*sqrt(25*pi)) * cos(x*sqrt(25*pi))',
    },
    'exp(-x*sqrt(25*pi)) * cos(2*pi*t - x*sqrt(25*pi))',
    0.01,
  ],
  'a flux that decays many times in a step': [
    { boundary: { ...WALLS, left: { flux: 1 } }, diffusion: 0.01, halfLife: 0.1, time: { end: 9, step: 3 } },
    'exp(-x * sqrt(log(2) / 0.001)) / sqrt(0.1 * log(2))',
    0.025,
  ],
  'a stiff balance with a broad source': [
    {
      ...{ boundary: WALLS, diffusion: 0.01, time: { end: 1, step: 0.25 } },
      source: '1000 * (exp(-(x - 0.5)^2 / 0.01) * (1.002 - 0.4 * (x - 0.5)^2) - u)',
    },
    'exp(-(x - 0.5)^2 / 0.01)',
    2e-3,
  ],
  'an amount that settles against a wall': [
    {
      boundary: WALLS,
      form: 'conservative',
      velocity: { x: -0.5, y: 0 },
      diffusion: 0.1,
      initial: 1,
      time: { end: 6 },
    },
    '5 * exp(-5*x) / (1 - exp(-5))',
    0.02,
  ],
  'values on two obstacles': [
    { domain: RING, boundary: { solid: { value: 'hypot(x, y) < 0.5' } }, diffusion: 1, time: { end: 1, step: 0.25 } },
    'log(hypot(x, y)) / log(0.3)',
    5e-3,
  ],
  'fluxes on them': [
    {
      domain: RING,
      boundary: { solid: { flux: 'hypot(x, y) < 0.5 ? 1 : -0.3' } },
      diffusion: 1,
      initial: '1 - 0.3*log(hypot(x, y))',
      time: { end: 0.3 },
    },
    '1 - 0.3*log(hypot(x, y))',
    0.01,
  ],
};

test.each(Object.entries(CASES))('%s has its exact solution', async (_, [changes, exact, most]) => {
  const { error, notices } = await solve({ ...STRIP, ...changes, exact }, {}, [100, 50]);
  expect(error).toBeLessThan(most);
  expect(notices).toEqual([]);
});

describe.each(['cpu', 'webgpu'] as const)('on %s', (backend) => {
  test('diffusion that varies in place and time spreads a Gaussian of log x', async () => {
    const { error } = await solve(
      {
        ...STRIP,
        domain: { x: [0.2, 5], y: [0, 1] },
        boundary: WALLS,
        diffusion: '0.1 * t * x^2',
        initial: 'exp(-log(x)^2 / 0.02)',
        exact: 'sqrt(0.02 / 0.22) * exp(-(log(x) + 0.05)^2 / 0.22)',
        time: { end: 1, step: 0.1 },
      },
      { backend },
    );
    expect(error).toBeLessThan(0.01);
  });

  test('a streak passes a cylinder in whose middle the flow has no value', async () => {
    const streak = 'exp(-(y * (1 - 1/(x^2 + y^2)) - 0.1)^2 / 0.1)';
    const domain = { x: [-3, 3], y: [-2, 2], solid: 'x^2 + y^2 < 1' };
    const velocity = { stream: '-y * (1 - 1/(x^2 + y^2))' };
    const scenario = {
      domain,
      velocity,
      initial: streak,
      exact: streak,
      time: { end: 3, step: 0.5 },
      nodes: { max: 1500 },
    };
    const { error, field, notices } = await solve(scenario, { backend });
    expect(error).toBeLessThan(0.01);
    expect(field.values.filter(Number.isNaN).length / field.values.length).toBeCloseTo(Math.PI / 24, 2);
    expect(notices).toEqual([]);
  });
});

test('each tracer has its own sides', async () => {
  const { errors } = await solve({
    ...STRIP,
    initial: undefined,
    boundary: WALLS,
    diffusion: 1,
    tracers: {
      held: { boundary: { left: { value: 1 }, right: { value: 3 } }, exact: '1 + 2*x' },
      closed: { initial: '2*x', exact: 1 },
    },
    time: { end: 1, step: 0.25 },
  });
  expect(Math.max(...errors)).toBeLessThan(2e-3);
});

test('nothing passes a breakwater that is far thinner than the spacing', async () => {
  const domain = { ...SQUARE, solid: 'abs(x + 0.2*y - 0.6) < 0.002' };
  const releases = [{ at: [0.45, 0.5], mass: 1 }];
  const { field } = await solve({
    domain,
    boundary: WALLS,
    diffusion: 0.1,
    releases,
    time: { end: 10, step: 5 },
    nodes: { max: 800 },
  });
  const beyond = field.values.filter((_, k) => field.x[k % 200] + 0.2 * field.y[Math.floor(k / 200)] > 0.602);
  expect(Math.max(...beyond)).toBeLessThan(1e-4);
  expect(field.values[0]).toBeCloseTo(1 / 0.498, 1);
});

test.each([
  ['hypot(x - 0.3123, y - 0.4567) < 2e-4', /near x = 0\.312.*too thin/],
  ['abs(x - 0.5003) < 4e-4', /near x = 0\.(499|500).*too thin/],
])('the obstacle %s is reported as too thin', async (solid, message) => {
  const domain = { ...SQUARE, solid };
  const { notices } = await solve({
    domain,
    diffusion: 0.1,
    initial: 1,
    time: { end: 1, step: 1 },
    nodes: { max: 200 },
  });
  expect(notices).toEqual([expect.stringMatching(message)]);
});

test('terms that know nothing of obstacles are refused', async () => {
  const scenario = { ...STRIP, domain: RING, diffusion: 1 };
  await expect(solve({ ...scenario, flux: { x: 'u', y: 0 } })).rejects.toThrow(/flux: .*obstacles/);
  await expect(solve({ ...scenario, diffusionForm: 'laplacian' })).rejects.toThrow(/diffusionForm: .*obstacles/);
});
