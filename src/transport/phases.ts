import type { PhaseSpan } from './solver-types.js';

/** Adds up the time spent in each phase of a step. Phases follow one another and never nest. */
export class Phases {
  readonly seconds: Record<string, number> = {};
  private current: string | null = null;
  private start = 0;

  constructor(private readonly onPhase?: (span: PhaseSpan) => void) {}

  /** Ends the current phase, and starts the named one. */
  enter(phase: string | null): void {
    if (phase === this.current) return;
    const now = performance.now();
    if (this.current !== null) {
      this.seconds[this.current] = (this.seconds[this.current] ?? 0) + (now - this.start) / 1000;
      this.onPhase?.({ phase: this.current, start: this.start, duration: now - this.start });
    }
    this.current = phase;
    this.start = now;
  }
}
