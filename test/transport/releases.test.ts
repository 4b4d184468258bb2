import { describe, expect, test } from 'vitest';
import { checkScenario, createSimulation } from '../../src/index.js';
import { insidePolygon } from '../../src/transport/forcing/polygon.js';
import { createSolver } from '../../src/transport/solver.js';
import { gridOf, seeded } from './internals.js';
import { SQUARE, solve } from './support.js';

const DRIFT = { domain: SQUARE, velocity: { x: 0.3, y: 0 }, time: { end: 1, step: 0.1 }, nodes: { max: 1500 } };
const COARSE: [number, number] = [60, 60];

/** A Gaussian of this radius that gives off a mass of 1 from t = 0.1 to 0.8, as it moves by `way`: a sum of puffs. */
const plume =
  (radius: number, diffusion: number, way = [0, 0]) =>
  (x: number, y: number, t: number) => {
    let sum = 0;
    for (let i = 0; i < 200; i++) {
      const share = (i + 0.5) / 200;
      const age = t - 0.1 - 0.7 * share;
      const spread = radius ** 2 + 4 * diffusion * age;
      const squared = (x - 0.3 - way[0] * share - 0.3 * age) ** 2 + (y - 0.3 - way[1] * share) ** 2;
      sum += Math.exp(-squared / spread) / (Math.PI * spread) / 200;
    }
    return sum;
  };
const PERIOD = { mass: 1, start: 0.1, end: 0.8 };
const TRACK = {
  ...PERIOD,
  path: [
    [0.3, 0.3],
    [0.35, 0.5],
    [0.4, 0.7],
  ],
};
const HORSESHOE = [
  [0.2, 0.2],
  [0.8, 0.2],
  [0.8, 0.8],
  [0.6, 0.8],
  [0.6, 0.4],
  [0.4, 0.4],
  [0.4, 0.8],
  [0.2, 0.8],
];
const IN_HORSESHOE = '(max(abs(x - 0.5), abs(y - 0.5)) < 0.3 && !(abs(x - 0.5) < 0.1 && y > 0.4)) / 0.28';
const ACROSS = [
  [0.9, 0.3],
  [1.1, 0.3],
  [1.1, 0.7],
  [0.9, 0.7],
];
const STILL = { velocity: undefined };

const CASES = {
  'a point, between two steps': [
    { diffusion: 1e-3, releases: [{ at: [0.3, 0.5], radius: 1e-7, mass: 1, start: 0.25 }] },
    'exp(-((x - 0.525)^2 + (y - 0.5)^2) / 0.003) / (pi * 0.003)',
    0.01,
  ],
  'a wide outfall': [
    { diffusion: 1e-3, releases: [{ ...PERIOD, at: [0.3, 0.3], radius: 0.03 }] },
    plume(0.03, 1e-3),
    0.015,
  ],
  'a narrow one': [{ diffusion: 1e-3, releases: [{ ...PERIOD, at: [0.3, 0.3] }] }, plume(0, 1e-3), 0.015],
  'a narrow track': [{ diffusion: 1e-3, releases: [TRACK] }, plume(0, 1e-3, [0.1, 0.4]), 0.02],
  'a wide track': [{ releases: [{ ...TRACK, radius: 0.03 }] }, plume(0.03, 0, [0.1, 0.4]), 0.02],
  'a line at once': [
    {
      ...STILL,
      diffusion: 1e-3,
      releases: [
        {
          path: [
            [0.2, 0.5],
            [0.5, 0.5],
            [0.8, 0.5],
          ],
          mass: 1,
        },
      ],
    },
    'exp(-(y - 0.5)^2 / 0.004) / sqrt(pi * 0.004) * (erf((x - 0.2) / sqrt(0.004)) - erf((x - 0.8) / sqrt(0.004))) / 1.2',
    0.015,
  ],
  'a polygon at once': [
    { ...STILL, nodes: { max: 2500 }, releases: [{ polygon: HORSESHOE, mass: 1, start: 0.5 }] },
    IN_HORSESHOE,
    0.04,
  ],
  'a polygon at a rate': [
    { ...STILL, releases: [{ polygon: HORSESHOE.toReversed(), rate: 1, end: 1 }] },
    IN_HORSESHOE,
    0.04,
  ],
  'a polygon across a periodic side': [
    { ...STILL, boundary: { x: 'periodic' }, releases: [{ polygon: ACROSS, rate: 1, end: 1 }] },
    '(abs(x - 0.5) > 0.4 && abs(y - 0.5) < 0.2) / 0.08',
    0.04,
  ],
  'one that reaches over an open side': [
    { ...STILL, releases: [{ polygon: ACROSS, mass: 1 }] },
    '(x > 0.9 && abs(y - 0.5) < 0.2) / 0.04',
    0.04,
  ],
  'a long line across a periodic side': [
    {
      ...STILL,
      boundary: { x: 'periodic' },
      releases: [
        {
          path: [
            [0.6, 0.5],
            [1.3, 0.5],
          ],
          radius: 0.03,
          mass: 1,
        },
      ],
    },
    'exp(-((y - 0.5) / 0.03)^2) * (erfc((x - 0.3) / 0.03) + erfc((0.6 - x) / 0.03)) / (1.4 * sqrt(pi) * 0.03)',
    0.015,
  ],
  'radii far beyond the domain': [
    {
      ...STILL,
      releases: [
        { at: [0.3, 0.5], radius: 100, mass: 0.5, end: 1 },
        { at: [0, 0], radius: 50, mass: 0.5 },
      ],
    },
    '1',
    1e-3,
  ],
};

