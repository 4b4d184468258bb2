import { type Box, boxAround, halves, middle, sequence, sides } from '../box.js';

/**
 * A binary tree of cells that fills all space, halved along each axis in turn. Every leaf reaches `margin` of its side
 * into its neighbours, and those on the outside of the root reach to infinity.
 */
export interface Cover {
  readonly root: Box;
  readonly margin: number;
  /** In preorder. A branch i has the children i + 1 and links[i] > 0; the leaf of patch p holds -1 - p. */
  readonly links: Int32Array;
}

/** The only patch that several leaves may hold. */
export const SHARED_PATCH = 0;

/** A leaf and the points within its reach. */
export interface Cell {
  readonly patch: number;
  readonly box: Box;
  readonly inside: Uint32Array;
}

/** All of a cover but its cells. */
export type CoverShape = Omit<Cover, 'links'>;

/** From where to where a cell has weight along one axis. */
function reachAlong({ root, margin }: CoverShape, { low, high }: Box, axis: number): [number, number] {
  const reach = margin * (high[axis] - low[axis]);
  return [
    low[axis] === root.low[axis] ? -Infinity : low[axis] - reach,
    high[axis] === root.high[axis] ? Infinity : high[axis] + reach,
  ];
}

/** Whether a cell has weight anywhere on the sphere of this radius about the origin. */
export function reachesSphere(cover: CoverShape, box: Box, radius: number): boolean {
  let [nearest, farthest] = [0, 0];
  for (const axis of box.low.keys()) {
    const [low, high] = reachAlong(cover, box, axis);
    nearest += Math.max(low, -high, 0) ** 2;
    farthest += Math.max(-low, high) ** 2;
  }
  return nearest <= radius ** 2 && radius ** 2 <= farthest;
}

/** Moves to the front the points that the cell reaches along one axis, and returns them. */
function withinReach(cover: CoverShape, box: Box, axis: number, points: Float64Array, list: Uint32Array): Uint32Array {
  const dimension = box.low.length;
  const [low, high] = reachAlong(cover, box, axis);
  let count = 0;
  for (let i = 0; i < list.length; i++) {
    const point = list[i];
    const x = points[point * dimension + axis];
    list[i] = list[count];
    list[count] = point;
    count += Number(x >= low) & Number(x <= high);
  }
  return list.subarray(0, count);
}

function rootCell(points: Float64Array, dimension: number): Box {
  const box = boxAround(points, dimension);
  // With room around the data, cells grow away from it, and extrapolation has no streaks. That costs too much past 3-D.
  const half = Math.max(...sides(box)) * (dimension <= 3 ? 1.5 : 0.5) || 1;
  const centre = middle(box);
  return { low: centre.map((x: number): number => x - half), high: centre.map((x: number): number => x + half) };
}

/** Splits until no cell is too large. A rule that counts all the points within reach keeps neighbours of like size. */
export function buildCover(
  points: Float64Array,
  dimension: number,
  tooLarge: (cell: Cell, shape: CoverShape) => boolean,
): [Cover, Cell[]] {
  // A point lies in (1 + 2 margin)^dimension cells; hold that to 4.
  const shape = { root: rootCell(points, dimension), margin: Math.min(0.4, (4 ** (1 / dimension) - 1) / 2) };
  const links: number[] = [];
  const cells: Cell[] = [];
  const split = (box: Box, axis: number, inside: Uint32Array): void => {
    const node = links.push(-1 - cells.length) - 1;
    const [lower, upper] = halves(box, axis);
    const atResolution = lower.high[axis] === box.low[axis] || lower.high[axis] === box.high[axis];
    if (atResolution || !tooLarge({ patch: cells.length, box, inside }, shape)) {
      cells.push({ patch: cells.length, box, inside: inside.slice() });
      return;
    }
    split(lower, (axis + 1) % dimension, withinReach(shape, lower, axis, points, inside));
    links[node] = links.length;
    split(upper, (axis + 1) % dimension, withinReach(shape, upper, axis, points, inside));
  };
  split(shape.root, 0, sequence(points.length / dimension));
  return [{ ...shape, links: Int32Array.from(links) }, cells];
}

/** The cells that reach any of the points. */
export function cellsOver(cover: Cover, points: Float64Array): Cell[] {
  const dimension = cover.root.low.length;
  const cells: Cell[] = [];
  const descend = (node: number, box: Box, axis: number, inside: Uint32Array): void => {
    if (inside.length === 0) return;
    const link = cover.links[node];
    if (link < 0) {
      cells.push({ patch: -1 - link, box, inside: inside.slice() });
      return;
    }
    const [lower, upper] = halves(box, axis);
    descend(node + 1, lower, (axis + 1) % dimension, withinReach(cover, lower, axis, points, inside));
    descend(link, upper, (axis + 1) % dimension, withinReach(cover, upper, axis, points, inside));
  };
  descend(0, cover.root, 0, sequence(points.length / dimension));
  return cells;
}
