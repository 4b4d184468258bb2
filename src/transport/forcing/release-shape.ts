import type { Formula } from '../../formula/formula.js';
import { parseFormula, sumOf } from '../../formula/parse.js';
import type { Interval } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import type { Setting } from '../equation.js';
import type { Point, Release } from '../problem.js';
import { insidePolygon, signedArea } from './polygon.js';
import { between, STRIDES } from './survey.js';

/** Cells along each side of the square in which a shape's part over water is summed. */
export const CELLS = 96;

/** A release's shape, with lengths in the frame's units. */
export interface Shape {
  readonly width: number;
  /** Its density in x and y, and if it moves in t. Its integral over the water is about 1. */
  readonly density: Formula;
  /** The same at its highest. */
  readonly height: number;
  /** Sample i, at this share of the release's time, which may be on land. They follow the density evenly. */
  sample(i: number, share: number): Point;
}

export function isWet({ frame, shore }: Setting, [x, y]: Point): boolean {
  const isInside = (frame.x.periodic || Math.abs(x) <= frame.halfX) && (frame.y.periodic || Math.abs(y) <= frame.halfY);
  return isInside && (!shore || shore.distanceAt(frame.x.confine(x), frame.y.confine(y)) >= 0);
}

export function inFrame({ frame }: Setting, points: readonly Point[]): Point[] {
  return points.map(([x, y]) => [frame.x.fromUser(x), frame.y.fromUser(y)]);
}

/** A polygon, and its copies that reach into the domain across periodic sides. */
function copiesOf({ frame }: Setting, polygon: readonly Point[]): Point[][] {
  const [xs, ys] = [frame.x, frame.y].map(({ periodic, span: [from, to] }, axis) => {
    const [low, high] = rangeOf(polygon.map((point) => point[axis]));
    return [0, to - from, from - to].filter(
      (shift) => shift === 0 || (periodic && low + shift < to && high + shift > from),
    );
  });
  return xs.flatMap((dx) => ys.map((dy) => polygon.map(([x, y]): Point => [x + dx, y + dy])));
}

export function polygonShape(setting: Setting, { points, key }: Release): Shape {
  const { frame } = setting;
  const corners = inFrame(setting, points);
  const inside = sumOf(
    copiesOf(setting, points).map((copy) =>
      parseFormula('a > 0', { place: key, variables: [], parts: { a: insidePolygon(copy, key) } }),
    ),
  ) as Formula;
  // Each level line is cut into its stretches inside, so that a thin polygon is sampled as well as a wide one.
  const stretchesAt = (y: number): number[] =>
    corners
      .flatMap(([ax, ay], i) => {
        const [bx, by] = corners[(i + 1) % corners.length];
        return ay <= y === by <= y ? [] : between(ax, bx, (y - ay) / (by - ay));
      })
      .sort((a, b) => a - b);
  const heights = rangeOf(corners.map(([, y]) => y));
  const rows = 8 * CELLS;
  const strips: { y: number; x: Interval; before: number }[] = [];
  let total = 0;
  for (let row = 0; row < rows; row++) {
    const y = between(...heights, (row + 0.5) / rows);
    const ends = stretchesAt(y);
    for (let k = 0; k < ends.length; k += 2) {
      strips.push({ y, x: [ends[k], ends[k + 1]], before: total });
      total += (ends[k + 1] - ends[k]) * frame.widthAt(y);
    }
  }
  const sample = (i: number): Point => {
    const place = total * ((0.5 + i * STRIDES[0]) % 1);
    let [low, high] = [0, strips.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      [low, high] = strips[middle].before <= place ? [middle, high] : [low, middle];
    }
    return [between(...strips[low].x, (0.5 + i * STRIDES[1]) % 1), strips[low].y];
  };
  const samples = Array.from({ length: CELLS ** 2 }, (_, i) => sample(i));
  const wet = samples.filter((point) => isWet(setting, point)).length / samples.length;
  const area = Math.abs(signedArea(corners));
  const middleWidth = samples.reduce((sum, [, y]) => sum + frame.widthAt(y), 0) / samples.length;
  const perimeter = corners.reduce(
    (sum, [x, y], i) =>
      sum + Math.hypot(x - corners[(i + 1) % corners.length][0], y - corners[(i + 1) % corners.length][1]),
    0,
  );
  const height = 1 / (area * middleWidth * wet);
  const density = parseFormula(`${Number.isFinite(height) ? height : 0} * a`, {
    place: key,
    variables: [],
    parts: { a: inside },
  });
  return { width: (2 * area) / perimeter, density, height, sample };
}
