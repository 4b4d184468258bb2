import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/transport/adapt/seed.js';
import { fisher, inlet, plume } from './answers.js';
import { SQUARE, solve } from './support.js';

const CLEAN = { domain: SQUARE, initial: 0 };
const EAST = { x: 1, y: 0 };
const SEA = { domain: { x: [1500, 3500], y: [4300, 6300] }, initial: 0, diffusion: 1 };
const CANAL = { domain: { x: [0, 200], y: [0, 40] }, velocity: EAST, initial: 0, diffusion: 10 };
const WALLS = { x: 'wall', y: 'wall' };
const outfall = (radius, more = {}) =>
  plume({ x0: 2130, y0: 5270, variance: radius ** 2 / 4, rate: Math.PI * radius ** 2, speed: 0.05, ...more });

/** Each has an exact answer, a bound on the relative L1 error, the grid for that, and the greatest value allowed. */
const CASES = {
  'a small outfall': [
    {
      ...SEA,
      velocity: { x: 0.05, y: 0 },
      source: 'hypot(x - 2130, y - 5270) < 10 ? 1 : 0',
      exact: outfall(10),
      time: { end: 7200, step: 600 },
    },
    0.015,
    [100, 100],
  ],
  'a pinpoint outfall of something that decays': [
    {
      ...SEA,
      velocity: { x: 0.05, y: 0 },
      source: '(hypot(x - 2130, y - 5270) < 0.01 ? 1 : 0) - 2e-4*u',
      exact: outfall(0.01, { decay: 2e-4 }),
      time: { end: 7200, step: 3600 },
    },
    0.02,
    // No cell centre may lie on the source, where the answer is all but infinite.
    [96, 96],
  ],
  'five minutes of an hour’s step': [
    {
      ...SEA,
      source: 't > 3700 && t < 4000 ? exp(-((x - 2500)^2 + (y - 5300)^2) / 20000) : 0',
      exact: plume({ x0: 2500, y0: 5300, variance: 1e4, rate: 2e4 * Math.PI, on: 3700, off: 4000 }),
      time: { end: 14_400, step: 3600 },
    },
    0.005,
    [50, 50],
  ],
  'a strip narrower than the spacing': [
    {
      ...CLEAN,
      domain: { x: [0, 1], y: [0, 0.2] },
      velocity: EAST,
      source: 'x > 0.2 && x < 0.202 ? 1 : 0',
      exact: '0.002 * (x > 0.202) * (x < 0.2 + t)',
      time: { end: 0.3, step: 0.05 },
    },
    0.01,
    [200, 50],
    0.0021,
  ],
  'a stiff sink in a small disc': [
    {
      domain: SQUARE,
      initial: 1,
      source: 'hypot(x - 0.5, y - 0.5) < 0.03 ? -300*u : 0',
      exact: 'hypot(x - 0.5, y - 0.5) >= 0.03',
      time: { end: 0.3, step: 0.1 },
    },
    3e-4,
    [256, 256],
    1,
  ],
  'a thin jet': [
    {
      ...CLEAN,
      velocity: EAST,
      boundary: { inflow: 'abs(y - 0.33) < 0.005 ? 1 : 0' },
      exact: 'abs(y - 0.33) < 0.005 && x < t',
      time: { end: 0.2, step: 0.02 },
      nodes: { max: 5000 },
    },
    0.05,
    [64, 1000],
    1,
  ],
  'a pulse shorter than a step': [
    {
      ...CLEAN,
      domain: { x: [0, 1], y: [0, 0.2] },
      velocity: EAST,
      boundary: { inflow: 't > 0.21 && t < 0.22 ? 1 : 0' },
      exact: 't - x > 0.21 && t - x < 0.22',
      time: { end: 0.8, step: 0.05 },
      nodes: { max: 4000 },
    },
    0.08,
    [1000, 32],
    1,
  ],
  'an inflow that holds its value against diffusion': [
    {
      ...CANAL,
      boundary: { y: 'wall', inflow: 1 },
      exact: (x, _y, t) => inlet(1, 10)(x, t),
      time: { end: 30, step: 1 },
    },
    0.005,
    [200, 8],
    1,
  ],
  'a pulse of such an inflow': [
    {
      ...CANAL,
      boundary: { y: 'wall', inflow: 't > 3 && t < 5 ? 1 : 0' },
      exact: (x, _y, t) => inlet(1, 10)(x, t - 3) - inlet(1, 10)(x, t - 5),
      time: { end: 30, step: 10 },
    },
    0.025,
    [200, 8],
    1,
  ],
  'a front that its tail pulls': [
    {
      domain: { x: [0, 150], y: [0, 30] },
      boundary: WALLS,
      diffusion: 1,
      source: 'u * (1 - u)',
      initial: 'x < 10 ? 1 : 0',
      exact: fisher(150, 40),
      time: { end: 40, step: 0.5 },
      nodes: { max: 1000 },
    },
    0.015,
    [300, 8],
    1,
  ],
  'settling against a wall': [
    {
      domain: { x: [0, 0.2], y: [0, 1] },
      boundary: WALLS,
      flux: { x: 0, y: '-0.5*u' },
      diffusion: 0.1,
      initial: 1,
      exact: '5*exp(-5*y) / (1 - exp(-5))',
      time: { end: 5, step: 0.25 },
      nodes: { max: 300 },
    },
    0.02,
    [8, 64],
  ],
  'a narrow source under a flux': [
    {
      ...CLEAN,
      domain: { x: [0, 1], y: [0, 0.2] },
      boundary: { y: 'wall' },
      flux: { x: 'u', y: 0 },
      source: 'abs(x - 0.2) < 0.01 ? 1 : 0',
      exact: 'max(0, min(x, 0.21) - max(x - t, 0.19))',
      time: { end: 0.3, step: 0.1 },
      nodes: { max: 1000 },
    },
    0.015,
    [200, 20],
  ],
};
const ON_WEBGPU = ['a strip narrower than the spacing', 'a stiff sink in a small disc', 'a thin jet'];

