import { interpolateViridis } from 'd3-scale-chromatic';
import type { Interval } from '../../geometry/domain.js';
import type { Box, Canvas, Colour } from './canvas.js';

export const LAND: Colour = 0xd9d2c3;

const PALETTE = Uint32Array.from(
  { length: 256 },
  (_, i): Colour => Number.parseInt(interpolateViridis(i / 255).slice(1), 16),
);

/** The colour at a fraction of the range. Values beyond it take the colour of the nearer end. */
export function colourAt(fraction: number): Colour {
  return PALETTE[Math.max(0, Math.min(255, Math.floor(256 * fraction)))];
}

/** Bilinear between cell centres. The nearest cell decides what is land, and land lends no value to the sea. */
export function drawField(
  canvas: Canvas,
  box: Box,
  values: ArrayLike<number>,
  [nx, ny]: readonly [number, number],
  [low, high]: Interval,
): void {
  for (let y = 0; y < box.height; y++) {
    const row = cellPosition(box.height - 1 - y, box.height, ny);
    const [nearest, below, above] = [Math.round(row) * nx, Math.floor(row) * nx, Math.ceil(row) * nx];
    const up = row - Math.floor(row);
    for (let x = 0; x < box.width; x++) {
      const column = cellPosition(x, box.width, nx);
      const own = values[nearest + Math.round(column)];
      if (own === Number.POSITIVE_INFINITY) continue;
      const left = Math.floor(column);
      const right = Math.ceil(column);
      const lower = mix(values[below + left], values[below + right], column - left, own);
      const upper = mix(values[above + left], values[above + right], column - left, own);
      const value = lower + up * (upper - lower);
      canvas.set(box.left + x, box.top + y, Number.isFinite(own) ? colourAt((value - low) / (high - low)) : LAND);
    }
  }
}

function cellPosition(pixel: number, pixels: number, cells: number): number {
  return Math.max(0, Math.min(cells - 1, ((pixel + 0.5) * cells) / pixels - 0.5));
}

/** Linear from a to b. `fallback` stands in for either, where it is land or blank. */
export function mix(a: number, b: number, fraction: number, fallback: number): number {
  return (1 - fraction) * (Number.isFinite(a) ? a : fallback) + fraction * (Number.isFinite(b) ? b : fallback);
}
