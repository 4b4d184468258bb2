import type { Box, Canvas, Colour } from './canvas.js';

export interface Pen {
  readonly colour: Colour;
  /** Pixels from the start of one dash to that of the next. Infinite for a solid line. */
  readonly dash: number;
}

/** The share of each pixel that lies under a line, by the pixel's number in its box. */
export type LineCover = ReadonlyMap<number, number>;

const PEN_WIDTH = 2.2;
/** A line is a row of round dots, this many pixels apart. */
const DOT_SPACING = 0.4;

/** An antialiased line through points that are given in pixels from the box's upper left corner. */
export function drawLine(canvas: Canvas, box: Box, x: ArrayLike<number>, y: ArrayLike<number>, pen: Pen): void {
  for (const [pixel, share] of lineCover(box, x, y, PEN_WIDTH, pen.dash)) {
    canvas.blend(box.left + (pixel % box.width), box.top + Math.floor(pixel / box.width), pen.colour, share);
  }
}

/** Gathered before it is drawn, so that a pixel under many dots is inked once. NaN breaks the line. */
export function lineCover(
  box: Pick<Box, 'width' | 'height'>,
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  thickness: number,
  dash = Number.POSITIVE_INFINITY,
): LineCover {
  const cover = new Map<number, number>();
  const dot = (centreX: number, centreY: number): void => {
    const [right, bottom] = [Math.min(box.width - 1, centreX + 2), Math.min(box.height - 1, centreY + 2)];
    for (let row = Math.max(0, Math.floor(centreY - 2)); row <= bottom; row++) {
      for (let column = Math.max(0, Math.floor(centreX - 2)); column <= right; column++) {
        const share = thickness / 2 + 0.5 - Math.sqrt((column + 0.5 - centreX) ** 2 + (row + 0.5 - centreY) ** 2);
        const pixel = row * box.width + column;
        if (share > 0 && share > (cover.get(pixel) ?? 0)) cover.set(pixel, Math.min(1, share));
      }
    }
  };
  let [travelled, next] = [0, 0];
  for (let i = 1; i < x.length; i++) {
    const [dx, dy] = [x[i] - x[i - 1], y[i] - y[i - 1]];
    const length = Math.hypot(dx, dy);
    if (!Number.isFinite(length)) continue;
    for (; next < travelled + length; next += DOT_SPACING) {
      const along = (next - travelled) / length;
      if (next % dash < dash / 2) dot(x[i - 1] + along * dx, y[i - 1] + along * dy);
    }
    travelled += length;
  }
  return cover;
}