test.each([...Object.keys(CASES).map((name) => [name, 'cpu']), ...ON_WEBGPU.map((name) => [name, 'webgpu'])])(
  '%s is right on %s',
  async (name, backend) => {
    const [scenario, bound, grid, highest = Infinity] = CASES[name];
    const { error, field, mass, notices } = await solve({ nodes: { max: 2000 }, ...scenario }, { backend }, grid);
    expect(error).toBeLessThan(bound);
    expect(field.values.every((value) => value >= 0 && value <= highest)).toBe(true);
    expect(Math.abs(mass.error / mass.current)).toBeLessThan(0.03);
    expect(notices).toEqual([]);
  },
);

describe('the field holds what a random source or inflow brings', () => {
  const random = seededRandom(12);
  const uniform = (low, high) => low + (high - low) * random();
  const spread = (low, high) => low * (high / low) ** random();
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const cases = Array.from({ length: 15 }, (_, k) => {
    const [x, y, speed, duration] = [uniform(0.25, 0.45), uniform(0.3, 0.7), uniform(0.1, 0.3), spread(1e-3, 0.5)];
    // A streak more than some fifty times as long as it is wide needs more nodes than these.
    const radius = spread(Math.max(2e-4, (speed * duration) / 50), Math.min(0.05, 10 * speed * duration));
    const on = uniform(0.01, 0.95 - duration);
    const when = `t > ${on} && t < ${on + duration}`;
    const disc = Math.PI * radius ** 2 * duration;
    const diffusion = pick([undefined, spread(1e-6, 1e-3)]);
    const [name, terms, exact] = [
      ['a disc', { diffusion, source: `${when} && hypot(x - ${x}, y - ${y}) < ${radius} ? 1 : 0` }, disc],
      [
        'a box',
        { diffusion, source: `(${when}) * (abs(x - ${x}) < ${radius}) * (abs(y - ${y}) < ${2 * radius})` },
        (8 * disc) / Math.PI,
      ],
      [
        'a smooth puff',
        { diffusion, source: `exp(-((x - ${x})^2 + (y - ${y})^2) / ${radius ** 2} - ((t - 0.5) / ${duration / 5})^2)` },
        (disc * Math.sqrt(Math.PI)) / 5,
      ],
      [
        'a moving disc',
        { source: `${when} && hypot(x - ${x} - 0.05*sin(3*t), y - ${y} - 0.1*t) < ${radius} ? 1 : 0` },
        disc,
      ],
      [
        'a jet',
        { boundary: { inflow: `${when} && abs(y - ${y}) < ${radius} ? 1 : 0` } },
        2 * radius * duration * speed,
      ],
    ][k % 5];
    const scenario = {
      ...CLEAN,
      ...terms,
      velocity: { x: speed, y: 0 },
      time: { end: 1, step: pick([1, 0.25]) },
      nodes: { max: 4000, seed: k },
    };
    return [`${name} of radius ${radius.toPrecision(2)} for ${duration.toPrecision(2)}`, scenario, exact];
  });

  test.each(cases)('%s', async (_, scenario, exact) => {
    const { mass, notices } = await solve(scenario, {}, [2, 2]);
    expect(Math.abs(mass.current / exact - 1)).toBeLessThan(0.01);
    expect(Math.abs((mass.sources + mass.inflow) / exact - 1)).toBeLessThan(0.005);
    expect(notices).toEqual([]);
  });
});

