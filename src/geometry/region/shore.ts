import { gather, gatherPoints } from '../../numerics/arrays.js';
import { distanceSquared, type Triangles } from '../mesh/half-edges.js';
import { spatialOrder } from '../spatial-order.js';
import { buildDistanceGrid, type DistanceGrid, type LandTest } from './distance-grid.js';
import { DRY, type Land } from './land.js';
import type { Rectangle } from './rectangle.js';

/** Depths are in cells of the grid. */
export const SHORE_CONTROL = {
  /** A line that goes deeper than this has entered the land. */
  GRAZING_DEPTH: 0.05,
  /** A point no deeper than this still belongs to the water. */
  WADING_DEPTH: 0.25,
  /** A line has crossed the land, and not just cut off a bulge, when the normals where it enters and leaves differ so. */
  CROSSING_COSINE: -0.2,
  MOST_STRIDES: 512,
} as const;
/** A triangle whose middle is nearer to the shore than this share of its longest edge is a sliver along it. */
const SLIVER_DEPTH = 0.02;

/**
 * Land of any shape, as a signed distance. Nodes are put on its edge, and the triangles behind them are dry.
 * shaders/transport/shore.wgsl is its twin.
 */
export class Shore implements Land {
  readonly grid: DistanceGrid;
  readonly cell: number;
  /** Points all along it, in space order, and the length that each stands for. */
  readonly points: Float64Array;
  readonly lengths: Float64Array;
  /** The unit normal, towards the water, at the point last given to `distanceAt`. */
  normalX = 0.5;
  normalY = 0.5;
  /** Where the last `slide` or `project` ended. */
  x = 0.5;
  y = 0.5;

  constructor(
    private readonly box: Rectangle,
    isLand: LandTest,
    cellCount: number,
  ) {
    this.grid = buildDistanceGrid(box, isLand, cellCount);
    const { segments, columns, rows } = this.grid;
    this.cell = Math.min((2 * box.halfX) / (columns - 1), (2 * box.halfY) / (rows - 1));
    const middles = new Float64Array(segments.length / 2);
    const lengths = new Float64Array(segments.length / 4);
    for (let i = 0; i < lengths.length; i++) {
      this.project((segments[4 * i] + segments[4 * i + 2]) / 2, (segments[4 * i + 1] + segments[4 * i + 3]) / 2);
      middles.set([this.x, this.y], 2 * i);
      lengths[i] = Math.sqrt(distanceSquared(segments, 2 * i, 2 * i + 1));
    }
    const order = spatialOrder(middles, 2, [-box.halfX, -box.halfY, box.halfX, box.halfY]);
    this.points = gatherPoints(middles, order);
    this.lengths = gather(lengths, order);
  }

  /** Positive in water. */
  distanceAt(x: number, y: number): number {
    const { columns, rows, distances } = this.grid;
    const perX = (columns - 1) / (2 * this.box.halfX);
    const perY = (rows - 1) / (2 * this.box.halfY);
    const atX = Math.max(0, Math.min(columns - 1, (x + this.box.halfX) * perX));
    const atY = Math.max(0, Math.min(rows - 1, (y + this.box.halfY) * perY));
    const column = Math.min(columns - 2, atX | 0);
    const row = Math.min(rows - 2, atY | 0);
    const at = row * columns + column;
    const p = atX - column;
    const q = atY - row;
    const lowRise = distances[at + 1] - distances[at];
    const highRise = distances[at + columns + 1] - distances[at + columns];
    const low = distances[at] + p * lowRise;
    const high = distances[at + columns] + p * highRise;
    const slopeX = (lowRise + q * (highRise - lowRise)) * perX;
    const slopeY = (high - low) * perY;
    const inverse = 1 / Math.sqrt(slopeX * slopeX + slopeY * slopeY + 1e-20);
    this.normalX = slopeX * inverse;
    this.normalY = slopeY * inverse;
    return low + q * (high - low);
  }

  isLand(x: number, y: number): boolean {
    return this.distanceAt(x, y) < -SHORE_CONTROL.WADING_DEPTH * this.cell;
  }

  isInland(x: number, y: number): boolean {
    return this.distanceAt(x, y) < -this.cell;
  }

  /** Goes to the nearest point of the shore. */
  project(x: number, y: number): void {
    const { halfX, halfY } = this.box;
    this.x = x;
    this.y = y;
    for (let round = 0; round < 3; round++) {
      const distance = this.distanceAt(this.x, this.y);
      this.x = Math.max(-halfX, Math.min(halfX, this.x - distance * this.normalX));
      this.y = Math.max(-halfY, Math.min(halfY, this.y - distance * this.normalY));
    }
  }

  /** The points, with those on land brought to the shore. */
  inWater(points: Float64Array): Float64Array {
    const moved = points.slice();
    for (let at = 0; at < points.length; at += 2) {
      if (this.distanceAt(points[at], points[at + 1]) >= 0) continue;
      this.project(points[at], points[at + 1]);
      moved[at] = this.x;
      moved[at + 1] = this.y;
    }
    return moved;
  }

