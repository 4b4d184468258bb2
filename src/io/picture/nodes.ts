import type { Domain } from '../../geometry/domain.js';
import type { Box, Canvas, Colour } from './canvas.js';

const DOT_OPACITY = 0.7;
/** However many dots crowd a place, they hide no more of the field there than this. */
const MOST_HIDDEN = 0.1;

/** Light dots on dark colours and dark on light. Crowds of them fade, since they gather just where the field matters. */
export function drawNodes(canvas: Canvas, box: Box, nodes: ArrayLike<number>, domain: Domain): void {
  const meanSpacing = Math.sqrt((box.width * box.height) / (nodes.length / 2));
  const radius = Math.max(0.6, Math.min(2.5, 0.5 + meanSpacing / 20));
  const cover = coverOf(nodes, domain, box, radius);
  // Wide enough that a lone dot does not fade.
  const reach = Math.ceil(2 * radius);
  for (let pixel = 0; pixel < cover.length; pixel++) {
    if (cover[pixel] === 0) continue;
    const [column, row] = [pixel % box.width, Math.floor(pixel / box.width)];
    const opacity = Math.min(DOT_OPACITY, MOST_HIDDEN / meanAround(cover, box, column, row, reach));
    const [x, y] = [box.left + column, box.top + row];
    canvas.blend(x, y, inkOn(canvas.brightness(x, y), 1 - opacity / DOT_OPACITY), opacity * cover[pixel]);
  }
}

/** In a crowd the ink darkens gradually, since a sudden change would draw a contour that the field does not have. */
function inkOn(brightness: number, crowding: number): Colour {
  const darkness = 0.5 + (brightness - 0.55) / Math.max(crowding, 1e-6);
  return 0x010101 * Math.round(255 - 239 * Math.max(0, Math.min(1, darkness)));
}

/** How much of each pixel of the box lies under a dot. */
function coverOf(nodes: ArrayLike<number>, domain: Domain, { width, height }: Box, radius: number): Float32Array {
  const cover = new Float32Array(width * height);
  for (let i = 0; i < nodes.length; i += 2) {
    const x = (width * (nodes[i] - domain.x[0])) / (domain.x[1] - domain.x[0]);
    const y = (height * (domain.y[1] - nodes[i + 1])) / (domain.y[1] - domain.y[0]);
    const [right, bottom] = [Math.min(width - 1, x + radius), Math.min(height - 1, y + radius)];
    for (let row = Math.max(0, Math.floor(y - radius)); row <= bottom; row++) {
      for (let column = Math.max(0, Math.floor(x - radius)); column <= right; column++) {
        const share = radius + 0.5 - Math.sqrt((column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2);
        cover[row * width + column] = Math.max(cover[row * width + column], Math.min(1, share));
      }
    }
  }
  return cover;
}

function meanAround(cover: Float32Array, { width, height }: Box, column: number, row: number, reach: number): number {
  let sum = 0;
  for (let y = Math.max(0, row - reach); y <= Math.min(height - 1, row + reach); y++) {
    for (let x = Math.max(0, column - reach); x <= Math.min(width - 1, column + reach); x++)
      sum += cover[y * width + x];
  }
  return sum / (2 * reach + 1) ** 2;
}