test.each(Object.entries(CASES))('%s has its mass and its shape', async (_, [changes, exact, most]) => {
  const { error, mass, notices } = await solve(
    { ...DRIFT, ...changes, exact },
    {},
    typeof exact === 'string' ? undefined : COARSE,
  );
  expect(error).toBeLessThan(most);
  expect(mass.released).toBeCloseTo(1, 12);
  expect(mass.current).toBeCloseTo(1, 9);
  expect(notices).toEqual([]);
});

describe.each(['cpu', 'webgpu'] as const)('on %s', (backend) => {
  test('depth dilutes a release, and it decays by its half-life to rounding', async () => {
    const releases = [
      { at: [0.3, 0.5], radius: 0.04, mass: 2 },
      { at: [0.3, 0.5], radius: 0.04, rate: 1, start: 0.25, end: 0.75 },
    ];
    const { mass, field } = await solve({ ...DRIFT, releases, depth: 4, halfLife: 0.5 }, { backend });
    const left = 0.5 + (2 ** -0.5 - 2 ** -1.5) / (2 * Math.LN2);
    expect(mass.current).toBeCloseTo(left, 11);
    expect((4 * field.values.reduce((sum, value) => sum + value)) / field.values.length / left).toBeCloseTo(1, 1.7);
  });

  test('an amount thickens as the flow converges', async () => {
    const { error, mass } = await solve(
      {
        domain: { x: [-1, 1], y: [-1, 1] },
        boundary: { inflow: 0 },
        velocity: { x: '-x * (1 + t)', y: '-y' },
        form: 'conservative',
        initial: 'exp(-(x^2 + y^2) / 0.05)',
        exact: 'exp(2*t + t^2/2 - (x^2 * exp(2*t + t^2) + y^2 * exp(2*t)) / 0.05)',
        time: { end: 1, step: 0.25 },
        nodes: { max: 1500 },
      },
      { backend },
    );
    expect(error).toBeLessThan(2e-3);
    expect(mass.current / mass.start).toBeCloseTo(1, 6);
  });

  test('a wind piles an amount against the shore, and puts none on land', async () => {
    const currents = gridOf(11, [0], (x) => (x > 0.75 ? null : [0.4, 0]));
    const scenario = { ...DRIFT, diffusion: 0.02, time: { end: 0.5, step: 0.1 }, boundary: { y: 'wall' } };
    const releases = [{ at: [0.74, 0.5], radius: 0.1, mass: 1 }];
    const { problem, schedule } = await seeded({ ...scenario, releases, nodes: { max: 1200 } }, { velocity: currents });
    const solver = await createSolver(problem, { backend });
    await solver.advanceTo(schedule, schedule.totalSteps);
    // The water ends half a cell before the first land point, on a line between two of these cells.
    const [values] = await solver.sample(
      Float64Array.from(
        { length: 80_000 },
        (_, k) => (k % 2 ? Math.floor(k / 800) + 0.5 : ((k >> 1) % 400) / 4 + 0.125) / 100,
      ),
    );
    const report = solver.report();
    await solver.dispose();
    expect(report.mass.current + report.mass.outflow - report.mass.inflow).toBeCloseTo(1, 12);
    expect(report.mass.outflow).toBeLessThan(1e-4);
    expect(values.reduce((sum, value) => sum + (value || 0), 0) / values.length).toBeCloseTo(1, 1.6);
    expect(values.filter(Number.isNaN).length).toBe(values.length / 4);
  });
});

