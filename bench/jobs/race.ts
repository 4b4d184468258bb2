import { findAdapter } from '../../src/backend/webgpu/adapter.js';
import { createSimulation, examples, type Scenario } from '../../src/index.js';
import { timed } from './timing.js';

const PHASE = '(pi * (0.25*sin(pi*t/5) * x*(x - 2) + x))';

/** The problems of grid_peer.c, with the solver's own steps. */
export const RACES = {
  gyre: {
    domain: { x: [0, 2], y: [0, 1] },
    boundary: { x: 'wall', y: 'wall' },
    velocity: {
      x: `-0.1*pi * sin${PHASE} * cos(pi*y)`,
      y: `0.1*pi * cos${PHASE} * sin(pi*y) * (0.5*sin(pi*t/5) * (x - 1) + 1)`,
    },
    diffusion: 1e-5,
    initial: 'exp(-((x - 1)^2 + (y - 0.5)^2) / 0.01)',
    time: { end: 15 },
    output: { grid: [256, 128] },
  },
  vortex: { ...examples['reversed-vortex'], nodes: {}, time: { end: 8 }, output: { grid: [512, 512] } },
} as const satisfies Record<string, Scenario>;
export type RaceName = keyof typeof RACES;

export interface RaceJob {
  readonly name: RaceName;
  readonly nodes: number;
  readonly backend: 'cpu' | 'webgpu';
}

export interface RaceResult {
  /** Of the second run in the process, from `createSimulation` to the last step. */
  readonly seconds: number;
  readonly steps: number;
  readonly roundTrips: number;
  /** The part of the time in which no readback was awaited. */
  readonly hostSeconds: number;
  readonly values: number[];
}

/** Dawn's device dies with its adapter's instance. */
let adapter: GPUAdapter | undefined;

/** Counts the waits for a device's readbacks, and their time. Waits that overlap are one. */
function countWaits(device: GPUDevice): { roundTrips: number; seconds: number } {
  const waits = { roundTrips: 0, seconds: 0 };
  const createBuffer = device.createBuffer.bind(device);
  let [open, since] = [0, 0];
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    const mapAsync = buffer.mapAsync.bind(buffer);
    buffer.mapAsync = (...range) => {
      if (open++ === 0) [since, waits.roundTrips] = [performance.now(), waits.roundTrips + 1];
      return mapAsync(...range).finally(() => {
        if (--open === 0) waits.seconds += (performance.now() - since) / 1000;
      });
    };
    return buffer;
  };
  return waits;
}

export async function race({ name, nodes, backend }: RaceJob): Promise<RaceResult> {
  if (backend === 'webgpu') adapter = (await findAdapter('any')).adapter;
  const device = await adapter?.requestDevice();
  const waits = device ? countWaits(device) : { roundTrips: 0, seconds: 0 };
  const run = async (): Promise<RaceResult> => {
    Object.assign(waits, { roundTrips: 0, seconds: 0 });
    const [simulation, seconds] = await timed(async () => {
      const created = await createSimulation(
        { ...RACES[name], nodes: { max: nodes } },
        { backend, device, onNotice: () => {} },
      );
      await created.run();
      return created;
    });
    const counts = {
      seconds,
      steps: simulation.steps,
      roundTrips: waits.roundTrips,
      hostSeconds: seconds - waits.seconds,
    };
    const { values } = await simulation.sampleGrid();
    await simulation.dispose();
    return { ...counts, values: [...values] };
  };
  await run();
  const result = await run();
  device?.destroy();
  return result;
}
