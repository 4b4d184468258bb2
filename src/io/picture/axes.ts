import type { Interval } from '../../geometry/domain.js';
import type { Box, Canvas, Colour } from './canvas.js';
import { LABEL_FONT, TITLE_FONT, upright } from './font.js';
import { type AxisKind, type Tick, ticks } from './ticks.js';

export const INK: Colour = 0x262626;
export const PAPER: Colour = 0xffffff;
export const MARGIN = 16;
export const TICK_LENGTH = 5;
/** The room for a title above a plot, and for an axis below it. */
export const TITLE_HEIGHT = 2 * MARGIN + TITLE_FONT.height;
export const BOTTOM_AXIS_HEIGHT = 2 * LABEL_FONT.height + 3 * TICK_LENGTH;

/** The room for an axis with these ticks at the left of a plot. */
export function leftAxisWidth(marks: readonly Tick[]): number {
  return MARGIN + LABEL_FONT.height + 3 * TICK_LENGTH + widest(marks);
}

/** It starts at `left` if there is room. */
export function drawTitle(canvas: Canvas, left: number, title: string): void {
  const heading = TITLE_FONT.render(title, canvas.width - 2 * MARGIN);
  canvas.stamp(heading, Math.min(left, canvas.width - MARGIN - heading.width), MARGIN + 2, [0, 0], INK);
}

/** A field that is constant up to rounding gets one colour, rather than a picture of its rounding errors. */
export function drawable([low, high]: Interval): Interval {
  if (!Number.isFinite(high - low)) return [0, 1];
  if (high - low > 1e-12 * Math.abs(high) + 1e-300) return [low, high];
  return Math.abs(low) < 1e-290 ? [0, 1] : [low - Math.abs(low) / 10, low + Math.abs(low) / 9];
}

/** As many ticks as leave room between their labels. */
export function spacedTicks(interval: Interval, pixels: number, kind: AxisKind): Tick[] {
  const labelWidth = widest(ticks(interval, Math.max(2, pixels / 70), kind));
  return ticks(interval, Math.max(1, pixels / Math.max(60, labelWidth + 14)), kind);
}

export function widest(marks: readonly Tick[]): number {
  return Math.max(0, ...marks.map((tick): number => LABEL_FONT.width(tick.label)));
}

export function drawBottomAxis(canvas: Canvas, box: Box, marks: readonly Tick[], name: string): void {
  const top = box.top + box.height + 1;
  let free = 0;
  for (const { position, label } of marks) {
    const x = box.left - 1 + Math.round(position * (box.width + 1));
    const text = LABEL_FONT.render(label);
    canvas.fill({ left: x, top, width: 1, height: TICK_LENGTH }, INK);
    if (x - text.width / 2 < free) continue;
    canvas.stamp(text, x, top + TICK_LENGTH + 2, [0.5, 0], INK);
    free = x + text.width / 2;
  }
  const text = LABEL_FONT.render(name, box.width + 2 * box.left);
  canvas.stamp(text, box.left + box.width / 2, top + 3 * TICK_LENGTH + text.height, [0.5, 0], INK);
}

export function drawSideAxis(
  canvas: Canvas,
  box: Box,
  side: 'left' | 'right',
  marks: readonly Tick[],
  name: string,
  room = canvas.height - 4 * MARGIN,
): void {
  const [edge, outwards, anchor] = side === 'left' ? [box.left - 1, -1, 1] : [box.left + box.width + 1, 1, 0];
  for (const { position, label } of marks) {
    const y = box.top + box.height - Math.round(position * (box.height + 1));
    canvas.fill({ left: edge - anchor * TICK_LENGTH, top: y, width: TICK_LENGTH, height: 1 }, INK);
    canvas.stamp(LABEL_FONT.render(label), edge + outwards * (TICK_LENGTH + 2), y + 1, [anchor, 0.5], INK);
  }
  const text = upright(LABEL_FONT.render(name, room));
  const x = edge + outwards * (3 * TICK_LENGTH + widest(marks));
  canvas.stamp(text, x, box.top + box.height / 2, [anchor, 0.5], INK);
}