test('a release that is narrow keeps its radius at the start', async () => {
  const releases = [{ at: [0.5, 0.5], radius: 0.002, mass: 1 }];
  const simulation = await createSimulation({ ...DRIFT, diffusion: 0.1, releases }, { backend: 'cpu' });
  const [peak] = await simulation.sample([[0.5, 0.5]]);
  await simulation.dispose();
  expect(peak * Math.PI * 0.002 ** 2).toBeCloseTo(1, 1.5);
});

test.each([
  [
    [
      {
        path: [
          [0.2, 0.5],
          [0.8, 0.5],
        ],
        radius: 5e-4,
        mass: 1,
      },
    ],
    /the release brings .* finer than the nodes/,
  ],
  [
    [
      { at: [0.2, 0.2], radius: 0.02, mass: 1e4 },
      { at: [0.5, 0.7], radius: 0.02, mass: 1 },
    ],
    /releases\[1\]: .* tracer of its own/,
  ],
])('one that the nodes would smear is reported: %#', async (releases, message) => {
  const { notices } = await solve({ ...DRIFT, diffusion: 1e-3, releases });
  expect(notices).toContainEqual(expect.stringMatching(message));
});

/** K0 by its integral over cosh. */
const besselK0 = (z: number) =>
  Array.from({ length: 400 }, (_, i) => 0.025 * Math.exp(-z * Math.cosh(0.025 * (i + 0.5)))).reduce((a, b) => a + b);

test('an outfall that decays many times in a step has its steady field at each of them', async () => {
  const scenario = {
    ...{ domain: SQUARE, diffusion: 0.01, halfLife: 0.1, nodes: { max: 800 } },
    releases: [{ at: [0.5, 0.5], rate: 1, end: 20 }],
    time: { end: 20, step: 10 },
    output: { stations: { near: [0.52, 0.5], far: [0.5, 0.6] } },
  };
  const simulation = await createSimulation(scenario, { backend: 'cpu' });
  await simulation.run();
  const { near, far } = simulation.stations().values;
  await simulation.dispose();
  const exact = (distance: number) => besselK0(distance * Math.sqrt(Math.LN2 / 1e-3)) / (2 * Math.PI * 0.01);
  for (const step of [1, 2]) {
    expect(Math.abs(near[step] / exact(0.02) - 1)).toBeLessThan(0.03);
    expect(Math.abs(far[step] / exact(0.1) - 1)).toBeLessThan(0.03);
  }
});

test('a point release turns into another tracer from its first moment', async () => {
  const tracers = { a: { releases: [{ at: [0.3, 0.5], rate: 1, end: 1 }], source: '-4 * a' }, b: { source: '4 * a' } };
  const { mass } = await solve({ ...DRIFT, diffusion: 1e-3, nodes: { max: 700 }, tracers });
  expect(mass.current / (-Math.expm1(-4) / 4)).toBeCloseTo(1, 2);
});