describe.each(['cpu', 'webgpu'] as const)('on %s', (backend) => {
  test.each([1e2, 1e6, 1e12])('a rate of %d is stable and right', async (k) => {
    const run = (terms) =>
      solve({ domain: SQUARE, time: { end: 1, step: 0.25 }, nodes: { max: 600 }, ...terms }, { backend }, [50, 50]);
    const lag = `(${k}*sin(3*x + t) - cos(3*x + t)) * ${k} / (1 + ${k}^2)`;
    const relaxed = await run({ initial: 0, source: `${k} * (sin(3*x + t) - u)`, exact: lag });
    expect(relaxed.error).toBeLessThan(1e-3);
    const paired = await run({ initial: '1 + x', source: `-${k} * u^2` });
    expect(Math.abs(paired.range[1] - 1 / (0.5 + k))).toBeLessThan(1e-6);
    expect(paired.range[0]).toBeGreaterThanOrEqual(0);
    expect([relaxed.substeps, paired.substeps, ...relaxed.notices, ...paired.notices]).toEqual([4, 4]);
  });
});

test.each([1e-2, 1e-3, 1e-4])('a line of half width %f along the diagonal brings its mass', async (width) => {
  const line = {
    diffusion: 1e-3,
    source: `abs(x - y) < ${width}`,
    time: { end: 0.1, step: 0.1 },
    nodes: { max: 1000 },
  };
  const { mass } = await solve({ ...CLEAN, ...line }, {}, [2, 2]);
  expect(Math.abs(mass.sources / (0.1 * width * (2 - width)) - 1)).toBeLessThan(0.005);
});

test('a small outfall rises no higher than a nonlinear sink allows', async () => {
  const terms = { diffusion: 1e-3, source: '(hypot(x - 0.5, y - 0.5) < 0.01) - 1e6*u^2', time: { end: 0.05 } };
  const { range } = await solve({ ...CLEAN, ...terms, nodes: { max: 1000 } }, {}, [2, 2]);
  expect(range[1]).toBeCloseTo(1e-3, 5);
});

test('a stiffer decay under diffusion takes no more steps', async () => {
  const stepOf = async (k) => {
    const scenario = {
      domain: SQUARE,
      initial: 'x',
      diffusion: 1e-3,
      source: `-${k}*u`,
      time: { end: 1 },
      nodes: { max: 100 },
    };
    return (await solve(scenario, {}, [2, 2])).substeps;
  };
  expect(await stepOf(1e9)).toBeLessThanOrEqual(await stepOf(1e4));
});

test.each(['follow', 'fixed'])(
  'a small patch that has come in is not lost by nodes that are set to %s',
  async (motion) => {
    for (const [inflow, speed, step] of [
      ['t > 0.314 && t < 0.453 && abs(y - 0.398) < 0.00474', 0.225, undefined],
      ['t > 0.1 && t < 0.10357 && abs(y - 0.41) < 0.00156', 0.474, 0.25],
    ]) {
      const scenario = { ...CLEAN, boundary: { inflow }, velocity: { x: speed, y: 0 }, time: { end: 1, step } };
      const { mass } = await solve({ ...scenario, nodes: { max: 4000, motion } }, {}, [2, 2]);
      expect(Math.abs(mass.error / mass.inflow)).toBeLessThan(0.03);
    }
  },
);