  /** A point just inside the land that is nearest to each. */
  behind(points: Float64Array): Float64Array {
    const moved = points.slice();
    for (let at = 0; at < points.length; at += 2) {
      this.project(points[at], points[at + 1]);
      moved[at] = this.x - 0.4 * this.cell * this.normalX;
      moved[at + 1] = this.y - 0.4 * this.cell * this.normalY;
    }
    return moved;
  }

  /** Goes towards a point as far as the land allows, sliding along it. It is false if nothing was in the way. */
  slide(x: number, y: number, toX: number, toY: number): boolean {
    let room = this.distanceAt(x, y);
    let left = Math.sqrt((toX - x) ** 2 + (toY - y) ** 2);
    if (left <= room) return false;
    this.x = x;
    this.y = y;
    for (let stride = 0; stride < SHORE_CONTROL.MOST_STRIDES && room >= -this.cell && left > 0; stride++) {
      const share = Math.min(1, Math.max(room, this.cell / 2) / left);
      this.x += share * (toX - this.x);
      this.y += share * (toY - this.y);
      room = this.distanceAt(this.x, this.y);
      this.x -= Math.min(0, room) * this.normalX;
      this.y -= Math.min(0, room) * this.normalY;
      const before = left;
      left = Math.sqrt((toX - this.x) ** 2 + (toY - this.y) ** 2);
      if (share === 1 || before - left < 1e-3 * this.cell) break;
    }
    // A shore that touches a side must not let a path out by its own rounding.
    const { halfX, halfY } = this.box;
    const graze = SHORE_CONTROL.GRAZING_DEPTH * this.cell;
    if (room < graze && Math.abs(Math.abs(this.x) - halfX) < graze) this.x = Math.max(-halfX, Math.min(halfX, this.x));
    if (room < graze && Math.abs(Math.abs(this.y) - halfY) < graze) this.y = Math.max(-halfY, Math.min(halfY, this.y));
    return true;
  }

  separates(fromX: number, fromY: number, toX: number, toY: number): boolean {
    const { cell } = this;
    const length = Math.sqrt((toX - fromX) ** 2 + (toY - fromY) ** 2);
    const atEnd = this.distanceAt(toX, toY);
    let room = this.distanceAt(fromX, fromY);
    if (Math.min(room, atEnd) < -SHORE_CONTROL.WADING_DEPTH * cell) return true;
    let [entryX, entryY, isInside] = [this.normalX, this.normalY, false];
    for (let gone = 0, stride = 0; stride < SHORE_CONTROL.MOST_STRIDES; stride++) {
      if (gone >= length || (!isInside && gone + room + atEnd > length && room > 0 && atEnd > 0)) return false;
      gone = Math.min(length, gone + Math.max(Math.abs(room), cell / 2));
      room = this.distanceAt(fromX + (gone / length) * (toX - fromX), fromY + (gone / length) * (toY - fromY));
      const enters = room < -SHORE_CONTROL.GRAZING_DEPTH * cell;
      if ((isInside || enters) && entryX * this.normalX + entryY * this.normalY < SHORE_CONTROL.CROSSING_COSINE)
        return true;
      isInside = enters;
      if (!isInside) [entryX, entryY] = [this.normalX, this.normalY];
    }
    return isInside;
  }

  cutTriangles({ points, corners }: Triangles): Uint8Array {
    const rooms = new Float64Array(points.length / 2);
    for (let node = 0; node < rooms.length; node++)
      rooms[node] = this.distanceAt(points[2 * node], points[2 * node + 1]);
    const cut = new Uint8Array(corners.length / 4);
    const blocks = (a: number, b: number): boolean =>
      this.separates(points[2 * a], points[2 * a + 1], points[2 * b], points[2 * b + 1]);
    for (let triangle = 0; triangle < corners.length; triangle += 4) {
      const a = corners[triangle];
      const b = corners[triangle + 1];
      const c = corners[triangle + 2];
      const longest = Math.sqrt(
        Math.max(distanceSquared(points, a, b), distanceSquared(points, b, c), distanceSquared(points, c, a)),
      );
      if (Math.max(rooms[a], rooms[b], rooms[c]) > longest) continue;
      const middle = this.distanceAt(
        (points[2 * a] + points[2 * b] + points[2 * c]) / 3,
        (points[2 * a + 1] + points[2 * b + 1] + points[2 * c + 1]) / 3,
      );
      if (middle < SLIVER_DEPTH * longest || blocks(a, b) || blocks(b, c) || blocks(c, a)) cut[triangle >> 2] = DRY;
    }
    return cut;
  }

  /** How far a point of the shore is from the opposite one, across the water (1) or the land (-1), up to `most`. */
  widthAt(point: number, way: 1 | -1, most: number): number {
    const [x, y] = [this.points[2 * point], this.points[2 * point + 1]];
    this.distanceAt(x, y);
    const [dx, dy] = [way * this.normalX, way * this.normalY];
    for (let gone = this.cell / 2; gone < most; ) {
      const room = way * this.distanceAt(x + gone * dx, y + gone * dy);
      if (room < 0) return gone;
      gone += Math.max(room, this.cell / 2);
    }
    return most;
  }
}
