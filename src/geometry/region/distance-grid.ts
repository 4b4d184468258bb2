import type { Rectangle } from './rectangle.js';

/** 1 for each x, y pair on land. */
export type LandTest = (points: Float64Array) => Uint8Array;

const BISECTIONS = 12;
const ROWS_AT_ONCE = 64;

/** The signed distance to the shore at the points of an even grid over a box: positive in water. */
export interface DistanceGrid {
  readonly columns: number;
  readonly rows: number;
  readonly distances: Float32Array;
  /** The shore, as the x and y of both ends of each of its pieces. */
  readonly segments: Float64Array;
}

/** Marching squares, with each crossing found by bisection. */
function outline(isLand: LandTest, x: Float64Array, y: Float64Array, land: Uint8Array): [Float64Array, number[]] {
  const width = x.length;
  const [wet, dry, cells]: number[][] = [[], [], []];
  for (let row = 0; row + 1 < y.length; row++) {
    for (let cell = row * width; cell + 1 < (row + 1) * width; cell++) {
      if ((land[cell] + land[cell + 1] + land[cell + width] + land[cell + width + 1]) % 4 === 0) continue;
      const around = [cell, cell + 1, cell + width + 1, cell + width];
      // Starting on land pairs the crossings around each wet corner, so land that meets at a corner holds together.
      const first = around.findIndex((point) => land[point]);
      for (let k = first; k < first + 4; k++) {
        const [from, to] = [around[k % 4], around[(k + 1) % 4]];
        if (land[from] === land[to]) continue;
        const [inWater, onLand] = land[from] ? [to, from] : [from, to];
        wet.push(x[inWater % width], y[Math.floor(inWater / width)]);
        dry.push(x[onLand % width], y[Math.floor(onLand / width)]);
        if (land[from]) cells.push(cell);
      }
    }
  }
  for (let round = 0; round < BISECTIONS; round++) {
    const middles = Float64Array.from(wet, (place, at) => (place + dry[at]) / 2);
    const found = isLand(middles);
    for (let at = 0; at < middles.length; at++) (found[at >> 1] ? dry : wet)[at] = middles[at];
  }
  return [Float64Array.from(wet), cells];
}

function squaredDistance(segments: Float64Array, segment: number, x: number, y: number): number {
  const px = x - segments[4 * segment];
  const py = y - segments[4 * segment + 1];
  const dx = segments[4 * segment + 2] - segments[4 * segment];
  const dy = segments[4 * segment + 3] - segments[4 * segment + 1];
  const share = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy + 1e-300)));
  return (px - share * dx) ** 2 + (py - share * dy) ** 2;
}

/** With about `cellCount` square cells. Each point takes the nearest of its neighbours' nearest pieces, in two sweeps. */
export function buildDistanceGrid({ halfX, halfY }: Rectangle, isLand: LandTest, cellCount: number): DistanceGrid {
  const cell = Math.sqrt((4 * halfX * halfY) / cellCount);
  const [x, y] = [halfX, halfY].map((half) => {
    const count = Math.min(cellCount / 2, Math.max(2, Math.round((2 * half) / cell)));
    return Float64Array.from({ length: count + 1 }, (_, i) => half * ((2 * i) / count - 1));
  });
  const [columns, rows] = [x.length, y.length];
  const land = new Uint8Array(columns * rows);
  for (let first = 0; first < rows; first += ROWS_AT_ONCE) {
    const points = new Float64Array(2 * columns * Math.min(ROWS_AT_ONCE, rows - first));
    for (let i = 0; 2 * i < points.length; i++) {
      points[2 * i] = x[i % columns];
      points[2 * i + 1] = y[first + ((i / columns) | 0)];
    }
    land.set(isLand(points), first * columns);
  }

  const [segments, cells] = outline(isLand, x, y, land);
  const nearest = new Int32Array(land.length).fill(-1);
  const distances = new Float32Array(land.length).fill(4);
  const offer = (column: number, row: number, segment: number): void => {
    const point = row * columns + column;
    if (!(segment >= 0) || segment === nearest[point]) return;
    const squared = squaredDistance(segments, segment, x[column], y[row]);
    if (squared >= distances[point]) return;
    distances[point] = squared;
    nearest[point] = segment;
  };
  for (const [segment, at] of cells.entries()) {
    for (let k = 0; k < 4; k++) offer((at % columns) + (k & 1), Math.floor(at / columns) + (k >> 1), segment);
  }
  for (const way of [1, -1]) {
    for (let row = way > 0 ? 0 : rows - 1; row >= 0 && row < rows; row += way) {
      const at = row * columns;
      for (let column = 0; column < columns; column++) {
        if (row - way >= 0 && row - way < rows) offer(column, row, nearest[at - way * columns + column]);
        if (column > 0) offer(column, row, nearest[at + column - 1]);
      }
      for (let column = columns - 2; column >= 0; column--) offer(column, row, nearest[at + column + 1]);
    }
  }
  for (let point = 0; point < land.length; point++)
    distances[point] = (1 - 2 * land[point]) * Math.sqrt(distances[point]);
  return { columns, rows, distances, segments };
}
