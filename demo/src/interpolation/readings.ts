import { binX, dot, line, type PlotOptions, rectY, ruleY } from '@observablehq/plot';
import { css } from '../stage/canvas-renderer.js';
import { rangeOf, widened } from '../stage/plane.js';
import { Chart } from '../ui/chart.js';
import { GUIDE_COLOUR, SERIES_COLOURS } from '../ui/colours.js';
import { note } from '../ui/controls.js';
import { h } from '../ui/dom.js';
import { formatCount, formatNumber, formatThousands } from '../ui/format.js';
import type { Errors, Fit } from './protocol.js';
import { TOO_HIGH_COLOUR, TOO_LOW_COLOUR } from './scenery.js';

const MAX_DOTS = 2000;
const tickFormat = (value: number): string => formatNumber(value, 6);

/** The leave-one-out errors as plots, and the facts of the fit. */
export class Readings {
  private readonly histogram = new Chart(
    'Leave-one-out error',
    0,
    note('Each value minus the fit made without it. A disc is red where that fit is too low, and blue where too high.'),
  );
  private readonly scatter = new Chart('Predicted against measured', 0);
  private readonly facts = h('tbody');
  readonly element = h(
    'aside',
    { className: 'readings', ariaLabel: 'Readings' },
    this.histogram.element,
    this.scatter.element,
    h('table', {}, this.facts),
  );

  /** A string says why there are no errors to show. */
  show(fit: Fit, misses: Errors | string): void {
    const known = typeof misses !== 'string';
    this.histogram.show(known ? `RMS ${formatNumber(misses.rms)}` : '', known ? () => histogram(misses) : misses);
    this.scatter.show('', known ? () => scatter(fit, misses) : '');
    const { rows, sites, epsilon, smoothing, degree } = fit.info;
    const facts = {
      'Largest error': known ? formatNumber(rangeOf(misses.errors.map(Math.abs))[1]) : '–',
      'Range of the data': span(fit.values),
      'Range of the surface': span(fit.surface.values),
      Rows: formatCount(rows),
      'Distinct sites': formatCount(sites),
      Epsilon: formatNumber(epsilon),
      Smoothing: typeof smoothing === 'number' ? formatNumber(smoothing) : smoothing,
      'Polynomial degree': String(degree),
    };
    this.facts.replaceChildren(
      ...Object.entries(facts).map(([name, value]) => h('tr', {}, h('th', { scope: 'row' }, name), h('td', {}, value))),
    );
  }
}

function span(values: Float64Array): string {
  return rangeOf(values)
    .map((value) => formatNumber(value))
    .join(' to ');
}

/** Errors beyond four times their RMS go in the end bins, or one outlier would flatten the picture. */
function histogram({ errors, rms }: Errors): PlotOptions {
  const reach = 4 * rms || 1;
  const clamped = errors.map((error) => Math.max(-0.999 * reach, Math.min(0.999 * reach, error)));
  const thresholds = Array.from({ length: 33 }, (_, i) => ((i - 16) / 16) * reach);
  const bars = (sign: number, fill: string): ReturnType<typeof rectY> =>
    rectY(
      clamped.filter((error) => (error > 0 ? 1 : -1) === sign),
      { ...binX({ y: 'count' }, { thresholds }), fill },
    );
  return {
    marginLeft: 44,
    marginRight: 8,
    marginBottom: 22,
    x: { domain: [-reach, reach], ticks: 3, label: null, tickFormat },
    y: { label: 'rows', ticks: 4, grid: true, tickFormat: formatThousands },
    marks: [bars(-1, css(TOO_HIGH_COLOUR)), bars(1, css(TOO_LOW_COLOUR)), ruleY([0], { stroke: GUIDE_COLOUR })],
  };
}

function scatter({ values }: Fit, { errors }: Errors): PlotOptions {
  const stride = Math.ceil(values.length / MAX_DOTS);
  const pairs = Array.from(values, (value, i) => [value, value - errors[i]]).filter((_, i) => i % stride === 0);
  const domain = widened(rangeOf(pairs.flat()));
  const diagonal = domain.map((value) => [value, value]);
  return {
    marginLeft: 44,
    marginRight: 8,
    marginBottom: 34,
    x: { domain, ticks: 4, label: 'measured', tickFormat },
    y: { domain, ticks: 4, label: 'predicted', grid: true, tickFormat },
    marks: [
      line(diagonal, { stroke: GUIDE_COLOUR }),
      dot(pairs, { r: 1.6, fill: SERIES_COLOURS[0], fillOpacity: 0.7 }),
    ],
  };
}
