import type { KdTree } from '../../geometry/kd-tree.js';
import { type Box, boxAround, diagonal, halves, longestAxis, middle, sides } from '../box.js';
import type { Problem } from '../problem.js';
import { nearestOnSphere, RADIUS } from '../sphere/places.js';

/**
 * Points around the edge of a wide gap, with the outline's values. Patches pass through them as through sites, so they
 * all meet the outline where it takes over. Left to extrapolate, they would meet it in terraces.
 */
export interface Pins {
  readonly points: Float64Array;
  readonly values: Float64Array;
}

export const NO_PINS: Pins = { points: new Float64Array(0), values: new Float64Array(0) };

/** Pins lie from 1 to this many of the outline's spacings away from the data. */
const BAND = 4;

/** The distance from a point to the nearest site. */
export function clearance(tree: KdTree, point: readonly number[]): number {
  const square = new Float64Array(1);
  tree.nearest(point, 1, new Uint32Array(1), square);
  return Math.sqrt(square[0]);
}

/** A box of coordinates for some of the space that the sites lie in. */
interface Sheet {
  readonly box: Box;
  /** The most by which `place` lengthens a distance. */
  readonly stretch: number;
  place(coordinates: number[]): number[];
}

/** The faces of a cube, by equal angles in degrees, cover the sphere almost evenly. */
const CUBE_FACES: readonly Sheet[] = [0, 1, 2, 3, 4, 5].map(
  (face: number): Sheet => ({
    box: { low: [-45, -45], high: [45, 45] },
    stretch: 1.16,
    place: (angles: number[]): number[] =>
      nearestOnSphere(
        angles.map((angle: number): number => Math.tan(angle / RADIUS)).toSpliced(face % 3, 0, face < 3 ? 1 : -1),
      ),
  }),
);

/** A lattice over those parts of the data's box, or of the sphere, that lie in the band. */
export function pinPlaces({ points, dimension, sphere }: Problem, tree: KdTree, spacing: number): Float64Array {
  const places: number[] = [];
  const visit = (box: Box, sheet: Sheet): void => {
    const axis = longestAxis(box);
    const parts = halves(box, axis);
    const last = sides(box)[axis] <= 1.2 * spacing || parts.some((part: Box): boolean => sides(part)[axis] === 0);
    const slack = last ? 0 : (sheet.stretch * diagonal(box)) / 2;
    const place = sheet.place(middle(box));
    const distance = clearance(tree, place);
    if (distance + slack <= spacing || distance - slack > BAND * spacing) return;
    if (last) places.push(...place);
    else for (const part of parts) visit(part, sheet);
  };
  const plane = { box: boxAround(points, dimension), stretch: 1, place: (point: number[]): number[] => point };
  for (const sheet of sphere ? CUBE_FACES : [plane]) visit(sheet.box, sheet);
  return Float64Array.from(places);
}

function extended(own: Float64Array, more: Float64Array): Float64Array {
  const both = new Float64Array(own.length + more.length);
  both.set(own);
  both.set(more, own.length);
  return both;
}

/** The problem with the pins as further sites, after the real ones. */
export function withPins(problem: Problem, pins: Pins): Problem {
  const added = pins.points.length / problem.dimension;
  if (added === 0) return problem;
  return {
    ...problem,
    count: problem.count + added,
    points: extended(problem.points, pins.points),
    values: extended(problem.values, pins.values),
    smoothing: extended(problem.smoothing, new Float64Array(added)),
  };
}
