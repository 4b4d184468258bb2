import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inject } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A new empty directory, removed when the test run ends. */
export function scratchDirectory(): string {
  return mkdtempSync(join(inject('runDirectory'), 'scratch-'));
}

/** A public data file, in the folder that SAMPLE_DATA names. Such files are not part of the project. */
export function samplePath(name: string): string {
  return join(process.env.SAMPLE_DATA ?? join(ROOT, '.cache/samples'), name);
}
