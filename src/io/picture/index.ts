import { InputError } from '../../errors.js';
import { type Domain, type Interval, shrinkAt } from '../../geometry/domain.js';
import { finiteRange } from '../../geometry/range.js';
import { type Box, Canvas, type Colour } from './canvas.js';
import { colourAt, drawField } from './field.js';
import { LABEL_FONT, TITLE_FONT, upright } from './font.js';
import { drawNodes } from './nodes.js';
import { type AxisKind, type Tick, ticks } from './ticks.js';

export interface MapOptions {
  domain: Domain;
  /** Cells along x and y. They tile the domain. */
  size: readonly [number, number];
  /** Row after row, from the lowest y. NaN is land. */
  values: ArrayLike<number>;
  /** The ends of the colour bar. Default: those of the values. */
  range?: Interval;
  /** x, y pairs, drawn as dots. */
  nodes?: ArrayLike<number>;
  title?: string;
  valueLabel?: string;
  axisLabels?: readonly [string, string];
  /** True if x and y are degrees of longitude and latitude. */
  geographic?: boolean;
}

const INK: Colour = 0x262626;
const LARGEST_PLOT = { width: 1000, height: 768 } as const;
/** Beyond this, true proportions would leave a sliver, and the axes are probably in different units anyway. */
const MAX_ELONGATION = 12;
const MARGIN = 16;
const TICK_LENGTH = 5;
const BAR = { gap: 22, width: 18, tip: 14 } as const;

/** The pixels of the plot area along x and y. A grid of this size gives the sharpest picture. */
export function mapResolution({ x, y }: Domain, geographic = false): [number, number] {
  const shrink = shrinkAt(y, geographic);
  let aspect = (Math.abs(shrink) * (x[1] - x[0])) / (y[1] - y[0]);
  if (aspect > MAX_ELONGATION) aspect = 2;
  else if (aspect < 1 / MAX_ELONGATION) aspect = 1 / 2;
  const height = Math.min(LARGEST_PLOT.height, LARGEST_PLOT.width / aspect);
  return [Math.round(height * aspect), Math.round(height)];
}

/** A PNG of a gridded field with axes and a colour bar. Its size depends on the domain alone, as a film needs. */
export function encodeMap(options: MapOptions): Uint8Array {
  checkMap(options);
  const { domain, size, values, nodes, geographic, title = '', valueLabel = '' } = options;
  const [xLabel, yLabel] = options.axisLabels ?? (geographic ? ['Longitude', 'Latitude'] : ['x', 'y']);
  const extremes = finiteRange(values);
  const range = drawable(options.range ?? extremes);
  const [width, height] = mapResolution(domain, geographic);
  const xTicks = spacedTicks(domain.x, width, geographic ? 'longitude' : 'plain');
  const yTicks = ticks(domain.y, Math.max(2, height / 70), geographic ? 'latitude' : 'plain');
  const barTicks = ticks(range, Math.max(3, height / 70));

  const line = LABEL_FONT.height;
  const top = 2 * MARGIN + TITLE_FONT.height;
  const left = MARGIN + line + 2 * TICK_LENGTH + widest(yTicks) + TICK_LENGTH;
  const plot = { left, top, width, height };
  const bar = { left: left + width + BAR.gap, top, width: BAR.width, height };
  const right = bar.left + bar.width + Math.max(widest(barTicks), LABEL_FONT.width('−0.00000')) + 3 * TICK_LENGTH;
  const bottom = top + height + 2 * line + 3 * TICK_LENGTH;
  const canvas = new Canvas(even(right + line + MARGIN / 2), even(bottom + MARGIN));

  drawField(canvas, plot, values, size, range);
  if (nodes) drawNodes(canvas, plot, nodes, domain);
  canvas.outline(plot, INK);
  drawBottomAxis(canvas, plot, xTicks, xLabel);
  drawSideAxis(canvas, plot, 'left', yTicks, yLabel);
  drawColourBar(canvas, bar, range, extremes);
  drawSideAxis(canvas, bar, 'right', barTicks, valueLabel);
  const heading = TITLE_FONT.render(title, canvas.width - 2 * MARGIN);
  canvas.stamp(heading, Math.min(left, canvas.width - MARGIN - heading.width), MARGIN + 2, [0, 0], INK);
  return canvas.png();
}

function checkMap({ domain, size: [nx, ny], values }: MapOptions): void {
  if (!(Number.isInteger(nx) && nx > 0 && ny > 0 && values.length === nx * ny)) {
    throw new InputError(`A map of ${nx} x ${ny} cells cannot show ${values.length} values.`);
  }
  if (![domain.x, domain.y].every(([low, high]): boolean => low < high && Number.isFinite(high - low))) {
    throw new InputError('The domain of a map needs finite intervals, each from low to high.');
  }
}

/** A field that is constant up to rounding gets one colour, rather than a picture of its rounding errors. */
function drawable([low, high]: Interval): Interval {
  if (!Number.isFinite(high - low)) return [0, 1];
  if (high - low > 1e-12 * Math.abs(high) + 1e-300) return [low, high];
  return Math.abs(low) < 1e-290 ? [0, 1] : [low - Math.abs(low) / 10, low + Math.abs(low) / 9];
}

/** As many ticks as leave room between their labels. */
function spacedTicks(interval: Interval, pixels: number, kind: AxisKind): Tick[] {
  const labelWidth = widest(ticks(interval, Math.max(2, pixels / 70), kind));
  return ticks(interval, Math.max(1, pixels / Math.max(60, labelWidth + 14)), kind);
}

function widest(marks: readonly Tick[]): number {
  return Math.max(0, ...marks.map((tick): number => LABEL_FONT.width(tick.label)));
}

/** Video encoders want even sizes. */
function even(pixels: number): number {
  return 2 * Math.ceil(pixels / 2);
}

/** A pointed end says that some values lie beyond it. */
function drawColourBar(canvas: Canvas, bar: Box, [low, high]: Interval, [least, most]: Interval): void {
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

function drawBottomAxis(canvas: Canvas, box: Box, marks: readonly Tick[], name: string): void {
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

function drawSideAxis(canvas: Canvas, box: Box, side: 'left' | 'right', marks: readonly Tick[], name: string): void {
  const [edge, outwards, anchor] = side === 'left' ? [box.left - 1, -1, 1] : [box.left + box.width + 1, 1, 0];
  for (const { position, label } of marks) {
    const y = box.top + box.height - Math.round(position * (box.height + 1));
    canvas.fill({ left: edge - anchor * TICK_LENGTH, top: y, width: TICK_LENGTH, height: 1 }, INK);
    canvas.stamp(LABEL_FONT.render(label), edge + outwards * (TICK_LENGTH + 2), y + 1, [anchor, 0.5], INK);
  }
  const text = upright(LABEL_FONT.render(name, canvas.height - 4 * MARGIN));
  const x = edge + outwards * (3 * TICK_LENGTH + widest(marks));
  canvas.stamp(text, x, box.top + box.height / 2, [anchor, 0.5], INK);
}
