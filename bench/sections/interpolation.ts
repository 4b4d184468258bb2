import { type Bench, backendLabel } from '../bench.js';
import { errorNorms, errorsAt, survey } from '../data.js';
import { SAMPLE_STEP } from '../jobs/interpolation.js';
import { count, megabytes, microseconds, ratio, seconds, small, table } from '../markdown.js';
import type { CommonOptions } from '../scipy.js';

interface Comparison {
  readonly title: string;
  readonly points: number;
  readonly queries: number;
  readonly options: CommonOptions;
  readonly withFit: boolean;
}

const COLUMNS = [
  'Backend',
  'Time',
  'Speed-up',
  'With cold start',
  'Speed-up',
  'RMS error',
  'Largest error',
  'Off SciPy by',
  'Redone in f64',
];

async function compare(bench: Bench, { title, options, withFit, ...size }: Comparison): Promise<void> {
  const [points, queries] = [bench.scaled(size.points), bench.scaled(size.queries)];
  const caption = withFit
    ? `Fit ${count(points)} points and evaluate at ${count(queries)}.`
    : `Evaluate a fit of ${count(points)} points at ${count(queries)}. The fit itself is not timed.`;
  const row = table(title, caption, COLUMNS);

  const data = survey(points, queries);
  const peer = await bench.scipy?.interpolate(data, options);
  const peerSeconds = peer ? peer.evaluation + (withFit ? peer.fit : 0) : Number.NaN;
  const versus = (time: number | undefined): string[] => [seconds(time), ratio(time && peerSeconds / time)];
  if (peer) {
    const { rms, max } = errorsAt(data.queries, peer.results);
    row('SciPy', ...versus(peerSeconds), ...versus(undefined), small(rms), small(max));
  }
  for (const backend of bench.backends()) {
    const job = { points, queries, withFit, options: { ...options, backend }, repeats: bench.settings.repeats };
    const result = await bench.measure('interpolation', job);
    const difference = peer && result && errorNorms(result.sample, (i) => peer.results[i * SAMPLE_STEP]).max;
    const errors = [result?.errors.rms, result?.errors.max, difference].map(small);
    const times = [...versus(result?.later), ...versus(result?.first)];
    row(backendLabel(backend, result), ...times, ...errors, count(result?.redoneInF64));
  }
}

export function thinPlate(bench: Bench): Promise<void> {
  const options = { kernel: 'thin_plate_spline', neighbors: 12 };
  return compare(bench, { title: 'Thin plate, 12 neighbours', points: 1e5, queries: 1e6, options, withFit: true });
}

export function cubic(bench: Bench): Promise<void> {
  const options = { kernel: 'cubic', degree: 2, neighbors: 30 };
  const title = 'Cubic with quadratics, 30 neighbours';
  return compare(bench, { title, points: 1e5, queries: 1e6, options, withFit: true });
}

export function globalFit(bench: Bench): Promise<void> {
  const options = { kernel: 'thin_plate_spline' };
  return compare(bench, { title: 'Global thin plate', points: 4000, queries: 250_000, options, withFit: false });
}

export async function scaling(bench: Bench): Promise<void> {
  const row = table(
    'Interpolation from small to large',
    'Fit the points with the default kernel and stencil, and evaluate at as many. One run each, with its cold start.',
    ['Method', 'Backend', 'Points', 'Time', 'For each point', 'Peak memory', 'RMS error'],
  );
  for (const method of ['neighbors', 'partition'] as const) {
    for (const backend of bench.backends(['auto'])) {
      for (const points of [1e5, 3e5, 1e6].map((size) => bench.scaled(size))) {
        const job = { points, queries: points, options: { method, backend }, withFit: true, repeats: 0 };
        const result = await bench.measure('interpolation', job);
        const times = [seconds(result?.first), microseconds(result && result.first / points)];
        const others = [megabytes(result?.peakBytes), small(result?.errors.rms)];
        row(`\`${method}\``, backendLabel(backend, result), count(points), ...times, ...others);
      }
    }
  }
}
