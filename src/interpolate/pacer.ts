import type { Steps } from '../numerics/steps.js';
import type { CallOptions, Progress } from './types.js';

const SLICE_MILLISECONDS = 50;

/** Lets long work report progress, give way to the event loop, and be cancelled. */
export class Pacer {
  private sliceEnd = performance.now() + SLICE_MILLISECONDS;
  private done = 0;
  private reported = 0;

  constructor(
    private readonly options: CallOptions,
    private readonly phase: Progress['phase'],
    readonly total: number,
  ) {
    options.signal?.throwIfAborted();
  }

  /** Whether the work has held the thread long enough. Hot loops ask this before they await `pause`. */
  get due(): boolean {
    return performance.now() >= this.sliceEnd;
  }

  /** Records progress, and pauses if that is due. */
  advance(amount: number): Promise<void> | undefined {
    this.done += amount;
    this.options.signal?.throwIfAborted();
    return this.due ? this.pause() : undefined;
  }

  async pause(done: number = this.done): Promise<void> {
    this.report(done);
    if (this.due) {
      await new Promise((resolve: (value: unknown) => void): unknown => setTimeout(resolve));
      this.sliceEnd = performance.now() + SLICE_MILLISECONDS;
    }
    this.options.signal?.throwIfAborted();
  }

  finish(): void {
    this.report(this.total);
  }

  /** Runs steps that stand for `amount` of the work, by default all that is left. */
  async run<T>(steps: Steps<T>, amount: number = this.total - this.done): Promise<T> {
    const start = this.done;
    for (;;) {
      const step = steps.next();
      if (step.done) {
        this.done = start + amount;
        return step.value;
      }
      if (this.due) await this.pause(start + step.value * amount);
    }
  }

  private report(done: number): void {
    this.done = done;
    this.reported = Math.min(this.total, Math.max(this.reported, Math.floor(done)));
    this.options.onProgress?.({ phase: this.phase, done: this.reported, total: this.total });
  }
}
