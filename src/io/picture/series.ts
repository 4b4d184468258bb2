import { schemeTableau10 } from 'd3-scale-chromatic';
import type { Interval } from '../../geometry/domain.js';
import { finiteRange, union } from '../../geometry/range.js';
import {
  BOTTOM_AXIS_HEIGHT,
  drawable,
  drawBottomAxis,
  drawSideAxis,
  drawTitle,
  INK,
  leftAxisWidth,
  MARGIN,
  spacedTicks,
  TITLE_HEIGHT,
} from './axes.js';
import { type Box, Canvas, type Colour } from './canvas.js';
import { LABEL_FONT } from './font.js';
import { drawLine, type Pen } from './line.js';
import { type Tick, ticks } from './ticks.js';

export interface SeriesPlot {
  readonly title: string;
  readonly times: Float64Array;
  /** The ends of the time axis. */
  readonly span: Interval;
  readonly timeLabel: string;
  /** Of the lines, which every panel has in this order. */
  readonly names: readonly string[];
  readonly panels: readonly { readonly label: string; readonly lines: readonly Float64Array[] }[];
}

const PANEL = { width: 900, height: 200, gap: 24 } as const;
/** One or two panels share this height. */
const LEAST_HEIGHT = 440;
const KEY = { line: 30, gap: 6, text: 260, row: LABEL_FONT.height + 4 } as const;
const GRID_LINE: Colour = 0xe6e6e6;
/** Periods of the dashes, for when the colours have run out. */
const DASHES = [Number.POSITIVE_INFINITY, 16, 8];
/** Of the range, left free above and below the lines. */
const PADDING = 0.04;

/** A PNG of time series, in panels that share their time axis and legend. */
export function encodeSeries({ title, times, span, timeLabel, names, panels }: SeriesPlot): Uint8Array {
  const height = Math.max(PANEL.height, Math.round(LEAST_HEIGHT / panels.length));
  const ranges = panels.map(({ lines }): Interval => valueRange(lines));
  const valueTicks = ranges.map((range): Tick[] => ticks(range, height / 40));
  const timeTicks = spacedTicks(span, PANEL.width, 'plain');
  const left = leftAxisWidth(valueTicks.flat());
  const keys = legendPlaces(names);
  const top = TITLE_HEIGHT + keys[keys.length - 1][1] + KEY.row + MARGIN / 2;
  const bottom = top + panels.length * (height + PANEL.gap) - PANEL.gap;
  const canvas = new Canvas(left + PANEL.width + 3 * MARGIN, bottom + BOTTOM_AXIS_HEIGHT + MARGIN);

  drawTitle(canvas, left, title);
  for (const [i, [x, y]] of keys.entries()) drawKey(canvas, left + x, TITLE_HEIGHT + y, names[i], penOf(i));
  const x = times.map((time): number => (PANEL.width * (time - span[0])) / (span[1] - span[0]));
  for (const [k, { label, lines }] of panels.entries()) {
    const box = { left, top: top + k * (height + PANEL.gap), width: PANEL.width, height };
    const [low, high] = ranges[k];
    drawGrid(canvas, box, timeTicks, valueTicks[k]);
    for (const [i, values] of lines.entries()) {
      drawLine(
        canvas,
        box,
        x,
        values.map((value): number => (height * (high - value)) / (high - low)),
        penOf(i),
      );
    }
    canvas.outline(box, INK);
    drawSideAxis(canvas, box, 'left', valueTicks[k], label, height + PANEL.gap);
    if (k === panels.length - 1) drawBottomAxis(canvas, box, timeTicks, timeLabel);
  }
  return canvas.png();
}

function valueRange(lines: readonly Float64Array[]): Interval {
  const [low, high] = drawable(lines.map(finiteRange).reduce(union));
  return [low - PADDING * (high - low), high + PADDING * (high - low)];
}

function penOf(line: number): Pen {
  const colours = schemeTableau10.length;
  return {
    colour: Number.parseInt(schemeTableau10[line % colours].slice(1), 16),
    dash: DASHES[Math.floor(line / colours) % DASHES.length],
  };
}

/** The upper left corner of each key, in rows as wide as a panel. */
function legendPlaces(names: readonly string[]): [number, number][] {
  let [x, y] = [0, 0];
  return names.map((name): [number, number] => {
    const width = KEY.line + KEY.gap + Math.min(KEY.text, LABEL_FONT.width(name));
    if (x + width > PANEL.width) [x, y] = [0, y + KEY.row];
    const place: [number, number] = [x, y];
    x += width + MARGIN;
    return place;
  });
}

function drawKey(canvas: Canvas, left: number, top: number, name: string, pen: Pen): void {
  const { height } = LABEL_FONT;
  drawLine(canvas, { left, top, width: KEY.line, height }, [0, KEY.line], [height / 2, height / 2], pen);
  canvas.stamp(LABEL_FONT.render(name, KEY.text), left + KEY.line + KEY.gap, top, [0, 0], INK);
}

function drawGrid(canvas: Canvas, box: Box, across: readonly Tick[], up: readonly Tick[]): void {
  for (const { position } of across) {
    canvas.fill({ ...box, left: box.left - 1 + Math.round(position * (box.width + 1)), width: 1 }, GRID_LINE);
  }
  for (const { position } of up) {
    canvas.fill({ ...box, top: box.top + box.height - Math.round(position * (box.height + 1)), height: 1 }, GRID_LINE);
  }
}
