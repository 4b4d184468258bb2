import { createInterpolator, type Interpolator, type InterpolatorOptions } from '../../src/index.js';
import { type ErrorNorms, errorsAt, survey } from '../data.js';
import { repeated, type Timing } from './timing.js';

/** Every result at a multiple of this is sent back, to be compared with SciPy's. */
export const SAMPLE_STEP = 20;

export interface InterpolationJob {
  readonly points: number;
  readonly queries: number;
  readonly options: InterpolatorOptions;
  /** Whether the fit is timed, or only the evaluation. */
  readonly withFit: boolean;
  readonly repeats: number;
}

export interface InterpolationResult extends Timing {
  readonly backend: string;
  readonly errors: ErrorNorms;
  readonly redoneInF64: number;
  readonly sample: number[];
}

export async function interpolation(job: InterpolationJob): Promise<InterpolationResult> {
  const { points, values, queries } = survey(job.points, job.queries);
  const fit = (): Promise<Interpolator> => createInterpolator(points, values, { ...job.options, onWarning: () => {} });
  const kept = job.withFit ? undefined : await fit();
  const [{ results, backend, redoneInF64 }, timing] = await repeated(job.repeats, async () => {
    const surface = kept ?? (await fit());
    const before = surface.counts.redoneInF64;
    const results = await surface.evaluate(queries);
    if (!kept) surface.dispose();
    return { results, backend: surface.info.backend, redoneInF64: surface.counts.redoneInF64 - before };
  });
  kept?.dispose();
  const sample = Array.from({ length: Math.ceil(job.queries / SAMPLE_STEP) }, (_, i) => results[i * SAMPLE_STEP]);
  return { ...timing, backend, redoneInF64, errors: errorsAt(queries, results), sample };
}
