import type { Interval } from '../../geometry/domain.js';
import { drawSideAxis, INK, MARGIN, TICK_LENGTH, widest } from './axes.js';
import { type Box, Canvas } from './canvas.js';
import { colourAt } from './field.js';
import { LABEL_FONT } from './font.js';
import { ticks } from './ticks.js';

export interface ColourBar {
  readonly range: Interval;
  /** The least and greatest value of the field. */
  readonly extremes: Interval;
  readonly label: string;
}

const BAR = { gap: 22, width: 18, tip: 14 } as const;

/** A canvas with room for the plot and for `below` pixels under it, and with the colour bar drawn at its right. */
export function canvasWithColourBar(plot: Box, below: number, { range, extremes, label }: ColourBar): Canvas {
  const marks = ticks(range, Math.max(3, plot.height / 70));
  const bar = { ...plot, left: plot.left + plot.width + BAR.gap, width: BAR.width };
  const right = bar.left + bar.width + Math.max(widest(marks), LABEL_FONT.width('−0.00000')) + 3 * TICK_LENGTH;
  const bottom = plot.top + plot.height + below;
  const canvas = new Canvas(even(right + LABEL_FONT.height + MARGIN / 2), even(bottom + MARGIN));
  drawColours(canvas, bar, range, extremes);
  drawSideAxis(canvas, bar, 'right', marks, label);
  return canvas;
}

/** Video encoders want even sizes. */
function even(pixels: number): number {
  return 2 * Math.ceil(pixels / 2);
}

/** A pointed end says that some values lie beyond it. */
function drawColours(canvas: Canvas, bar: Box, [low, high]: Interval, [least, most]: Interval): void {
  for (let row = 0; row < bar.height; row++) {
    canvas.fill({ ...bar, top: bar.top + row, height: 1 }, colourAt(1 - (row + 0.5) / bar.height));
  }
  canvas.outline(bar, INK);
  const slack = (high - low) / 256;
  for (let row = 0; row < BAR.tip; row++) {
    const inset = Math.floor((row * bar.width) / (2 * BAR.tip));
    const slice = { left: bar.left + inset, width: bar.width - 2 * inset, height: 1 };
    if (most > high + slack) canvas.fill({ ...slice, top: bar.top - 2 - row }, colourAt(1));
    if (least < low - slack) canvas.fill({ ...slice, top: bar.top + bar.height + 1 + row }, colourAt(0));
  }
}
