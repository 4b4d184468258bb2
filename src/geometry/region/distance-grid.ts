import { RADIUS, TURN } from '../surface/sphere.js';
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

/** Puts a point's three coordinates in space at a place of `into`. */
function embed({ isSphere }: Rectangle, x: number, y: number, into: Float64Array, at: number): void {
  const across = isSphere ? RADIUS * Math.cos(TURN * y) : 0;
  into[at] = isSphere ? across * Math.cos(TURN * x) : x;
  into[at + 1] = isSphere ? across * Math.sin(TURN * x) : y;
  into[at + 2] = isSphere ? RADIUS * Math.sin(TURN * y) : 0;
}

/** `ends` holds both ends of each segment in space. */
function squaredDistance(ends: Float64Array, segment: number, point: Float64Array): number {
  const at = 6 * segment;
  const px = point[0] - ends[at];
  const py = point[1] - ends[at + 1];
  const pz = point[2] - ends[at + 2];
  const dx = ends[at + 3] - ends[at];
  const dy = ends[at + 4] - ends[at + 1];
  const dz = ends[at + 5] - ends[at + 2];
  const share = Math.max(0, Math.min(1, (px * dx + py * dy + pz * dz) / (dx * dx + dy * dy + dz * dz + 1e-300)));
  return (px - share * dx) ** 2 + (py - share * dy) ** 2 + (pz - share * dz) ** 2;
}

/**
 * With about `cellCount` square cells. Each point takes the nearest of its neighbours' nearest pieces, in a sweep up and
 * one down. The sphere takes a third, which brings what the others carried over a pole or the date line.
 */
export function buildDistanceGrid(box: Rectangle, isLand: LandTest, cellCount: number): DistanceGrid {
  const { halfX, halfY, isSphere } = box;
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
  const ends = new Float64Array(1.5 * segments.length);
  for (let i = 0; 2 * i < segments.length; i++) embed(box, segments[2 * i], segments[2 * i + 1], ends, 3 * i);
  const place = new Float64Array(3);
  const offer = (column: number, row: number, segment: number): void => {
    const point = row * columns + column;
    if (!(segment >= 0) || segment === nearest[point]) return;
    embed(box, x[column], y[row], place, 0);
    const squared = squaredDistance(ends, segment, place);
    if (squared >= distances[point]) return;
    distances[point] = squared;
    nearest[point] = segment;
  };
  for (const [segment, at] of cells.entries()) {
    for (let k = 0; k < 4; k++) offer((at % columns) + (k & 1), Math.floor(at / columns) + (k >> 1), segment);
  }
  for (const way of isSphere ? [1, -1, 1] : [1, -1]) {
    for (let row = way > 0 ? 0 : rows - 1; row >= 0 && row < rows; row += way) {
      const at = row * columns;
      if (isSphere) offer(0, row, nearest[at + columns - 1]);
      for (let column = 0; column < columns; column++) {
        if (row - way >= 0 && row - way < rows) offer(column, row, nearest[at - way * columns + column]);
        if (column > 0) offer(column, row, nearest[at + column - 1]);
      }
      if (isSphere) offer(columns - 1, row, nearest[at]);
      for (let column = columns - 2; column >= 0; column--) offer(column, row, nearest[at + column + 1]);
    }
  }
  for (let point = 0; point < land.length; point++)
    distances[point] = (1 - 2 * land[point]) * Math.sqrt(distances[point]);
  return { columns, rows, distances, segments };
}
