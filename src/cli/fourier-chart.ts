import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

export type Point = readonly [x: number, y: number];

export interface Curve {
  readonly label: string;
  readonly points: readonly Point[];
  readonly colour: string;
  readonly stroke?: 'dashed' | 'dotted';
}

export interface Panel {
  readonly title: string;
  readonly curves: readonly Curve[];
  readonly dots?: readonly Point[];
  readonly x: Plot.ScaleOptions;
  readonly y: Plot.ScaleOptions;
}

export interface Figure {
  readonly title: string;
  readonly panels: readonly Panel[];
  readonly columns: number;
  readonly panelSize: readonly [width: number, height: number];
  /** A key in the upper left corner of each panel. */
  readonly legend: boolean;
}

const DASHES = { dashed: '7 4', dotted: '1 4' } as const;
const TITLE_HEIGHT = 40;
const LEGEND_LINE = 18;
const FONT = 'DejaVu Sans, Verdana, sans-serif';

function strokeOf({ colour, stroke }: Curve): Plot.MarkOptions {
  return { stroke: colour, strokeWidth: 1.75, strokeDasharray: stroke && DASHES[stroke] };
}

function legendEntry(curve: Curve, row: number): Plot.Markish {
  const place = { frameAnchor: 'top-left', dy: 16 + row * LEGEND_LINE } as const;
  return [
    Plot.vector([0], {
      ...place,
      ...strokeOf(curve),
      dx: 12,
      anchor: 'start',
      shape: 'spike',
      r: 0,
      rotate: 90,
      length: 26,
    }),
    Plot.text([curve.label], { ...place, dx: 46, lineAnchor: 'middle' }),
  ];
}

function drawPanel(panel: Panel, figure: Figure, document: Document): Element {
  const [width, height] = figure.panelSize;
  const axis = { labelAnchor: 'center', labelArrow: 'none', grid: true } as const;
  return Plot.plot({
    document,
    className: 'panel',
    width,
    height,
    marginTop: 30,
    marginRight: 16,
    marginBottom: 44,
    marginLeft: figure.legend ? 60 : 84,
    x: { ...axis, ...panel.x },
    y: { ...axis, ...panel.y },
    marks: [
      Plot.frame(),
      Plot.text([panel.title], { frameAnchor: 'top', dy: -20, fontWeight: 'bold' }),
      panel.curves.map((curve: Curve): Plot.Markish => Plot.line(curve.points, strokeOf(curve))),
      Plot.dot(panel.dots ?? [], { fill: 'black', r: 2.5 }),
      figure.legend ? panel.curves.map(legendEntry) : null,
    ],
  });
}

/** A standalone SVG document with the panels in a grid. */
export function drawFigure(figure: Figure): string {
  const { document } = parseHTML('<html></html>');
  const { columns, panelSize, title } = figure;
  const width = columns * panelSize[0];
  const height = TITLE_HEIGHT + Math.ceil(figure.panels.length / columns) * panelSize[1] + 8;
  const panels = figure.panels.map((panel: Panel, i: number): string => {
    const svg = drawPanel(panel, figure, document);
    // Plot's style sheet is for a chart that flows in a web page.
    svg.querySelector('style')?.remove();
    svg.removeAttribute('font-family');
    svg.removeAttribute('font-size');
    svg.setAttribute('x', String((i % columns) * panelSize[0]));
    svg.setAttribute('y', String(TITLE_HEIGHT + Math.floor(i / columns) * panelSize[1]));
    return svg.outerHTML.replace(/(\.\d\d)\d+(?=[ ,)"LM])/g, '$1');
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"` +
      ` color="black" font-family="${FONT}" font-size="12" role="img">`,
    `<title>${title}</title>`,
    `<rect width="${width}" height="${height}" fill="white"/>`,
    `<text x="${width / 2}" y="26" font-size="14" text-anchor="middle">${title}</text>`,
    ...panels,
    '</svg>\n',
  ].join('\n');
}
