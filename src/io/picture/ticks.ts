import type { Interval } from '../../geometry/domain.js';

export interface Tick {
  /** From 0 at the low end of the axis to 1 at the high end. */
  readonly position: number;
  readonly label: string;
}

export type AxisKind = 'plain' | 'longitude' | 'latitude';

const HEMISPHERES = { longitude: ['W', 'E'], latitude: ['S', 'N'] } as const;

/** Ticks at round numbers that split the interval into at most `parts`, and never fewer than two ticks. */
export function ticks([low, high]: Interval, parts: number, kind: AxisKind = 'plain'): Tick[] {
  const span = high - low;
  const unit = 10 ** Math.floor(Math.log10(span / parts));
  const factors = kind !== 'plain' && unit === 10 ? [1, 2, 3, 6, 9] : [1, 2, 5, 10];
  const widest = factors.findIndex((factor): boolean => factor * unit >= (span / parts) * (1 - 1e-9));
  const steps = [0.5, ...factors.slice(0, widest < 0 ? undefined : widest + 1)].map((factor): number => factor * unit);
  const step = steps.findLast((candidate): boolean => multiples(low, high, candidate).length >= 2) ?? steps[0];
  const magnitude = Math.max(Math.abs(low), Math.abs(high));
  return multiples(low, high, step).map(
    (value): Tick => ({ position: (value - low) / span, label: label(value, step, magnitude, kind) }),
  );
}

/** Of a whole number of degrees. */
export function degreeLabel(degrees: number, kind: 'longitude' | 'latitude'): string {
  return label(degrees, 1, 1, kind);
}

/** A multiple just past an end counts, so that a range from 0 to 0.9999 is labelled up to 1. */
function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step - 0.01);
  const count = Math.floor(high / step + 0.01) - first + 1;
  return Array.from({ length: count }, (_, i): number => (first + i) * step);
}

/** Enough digits to tell neighbouring ticks apart, and no more. */
function label(value: number, step: number, magnitude: number, kind: AxisKind): string {
  const lastDigit = Math.floor(Math.log10(step) + 1e-9);
  const size = Math.abs(value);
  let digits = size.toFixed(Math.min(20, Math.max(0, -lastDigit)));
  if (magnitude >= 1e8 || magnitude < 1e-3) {
    const decimals = Math.min(20, Math.max(0, Math.floor(Math.log10(size) + 1e-9) - lastDigit));
    digits = value === 0 ? '0' : size.toExponential(decimals).replace('+', '').replace('-', '−');
  }
  if (kind === 'plain') return value < 0 ? `−${digits}` : digits;
  return `${digits}°${value === 0 ? '' : HEMISPHERES[kind][value > 0 ? 1 : 0]}`;
}
