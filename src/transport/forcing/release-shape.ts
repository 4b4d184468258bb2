import type { Formula } from '../../formula/formula.js';
import { parseFormula, sumOf } from '../../formula/parse.js';
import type { Interval } from '../../geometry/domain.js';
import { pointAlong, sharesAlong } from '../../geometry/polyline.js';
import { rangeOf } from '../../geometry/range.js';
import type { Setting } from '../equation.js';
import type { Point, Release } from '../problem.js';
import { insidePolygon, signedArea } from './polygon.js';
import { between, STRIDES } from './survey.js';

/** A Gaussian ends at this many radii, where it is 1e-9 of its height. */
const REACH = 4.5;
/** Cells along each side of the square in which its part over water is summed. */
const CELLS = 96;
/** The places along a path at which that is done. */
const KNOTS = 33;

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

/** The integral over the water of exp(-(d / radius)^2) about a point. */
function wetIntegral(setting: Setting, [x, y]: Point, radius: number): number {
  const { frame } = setting;
  const width = frame.widthAt(y);
  const [xs, ys] = [[frame.x, x, (REACH * radius) / width] as const, [frame.y, y, REACH * radius] as const].map(
    ([{ periodic, half }, middle, reach]): Interval =>
      periodic
        ? [middle - Math.min(half, reach), middle + Math.min(half, reach)]
        : [Math.max(-half, middle - reach), Math.min(half, middle + reach)],
  );
  let sum = 0;
  for (let i = 0; i < CELLS ** 2; i++) {
    const point: Point = [
      between(...xs, ((i % CELLS) + 0.5) / CELLS),
      between(...ys, (Math.floor(i / CELLS) + 0.5) / CELLS),
    ];
    const squared = ((point[0] - x) * width) ** 2 + (point[1] - y) ** 2;
    if (isWet(setting, point)) sum += Math.exp(-squared / radius ** 2) * frame.widthAt(point[1]);
  }
  return (sum * (xs[1] - xs[0]) * (ys[1] - ys[0])) / CELLS ** 2 || Math.PI * radius ** 2;
}

/** A Gaussian that stands, moves evenly along a path, or if it comes at once lies all along it. */
export function gaussianShape(setting: Setting, release: Release, radius: number): Shape {
  const { frame } = setting;
  const { key: place, start, end } = release;
  const points = inFrame(setting, release.points);
  const shares = sharesAlong(points, (y) => frame.widthAt(y));
  const moves = shares.at(-1) === 1;
  const parse = (text: string, parts = {}): Formula => parseFormula(text, { place, variables: ['x', 'y', 't'], parts });
  /** Linear between these values, at these shares of the time. */
  const ramp = (values: readonly number[], at: readonly number[]): Formula => {
    const times = at.map((share) => between(start, end, share));
    const rises = values.flatMap((value, i) => {
      const slope = (value - values[i - 1]) / (times[i] - times[i - 1]);
      return slope && Number.isFinite(slope)
        ? parse(`${slope} * min(max(t - ${times[i - 1]}, 0), ${times[i] - times[i - 1]})`)
        : [];
    });
    return sumOf([parse(`${values[0]}`), ...rises]) as Formula;
  };
  /** In radii, from a place whose coordinates are the formulas a and b. */
  const offsets = (y: number, a: Formula, b: Formula): Record<string, Formula> => {
    const [p, q] = (['x', 'y'] as const).map((name, k) => {
      const { periodic, span, scale, half } = frame[name];
      const wraps = periodic && points.some((point) => Math.abs(point[k]) + REACH * radius > half);
      const period = span[1] - span[0];
      const offset = wraps ? `${name} - c - ${period} * floor((${name} - c) / ${period} + 0.5)` : `${name} - c`;
      return parse(`(${offset}) * ${(scale * (k === 0 ? frame.widthAt(y) : 1)) / radius}`, { c: k === 0 ? a : b });
    });
    return { p, q };
  };
  const sample = (i: number, share: number): Point => {
    const [x, y] = pointAlong(points, shares, share);
    // A wide one is cut off at about the domain's size, so that some of its samples fall inside.
    const reach = 1 - Math.exp(-(Math.min(REACH, 1.5 / radius) ** 2));
    const distance = radius * Math.sqrt(-Math.log(1 - reach * ((0.5 + i * STRIDES[0]) % 1)));
    const angle = 2 * Math.PI * i * STRIDES[1];
    return [x + (distance * Math.cos(angle)) / frame.widthAt(y), y + distance * Math.sin(angle)];
  };

  if (moves && start === end) {
    const stretches = points.slice(1).flatMap(([x, y], i) => {
      const middle = (y + points[i][1]) / 2;
      const [dx, dy] = [(x - points[i][0]) * frame.widthAt(middle), y - points[i][1]];
      const length = Math.hypot(dx, dy);
      if (length === 0) return [];
      const centre = release.points[i].map((place, k) => parse(`${(place + release.points[i + 1][k]) / 2}`));
      const from = offsets(middle, centre[0], centre[1]);
      const half = length / radius / 2;
      const [along, across] = [
        `(${dx / length} * p + ${dy / length} * q)`,
        `(${dx / length} * q - ${dy / length} * p)`,
      ];
      return {
        length,
        formula: parse(`exp(-${across}^2) * (erfc(${-half} - ${along}) - erfc(${half} - ${along})) / 2`, from),
      };
    });
    const height = 1 / (Math.sqrt(Math.PI) * radius * stretches.reduce((sum, { length }) => sum + length, 0));
    return {
      width: radius,
      height,
      density: parse(`${height} * max(0, a)`, { a: sumOf(stretches.map(({ formula }) => formula)) }),
      sample,
    };
  }

  const knots = moves ? Array.from({ length: KNOTS }, (_, k) => k / (KNOTS - 1)) : [0];
  const heights = knots.map((share) =>
    Number((1 / wetIntegral(setting, pointAlong(points, shares, share), radius)).toPrecision(6)),
  );
  const [a, b] = [0, 1].map((axis) =>
    ramp(
      release.points.map((point) => point[axis]),
      shares,
    ),
  );
  const parts = { ...offsets(pointAlong(points, shares, 0.5)[1], a, b), h: ramp(heights, knots) };
  return { width: radius, height: Math.max(...heights), density: parse('h * exp(-(p^2 + q^2))', parts), sample };
}
