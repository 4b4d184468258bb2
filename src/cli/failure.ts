import process from 'node:process';
import { CommanderError } from 'commander';
import { InputError, RunError } from '../errors.js';

export interface Failure {
  /** Empty if there is nothing more to say. */
  readonly message: string;
  readonly exitCode: number;
}

const EXIT = { done: 0, failed: 1, badInput: 2, interrupted: 130 } as const;

const SYSTEM_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder. Check the path.',
  ENOTDIR: 'a part of the path is a file, not a folder. Check the path.',
  EEXIST: 'a file stands where a folder is needed. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission denied. Change its permissions or use another path.',
  EPERM: 'permission denied. Change its permissions or use another path.',
  EROFS: 'the file system is read-only. Write somewhere else.',
  ENOSPC: 'the disk is full. Free some space and try again.',
  EDQUOT: 'the disk quota is used up. Free some space and try again.',
  EFBIG: 'the file would be larger than the system allows. Write less, or somewhere else.',
  ENAMETOOLONG: 'the name is too long. Use a shorter one.',
};

export function isSystemError(error: unknown): error is NodeJS.ErrnoException & { code: string } {
  return error instanceof Error && 'code' in error && /^E[A-Z]+$/.test(String(error.code));
}

/** The cause and the remedy of a failed system call, without the path. */
export function systemCause(error: NodeJS.ErrnoException & { code: string }): string {
  return SYSTEM_CAUSES[error.code] ?? error.message;
}

/** What to tell the user about anything that a command throws, and how to exit. */
export function describeFailure(error: unknown): Failure {
  if (error instanceof CommanderError) return describeUsage(error);
  if (error instanceof InputError) return { message: `error: ${error.message}`, exitCode: EXIT.badInput };
  if (error instanceof RunError) return { message: `error: ${error.message}`, exitCode: EXIT.failed };
  if (error instanceof Error && error.name === 'AbortError') {
    return { message: 'Interrupted.', exitCode: EXIT.interrupted };
  }
  if (isSystemError(error)) {
    if (error.code === 'EPIPE') return { message: '', exitCode: EXIT.done };
    return { message: `error: ${error.path ? `${error.path}: ` : ''}${systemCause(error)}`, exitCode: EXIT.failed };
  }
  if (error instanceof RangeError && /allocation failed|could not allocate/i.test(error.message)) {
    return { message: 'error: out of memory. Use fewer points or a smaller grid.', exitCode: EXIT.failed };
  }
  const details = error instanceof Error ? (error.stack ?? error.message) : String(error);
  return { message: `error: this is a fault in scatterflow. Please report it:\n${details}`, exitCode: EXIT.failed };
}

function describeUsage(error: CommanderError): Failure {
  if (error.exitCode === 0) return { message: '', exitCode: EXIT.done };
  // Commander has printed the help already.
  if (error.code === 'commander.help') return { message: '', exitCode: EXIT.badInput };
  const cause = error.message.replaceAll('\n', ' ').replace(/(?<![.)])$/, '.');
  return { message: `${cause} Add --help to see the usage.`, exitCode: EXIT.badInput };
}

/** A reader such as `head` may stop listening. That is no failure, but a full disk behind `>` is. */
export function endQuietlyOnClosedPipes(): void {
  process.stdout.on('error', (error: Error): void => {
    const { message, exitCode } = describeFailure(Object.assign(error, { path: 'standard output' }));
    if (message) process.stderr.write(`${message}\n`);
    process.exit(exitCode);
  });
  // Work goes on without its progress messages.
  process.stderr.on('error', (): void => undefined);
}
