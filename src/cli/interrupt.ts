import process from 'node:process';

const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 } as const;

/** Runs `work` with a signal that Ctrl-C or `kill` aborts, so that it can tidy up. A second one exits at once. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const listeners = Object.entries(EXIT_CODES).map(([name, exitCode]): [string, () => void] => [
    name,
    (): void => (controller.signal.aborted ? process.exit(exitCode) : controller.abort()),
  ]);
  for (const [name, listener] of listeners) process.on(name, listener);
  try {
    return await work(controller.signal);
  } finally {
    for (const [name, listener] of listeners) process.off(name, listener);
  }
}
