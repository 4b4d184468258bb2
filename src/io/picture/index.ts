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
  spacedTicks,
  TITLE_HEIGHT,
} from './axes.js';
import { canvasWithColourBar } from './colour-bar.js';
import { drawField } from './field.js';
import { drawNodes } from './nodes.js';
import { drawPlaces, type Places } from './places.js';
import { ticks } from './ticks.js';

/** What a map shows beside its field. */
export interface MapLayers {
  /** The ends of the colour bar. Default: those of the values. */
  range?: Interval;
  /** x, y pairs, drawn as dots. */
  nodes?: ArrayLike<number>;
  /** Named points, drawn as marks with their names. */
  places?: Places;
  title?: string;
  valueLabel?: string;
}

export interface MapOptions extends MapLayers {
  domain: Domain;
  /** Cells along x and y. They tile the domain. */
  size: readonly [number, number];
  /** Row after row, from the lowest y. NaN is land, and Infinity is left blank. */
  values: ArrayLike<number>;
  axisLabels?: readonly [string, string];
  /** True if x and y are degrees of longitude and latitude. */
  geographic?: boolean;
}

const LARGEST_PLOT = { width: 1000, height: 768 } as const;
/** Beyond this, true proportions would leave a sliver, and the axes are probably in different units anyway. */
const MAX_ELONGATION = 12;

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
  const plot = { left: leftAxisWidth(yTicks), top: TITLE_HEIGHT, width, height };
  const canvas = canvasWithColourBar(plot, BOTTOM_AXIS_HEIGHT, { range, extremes, label: valueLabel });

  drawField(canvas, plot, values, size, range);
  if (nodes) drawNodes(canvas, plot, nodes, domain);
  canvas.outline(plot, INK);
  drawPlaces(canvas, plot, options.places ?? {}, domain);
  drawBottomAxis(canvas, plot, xTicks, xLabel);
  drawSideAxis(canvas, plot, 'left', yTicks, yLabel);
  drawTitle(canvas, plot.left, title);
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
