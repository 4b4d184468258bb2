import { expect, test } from 'vitest';
import { axis, classic, EASTWARD, field, NORTHWARD, steps } from '../velocity/files.js';
import { CENTRED, hill, ROTATION, SQUARE, solve } from './support.js';

const DISC = {
  domain: CENTRED,
  velocity: ROTATION,
  initial: 'hypot(x - 0.4, y) < 0.3 ? 1 : 0',
  time: { end: 3, step: 0.25 },
  nodes: { max: 600, motion: 'fixed' },
} as const;

test('conserveMass restores the mass to rounding, and makes no new extremes', async () => {
  const [free, kept] = [await solve(DISC), await solve({ ...DISC, conserveMass: true })];
  expect(Math.abs(free.mass.error) / free.mass.start).toBeGreaterThan(1e-5);
  expect(Math.abs((kept.mass.current + kept.mass.outflow - kept.mass.inflow) / kept.mass.start - 1)).toBeLessThan(
    1e-12,
  );
  expect(kept.range[0]).toBeGreaterThanOrEqual(0);
  expect(kept.range[1]).toBeLessThanOrEqual(1);
});

test.each([
  ['inflow', 0.5, { velocity: { x: 1, y: 0 }, initial: '0', boundary: { inflow: '2*y' } }],
  ['inflow', 0.25, { flux: { x: 'u^2/2', y: 0 }, initial: '0', boundary: { y: 'wall', inflow: '1' } }],
  ['outflow', Math.PI * 0.005, { velocity: { x: 2, y: 0 }, initial: hill(0.5, 0.5, 0.005) }],
  ['sources', 0.125 / 3, { source: 'x^2 * t', initial: '0' }],
  [
    'dilation',
    Math.PI * 0.005 * (Math.E - 1),
    { velocity: { x: 'x - 0.5', y: 'y - 0.5' }, initial: hill(0.5, 0.5, 0.005) },
  ],
])('the budget has %s of %f, and closes', async (term, expected, terms) => {
  const { mass } = await solve({ domain: SQUARE, time: { end: 0.5, step: 0.1 }, nodes: { max: 2000 }, ...terms });
  expect(Math.abs(mass[term] / expected - 1)).toBeLessThan(0.01);
  expect(Math.abs(mass.error) / expected).toBeLessThan(0.02);
  expect(mass.start + mass.inflow - mass.outflow + mass.sources + mass.dilation + mass.error).toBeCloseTo(
    mass.current,
    12,
  );
});

test('a flow through a wall brings a warning', async () => {
  const scenario = { domain: SQUARE, boundary: { x: 'wall' }, velocity: { x: 1, y: 0 }, initial: hill(0.7, 0.5) };
  const { notices } = await solve({ ...scenario, time: { end: 0.5, step: 0.1 }, nodes: { max: 500 } });
  expect(notices).toContainEqual(expect.stringContaining('points through a wall'));
});

test('so does mass that is lost for want of nodes', async () => {
  const scenario = { ...DISC, initial: 'hypot(x - 0.4, y) < 0.12 ? 1 : 0', time: { end: 10, step: 0.1 } };
  const { notices } = await solve({ ...scenario, nodes: { motion: 'fixed', minSpacing: 0.1 } });
  expect(notices).toContainEqual(expect.stringMatching(/off its budget.* Lower nodes.minSpacing from 0.1,/));
});

const PUFF = { domain: SQUARE, initial: hill(0.3, 0.5, 0.005), nodes: { max: 1500, motion: 'fixed' } };

test.each([
  ['halves at a jump', { x: 'x < 0.5 ? 1 : 0.5', y: 0 }, 0.05, -0.5],
  [
    'slips along a circle',
    { x: '(0.5 - y) * (hypot(x - 0.5, y - 0.5) < 0.2)', y: '(x - 0.5) * (hypot(x - 0.5, y - 0.5) < 0.2)' },
    0.7,
    0,
  ],
  ['squeezes all to a line within a step', { x: '20 * (0.6 - x)', y: 0 }, 0.35, -1],
])('a velocity that %s has its dilation in the budget', async (_, velocity, step, share) => {
  const { mass, notices } = await solve({ ...PUFF, velocity, time: { end: 0.7, step } });
  expect(Math.abs(mass.dilation / mass.start - share)).toBeLessThan(0.02);
  expect(notices).toEqual(share ? [expect.stringContaining('set "form"')] : []);
});

test.each(['follow', 'fixed'])(
  'a flow onto a coast takes the mass that there was and no more, on nodes set to %s',
  async (motion) => {
    const km = axis(steps(0, 1, 21), { units: 'km' });
    const speed =
      (value) =>
      ({ x }) =>
        x >= 12 ? Number.NaN : value;
    const file = classic({ y: km, x: km, u: field('y x', speed(1), EASTWARD), v: field('y x', speed(0), NORTHWARD) });
    const { mass } = await solve(
      {
        velocity: { file: 'a.nc' },
        initial: hill(6, 10, 3),
        time: { end: 40_000, step: 10_000 },
        nodes: { max: 1500, motion },
      },
      { files: { 'a.nc': file } },
    );
    expect(Math.abs(mass.dilation / mass.start + 1)).toBeLessThan(0.03);
    expect(Math.abs(mass.error / mass.start)).toBeLessThan(0.03);
  },
);