test.each([1, -1])('the maps see a release between two steps, with time running %i', async (way) => {
  const scenario = {
    ...{ domain: SQUARE, diffusion: 0.01, time: { end: way, step: 0.25 }, nodes: { max: 800 } },
    releases: [{ at: [0.5, 0.5], radius: 0.02, mass: 1, start: 0.3 * way }],
    output: { grid: [51, 51], maps: ['max', { arrival: 1 }] },
  };
  const simulation = await createSimulation(scenario, { backend: 'cpu' });
  await simulation.run();
  const { max, arrival } = simulation.maps();
  await simulation.dispose();
  expect(max[1300] * Math.PI * 0.02 ** 2).toBeCloseTo(1, 1.5);
  expect(arrival[1300]).toBeCloseTo(0.3 * way, 12);
});

test('what is left when nearly all has gone is not swamped by the error of the outflow', async () => {
  const releases = [{ at: [0.8, 0.5], radius: 0.05, mass: 1 }];
  const exact = 'exp(-((x - 1.1)^2 + (y - 0.5)^2) / 0.0025) / (pi * 0.0025)';
  const { error, mass } = await solve({ ...DRIFT, releases, exact });
  expect(mass.outflow).toBeGreaterThan(0.99);
  expect(error).toBeLessThan(0.03);
  expect(Math.abs(mass.error)).toBeLessThan(1e-12);
});

test('a release that misses the water is refused with a place that works', () => {
  const scenario = (release) => ({
    ...DRIFT,
    domain: { ...SQUARE, solid: 'hypot(x - 0.5, y - 0.5) < 0.1' },
    releases: [{ mass: 1, ...release }],
  });
  expect(() => checkScenario(scenario({ at: [1.2, 0.3] }))).toThrow(
    /releases\[0\]\.at: .* outside the domain.* \[1, 0.3\]/,
  );
  expect(() => checkScenario(scenario({ at: [0.58, 0.5] }))).toThrow(/on land.* \[0\.60?\d*, 0\.5\d*\]/);
  expect(() =>
    checkScenario(
      scenario({
        path: [
          [0.3, 0.5],
          [0.7, 0.5],
        ],
      }),
    ),
  ).toThrow(/path\[1\]: .* crosses land/);
  expect(() =>
    checkScenario(
      scenario({
        polygon: [
          [0.5, 0.5],
          [0.55, 0.5],
          [0.5, 0.55],
        ],
      }),
    ),
  ).toThrow('all on land');
});

test('the formula of a polygon agrees with counting its crossings, however it winds', () => {
  let seed = 7;
  const random = () => {
    seed = (seed * 16807) % 2147483647;
    return seed / 2147483647;
  };
  const arm = (offset: number) =>
    Array.from({ length: 30 }, (_, i) =>
      [Math.cos, Math.sin].map((turn) => (0.1 + 0.025 * i + offset) * turn(0.45 * i)),
    );
  const stars = [4, 5, 7, 12, 40, 200].map((count) =>
    Array.from({ length: count }, (_, i) => {
      const reach = 0.1 + 0.9 * random();
      return [Math.cos, Math.sin].map((turn) => reach * turn((2 * Math.PI * i) / count));
    }),
  );
  const comb = [
    [0, 0],
    [0.5, 0],
    [1, 0],
    [1, 1],
    [0.8, 1],
    [0.8, 0.3],
    [0.6, 0.3],
    [0.6, 1],
    [0.4, 1],
    [0.4, 0.3],
    [0.2, 0.3],
    [0.2, 1],
    [0, 1],
  ];
  for (const polygon of [...stars, comb, comb.toReversed(), [...arm(0), ...arm(0.12).toReversed()]]) {
    const inside = insidePolygon(polygon, 'polygon');
    for (let i = 0; i < 400; i++) {
      const [x, y] = [2 * random() - 1, 2 * random() - 1];
      const crossings = polygon.filter(([ax, ay], k) => {
        const [bx, by] = polygon.at(k - 1);
        return ay <= y !== by <= y && x < ax + ((y - ay) / (by - ay)) * (bx - ax);
      });
      expect(inside.at(x, y, 0, 0) > 0).toBe(crossings.length % 2 === 1);
    }
  }
});
