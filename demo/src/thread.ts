import { type Remote, wrap } from 'comlink';

/** Rejects the calls of a worker that was stopped on purpose. Nobody needs to be told. */
export class Abandoned extends Error {}

/** How long work that is no longer wanted may go on. Stopping a worker costs its compiled shaders. */
const PATIENCE = 4000;

interface Running<Api> {
  readonly worker: Worker;
  readonly api: Remote<Api>;
  /** How to fail each call that is under way. */
  readonly calls: Set<(reason: Error) => void>;
}

/** A worker that starts on first use, and again after it crashes or is stopped. */
export class Thread<Api> {
  private running: Running<Api> | null = null;

  constructor(private readonly spawn: () => Worker) {}

  call<Result>(work: (api: Remote<Api>) => Promise<Result>): Promise<Result> {
    this.running ??= this.start();
    const { api, calls } = this.running;
    return new Promise((resolve, reject) => {
      calls.add(reject);
      void work(api)
        .then(resolve, reject)
        .finally(() => calls.delete(reject));
    });
  }

  /** Stops the worker unless the calls now under way end soon, so that a hopeless setting cannot lock the page. */
  loseInterest(): void {
    const { running } = this;
    const unwanted = [...(running?.calls ?? [])];
    setTimeout(() => {
      if (running && unwanted.some((call) => running.calls.has(call))) this.stop(running, new Abandoned());
    }, PATIENCE);
  }

  private start(): Running<Api> {
    const worker = this.spawn();
    const running: Running<Api> = { worker, api: wrap<Api>(worker), calls: new Set() };
    worker.onerror = (event: ErrorEvent): void =>
      this.stop(running, new Error(`The worker stopped: ${event.message ?? 'it could not be loaded'}. Try again.`));
    return running;
  }

  private stop(running: Running<Api>, reason: Error): void {
    running.worker.terminate();
    if (this.running === running) this.running = null;
    for (const fail of running.calls) fail(reason);
    running.calls.clear();
  }
}
