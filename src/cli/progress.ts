import process from 'node:process';

export interface ProgressStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

const BAR_WIDTH = 24;
const MS_BETWEEN_REDRAWS = 100;
const MS_BETWEEN_LINES = 10_000;
const CLEAR_LINE = '\r\x1b[K';

/** A bar on a terminal. In a log it is one plain line every ten seconds, so short jobs print nothing. */
export class ProgressBar {
  private readonly began: number;
  private shownAt: number;
  private firstFraction: number | undefined;
  private onScreen = '';

  constructor(
    private readonly label: string,
    private readonly stream: ProgressStream = process.stderr,
    private readonly now: () => number = (): number => performance.now(),
  ) {
    this.began = now();
    this.shownAt = this.began;
  }

  /** `fraction` runs from 0 to 1. Calls are cheap, since most draw nothing. */
  update(fraction: number, detail = ''): void {
    const done = Math.min(1, Math.max(0, fraction || 0));
    const now = this.now();
    // A resumed job does not start from zero.
    this.firstFraction ??= done;
    if (now - this.shownAt < (this.interactive ? MS_BETWEEN_REDRAWS : MS_BETWEEN_LINES)) return;
    this.shownAt = now;

    const gained = done - this.firstFraction;
    const left = gained > 0 && done < 1 ? `${duration(((now - this.began) * (1 - done)) / gained)} left` : '';
    const figures = [`${Math.floor(100 * done)}%`, detail, left].filter(Boolean).join(', ');
    if (this.interactive) this.draw(done, figures);
    else this.stream.write(`${this.label}: ${figures}\n`);
  }

  /** Prints a line that stays, above the bar. */
  note(message: string): void {
    this.stream.write(`${this.onScreen && CLEAR_LINE}${message}\n${this.onScreen}`);
  }

  /** Erases the bar. Call it in a `finally`, so that an error starts on a clean line. */
  finish(): void {
    if (this.onScreen) this.stream.write(CLEAR_LINE);
    this.onScreen = '';
  }

  private get interactive(): boolean {
    return this.stream.isTTY === true && process.env.TERM !== 'dumb';
  }

  private draw(done: number, figures: string): void {
    const bar = '█'.repeat(Math.round(BAR_WIDTH * done)).padEnd(BAR_WIDTH, '░');
    // A line that wraps cannot be erased.
    this.onScreen = `${this.label} ${bar} ${figures}`.slice(0, (this.stream.columns || 80) - 1);
    this.stream.write(CLEAR_LINE + this.onScreen);
  }
}

function duration(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  if (seconds < 100) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 100 ? `${minutes} min` : `${(minutes / 60).toFixed(1)} h`;
}
