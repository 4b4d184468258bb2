import type { Interval } from '../stage/plane.js';

export function formatCount(count: number): string {
  return Math.round(count).toLocaleString('en-US');
}

export function formatThousands(count: number): string {
  return count < 1000 ? String(count) : `${count / 1000}k`;
}

/** Rounded to significant digits, without trailing zeros. */
export function formatNumber(value: number, digits: number = 3): string {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) return rounded.toExponential().replace('e+', 'e');
  return String(size >= 10 ** digits ? Math.round(value) : rounded);
}

/** For a margin with room for six characters. */
export function formatShort(value: number): string {
  return Math.abs(value) < 1e5 ? formatNumber(value) : Number(value.toPrecision(3)).toExponential().replace('+', '');
}

/** With the digits that tell it from a value `step` away. */
export function formatTick(value: number, step: number): string {
  if (Math.abs(value) < step / 2) return '0';
  const digits = Math.floor(Math.log10(Math.abs(value)) + 1e-9) - Math.floor(Math.log10(step) + 1e-9) + 1;
  return formatNumber(value, Math.min(15, Math.max(1, digits))).replace(/^-/, '−');
}

/** A tick of longitude or latitude, such as 122.5°W for 237.5. */
export function formatDegrees(value: number, step: number, axis: 'x' | 'y'): string {
  const angle = axis === 'x' ? value - 360 * Math.round(value / 360) : value;
  const size = formatTick(Math.abs(angle), Math.min(1, step));
  const sides = axis === 'x' ? 'EW' : 'NS';
  return `${size}°${size === '0' || size === '180' ? '' : sides[angle > 0 ? 0 : 1]}`;
}

export function formatPercent(part: number): string {
  return `${formatNumber(100 * part, 2)}%`;
}

export function formatDuration(milliseconds: number): string {
  return milliseconds < 1000 ? `${formatNumber(milliseconds, 2)} ms` : `${formatNumber(milliseconds / 1000, 2)} s`;
}

/** About `count` multiples of 1, 2 or 5 times a power of ten. Large steps in `degrees` divide the circle. */
export function ticks([low, high]: Interval, count: number, degrees: boolean = false): number[] {
  const rough = (high - low) / count;
  if (!(rough > 0 && Number.isFinite(rough))) return [];
  const power = 10 ** Math.floor(Math.log10(rough));
  const decimal = power * ([1, 2, 5].find((factor) => rough <= 1.5 * factor * power) ?? 10);
  const step = degrees && decimal > 10 ? ([15, 30, 60].find((angle) => rough <= 1.4 * angle) ?? 90) : decimal;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
