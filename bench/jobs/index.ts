import { selectGpu } from '../../src/backend/select.js';
import { field } from './field.js';
import { interpolation } from './interpolation.js';
import { race } from './race.js';
import { example, growth } from './transport.js';

async function adapter(): Promise<{ name: string; software: boolean }> {
  const gpu = await selectGpu({ backend: 'webgpu' });
  await gpu?.release();
  return { name: gpu?.adapterName ?? 'none', software: gpu?.software ?? true };
}

/** All that is measured. A job's input and result are JSON, and it runs in any runtime. */
const JOBS = { adapter, interpolation, example, growth, race, field };

export type JobName = keyof typeof JOBS;
export type JobInput<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobResult<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>> & {
  /** The most memory that the process ever held. A browser does not tell. */
  readonly peakBytes?: number;
};

/** Takes `[name, input]` and gives the result. */
export async function runJob(request: string, peakMemory?: () => number): Promise<string> {
  const [name, input]: [JobName, never] = JSON.parse(request);
  const result = await JOBS[name](input);
  return JSON.stringify({ ...result, peakBytes: peakMemory?.() });
}
