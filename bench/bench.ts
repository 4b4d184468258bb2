import process from 'node:process';
import type { JobInput, JobName, JobResult } from './jobs/index.js';
import type { RUNTIMES, Runtime } from './runtimes.js';
import type { Scipy } from './scipy.js';

export const BACKENDS = ['cpu', 'webgpu', 'auto'] as const;
export type Backend = (typeof BACKENDS)[number];

export interface Settings {
  readonly runtime: keyof typeof RUNTIMES;
  /** Without it, each section takes its usual ones. */
  readonly backends?: readonly Backend[];
  readonly repeats: number;
  /** Multiplies the numbers of points, queries and nodes. */
  readonly scale: number;
  /** Seconds after which a job is stopped. */
  readonly timeout: number;
  readonly python: string;
  /** The velocity file of the outfall, and how many particles Parcels releases in it. */
  readonly currents: string;
  readonly particles: number;
}

/** What a section needs to take its measurements. */
export class Bench {
  constructor(
    private readonly runtime: Runtime,
    readonly scipy: Scipy | undefined,
    readonly settings: Settings,
  ) {}

  backends(usual: readonly Backend[] = BACKENDS): readonly Backend[] {
    return this.settings.backends ?? usual;
  }

  scaled(size: number): number {
    return Math.round(size * this.settings.scale);
  }

  /** A job that fails is reported and sets the exit status, and the other jobs still run. */
  async measure<Name extends JobName>(name: Name, input: JobInput<Name>): Promise<JobResult<Name> | undefined> {
    const request = JSON.stringify([name, input]);
    try {
      return JSON.parse(await this.runtime.run(request, this.settings.timeout));
    } catch (error) {
      console.error(`The job ${request} failed: ${(error as Error).message}`);
      process.exitCode = 1;
      return undefined;
    }
  }
}

/** Names the backend that was asked for, and the one that did the work if that is another. */
export function backendLabel(asked: Backend, result: { backend: string } | undefined): string {
  if (!result) return `${asked} (failed)`;
  return result.backend === asked ? asked : `${asked} (${result.backend})`;
}
