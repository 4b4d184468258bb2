import { gather, gatherPoints } from '../../numerics/arrays.js';
import type { Triangles } from '../mesh/half-edges.js';
import { spatialOrder } from '../spatial-order.js';
import { type Chart, distanceOn } from '../surface/chart.js';
import { NEAREST_POLE, TURN } from '../surface/sphere.js';
import { buildDistanceGrid, type DistanceGrid, type LandTest } from './distance-grid.js';
import { DRY, type Land } from './land.js';
import { chartOf, type Rectangle } from './rectangle.js';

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
  /** The point that the last `project` found, or the offset that the last `slide` did. */
  x = 0.5;
  y = 0.5;
  private readonly chart: Chart;

  constructor(
    private readonly box: Rectangle,
    isLand: LandTest,
    cellCount: number,
  ) {
    this.chart = chartOf(box);
    this.grid = buildDistanceGrid(box, isLand, cellCount);
    const { segments, columns, rows } = this.grid;
    this.cell = Math.min((2 * box.halfX) / (columns - 1), (2 * box.halfY) / (rows - 1));
    const middles = new Float64Array(segments.length / 2);
    const lengths = new Float64Array(segments.length / 4);
    for (let i = 0; i < lengths.length; i++) {
      this.project((segments[4 * i] + segments[4 * i + 2]) / 2, (segments[4 * i + 1] + segments[4 * i + 3]) / 2);
      middles.set([this.x, this.y], 2 * i);
      lengths[i] = distanceOn(
        this.chart,
        segments[4 * i],
        segments[4 * i + 1],
        segments[4 * i + 2],
        segments[4 * i + 3],
      );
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
    const slopeX =
      (lowRise + q * (highRise - lowRise)) *
      (this.box.isSphere ? perX / Math.max(NEAREST_POLE, Math.cos(TURN * y)) : perX);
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
      const { x, y } = this.inwards(this.x, this.y, distance);
      this.x = Math.max(-halfX, Math.min(halfX, x));
      this.y = Math.max(-halfY, Math.min(halfY, y));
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

  /** A point so many cells inside the land that is nearest to each. */
  behind(points: Float64Array, depth = 0.4): Float64Array {
    const moved = points.slice();
    for (let at = 0; at < points.length; at += 2) {
      this.project(points[at], points[at + 1]);
      const { x, y } = this.inwards(this.x, this.y, depth * this.cell);
      moved[at] = x;
      moved[at + 1] = y;
    }
    return moved;
  }

  /** Goes from a point towards an offset as far as the land allows, sliding along it. It is false if nothing was in the way. */
  slide(x: number, y: number, dx: number, dy: number): boolean {
    let room = this.distanceAt(x, y);
    let left = Math.sqrt(dx * dx + dy * dy);
    if (left <= room) return false;
    this.chart.setOutFrom(x, y);
    this.x = this.y = 0;
    for (let stride = 0; stride < SHORE_CONTROL.MOST_STRIDES && room >= -this.cell && left > 0; stride++) {
      const share = Math.min(1, Math.max(room, this.cell / 2) / left);
      this.x += share * (dx - this.x);
      this.y += share * (dy - this.y);
      room = this.distanceAtOffset(this.x, this.y);
      this.x -= Math.min(0, room) * this.normalX;
      this.y -= Math.min(0, room) * this.normalY;
      const before = left;
      left = Math.sqrt((dx - this.x) ** 2 + (dy - this.y) ** 2);
      if (share === 1 || before - left < 1e-3 * this.cell) break;
    }
    // A shore that touches a side must not let a path out by its own rounding.
    const { halfX, halfY, isSphere } = this.box;
    const graze = SHORE_CONTROL.GRAZING_DEPTH * this.cell;
    if (isSphere || !(room < graze)) return true;
    if (Math.abs(Math.abs(x + this.x) - halfX) < graze) this.x = Math.max(-halfX - x, Math.min(halfX - x, this.x));
    if (Math.abs(Math.abs(y + this.y) - halfY) < graze) this.y = Math.max(-halfY - y, Math.min(halfY - y, this.y));
    return true;
  }

  separates(fromX: number, fromY: number, toX: number, toY: number): boolean {
    const { cell, chart } = this;
    chart.centreAt(fromX, fromY);
    chart.seePoint(toX, toY);
    const { x: dx, y: dy } = chart;
    const length = Math.sqrt(dx * dx + dy * dy);
    const atEnd = this.distanceAt(toX, toY);
    let room = this.distanceAt(fromX, fromY);
    if (Math.min(room, atEnd) < -SHORE_CONTROL.WADING_DEPTH * cell) return true;
    let [entryX, entryY, isInside] = [this.normalX, this.normalY, false];
    for (let gone = 0, stride = 0; stride < SHORE_CONTROL.MOST_STRIDES; stride++) {
      if (gone >= length || (!isInside && gone + room + atEnd > length && room > 0 && atEnd > 0)) return false;
      gone = Math.min(length, gone + Math.max(Math.abs(room), cell / 2));
      room = this.distanceAtOffset((gone / length) * dx, (gone / length) * dy);
      const enters = room < -SHORE_CONTROL.GRAZING_DEPTH * cell;
      if ((isInside || enters) && entryX * this.normalX + entryY * this.normalY < SHORE_CONTROL.CROSSING_COSINE)
        return true;
      isInside = enters;
      if (!isInside) [entryX, entryY] = [this.normalX, this.normalY];
    }
    return isInside;
  }

  cutTriangles({ points, corners, chart }: Triangles): Uint8Array {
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
        Math.max(chart.distanceSquared(a, b), chart.distanceSquared(b, c), chart.distanceSquared(c, a)),
      );
      if (Math.max(rooms[a], rooms[b], rooms[c]) > longest) continue;
      chart.centreOn(a);
      chart.see(b);
      const { x, y } = chart;
      chart.see(c);
      chart.reach((x + chart.x) / 3, (y + chart.y) / 3);
      const middle = this.distanceAt(chart.x, chart.y);
      if (middle < SLIVER_DEPTH * longest || blocks(a, b) || blocks(b, c) || blocks(c, a)) cut[triangle >> 2] = DRY;
    }
    return cut;
  }

  /** How far a point of the shore is from the opposite one, across the water (1) or the land (-1), up to `most`. */
  widthAt(point: number, way: 1 | -1, most: number): number {
    const [x, y] = [this.points[2 * point], this.points[2 * point + 1]];
    this.distanceAt(x, y);
    this.chart.setOutFrom(x, y);
    const [dx, dy] = [way * this.normalX, way * this.normalY];
    for (let gone = this.cell / 2; gone < most; ) {
      const room = way * this.distanceAtOffset(gone * dx, gone * dy);
      if (room < 0) return gone;
      gone += Math.max(room, this.cell / 2);
    }
    return most;
  }

  /** The same as `distanceAt`, with the offset and the normal in the chart. */
  private distanceAtOffset(dx: number, dy: number): number {
    const { chart } = this;
    chart.reach(dx, dy);
    const distance = this.distanceAt(chart.x, chart.y);
    const { normalX, normalY } = this;
    this.normalX = normalX * chart.eastX - normalY * chart.eastY;
    this.normalY = normalX * chart.eastY + normalY * chart.eastX;
    return distance;
  }

  /** The point at a distance from another, against the last normal. */
  private inwards(x: number, y: number, distance: number): Pick<Chart, 'x' | 'y'> {
    this.chart.setOutFrom(x, y);
    this.chart.reach(-distance * this.normalX, -distance * this.normalY);
    return this.chart;
  }
}
