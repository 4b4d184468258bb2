import { type Backend, type Bench, backendLabel } from '../bench.js';
import type { ExampleResult } from '../jobs/transport.js';
import { count, megabytes, microseconds, percent, ratio, seconds, table } from '../markdown.js';
import type { Scipy } from '../scipy.js';

const SCIPY_REPEATS = 7;

/** Seconds for SciPy to interpolate the cylinder's nodes where one step of the rotation came from. */
async function scipyStep(scipy: Scipy, { points, values, scenario }: ExampleResult): Promise<number> {
  const { kernel, degree, neighbors } = scenario.interpolation ?? {};
  const [cos, sin] = [Math.cos(scenario.time.step), Math.sin(scenario.time.step)];
  const queries = Float64Array.from(points, (own, i) => cos * own + (i % 2 ? -sin : sin) * points[i ^ 1]);
  const data = { points: Float64Array.from(points), values: Float64Array.from(values), queries };
  const { fit, evaluation } = await scipy.interpolate(data, { kernel, degree, neighbors }, SCIPY_REPEATS);
  return fit + evaluation;
}

function largestPhases({ secondsByPhase }: ExampleResult): string {
  const phases = Object.entries(secondsByPhase).sort((a, b) => b[1] - a[1]);
  const total = phases.reduce((sum, [, time]) => sum + time, 0);
  return phases
    .slice(0, 4)
    .map(([phase, time]) => `${phase} ${Math.round((100 * time) / total)}%`)
    .join(', ');
}

export async function step(bench: Bench): Promise<void> {
  const row = table(
    'One adaptive step',
    'The mean step of `slotted-cylinder`. SciPy does one interpolation on the last node set, with the same kernel, ' +
      'degree and number of neighbours, and nothing else.',
    ['Backend', 'Nodes', 'Time', 'For each node', 'Speed-up', 'Error after a turn', 'Largest phases'],
  );
  const results: [Backend, ExampleResult | undefined][] = [];
  for (const backend of bench.backends()) {
    const { repeats } = bench.settings;
    results.push([backend, await bench.measure('example', { name: 'slotted-cylinder', backend, repeats })]);
  }
  const sample = results.find(([, result]) => result)?.[1];
  let peer = Number.NaN;
  if (bench.scipy && sample) {
    const time = await scipyStep(bench.scipy, sample);
    peer = time / sample.values.length;
    row('SciPy', count(sample.values.length), seconds(time), microseconds(peer), ratio(1));
  }
  for (const [backend, result] of results) {
    const each = result && result.secondsPerStep / result.meanNodes;
    const times = [seconds(result?.secondsPerStep), microseconds(each), ratio(each && peer / each)];
    const phases = result ? [largestPhases(result)] : [];
    row(backendLabel(backend, result), count(result?.meanNodes), ...times, percent(result?.error), ...phases);
  }
}

export async function growth(bench: Bench): Promise<void> {
  const row = table(
    'The step from small to large',
    'The first steps of `slotted-cylinder`, with a least spacing so small that the edge takes the whole budget of ' +
      'nodes. Memory for each node is what the peak exceeds that of the smallest run by, over the nodes added.',
    ['Backend', 'Nodes', 'Step', 'For each node', 'Against the smallest', 'Peak memory', 'Bytes a node', 'Error'],
  );
  for (const backend of bench.backends(['auto'])) {
    let smallest: { nodes: number; each: number; bytes: number } | undefined;
    for (const [nodes, steps] of [
      [1e4, 30],
      [1e5, 5],
      [1e6, 2],
    ]) {
      const result = await bench.measure('growth', { nodes: bench.scaled(nodes), steps, backend });
      if (!result) {
        row(backendLabel(backend, result), count(bench.scaled(nodes)));
        continue;
      }
      const { meanNodes, secondsPerStep, peakBytes = Number.NaN } = result;
      const each = secondsPerStep / meanNodes;
      smallest ??= { nodes: meanNodes, each, bytes: peakBytes };
      const times = [seconds(secondsPerStep), microseconds(each), ratio(each / smallest.each)];
      const memory = [megabytes(peakBytes), count((peakBytes - smallest.bytes) / (meanNodes - smallest.nodes))];
      row(backendLabel(backend, result), count(meanNodes), ...times, ...memory, percent(result.error));
    }
  }
}

export async function examples(bench: Bench): Promise<void> {
  const row = table(
    'Whole examples',
    'From `createSimulation` to the last step, with the cold start and without writing files.',
    ['Example', 'Backend', 'Time', 'Steps', 'Mean nodes', 'Error'],
  );
  for (const name of ['slotted-cylinder', 'swirled-bell', 'reversed-vortex'] as const) {
    for (const backend of bench.backends(['auto'])) {
      const result = await bench.measure('example', { name, backend, repeats: 0 });
      const sizes = [result?.steps, result?.meanNodes].map(count);
      row(`\`${name}\``, backendLabel(backend, result), seconds(result?.first), ...sizes, percent(result?.error));
    }
  }
}
