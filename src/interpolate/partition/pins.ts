import type { KdTree } from '../../geometry/kd-tree.js';
import { type Box, boxAround, diagonal, halves, longestAxis, middle, sides } from '../box.js';
import type { Problem } from '../problem.js';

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

/** The distance from the middle of a box to the nearest site. */
export function clearance(tree: KdTree, box: Box): number {
  const square = new Float64Array(1);
  tree.nearest(middle(box), 1, new Uint32Array(1), square);
  return Math.sqrt(square[0]);
}

/** A lattice over those parts of the data's box that lie in the band. */
export function pinPlaces({ points, dimension }: Problem, tree: KdTree, spacing: number): Float64Array {
  const places: number[] = [];
  const visit = (box: Box): void => {
    const axis = longestAxis(box);
    const parts = halves(box, axis);
    const last = sides(box)[axis] <= 1.2 * spacing || parts.some((part: Box): boolean => sides(part)[axis] === 0);
    const slack = last ? 0 : diagonal(box) / 2;
    const distance = clearance(tree, box);
    if (distance + slack <= spacing || distance - slack > BAND * spacing) return;
    if (last) places.push(...middle(box));
    else parts.forEach(visit);
  };
  visit(boxAround(points, dimension));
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
