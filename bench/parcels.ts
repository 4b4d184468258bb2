import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Scenario } from '../src/index.js';
import { inCheckout, outputOf } from './program.js';

/** Parcels logs to standard output too. */
function lastLine(text: string): string {
  return text.trim().split('\n').pop() ?? '';
}

export class Parcels {
  private constructor(
    private readonly python: string,
    readonly version: string,
  ) {}

  /** Undefined if that Python is missing, or has no Parcels with JIT particles. */
  static find(python: string): Promise<Parcels | undefined> {
    return outputOf(python, ['-c', 'import parcels; parcels.JITParticle; print(parcels.__version__)']).then(
      (version) => new Parcels(python, lastLine(version)),
      () => undefined,
    );
  }

  /** The time runs from opening the file to the gridded field, without the start of Python and its imports. */
  async solve(scenario: Scenario, particles: number): Promise<{ seconds: number; values: Float64Array }> {
    const directory = await mkdtemp(join(tmpdir(), 'scatterflow-bench-'));
    try {
      const result = join(directory, 'result');
      const args = [inCheckout('bench/parcels_peer.py'), JSON.stringify(scenario), String(particles), result];
      const seconds = Number(lastLine(await outputOf(this.python, args)));
      return { seconds, values: new Float64Array(new Uint8Array(await readFile(result)).buffer) };
    } finally {
      await rm(directory, { recursive: true });
    }
  }
}
