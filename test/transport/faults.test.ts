import { json } from 'node:stream/consumers';
import { getHeapSnapshot } from 'node:v8';
import { afterEach, expect, test, vi } from 'vitest';
import { createSimulation, RunError } from '../../src/index.js';
import { ownDevice } from '../support/device.js';
import { SQUARE, solve, TURNING_HILL } from './support.js';

const SCENARIO = { ...TURNING_HILL, time: { end: 2, step: 0.5 }, nodes: { max: 800, motion: 'fixed' } } as const;

afterEach(() => vi.restoreAllMocks());

/** Solves the scenario on a device that `harm` gets at in the middle of the third step. */
async function solveInSpiteOf(harm: (device: GPUDevice) => void, backend) {
  const device = await ownDevice();
  const notices = [];
  let harmed = false;
  const onPhase = ({ phase }) => {
    if (phase !== 'coarsen' || harmed || simulation?.steps !== 2) return;
    harmed = true;
    harm(device);
  };
  let simulation = null;
  simulation = await createSimulation(SCENARIO, { backend, device, onPhase, onNotice: (text) => notices.push(text) });
  await simulation.run();
  const outcome = { last: simulation.nodes, error: await simulation.error([200, 200]), report: simulation.report() };
  await simulation.dispose();
  device.destroy();
  return { ...outcome, notices };
}

test('after a lost device the run goes on from its last step on a new one, to the same bits', async () => {
  const { last, notices, report } = await solveInSpiteOf((device) => device.destroy(), 'webgpu');
  const undisturbed = await solve(SCENARIO, { backend: 'webgpu' });
  expect(notices).toEqual([expect.stringMatching(/lost.*Going on from t = 1 on a new device/)]);
  expect(last).toEqual(undisturbed.last);
  expect([report.backend, report.stencils]).toEqual(['webgpu', undisturbed.stencils]);
});

test('under auto it goes on wherever is best, and says where', async () => {
  const { error, notices, report } = await solveInSpiteOf((device) => device.destroy(), 'auto');
  expect(notices).toEqual([expect.stringContaining(report.backend === 'cpu' ? 'on the CPU' : 'on a new device')]);
  expect(error).toBeLessThan(1.2 * (await solve(SCENARIO)).error);
});

test('a device that refuses its buffers is replaced too', async () => {
  const refuse = (device) => {
    const createBindGroup = device.createBindGroup.bind(device);
    device.createBindGroup = (descriptor) => {
      device.createBuffer({ size: 2 ** 40, usage: 128 });
      return createBindGroup(descriptor);
    };
  };
  const { last, notices } = await solveInSpiteOf(refuse, 'webgpu');
  expect(notices).toEqual([expect.stringContaining('Going on from t = 1 on a new device')]);
  expect(last).toEqual((await solve(SCENARIO, { backend: 'webgpu' })).last);
});

test.each(['cpu', 'webgpu'] as const)('on %s a blow-up stops the run with its time and place', async (backend) => {
  const scenario = { domain: SQUARE, source: 'u^2', initial: 'x', time: { end: 2, step: 0.4 }, nodes: { max: 200 } };
  const simulation = await createSimulation(scenario, { backend, onNotice() {} });
  const failure = await simulation.run().catch((error) => error);
  expect(failure).toBeInstanceOf(RunError);
  expect(failure.message).toMatch(/no longer finite at t = 1\.2.*x = /);
  expect(simulation.time).toBe(0.8);
  expect((await simulation.sample([0.5, 0.5]))[0]).toBeCloseTo(0.5 / (1 - 0.5 * 0.8), 2);
  await simulation.dispose();
});

/**
 * The size of all that can be reached on the heap, the contents of typed arrays included. Compiled code is left out:
 * it comes and goes by hundreds of kilobytes as the engine optimises, whatever the run keeps.
 */
async function bytesInUse(): Promise<number> {
  const { snapshot, nodes } = await json(getHeapSnapshot());
  const { node_fields: fields, node_types: types } = snapshot.meta;
  const [type, size] = [fields.indexOf('type'), fields.indexOf('self_size')];
  let bytes = 0;
  for (let node = 0; node < nodes.length; node += fields.length) {
    if (types[type][nodes[node + type]] !== 'code') bytes += nodes[node + size];
  }
  return bytes;
}

test('5,000 steps leave no more on the heap or on the device than 1,500', async () => {
  const device = await ownDevice();
  const createBuffer = device.createBuffer.bind(device);
  let onDevice = 0;
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    const destroy = buffer.destroy.bind(buffer);
    onDevice += descriptor.size;
    buffer.destroy = () => {
      onDevice -= descriptor.size;
      destroy();
    };
    return buffer;
  };
  const scenario = {
    domain: SQUARE,
    boundary: { x: 'periodic', y: 'periodic' },
    velocity: { x: 1, y: 0.3 },
    initial: 'sin(2*pi*x)',
    time: { end: 50, step: 0.01 },
    nodes: { max: 100, motion: 'fixed' },
  } as const;
  const simulation = await createSimulation(scenario, { device, onNotice() {} });
  while (simulation.steps < 1500) await simulation.step();
  const early = { onDevice, onHeap: await bytesInUse() };
  await simulation.run();
  expect([simulation.steps, simulation.report().backend]).toEqual([5000, 'webgpu']);
  expect(onDevice).toBe(early.onDevice);
  // A leak of 64 bytes a step would show.
  expect((await bytesInUse()) - early.onHeap).toBeLessThan(3500 * 64);
  await simulation.dispose();
  expect(onDevice).toBe(0);
  device.destroy();
}, 300_000);
