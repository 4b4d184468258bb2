import type { Domain } from '../../geometry/domain.js';
import { INK, PAPER } from './axes.js';
import type { Box, Canvas } from './canvas.js';
import { LABEL_FONT, type Mask } from './font.js';

export type Places = Readonly<Record<string, readonly [x: number, y: number]>>;

const HALF_SIDE = 3;
const LABEL_WIDTH = 160;
/** More names than this would cover the field. */
const MOST_NAMED = 20;

/** A small square at each place, and its name. */
export function drawPlaces(canvas: Canvas, box: Box, places: Places, { x, y }: Domain): void {
  const entries = Object.entries(places);
  for (const [name, point] of entries) {
    const column = box.left + Math.round((box.width * (point[0] - x[0])) / (x[1] - x[0]));
    const row = box.top + Math.round((box.height * (y[1] - point[1])) / (y[1] - y[0]));
    const square = { left: column - HALF_SIDE, top: row - HALF_SIDE, width: 2 * HALF_SIDE, height: 2 * HALF_SIDE };
    canvas.fill(square, PAPER);
    canvas.outline(square, INK);
    if (entries.length > MOST_NAMED) continue;
    const text = LABEL_FONT.render(name, LABEL_WIDTH);
    const fits = column + 2 * HALF_SIDE + text.width < box.left + box.width;
    const left = fits ? column + 2 * HALF_SIDE : column - 2 * HALF_SIDE - text.width;
    const top = Math.max(box.top, Math.min(box.top + box.height - text.height, row - text.height / 2));
    drawLegibly(canvas, text, left, top);
  }
}

/** Text over the field: light on dark colours and dark on light, with an edge of the other. */
export function drawLegibly(canvas: Canvas, text: Mask, left: number, top: number): void {
  const middle = Math.round(top + text.height / 2);
  // Along the text, since one pixel may be that of a node or a coast.
  let light = 0;
  for (let x = 0; x < text.width; x++) light += canvas.brightness(Math.round(left) + x, middle) / text.width;
  const [ink, edge] = light > 0.5 ? [INK, PAPER] : [PAPER, INK];
  for (let k = 0; k < 9; k++) canvas.stamp(text, left + (k % 3) - 1, top + Math.floor(k / 3) - 1, [0, 0], edge);
  canvas.stamp(text, left, top, [0, 0], ink);
}
