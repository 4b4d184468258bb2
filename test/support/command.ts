import { join } from 'node:path';
import { inject } from 'vitest';
import { type RunOptions, type RunResult, run, runDeno } from './process.js';

/** A directory like dist/ without the types, built from today's source. */
export function builtDirectory(): string {
  return join(inject('runDirectory'), 'dist');
}

/** Runs `scatterflow ...args` as built. */
export async function runCommand(
  args: string[],
  options: RunOptions & { runtime?: 'node' | 'deno' } = {},
): Promise<RunResult> {
  const cli = join(builtDirectory(), 'cli.js');
  return options.runtime === 'deno' ? runDeno(cli, args, options) : run(process.execPath, [cli, ...args], options);
}
