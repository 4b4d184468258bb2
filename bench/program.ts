import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The driver runs from .cache/bench/programs. */
export function inCheckout(path: string): string {
  return join(fileURLToPath(new URL('../../..', import.meta.url)), path);
}

/** Runs a program to its end and returns what it printed. */
export function outputOf(program: string, args: readonly string[], seconds = 0): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { maxBuffer: 2 ** 28, timeout: 1000 * seconds }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const cause = stderr.match(/^.*Error: .*$/m)?.[0] ?? (stderr.trim() || error.message);
      reject(new Error(error.killed ? `stopped after ${seconds} s` : cause));
    });
  });
}
