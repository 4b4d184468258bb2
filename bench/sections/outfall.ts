import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import process from 'node:process';
import { gunzipSync } from 'node:zlib';
import type { Scenario } from '../../src/index.js';
import { type Bench, backendLabel } from '../bench.js';
import { count, percent, ratio, seconds, table } from '../markdown.js';
import { Parcels } from '../parcels.js';
import { inCheckout } from '../program.js';

/** A converged solution on the output grid, as little-endian f32. It holds 0 on land. */
const REFERENCE = 'bench/outfall-reference.f32.gz';
const BUDGETS = [4000, 20_000];

/** Two days of 1 kg/s into the RTOFS surface currents off Washington, and a third day of drift. */
function outfallIn(file: string): Scenario {
  return {
    domain: { x: [-126.7, -124.1], y: [46.6, 49.6] },
    velocity: { file, x: 'water_u', y: 'water_v' },
    diffusion: 20,
    depth: 10,
    halfLife: 86_400,
    releases: [{ at: [-125.6, 48], radius: 3000, rate: 1, start: 0, end: 172_800 }],
    time: { end: 259_200 },
    output: { times: [259_200], grid: [192, 192] },
  };
}

function l1Error(values: ArrayLike<number | null>, reference: Float32Array): number {
  let [difference, size] = [0, 0];
  for (const [cell, exact] of reference.entries()) {
    const value = values[cell];
    if (value === null) continue;
    difference += Math.abs(value - exact);
    size += exact;
  }
  return difference / size;
}

export async function outfall(bench: Bench): Promise<void> {
  const { currents, python, particles, runtime } = bench.settings;
  if (!existsSync(currents)) {
    return console.error(`There is no ${currents}, so the outfall is skipped. Name the RTOFS sample with --currents.`);
  }
  if (runtime === 'chromium') return console.error('A page cannot open the currents, so the outfall is skipped.');
  const scenario = outfallIn(resolve(currents));
  const reference = new Float32Array(new Uint8Array(gunzipSync(await readFile(inCheckout(REFERENCE)))).buffer);
  const parcels = await Parcels.find(python);
  if (!parcels) console.error(`${python} has no Parcels 3, so its row is skipped. Install it, or pass --python.`);

  const row = table(
    'An outfall in ocean currents',
    'The L1 error of the concentration after three days. Times run from opening the file to the gridded field, in a ' +
      'fresh process, and include the compiling of kernels or shaders.',
    ['Solver', 'Size', 'Error', 'Time', 'Against Parcels'],
  );
  const peer = await parcels?.solve(scenario, bench.scaled(particles)).catch((error: Error): undefined => {
    console.error(`Parcels failed: ${error.message}`);
    process.exitCode = 1;
  });
  if (peer) {
    const size = `${count(bench.scaled(particles))} particles`;
    row(`Parcels ${parcels?.version}`, size, percent(l1Error(peer.values, reference)), seconds(peer.seconds), ratio(1));
  }
  const runs = bench.backends(['cpu', 'webgpu']).flatMap((backend) => BUDGETS.map((max) => ({ backend, max })));
  for (const { backend, max } of runs) {
    const run = await bench.measure('field', { scenario: { ...scenario, nodes: { max: bench.scaled(max) } }, backend });
    const cells = run && [
      `${count(run.nodes)} nodes`,
      percent(l1Error(run.values, reference)),
      seconds(run.seconds),
      ratio(peer && peer.seconds / run.seconds),
    ];
    row(backendLabel(backend, run), ...(cells ?? []));
  }
}
