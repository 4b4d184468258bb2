import { afterEach, expect, test, vi } from 'vitest';
import { Gpu } from '../../src/backend/webgpu/gpu.js';
import { SharedDevice } from '../../src/backend/webgpu/shared-device.js';
import { createSimulation, RunError } from '../../src/index.js';
import { createSolver } from '../../src/transport/solver.js';
import { ownDevice, watchReadbacks } from '../support/device.js';
import { gridOf, seeded } from './internals.js';
import { frozen, hill, largestDifference, SQUARE, solve, TURNING_HILL } from './support.js';

afterEach(() => vi.restoreAllMocks());

const onBoth = async (scenario) => [await solve(scenario), await solve(scenario, { backend: 'webgpu' })];

const [X, Y] = ['(x - 500030.3)', '(y - 6000060.7)'];
const AT_UTM = {
  domain: { x: [500_000, 500_100], y: [6_000_000, 6_000_100] },
  initial: `sin(${X} / 9) * cos(${Y} / 7)`,
  time: { end: 6, step: 2 },
  nodes: frozen(1.5),
};
const EDDY = `exp(-(${X}^2 + ${Y}^2) / 25)`;

test.each([
  ['a small eddy at map coordinates', { ...AT_UTM, velocity: { x: `-${Y} * ${EDDY}`, y: `${X} * ${EDDY}` } }],
  [
    'a tide in one strip, on a late clock',
    {
      ...AT_UTM,
      velocity: { x: `exp(-${Y}^2 / 25) * cos(t / 3)`, y: 0 },
      time: { start: 1.7e9, end: 1.7e9 + 6, step: 2 },
    },
  ],
])("shaders give the CPU's answer for %s", async (_, scenario) => {
  const [cpu, gpu] = await onBoth(scenario);
  expect(largestDifference(cpu.field.values, gpu.field.values)).toBeLessThan(2e-5);
  expect(gpu.stencils.redoneInF64).toBeLessThan(0.01 * gpu.stencils.total);
  expect(gpu.notices).toEqual([]);
});

test('a formula that f32 would blur is left to the CPU, named, and its stencils are counted there', async () => {
  const [cpu, gpu] = await onBoth({ ...AT_UTM, velocity: { x: 0.5, y: 'x*x - 500030*x > 0 ? 0.2 : -0.2' } });
  expect(gpu.last).toEqual(cpu.last);
  expect(gpu.notices).toEqual([expect.stringMatching(/too few digits for velocity\.y.*on the CPU/)]);
  expect(gpu.stencils).toEqual({ total: cpu.stencils.total, redoneInF64: cpu.stencils.total });
});

test.each(['fixed', 'follow'] as const)(
  'a source with no value stops both backends alike, on %s nodes',
  async (motion) => {
    const scenario = {
      domain: SQUARE,
      velocity: { x: 0.1, y: 0 },
      source: 'min(1, exp(sqrt(1.25 - u)))',
      initial: 'x',
      time: { end: 1, step: 0.05 },
      nodes: { ...frozen(0.05), motion },
    };
    const failures = [];
    for (const backend of ['cpu', 'webgpu'] as const) {
      const simulation = await createSimulation(scenario, { backend, onNotice() {} });
      const error = await simulation.run().catch((thrown) => thrown);
      expect(error).toBeInstanceOf(RunError);
      failures.push([error.message, simulation.time]);
      await simulation.dispose();
    }
    expect(failures[0]).toEqual([expect.stringMatching(/no longer finite at t = 0\.3/), 0.25]);
    expect(failures[1]).toEqual(failures[0]);
  },
);

test('the stencils of the inflow and of the budget are solved by shaders', async () => {
  const scenario = { ...TURNING_HILL, initial: 'x + y*y', time: { end: 0.4, step: 0.2 }, nodes: frozen(0.05) };
  const [cpu, gpu] = await onBoth(scenario);
  expect(gpu.mass.inflow / cpu.mass.inflow).toBeCloseTo(1, 4);
  expect(gpu.mass.outflow / cpu.mass.outflow).toBeCloseTo(1, 4);
  expect(gpu.stencils.redoneInF64).toBeLessThan(0.01 * gpu.stencils.total);
});

test('a velocity grid beyond the default limits runs, on a device of our own if that of the caller is too small', async () => {
  const velocity = gridOf(3000, [0, 1], (_x, _y, t) => (t === 0 ? [0.1, 0] : [0.3, 0]));
  const scenario = {
    domain: SQUARE,
    velocity: { x: 1, y: 0 },
    initial: hill(0.4, 0.5),
    time: { end: 1, step: 1 },
    nodes: { max: 300 },
  };
  const { problem, schedule } = await seeded(scenario, { velocity });
  const device = await ownDevice();
  const notices = [];
  const solver = await createSolver(problem, { backend: 'webgpu', device, onNotice: (text) => notices.push(text) });
  await solver.advance(schedule);
  expect(notices).toEqual([expect.stringMatching(/MiB is needed.*on a new device/)]);
  expect(solver.report().backend).toBe('webgpu');
  expect((await solver.sample(Float64Array.of(0.6, 0.5)))[0][0]).toBeGreaterThan(0.98);
  await solver.dispose();
  device.destroy();
});

test('a small readback after a large one maps only what it reads', async () => {
  const device = await ownDevice();
  const ranges = [];
  watchReadbacks(device, (range, buffer) => ranges.push([...range, buffer.size >= 2 ** 20]));
  const gpu = new Gpu(SharedDevice.of(device));
  const buffer = gpu.storage(2 ** 20);
  for (const bytes of [2 ** 20, 64]) await gpu.submit(device.createCommandEncoder(), [{ buffer, bytes }]);
  expect(ranges).toEqual([
    [0, 2 ** 20, true],
    [0, 64, true],
  ]);
  await gpu.release();
  device.destroy();
});

test.each([
  ['a small job', 300, 10, 0.001, 'cpu'],
  ['a large job', 5000, 1000, 0.001, 'webgpu'],
  ['a large job with slow round trips', 5000, 1000, 0.1, 'cpu'],
])('with a hardware GPU, auto weighs %s', async (_, max, steps, roundTrip, chosen) => {
  const open = SharedDevice.open;
  vi.spyOn(SharedDevice, 'open').mockImplementation(() => open('any'));
  const measured = vi.spyOn(Gpu.prototype, 'roundTripSeconds').mockResolvedValue(roundTrip);
  const simulation = await createSimulation({
    ...TURNING_HILL,
    diffusion: 1e-4,
    time: { end: steps, step: 1 },
    nodes: { max },
  });
  expect(simulation.report().backend).toBe(chosen);
  measured.mockRestore();
  await simulation.dispose();
});
