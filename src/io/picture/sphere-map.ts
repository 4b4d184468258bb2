import type { Domain } from '../../geometry/domain.js';
import { finiteRange } from '../../geometry/range.js';
import { drawable, drawTitle, INK, MARGIN, PAPER, TICK_LENGTH, TITLE_HEIGHT } from './axes.js';
import type { Box, Canvas, Colour } from './canvas.js';
import { loadCoasts } from './coasts.js';
import { canvasWithColourBar } from './colour-bar.js';
import { drawField } from './field.js';
import { LABEL_FONT } from './font.js';
import { labelGraticule, traceGraticule } from './graticule.js';
import type { MapLayers } from './index.js';
import { type LineCover, lineCover } from './line.js';
import { drawNodes } from './nodes.js';
import { drawPlaces, type Places } from './places.js';
import { capOf, type MapProjection } from './projection.js';
import { type Pixel, SphereView, type Trace } from './sphere-view.js';

/** Sampling every pixel would cost more than most runs, and half as many a side look the same. */
const PIXELS_PER_CELL = 2;
const PENS = {
  graticule: { thickness: 0.9, opacity: 0.3 },
  coast: { thickness: 1.1, opacity: 0.8 },
  outline: { thickness: 1.5, opacity: 1 },
} as const;
/** The room for the graticule's labels beside the map, and above or below it. */
const LABEL_ROOM = { width: LABEL_FONT.width('120°W') + TICK_LENGTH, height: LABEL_FONT.height + TICK_LENGTH } as const;
const CAPTION: Colour = 0x737373;

/** Draws fields on the sphere in one projection. What all its pictures share is worked out once. */
export class SphereMap {
  /**
   * The longitude, latitude pairs at which it needs a field. They lie evenly on the picture and so on the sphere,
   * and a pole is a place like any other.
   */
  readonly points: Float64Array;
  private readonly size: [number, number];
  /** The cell of each point. Those just outside the outline count too, so that the colours reach it. */
  private readonly cells: number[] = [];
  private readonly covers: Record<keyof typeof PENS, LineCover>;
  private readonly caption: string;

  static async open(projection: MapProjection, withCoasts: boolean): Promise<SphereMap> {
    const view = new SphereView(capOf(projection));
    // On a map of a hemisphere or more, the finer coasts would be a blur.
    return new SphereMap(view, withCoasts ? await loadCoasts(!!view.cap && view.cap.radius < 90) : []);
  }

  private constructor(
    private readonly view: SphereView,
    coasts: number[][][],
  ) {
    const [nx, ny] = [view.width, view.height].map((pixels): number => Math.ceil(pixels / PIXELS_PER_CELL));
    const points: number[] = [];
    for (let cell = 0; cell < nx * ny; cell++) {
      const pixel: Pixel = [
        (view.width * ((cell % nx) + 0.5)) / nx,
        view.height * (1 - (Math.floor(cell / nx) + 0.5) / ny),
      ];
      if (!view.contains(pixel, PIXELS_PER_CELL)) continue;
      this.cells.push(cell);
      points.push(...view.placeOf(pixel));
    }
    this.size = [nx, ny];
    this.points = Float64Array.from(points);
    const cover = ({ x, y }: Trace, pen: keyof typeof PENS): LineCover => lineCover(view, x, y, PENS[pen].thickness);
    this.covers = {
      graticule: cover(traceGraticule(view), 'graticule'),
      coast: cover(view.trace({ type: 'MultiLineString', coordinates: coasts }), 'coast'),
      outline: cover(view.outline, 'outline'),
    };
    this.caption = `${view.name} projection${coasts.length > 0 ? '. Coasts: Natural Earth' : ''}`;
  }

  /** A PNG of `values` at this map's `points`. NaN is land, and Infinity is left blank. */
  encode(values: ArrayLike<number>, layers: MapLayers): Uint8Array {
    const { width, height, cap } = this.view;
    const { nodes, places = {}, title = '', valueLabel = '' } = layers;
    const extremes = finiteRange(values);
    const range = drawable(layers.range ?? extremes);
    const plot = { left: MARGIN + LABEL_ROOM.width, top: TITLE_HEIGHT + (cap ? LABEL_ROOM.height : 0), width, height };
    const labelled = { ...plot, width: width + (cap ? LABEL_ROOM.width - MARGIN / 2 : 0) };
    const below = LABEL_ROOM.height + MARGIN / 2 + LABEL_FONT.height;
    const canvas = canvasWithColourBar(labelled, below, { range, extremes, label: valueLabel });

    const grid = new Float64Array(this.size[0] * this.size[1]).fill(Number.POSITIVE_INFINITY);
    for (const [i, cell] of this.cells.entries()) grid[cell] = values[i];
    drawField(canvas, plot, grid, this.size, range);
    const lines = this.inksOver(canvas, plot);
    // Pixels count downwards.
    const pixels: Domain = { x: [0, width], y: [height, 0] };
    if (nodes) drawNodes(canvas, plot, this.nodePixels(nodes), pixels);
    for (const [x, y, ink, opacity] of lines) canvas.blend(x, y, ink, opacity);
    this.drawEdge(canvas, plot);
    labelGraticule(canvas, plot, this.view);
    drawPlaces(canvas, plot, this.placePixels(places), pixels);
    canvas.stamp(LABEL_FONT.render(this.caption), plot.left, plot.top + height + below, [0, 1], CAPTION);
    drawTitle(canvas, plot.left, title);
    return canvas.png();
  }

  /** The graticule and the coasts, light on dark colours and dark on light. The field alone decides which. */
  private inksOver(canvas: Canvas, plot: Box): [x: number, y: number, ink: Colour, opacity: number][] {
    return (['graticule', 'coast'] as const).flatMap((pen) =>
      Array.from(this.covers[pen], ([pixel, share]): [number, number, Colour, number] => {
        const [x, y] = [plot.left + (pixel % plot.width), plot.top + Math.floor(pixel / plot.width)];
        return [x, y, canvas.brightness(x, y) > 0.55 ? INK : PAPER, share * PENS[pen].opacity];
      }),
    );
  }

  /** Clears what lies outside the outline, and draws that. */
  private drawEdge(canvas: Canvas, { left, top, width, height }: Box): void {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) if (!this.view.contains([x + 0.5, y + 0.5])) canvas.set(left + x, top + y, PAPER);
    }
    for (const [pixel, share] of this.covers.outline) {
      canvas.blend(left + (pixel % width), top + Math.floor(pixel / width), INK, share * PENS.outline.opacity);
    }
  }

  private nodePixels(nodes: ArrayLike<number>): number[] {
    const pixels: number[] = [];
    for (let i = 0; i < nodes.length; i += 2) {
      if (this.view.shows(nodes[i + 1])) pixels.push(...this.view.pixelOf(nodes[i], nodes[i + 1]));
    }
    return pixels;
  }

  private placePixels(places: Places): Places {
    const shown = Object.entries(places).filter(([, [, latitude]]) => this.view.shows(latitude));
    return Object.fromEntries(shown.map(([name, place]) => [name, this.view.pixelOf(...place)]));
  }
}
