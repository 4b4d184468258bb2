import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Survey } from './data.js';
import { inCheckout, outputOf } from './program.js';

/** The options that mean the same to SciPy and to `createInterpolator`. */
export interface CommonOptions {
  readonly kernel?: string;
  readonly degree?: number;
  readonly neighbors?: number;
}

export interface ScipyResult {
  /** Seconds, without the start of Python and its imports. */
  readonly fit: number;
  readonly evaluation: number;
  readonly results: Float64Array;
}

export class Scipy {
  private constructor(
    private readonly python: string,
    readonly version: string,
  ) {}

  /** Undefined if that Python is missing or has no SciPy. */
  static find(python: string): Promise<Scipy | undefined> {
    return outputOf(python, ['-c', 'import scipy; print(scipy.__version__)']).then(
      (version) => new Scipy(python, version.trim()),
      () => undefined,
    );
  }

  async interpolate(survey: Survey, options: CommonOptions, repeats = 1): Promise<ScipyResult> {
    const directory = await mkdtemp(join(tmpdir(), 'scatterflow-bench-'));
    try {
      for (const [name, data] of Object.entries(survey)) await writeFile(join(directory, name), data);
      const args = [inCheckout('bench/scipy_peer.py'), directory, JSON.stringify(options), String(repeats)];
      const seconds = JSON.parse(await outputOf(this.python, args));
      const results = new Float64Array(new Uint8Array(await readFile(join(directory, 'results'))).buffer);
      return { ...seconds, results };
    } finally {
      await rm(directory, { recursive: true });
    }
  }
}
