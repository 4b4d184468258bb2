import { describe, expect, test } from 'vitest';
import { createSimulation } from '../../src/index.js';
import { ownDevice, watchReadbacks } from '../support/device.js';
import { hill, SQUARE, solve, TURNING_HILL } from './support.js';

const SWIRL = { x: 'sin(pi*x)^2 * sin(2*pi*y)', y: '-sin(pi*y)^2 * sin(2*pi*x)' };
const BASE = { domain: SQUARE, initial: hill(0.5, 0.7), time: { end: 0.4, step: 0.02 }, nodes: { max: 600 } };
const RUNS = {
  'following nodes with diffusion': { ...BASE, velocity: SWIRL, diffusion: 1e-3, output: { times: [0.16, 0.4] } },
  'fixed nodes with an inflow and a source': {
    ...BASE,
    velocity: { x: 0.5, y: 0 },
    source: '-u',
    boundary: { inflow: 't * y' },
    nodes: { max: 600, motion: 'fixed' },
  },
  'a flux with its mass restored': { ...BASE, flux: { x: 'u^2/4', y: 0 }, diffusion: 2e-3, conserveMass: true },
  'a pinpoint source': { ...BASE, diffusion: 1e-3, source: 't > 0.07 && t < 0.13 && hypot(x - 0.3, y - 0.3) < 1e-4' },
  'a source that comes on suddenly': { ...BASE, diffusion: 1e-3, source: `t > 0.25 ? 90*${hill(0.3, 0.3, 0.002)} : 0` },
};

async function outcomeOf(simulation) {
  const { secondsByPhase: _, gpuSecondsByPhase: __, ...report } = simulation.report();
  const outcome = { nodes: simulation.nodes, report };
  await simulation.dispose();
  return outcome;
}

describe.each(['cpu', 'webgpu'] as const)('on %s', (backend) => {
  const options = { backend, onNotice() {} };

  test.each(Object.keys(RUNS))('%s end the same, watched, resumed between two visits, or neither', async (name) => {
    let visits = 0;
    const plain = await createSimulation(RUNS[name], {
      ...options,
      onPhase: ({ phase }) => (visits += +(phase === 'budget')),
    });
    await plain.run();
    expect(visits).toBeLessThan(0.7 * plain.steps);

    const watched = await createSimulation(RUNS[name], options);
    const stored = [];
    await watched.run({
      async onStep({ steps, nodes }) {
        await watched.sample([0.5, 0.5]);
        if (steps === 5 || steps === 14) stored.push({ nodes, checkpoint: await watched.checkpoint() });
      },
    });
    const expected = await outcomeOf(plain);
    expect(await outcomeOf(watched)).toEqual(expected);
    for (const { nodes, checkpoint } of stored) {
      const resumed = await createSimulation(RUNS[name], { ...options, checkpoint });
      expect(resumed.nodes).toEqual(nodes);
      await resumed.run();
      expect(await outcomeOf(resumed)).toEqual(expected);
    }
  });
});

const PUFF = {
  ...TURNING_HILL,
  diffusion: 0.002,
  exact: `${hill('0.4*cos(t)', '0.4*sin(t)', '(0.02 + 0.008*t)')} * 0.02 / (0.02 + 0.008*t)`,
  nodes: { max: 3000 },
};

test('each step that is looked at shows the solution at its own time', async () => {
  const simulation = await createSimulation({ ...PUFF, time: { end: 1, step: 0.05 } }, { backend: 'cpu' });
  const errors = [];
  await simulation.run({ onStep: async () => errors.push(await simulation.error([100, 100])) });
  await simulation.dispose();
  expect(errors).toHaveLength(20);
  // Half a step's diffusion would be 7e-3.
  expect(Math.max(...errors)).toBeLessThan(1.5e-3);
});

test('a run that nobody watches reads back far less often than it steps', async () => {
  const device = await ownDevice();
  let readbacks = 0;
  watchReadbacks(device, () => readbacks++);
  const simulation = await createSimulation(
    { ...PUFF, nodes: { max: 500 }, time: { end: 1, step: 0.004 } },
    { device },
  );
  await simulation.run();
  expect([simulation.steps, simulation.report().substeps]).toEqual([250, 250]);
  expect(readbacks).toBeLessThan(50);
  await simulation.dispose();
  device.destroy();
});

const front = (t) => `1 / (1 + exp((x - 0.2 - 0.3*sqrt(0.1)*${t}) * sqrt(25000)))`;
const CHANNEL = { domain: { x: [0, 1], y: [0, 0.2] }, boundary: { y: 'wall' }, nodes: { max: 1500 } };

test.each([
  ['a puff that turns and spreads', PUFF, 4],
  [
    'a shock',
    { ...CHANNEL, flux: { x: 'u^2/2', y: 0 }, initial: 'x < 0.2 ? 1 : 0', exact: 'x < 0.2 + t/2 ? 1 : 0' },
    0.5,
  ],
  [
    'a reaction front',
    { ...CHANNEL, diffusion: 0.001, source: '50*u*(1 - u)*(u - 0.2)', initial: front(0), exact: front('t') },
    1,
  ],
])("with no step given, %s is about as accurate as with a quarter of the solver's", async (_, scenario, end) => {
  const own = await solve({ ...scenario, time: { end } });
  const { step } = own.chosen.time;
  expect(own.error).toBeLessThan(1.5 * (await solve({ ...scenario, time: { end, step: step / 4 } })).error);
  expect((await solve(own.chosen)).last).toEqual(own.last);
});

test('a run with its own steps resumes bit for bit', async () => {
  const scenario = { ...PUFF, nodes: { max: 600 }, time: { end: 1 } };
  const first = await createSimulation(scenario, { backend: 'cpu' });
  while (first.steps < 9) await first.step();
  const second = await createSimulation(scenario, { checkpoint: await first.checkpoint() });
  expect([second.time, second.totalSteps]).toEqual([first.time, first.totalSteps]);
  await Promise.all([first.run(), second.run()]);
  expect(await outcomeOf(second)).toEqual(await outcomeOf(first));
});
