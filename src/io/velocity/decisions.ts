import type { Decision } from './types.js';

const TOPICS: readonly Decision['topic'][] = [
  'variables',
  'units',
  'level',
  'grid',
  'direction',
  'land',
  'time',
  'domain',
];

/** Collects decisions. One that is made again, for the other component or another file, is kept once. */
export class DecisionLog {
  private readonly entries: Decision[] = [];

  note(topic: Decision['topic'], text: string): void {
    this.add({ topic, text, warning: false });
  }

  warn(topic: Decision['topic'], text: string): void {
    this.add({ topic, text, warning: true });
  }

  sorted(): Decision[] {
    return this.entries.toSorted((a, b) => TOPICS.indexOf(a.topic) - TOPICS.indexOf(b.topic));
  }

  private add(decision: Decision): void {
    if (!this.entries.some(({ text }) => text === decision.text)) this.entries.push(decision);
  }
}

export function brief(value: number, digits = 6): string {
  return String(Number(value.toPrecision(digits)));
}

export function briefRange([low, high]: readonly [number, number]): string {
  return `${brief(low, 7)} to ${brief(high, 7)}`;
}

export function briefDuration(seconds: number): string {
  if (seconds >= 172_800) return `${brief(seconds / 86_400, 4)} days`;
  return seconds >= 3600 ? `${brief(seconds / 3600, 4)} h` : `${brief(seconds, 4)} s`;
}
