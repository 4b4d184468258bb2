import process from 'node:process';
import { ProgressBar } from '../progress.js';

/** All that the command says on standard error: a bar for each phase, and lines that stay above it. */
export class Reporter {
  private phase = '';
  private bar: ProgressBar | undefined;
  private readonly said = new Set<string>();

  /** Columns that are fitted apart share their sites, and so their warnings. */
  readonly warn = (message: string): void => {
    if (!this.said.has(message)) this.note(`warning: ${message}`);
    this.said.add(message);
  };

  note(line: string): void {
    if (this.bar) this.bar.note(line);
    else process.stderr.write(`${line}\n`);
  }

  progress(phase: string, fraction: number): void {
    if (phase !== this.phase) this.finish();
    this.phase = phase;
    this.bar ??= new ProgressBar(phase);
    this.bar.update(fraction);
  }

  finish(): void {
    this.bar?.finish();
    this.bar = undefined;
  }
}

/** For messages, not for results. */
export function rounded(value: number): number {
  return Number(value.toPrecision(6));
}
