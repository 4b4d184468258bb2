import { dot, line, type Markish, type PlotOptions, ruleX, ruleY } from '@observablehq/plot';
import { clamp, rangeOf } from '../stage/plane.js';
import { GUIDE_COLOUR } from '../ui/colours.js';
import { h } from '../ui/dom.js';
import { formatNumber } from '../ui/format.js';
import type { Analysis, Curve } from './curves.js';
import { colourOf, interpolates, SCHEMES, type Settings } from './settings.js';

const QUARTERS = ['0', 'π/4', 'π/2', '3π/4', 'π'];
const ANGLE_AXIS = {
  domain: [0, Math.PI],
  ticks: QUARTERS.map((_, i) => (i * Math.PI) / 4),
  tickFormat: (angle: number): string => QUARTERS[Math.round((4 * angle) / Math.PI)],
  grid: true,
};
const MARGINS = { marginLeft: 50, marginRight: 10, marginTop: 26, marginBottom: 36 };

function curves(analyses: readonly Analysis[], pick: (analysis: Analysis) => Curve): Markish[] {
  return analyses.map((analysis) =>
    line(pick(analysis), {
      stroke: colourOf(analysis.scheme),
      strokeWidth: 1.75,
      strokeDasharray: interpolates(analysis.scheme) ? undefined : '5 4',
      ariaDescription: SCHEMES[analysis.scheme],
      clip: true,
    }),
  );
}

function guide(at: number): Markish {
  return ruleX([at], { stroke: GUIDE_COLOUR, strokeDasharray: '2 3' });
}

export function errorAlongXFigure(analyses: readonly Analysis[], { spacing }: Settings): PlotOptions {
  const points = analyses.flatMap((analysis) => analysis.errorAlongX);
  const reach = Math.min(Math.PI, rangeOf(points.map(([x]) => x))[1]);
  const size = 1.05 * rangeOf(points.map(([, error]) => Math.abs(error)))[1];
  const count = Math.floor(reach / spacing);
  const nodes = Array.from({ length: 2 * count + 1 }, (_, i) => [(i - count) * spacing, 0]);
  return {
    ...MARGINS,
    x: { domain: [-reach, reach], label: 'x' },
    y: {
      domain: [-size, size],
      label: 's(x) − cos x',
      ticks: 5,
      grid: true,
      tickFormat: (error: number) => formatNumber(error),
    },
    marks: [
      ruleY([0], { stroke: GUIDE_COLOUR }),
      ...curves(analyses, (analysis) => analysis.errorAlongX),
      dot(nodes, { r: 3, fill: '#e4e8f1' }),
    ],
  };
}

export function errorByWaveFigure(analyses: readonly Analysis[], { spacing }: Settings): PlotOptions {
  const least = rangeOf(analyses.flatMap((analysis) => analysis.errorByWave.map(([, error]) => error)))[0];
  // Smooth kernels fall hundreds of decades, and nothing below rounding matters.
  const floor = clamp(2 * Math.floor(least / 2), -16, -4);
  return {
    ...MARGINS,
    x: { ...ANGLE_AXIS, label: 'ωh' },
    y: {
      domain: [floor, 0],
      label: 'error',
      ticks: 4,
      grid: true,
      tickFormat: (power: number) => (power ? `1e${power}` : '1'),
    },
    marks: [
      guide(spacing),
      ...curves(analyses, (analysis) => analysis.errorByWave.map(([x, y]) => [x, Math.max(y, floor - 20)])),
    ],
  };
}

export function wavenumberFigure(analyses: readonly Analysis[], { spacing }: Settings): PlotOptions {
  const exact = [0, Math.PI].map((angle) => [angle, angle]);
  return {
    ...MARGINS,
    x: { ...ANGLE_AXIS, label: 'ωh' },
    y: { ...ANGLE_AXIS, label: 'hf' },
    marks: [
      guide(spacing),
      line(exact, { stroke: GUIDE_COLOUR }),
      ...curves(analyses, (analysis) => analysis.wavenumber),
    ],
  };
}

export function summaryTable(analyses: readonly Analysis[], { tolerance }: Settings): HTMLElement {
  const heading = (text: string, colSpan: number = 1): HTMLElement => h('th', { scope: 'col', colSpan }, text);
  const rows = analyses.map(({ scheme, valueError, slopeError, nodesForValues, nodesForSlopes }) => {
    const name = h('th', { scope: 'row' }, SCHEMES[scheme]);
    name.style.color = colourOf(scheme);
    const numbers = [
      formatNumber(valueError, 2),
      formatNumber(slopeError, 2),
      formatNumber(nodesForValues),
      formatNumber(nodesForSlopes),
    ];
    return h('tr', {}, name, ...numbers.map((text) => h('td', {}, text)));
  });
  const groups = h(
    'tr',
    {},
    h('td'),
    heading('Error on this grid', 2),
    heading(`Nodes a wave for ${formatNumber(tolerance)}`, 2),
  );
  const columns = h('tr', {}, ...['Kernel', 'values', 'slopes', 'values', 'slopes'].map((text) => heading(text)));
  return h('table', {}, h('thead', {}, groups, columns), h('tbody', {}, ...rows));
}
