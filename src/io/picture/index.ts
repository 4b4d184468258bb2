import { InputError } from '../../errors.js';
import { type Domain, type Interval, shrinkAt } from '../../geometry/domain.js';
import { finiteRange } from '../../geometry/range.js';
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
  TICK_LENGTH,
  TITLE_HEIGHT,
  widest,
} from './axes.js';
import { type Box, Canvas } from './canvas.js';
import { colourAt, drawField } from './field.js';
import { LABEL_FONT } from './font.js';
import { drawNodes } from './nodes.js';
import { drawPlaces, type Places } from './places.js';
import { ticks } from './ticks.js';

export interface MapOptions {
  domain: Domain;
  /** Cells along x and y. They tile the domain. */
  size: readonly [number, number];
  /** Row after row, from the lowest y. NaN is land, and Infinity is left blank. */
  values: ArrayLike<number>;
  /** The ends of the colour bar. Default: those of the values. */
  range?: Interval;
  /** x, y pairs, drawn as dots. */
  nodes?: ArrayLike<number>;
  /** Named points, drawn as marks with their names. */
  places?: Places;
  title?: string;
  valueLabel?: string;
  axisLabels?: readonly [string, string];
  /** True if x and y are degrees of longitude and latitude. */
  geographic?: boolean;
}

const LARGEST_PLOT = { width: 1000, height: 768 } as const;
/** Beyond this, true proportions would leave a sliver, and the axes are probably in different units anyway. */
const MAX_ELONGATION = 12;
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
  const top = TITLE_HEIGHT;
  const left = leftAxisWidth(yTicks);
  const plot = { left, top, width, height };
  const bar = { left: left + width + BAR.gap, top, width: BAR.width, height };
  const right = bar.left + bar.width + Math.max(widest(barTicks), LABEL_FONT.width('−0.00000')) + 3 * TICK_LENGTH;
  const bottom = top + height + BOTTOM_AXIS_HEIGHT;
  const canvas = new Canvas(even(right + line + MARGIN / 2), even(bottom + MARGIN));

  drawField(canvas, plot, values, size, range);
  if (nodes) drawNodes(canvas, plot, nodes, domain);
  canvas.outline(plot, INK);
  drawPlaces(canvas, plot, options.places ?? {}, domain);
  drawBottomAxis(canvas, plot, xTicks, xLabel);
  drawSideAxis(canvas, plot, 'left', yTicks, yLabel);
  drawColourBar(canvas, bar, range, extremes);
  drawSideAxis(canvas, bar, 'right', barTicks, valueLabel);
  drawTitle(canvas, left, title);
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
