import { expect, test, vi } from 'vitest';
import { checkScenario, createSimulation, ScenarioError } from '../../src/index.js';

const GOOD = {
  domain: { x: [0, 1], y: [0, 1] },
  velocity: { x: 1, y: 0 },
  initial: 'x',
  time: { end: 1, step: 0.1 },
  nodes: { max: 300 },
};
// No such files exist, so a refusal at any other key comes before they are opened.
const FILE = { velocity: { file: 'absent.nc' }, domain: undefined };
const table = (options) => ({ initial: { file: 'absent.csv', ...options } });

const ON_ANY_DOMAIN = [
  ['interpolation.epsilon', { interpolation: { kernel: 'gaussian' } }],
  ['interpolation.kernel', { interpolation: { kernel: 'qubic' } }],
  ['interpolation.kernel', { interpolation: { kernel: 'wendland:1,1', epsilon: 1 } }],
  ['interpolation.degree', { interpolation: { kernel: 'quintic', degree: 1 } }],
  ['interpolation.neighbors', { interpolation: { degree: 3, neighbors: 8 } }],
  ['interpolation.neighbors', { interpolation: { degree: 6 } }],
  ['nodes.tolerance', { nodes: { tolerance: 0.1, refine: 0.1 } }],
  ['nodes.tolerance', { nodes: { tolerance: 0.1, coarsen: 0.1 } }],
  ['nodes.coarsen', { nodes: { refine: 0.1, coarsen: 0.1 } }],
  ['nodes.coarsen', { nodes: { refine: 0.1, coarsen: 0.2 } }],
  ['nodes.minSpacing', { nodes: { minSpacing: 0.2, maxSpacing: 0.1 } }],
  ['time.end', { time: { start: 1, end: 1 } }],
  ['output.times[0]', { output: { times: [3] } }],
  ['output.grid', { output: { grid: [4000, 4000], every: 2e-4 } }],
  ['initial.kernel', table({ kernel: 'wendland:1,1', epsilon: 1 })],
  ['initial.encoding', table({ encoding: 'latin-99' })],
  ['initial', table({ kernel: 'gaussian' })],
  ['initial', table({ neighbors: 2 })],
];

const CASES = [
  ...ON_ANY_DOMAIN,
  ...ON_ANY_DOMAIN.map(([place, change]) => [place, { ...FILE, ...change }]),
  ['velocity.units', { velocity: { file: 'absent.nc', units: 'kg' } }],
  ['nodes.minSpacing', { nodes: { minSpacing: 0.5 } }],
  ['nodes.minSpacing', { nodes: { minSpacing: 1e-12 } }],
  ['nodes.maxSpacing', { nodes: { maxSpacing: 0.001 } }],
  ['nodes.maxSpacing', { ...table({}), nodes: { maxSpacing: 0.001 } }],
  ['exact.times[0]', { exact: { formula: 'x', times: ['2024-01-01'] } }],
  ['initial', { initial: 'sqrt(x - 0.5)' }],
  ['initial', { initial: () => Number.NaN }],
  ['velocity.x', { velocity: { x: 'sqrt(0.5 - t)', y: 0 } }],
  ['velocity.y', { ...table({}), velocity: { x: 0, y: 'log(y - 0.5)' } }],
  ['flux.x', { flux: { x: 'sqrt(u - 0.5)', y: 0 } }],
  ['source', { source: 'log(u - 0.5)' }],
  ['boundary.inflow', { boundary: { inflow: 'sqrt(y - 0.5)' } }],
];

test.each(CASES)('the check refuses %s as the run does: %j', async (place, change) => {
  const scenario = { ...GOOD, ...change };
  const refusal = await createSimulation(scenario, { backend: 'cpu' }).catch((error) => error);
  expect(refusal).toBeInstanceOf(ScenarioError);
  expect(refusal.place).toBe(place);
  expect(() => checkScenario(scenario)).toThrow(refusal);
});

test.each([
  { ...FILE, nodes: { minSpacing: 500 }, initial: 'sqrt(x - 100)' },
  { ...FILE, time: { start: '2024-01-01', end: 60 } },
  { ...table({}), source: 'log(u)' },
])('the check passes what only a file can decide: %j', (change) => {
  expect(checkScenario({ ...GOOD, ...change })).toEqual({ ...GOOD, ...change });
});

test('a run probes a function no more often than the check does', async () => {
  const speed = vi.fn(() => 0);
  // The backend is chosen after the probes, and before any node is placed.
  await expect(createSimulation({ ...GOOD, velocity: { x: speed, y: 0 } }, { backend: 'abacus' })).rejects.toThrow(
    'abacus',
  );
  const calls = speed.mock.calls.length;
  checkScenario({ ...GOOD, velocity: { x: speed, y: 0 } });
  expect(speed).toHaveBeenCalledTimes(2 * calls);
});
