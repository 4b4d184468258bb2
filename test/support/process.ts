import { type ChildProcess, spawn } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './paths.js';

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  /** Text for standard input. */
  input?: string;
  /** Called with the running process, for tests that interrupt it. */
  onStart?: (child: ChildProcess) => void;
}

export interface RunResult {
  /** Null when a signal ended the process. */
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Runs a program to its end. A failing exit status is a result, not an error. */
export function run(program: string, args: string[], options: RunOptions = {}): Promise<RunResult> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { cwd: options.cwd ?? ROOT, env: { ...process.env, ...options.env } });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        output[stream] += text;
      });
    }
    child.on('error', reject).on('close', (status) => resolve({ status, ...output }));
    // A program may end without reading its input.
    child.stdin.on('error', () => {}).end(options.input);
    options.onStart?.(child);
  });
}

/** Runs a program that has to succeed, and returns its standard output. */
export async function runOrThrow(program: string, args: string[], options?: RunOptions): Promise<string> {
  const { status, stdout, stderr } = await run(program, args, options);
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** `deno run -A script ...args`, with the Deno from node_modules. */
export function runDeno(script: string, args: string[] = [], options: RunOptions = {}): Promise<RunResult> {
  // Mesa complains on standard error without a runtime directory.
  const env = { XDG_RUNTIME_DIR: process.env.XDG_RUNTIME_DIR ?? tmpdir(), DENO_NO_UPDATE_CHECK: '1', NO_COLOR: '1' };
  const deno = join(ROOT, 'node_modules/.bin/deno');
  return run(deno, ['run', '-A', '--no-lock', script, ...args], { ...options, env: { ...env, ...options.env } });
}
