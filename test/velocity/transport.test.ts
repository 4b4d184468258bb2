import { describe, expect, test } from 'vitest';
import { createSimulation } from '../../src/index.js';
import { axis, classic, clean, EASTWARD, field, NORTHWARD, steps } from './files.js';

const KM = steps(0, 1, 21);
/** 200 m^2/s, in the units of the axes. */
const DIFFUSION = 2e-4;

/** Water that runs at a wall of land one point thick, and along it. */
const walled = (isLand) => {
  const speed = (value) => (place) => (isLand(place) ? Number.NaN : value);
  return classic({
    y: axis(KM, { units: 'km' }),
    x: axis(KM, { units: 'km' }),
    u: field('y x', speed(1), EASTWARD),
    v: field('y x', speed(0.1), NORTHWARD),
  });
};

async function run(file, scenario) {
  const simulation = await createSimulation(
    { velocity: { file: 'a.nc' }, time: { end: 12_000, step: 3000 }, nodes: { max: 400 }, ...scenario },
    { backend: 'cpu', files: { 'a.nc': file }, onNotice: () => {} },
  );
  await simulation.run();
  const { x, y, values } = await simulation.sampleGrid([80, 80]);
  await simulation.dispose();
  return Array.from(values, (value, k) => ({ x: x[k % 80], y: y[Math.floor(k / 80)], value })).filter(
    ({ value }) => !Number.isNaN(value),
  );
}

describe.each([
  ['straight', ({ x }) => x - 10],
  ['diagonal', ({ x, y }) => x + y - 20],
])('a %s wall one point thick', (_, beyond) => {
  const file = walled((place) => beyond(place) === 0);

  test.each([
    ['fixed', 0],
    ['follow', 0],
    ['follow', DIFFUSION],
  ])('lets no tracer through: %s nodes, diffusion %f', async (motion, diffusion) => {
    const initial = 'max(0, 1 - ((x - 6)^2 + (y - 9)^2) / 9)';
    const points = await run(file, {
      initial,
      diffusion,
      nodes: { max: 400, motion },
      time: { end: 6000, step: 1500 },
    });
    const most = (side) =>
      Math.max(...points.filter((point) => side * beyond(point) > 0).map(({ value }) => Math.abs(value)));
    expect(most(-1)).toBeGreaterThan(0.1);
    expect(most(1)).toBeLessThan(1e-9);
  });
});

test.each([0, DIFFUSION])('land does not drag down the values beside it: diffusion %f', async (diffusion) => {
  const file = walled(({ x, y }) => Math.hypot(x - 10, y - 10) < 4);
  const points = await run(file, { initial: '5', diffusion });
  expect(points.length).toBeLessThan(80 * 80 * 0.9);
  expect(Math.max(...points.map(({ value }) => Math.abs(value - 5)))).toBeLessThan(1e-9);
});

test('a run beyond the records is refused before it starts', async () => {
  const scenario = { initial: '1', time: { end: '2024-03-01', step: 3600 } };
  await expect(run(classic(clean()), scenario)).rejects.toThrow(/cover 0 to 43200 s/);
});
