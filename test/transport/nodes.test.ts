import { expect, test } from 'vitest';
import { InputError } from '../../src/index.js';
import { CENTRED, hill, ROTATION, solve, TURNING_HILL } from './support.js';

const DISC = {
  domain: CENTRED,
  velocity: ROTATION,
  initial: 'hypot(x - 0.4, y) < 0.3 ? 1 : 0',
  exact: 'hypot(x - 0.4*cos(t), y - 0.4*sin(t)) < 0.3 ? 1 : 0',
  time: { end: Math.PI / 2, step: Math.PI / 8 },
};

function shareNearCircle({ count, points }, x: number, y: number): number {
  const isNear = (i) => Math.abs(Math.hypot(points[2 * i] - x, points[2 * i + 1] - y) - 0.3) < 0.04;
  return Array.from({ length: count }, (_, i) => i).filter(isNear).length / count;
}

test.each(['fixed', 'follow'] as const)('nodes set to %s hug an edge, and leave none behind', async (motion) => {
  const { last, nodes, range } = await solve({ ...DISC, nodes: { max: 3000, motion } });
  expect(shareNearCircle(last, 0, 0.4)).toBeGreaterThan(0.6);
  expect(shareNearCircle(last, 0.4, 0)).toBeLessThan(0.15);
  expect(nodes.max).toBeLessThanOrEqual(3000);
  expect(range).toEqual([0, 1]);
});

test('the seed decides the nodes, and hardly the error', async () => {
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map((seed) => solve({ ...DISC, nodes: { max: 1500, seed } })),
  );
  expect(again.last).toEqual(first.last);
  expect(other.last.points).not.toEqual(first.last.points);
  expect(Math.abs(Math.log(other.error / first.error))).toBeLessThan(0.4);
});

test('a tighter tolerance buys accuracy with nodes', async () => {
  const at = (tolerance) => solve({ ...TURNING_HILL, time: { end: 1, step: 0.5 }, nodes: { tolerance } });
  const [loose, tight] = [await at(1e-2), await at(1e-3)];
  expect(tight.nodes.max).toBeGreaterThan(1.5 * loose.nodes.max);
  expect(tight.error).toBeLessThan(loose.error / 3);
});

test("the paper's kernel and thresholds stay bounded", async () => {
  const nodes = { motion: 'fixed', refine: 0.1, coarsen: 0.001, minSpacing: 0.01 } as const;
  const { error, range } = await solve({ ...DISC, nodes, interpolation: { kernel: 'thin_plate_spline' } });
  expect(error).toBeLessThan(0.05);
  expect(range).toEqual([0, 1]);
});

test('a patch far smaller than the coarsest spacing is found', async () => {
  const scenario = { ...DISC, initial: 'hypot(x - 0.4, y) < 0.005 ? 1 : 0', nodes: { max: 2000, minSpacing: 2e-4 } };
  const { mass } = await solve(scenario);
  expect(Math.abs(mass.current / (Math.PI * 0.005 ** 2) - 1)).toBeLessThan(0.03);
});

test('the default limiter spares a smooth peak that the local one clips', async () => {
  const scenario = { ...TURNING_HILL, time: { end: 6, step: 0.1 }, nodes: { max: 800, motion: 'fixed' } } as const;
  const lost = async (interpolation) => 1 - (await solve({ ...scenario, interpolation })).range[1];
  expect(await lost({})).toBeLessThan((await lost({ limiter: 'local' })) / 2);
});

test('a kernel too flat for its stencils brings a warning', async () => {
  const interpolation = { kernel: 'gaussian', epsilon: 1e-3 };
  const { notices } = await solve({
    ...TURNING_HILL,
    time: { end: 1, step: 1 },
    nodes: { max: 800, motion: 'fixed' },
    interpolation,
  });
  expect(notices).toContainEqual(expect.stringContaining('raise interpolation.epsilon'));
});

test.each([
  [{ nodes: { minSpacing: 0.2, maxSpacing: 0.1 } }, '0.2 is above'],
  [{ nodes: { minSpacing: 5 } }, 'leaves hardly any nodes'],
  [{ nodes: { maxSpacing: 0.001, max: 1000 } }, 'Raise either'],
  [{ nodes: { tolerance: 0.1, refine: 0.1 } }, 'takes the place of'],
  [{ interpolation: { kernel: 'gaussian' } }, 'needs a shape parameter'],
  [{ interpolation: { kernel: 'quintic', degree: 1 } }, 'degree of at least 2'],
  [{ interpolation: { degree: 3, neighbors: 8 } }, 'needs at least 10'],
])('%j is refused', async (settings, message) => {
  const attempt = solve({ ...DISC, initial: hill(0, 0), ...settings });
  await expect(attempt).rejects.toThrow(message);
  await expect(attempt).rejects.toThrow(InputError);
});
