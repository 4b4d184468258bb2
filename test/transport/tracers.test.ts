import { describe, expect, test } from 'vitest';
import { createSimulation } from '../../src/index.js';
import { SQUARE, solve } from './support.js';

const DRIFT = {
  domain: SQUARE,
  velocity: { x: 0.3, y: 0 },
  diffusion: 1e-3,
  time: { end: 1, step: 0.1 },
  nodes: { max: 1500 },
};
const puff = (y: number, t = 't') =>
  `exp(-((x - 0.3 - 0.3*${t})^2 + (y - ${y})^2) / (0.005 + 0.004*${t})) / (1 + 0.8*${t})`;

describe.each(['cpu', 'webgpu'] as const)('on %s', (backend) => {
  test('sixteen tracers that decay into each other have Poisson shares', async () => {
    const tracers = Array.from({ length: 16 }, (_, k) => {
      const factorial = Array.from({ length: k }).reduce((product: number, _, i) => product * (i + 1), 1);
      const exact = `${puff(0.5)} * exp(-4*t) * (4*t)^${k} / ${factorial}`;
      return [`c${k}`, { initial: k ? 0 : puff(0.5, '0'), source: `${k ? `4*c${k - 1}` : ''} - 4*c${k}`, exact }];
    });
    const { errors, notices } = await solve({ ...DRIFT, tracers: Object.fromEntries(tracers) }, { backend }, [50, 50]);
    expect(Math.max(...errors)).toBeLessThan(5e-3);
    expect(notices).toEqual([]);
  });

  test("Robertson's stiff kinetics have the values of Hairer and Wanner", async () => {
    const tracers = {
      a: { initial: 1, source: '-0.04*a + 1e4*b*c', exact: 0.7158270687 },
      b: { source: '0.04*a - 1e4*b*c - 3e7*b^2', exact: 9.185534764e-6 },
      c: { source: '3e7*b^2', exact: 0.2841637457 },
    };
    const { errors, notices } = await solve(
      { domain: SQUARE, tracers, time: { end: 40, step: 10 }, nodes: { max: 200 } },
      { backend },
      [4, 4],
    );
    expect(Math.max(...errors)).toBeLessThan(3e-4);
    expect(notices).toEqual([]);
  });

  test('a faint tracer is resolved as well as a strong one', async () => {
    const tracers = {
      strong: { initial: `1e6 * ${puff(0.3, '0')}`, exact: `1e6 * ${puff(0.3)}` },
      faint: { initial: `1e-12 * ${puff(0.7, '0')}`, exact: `1e-12 * ${puff(0.7)}` },
    };
    const { errors } = await solve({ ...DRIFT, tracers }, { backend }, [80, 80]);
    expect(errors[1]).toBeLessThan(Math.min(5e-3, 1.5 * errors[0]));
  });
});

test('a release into a fast equilibrium keeps its total to rounding, in the shares of that equilibrium', async () => {
  const releases = [{ at: [0.3, 0.5], radius: 0.05, rate: 1, end: 0.5 }];
  const tracers = {
    free: { releases, source: '1e7 * (bound - 2*free)' },
    bound: { source: '0.5e7 * (2*free - bound)' },
  };
  const { free, bound } = (await solve({ ...DRIFT, tracers })).tracers;
  expect(free.mass.current + 2 * bound.mass.current).toBeCloseTo(0.5, 9);
  expect(bound.mass.current / free.mass.current).toBeCloseTo(2, 2);
});

test('several tracers among obstacles go on from a checkpoint bit for bit', async () => {
  const scenario = {
    ...DRIFT,
    domain: { ...SQUARE, solid: 'hypot(x - 0.6, y - 0.3) < 0.1' },
    velocity: undefined,
    tracers: {
      a: {
        releases: [
          { at: [0.45, 0.3], radius: 0.05, mass: 1, start: 0.15 },
          { at: [0.2, 0.8], radius: 0.1, mass: 1, start: 0.75 },
        ],
        source: '-a',
      },
      b: { source: 'a', boundary: { left: { value: 't' } } },
    },
    nodes: { max: 500 },
  };
  const first = await createSimulation(scenario, { backend: 'cpu', onNotice: () => {} });
  for (let step = 0; step < 4; step++) await first.step();
  const checkpoint = await first.checkpoint();
  await first.run();
  const resumed = await solve(scenario, { checkpoint }, [4, 4]);
  expect(resumed.tracers).toEqual(first.report().tracers);
  expect(resumed.mass.released).toBeCloseTo(2, 12);
  await first.dispose();
});
