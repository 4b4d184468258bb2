import { areaY, dot, gridY, lineY, type PlotOptions } from '@observablehq/plot';
import type { SimulationReport } from 'scatterflow';
import { type Interval, rangeOf } from '../stage/plane.js';
import { Chart } from '../ui/chart.js';
import { SERIES_COLOURS } from '../ui/colours.js';
import { note } from '../ui/controls.js';
import { h } from '../ui/dom.js';
import { formatCount, formatNumber, formatPercent, formatShort, formatThousands } from '../ui/format.js';
import { Profiler } from './profiler.js';
import type { Frame, RunInfo } from './protocol.js';

const REDRAW_INTERVAL = 400;
const MAX_POINTS = 600;

type Series = [time: number, value: number][];

interface Style {
  readonly times: Interval;
  readonly inHours: boolean;
  readonly colour: string;
  readonly format: (value: number) => string;
  /** For values known only at a few times, between which a line would be a guess. */
  readonly dotsOnly: boolean;
}

/** The live plots and the profiler. */
export class Readings {
  private readonly nodeChart = new Chart('Nodes', REDRAW_INTERVAL);
  private readonly budget = note();
  private readonly massChart = new Chart('Mass', REDRAW_INTERVAL, this.budget);
  private readonly nextError = note();
  private readonly errorChart = new Chart('Error, relative L1', REDRAW_INTERVAL, this.nextError);
  private readonly profiler = new Profiler();
  readonly element = h(
    'aside',
    { className: 'readings', ariaLabel: 'Readings' },
    ...[this.nodeChart, this.massChart, this.errorChart, this.profiler].map((part) => part.element),
  );
  private series: Record<'nodes' | 'mass' | 'error', Series> = { nodes: [], mass: [], error: [] };
  private info: RunInfo | null = null;

  restart(info: RunInfo): void {
    this.info = info;
    this.series = { nodes: [], mass: [], error: [] };
    this.profiler.restart();
  }

  add({ report, nodes, error, date }: Frame, painted: boolean): void {
    if (!this.info) return;
    const { times, scenario } = this.info;
    const { series } = this;
    record(series.nodes, report.time, nodes.count, times);
    record(series.mass, report.time, report.mass.current, times);
    if (error !== null) record(series.error, report.time, error, times);

    const plot =
      (points: Series, colour: number, format: Style['format'], dotsOnly: boolean = false) =>
      (): PlotOptions =>
        timePlot(points, { times, inHours: date !== null, colour: SERIES_COLOURS[colour], format, dotsOnly });
    this.nodeChart.show(formatCount(nodes.count), plot(series.nodes, 0, formatThousands));
    this.massChart.show(formatNumber(report.mass.current, 5), plot(series.mass, 1, formatShort));
    this.budget.textContent = budgetText(report);
    const last = series.error.at(-1);
    const isSparse = typeof scenario.exact === 'object';
    const when = isSparse && last ? ` at t = ${formatNumber(last[0], 6)}` : '';
    if (last && !painted)
      this.errorChart.show(formatPercent(last[1]) + when, plot(series.error, 2, formatPercent, isSparse));
    else this.errorChart.show('', whyNoError(scenario.exact, painted));
    this.nextError.textContent = last && !painted ? nextKnownError(scenario.exact, report.time) : '';
    this.profiler.add(report);
  }
}

/** A long run keeps a bounded number of points, the newest always among them. */
function record(series: Series, time: number, value: number, [start, end]: Interval): void {
  const crowded = series.length > 1 && time - series[series.length - 2][0] < (end - start) / MAX_POINTS;
  if (crowded || series.at(-1)?.[0] === time) series.pop();
  series.push([time, value]);
}

/** The terms that changed the mass, as shares of it. Those too small to see are left out, but for the error. */
function budgetText({ mass }: SimulationReport): string {
  const size = Math.max(Math.abs(mass.start), Math.abs(mass.current), Math.abs(mass.outflow));
  if (size === 0) return '';
  const terms = { inflow: mass.inflow, outflow: -mass.outflow, sources: mass.sources, divergence: mass.dilation };
  const share = (term: number): string =>
    Math.abs(term) < 1e-5 * size
      ? 'under\u00a00.001%'
      : `${term < 0 ? '−' : '+'}${formatPercent(Math.abs(term) / size)}`;
  const seen = Object.entries(terms).filter(([, term]) => Math.abs(term) > 1e-3 * size);
  const text = [
    ...seen.map(([name, term]) => `${name}\u00a0${share(term)}`),
    `numerical error\u00a0${share(mass.error)}`,
  ];
  return `So far: ${text.join(', ')}`;
}

function nextKnownError(exact: RunInfo['scenario']['exact'], now: number): string {
  const next = typeof exact === 'object' ? exact.times.find((time) => Number(time) > now) : undefined;
  return next === undefined ? '' : `The exact answer is next known at t = ${next}.`;
}

function whyNoError(exact: RunInfo['scenario']['exact'], painted: boolean): string {
  if (exact === undefined) return 'No exact answer is known for this scenario.';
  if (painted) return 'The exact answer does not hold once you paint. Reset brings it back.';
  return typeof exact === 'object' ? `The exact answer is known at t = ${exact.times.join(', ')}.` : '';
}

function timePlot(series: Series, { times, inHours, colour, format, dotsOnly }: Style): PlotOptions {
  const unit = inHours ? 3600 : 1;
  const points = series.map(([time, value]) => [time / unit, value]);
  const [low, high] = rangeOf([0, ...series.map(([, value]) => value)]);
  return {
    marginLeft: 44,
    marginRight: 6,
    marginTop: 8,
    marginBottom: 20,
    x: {
      domain: times.map((time) => time / unit),
      ticks: 4,
      tickSize: 3,
      label: null,
      tickFormat: (time: number) => formatNumber(time, 6) + (inHours ? ' h' : ''),
    },
    y: {
      domain: [low, high > low ? high : 1],
      nice: 3,
      ticks: 3,
      tickSize: 0,
      label: null,
      tickFormat: (value: number) => format(value),
    },
    marks: [
      gridY({ ticks: 3, strokeOpacity: 0.15 }),
      areaY(dotsOnly ? [] : points, { x: '0', y: '1', fill: colour, fillOpacity: 0.12 }),
      lineY(dotsOnly ? [] : points, { x: '0', y: '1', stroke: colour, strokeWidth: 1.75 }),
      dot(dotsOnly ? points : points.slice(-1), { x: '0', y: '1', fill: colour, r: 2.75 }),
    ],
  };
}