test('a jet enters under a flux too', async () => {
  const jet = { flux: { x: 'u + u^2/2', y: 0 }, boundary: { y: 'wall', inflow: 'abs(y - 0.337) < 0.01 ? 1 : 0' } };
  const { mass } = await solve({ ...CLEAN, ...jet, time: { end: 0.1 }, nodes: { max: 3000 } }, {}, [2, 2]);
  expect(Math.abs(mass.current / (0.1 * 0.02 * 1.5) - 1)).toBeLessThan(0.1);
});

test('with no diffusion a wall heaps up all that comes, and the other is left clear', async () => {
  const heap = { domain: { x: [0, 1], y: [0, 0.2] }, boundary: WALLS, flux: { x: 'u', y: 0 }, initial: 1 };
  const { mass, range, field } = await solve({ ...heap, time: { end: 0.2 }, nodes: { max: 400 } }, {}, [10, 1]);
  expect(mass.current).toBeCloseTo(0.2, 4);
  expect([range[0], mass.inflow, mass.outflow]).toEqual([0, 0, 0]);
  expect(field.values[0]).toBeLessThan(0.02);
  expect(field.values[5]).toBeCloseTo(1, 2);
});

describe('a warning says', () => {
  const time = { end: 0.5, step: 0.25 };

  test('where a source is too thin for the nodes, and the budget shows the miss', async () => {
    const thin = { velocity: EAST, source: 'hypot(x - 0.2, y - 0.7) < 1e-5 ? 1 : 0' };
    const { notices, mass } = await solve({ ...CLEAN, ...thin, time, nodes: { max: 500 } }, {}, [2, 2]);
    expect(notices).toContainEqual(
      expect.stringMatching(/source brings near .* y = 0\.(7|6999).* Raise nodes\.max from 500/),
    );
    expect(mass.sources / (0.5 * Math.PI * 1e-10)).toBeCloseTo(1, 2);
    expect(Math.abs(mass.error / mass.sources)).toBeGreaterThan(0.05);
  });

  test('where a pinpoint source that hardly diffuses is smeared by the nodes', async () => {
    const thin = { velocity: EAST, diffusion: 1e-7, source: 'hypot(x - 0.2, y - 0.7) < 1e-5 ? 1 : 0' };
    const { notices } = await solve({ ...CLEAN, ...thin, time, nodes: { max: 500 } }, {}, [2, 2]);
    expect(notices).toContainEqual(expect.stringMatching(/source brings near .* y = 0\.(7|6999).* Raise nodes\.max/));
  });

  test('that a function was zero wherever it was sampled', async () => {
    const source = (x, y) => Number(Math.hypot(x - 0.3011, y - 0.5034) < 1e-4);
    const { notices } = await solve({ ...CLEAN, source, time, nodes: { max: 500 } }, {}, [2, 2]);
    expect(notices).toEqual([expect.stringContaining('Write it as a formula')]);
  });

  test('that a source has more detail than can be searched', async () => {
    const source = 'sin(3000*x) * sin(3100*y) > 0.9999';
    const { notices } = await solve({ ...CLEAN, source, time: { end: 1, step: 1 }, nodes: { max: 500 } }, {}, [2, 2]);
    expect(notices).toContainEqual(expect.stringContaining('more fine detail than can be searched'));
  });

  test('that a front is too thin for the nodes', async () => {
    const front = { domain: SQUARE, boundary: WALLS, diffusion: 1e-4, source: '100 * u * (1 - u)', initial: 'x < 0.1' };
    const { notices } = await solve({ ...front, time: { end: 0.3, step: 0.1 }, nodes: { max: 300 } }, {}, [2, 2]);
    expect(notices).toContainEqual(expect.stringContaining('so its speed is wrong'));
  });
});
