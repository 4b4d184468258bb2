import type { Scenario } from '../../src/index.js';
import { type Bench, backendLabel } from '../bench.js';
import { RACES } from '../jobs/race.js';
import { ratio, seconds, table } from '../markdown.js';

const KINDS = ['carried', 'diffused', 'diffused and decaying in a chain'] as const;

/** The gyre with tracers that differ only in their size, so that any number of them has the same nodes. */
function gyreWith(count: number, kind: number, nodes: number): Scenario {
  const { initial, diffusion, ...gyre } = RACES.gyre;
  const tracers = Array.from({ length: count }, (_, k) => {
    const source = kind === 2 ? `${k > 0 ? `0.1 * c${k - 1}` : ''} - 0.1 * c${k}` : undefined;
    return [`c${k}`, { initial: `${k + 1} * ${initial}`, diffusion: kind > 0 ? diffusion : undefined, source }];
  });
  return { ...gyre, tracers: Object.fromEntries(tracers), nodes: { max: nodes } };
}

export async function tracers(bench: Bench): Promise<void> {
  const row = table('Several tracers', 'The gyre on 10,000 nodes, from a cold start to the gridded field.', [
    'Tracers',
    'Backend',
    'One',
    'Eight',
    'Ratio',
  ]);
  for (const [kind, name] of KINDS.entries()) {
    for (const backend of bench.backends(['cpu', 'webgpu'])) {
      const runWith = (count: number): ReturnType<typeof bench.measure<'field'>> =>
        bench.measure('field', { scenario: gyreWith(count, kind, bench.scaled(10_000)), backend });
      const [one, eight] = [await runWith(1), await runWith(8)];
      const times = [seconds(one?.seconds), seconds(eight?.seconds)];
      row(name, backendLabel(backend, one), ...times, ratio(one && eight && eight.seconds / one.seconds));
    }
  }
}
