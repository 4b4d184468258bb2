import process from 'node:process';
import type { PhaseSpan, SolverReport } from '../transport/solver-types.js';

/** Chrome's profiler grows slow beyond this, and a long run must not fill the memory. */
const MAX_SPANS = 300_000;

type Seconds = Readonly<Record<string, number>>;

export interface Timings {
  readonly seconds: number;
  readonly secondsByPhase: Seconds;
  readonly gpuSecondsByPhase: Seconds;
}

export const NO_TIMINGS: Timings = { seconds: 0, secondsByPhase: {}, gpuSecondsByPhase: {} };

function sum(...parts: Seconds[]): Seconds {
  const total: Record<string, number> = {};
  for (const [phase, seconds] of parts.flatMap(Object.entries<number>)) total[phase] = (total[phase] ?? 0) + seconds;
  return total;
}

/** Times the command's own phases and, if `tracing`, keeps every span for a trace. */
export class Profile {
  /** The phases that the solver does not time itself. */
  private readonly ownSeconds: Record<string, number> = {};
  private readonly began = performance.now();
  private readonly spans: PhaseSpan[] = [];

  constructor(readonly tracing: boolean) {}

  get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  record(span: PhaseSpan): void {
    if (this.tracing && this.spans.length < MAX_SPANS) this.spans.push(span);
  }

  async time<T>(phase: string, work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await work();
    const duration = performance.now() - start;
    this.ownSeconds[phase] = (this.ownSeconds[phase] ?? 0) + duration / 1000;
    this.record({ phase, start, duration });
    return result;
  }

  /** The times of this process, added to those of the earlier parts of its run. */
  addedTo(earlier: Timings, report: SolverReport): Timings {
    return {
      seconds: earlier.seconds + this.seconds,
      secondsByPhase: sum(earlier.secondsByPhase, this.ownSeconds, report.secondsByPhase),
      gpuSecondsByPhase: sum(earlier.gpuSecondsByPhase, report.gpuSecondsByPhase),
    };
  }

  /** The Trace Event Format, which Chrome's Performance panel and Perfetto open. */
  trace(): string {
    const thread = { pid: process.pid, tid: 1 };
    const names = ['process_name', 'thread_name'].map((name) => ({
      name,
      ph: 'M',
      ...thread,
      args: { name: 'scatterflow' },
    }));
    const events = this.spans
      .toSorted((a, b) => a.start - b.start || b.duration - a.duration)
      .map(({ phase, start, duration }) => {
        const [ts, end] = [start, start + duration].map((time) => Math.round(1000 * (time - this.began)));
        return { name: phase, cat: 'scatterflow', ph: 'X', ts, dur: end - ts, ...thread, args: {} };
      });
    return `${JSON.stringify({ traceEvents: [...names, ...events], displayTimeUnit: 'ms' })}\n`;
  }

  table({ secondsByPhase, gpuSecondsByPhase }: SolverReport): string {
    const total = this.seconds;
    const rows = (heading: string, phases: Seconds): string[] => {
      const lines = Object.entries(phases)
        .sort((a, b) => b[1] - a[1])
        .map(
          ([phase, s]) =>
            `  ${phase.padEnd(22)}${s.toFixed(3).padStart(9)} s${((100 * s) / total).toFixed(1).padStart(7)}%`,
        );
      return lines.length ? [heading, ...lines] : [];
    };
    return [
      ...rows(`Of ${total.toFixed(3)} s in all`, this.ownSeconds),
      ...rows("Of that, in the solver's phases", secondsByPhase),
      ...rows('Of that, in shaders', gpuSecondsByPhase),
      ...(this.spans.length < MAX_SPANS ? [] : [`The trace holds only the first ${MAX_SPANS} spans.`]),
    ].join('\n');
  }
}
