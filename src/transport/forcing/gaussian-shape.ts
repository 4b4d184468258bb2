import type { Formula } from '../../formula/formula.js';
import { parseFormula, sumOf } from '../../formula/parse.js';
import type { Interval } from '../../geometry/domain.js';
import { pointAlong, sharesAlong } from '../../geometry/polyline.js';
import type { Frame } from '../../geometry/surface/frame.js';
import { CURVATURE, RADIUS, SphereChart, TURN } from '../../geometry/surface/sphere.js';
import type { Setting } from '../equation.js';
import type { Point, Release } from '../problem.js';
import { CELLS, inFrame, isWet, type Shape } from './release-shape.js';
import { between, STRIDES } from './survey.js';

/** A Gaussian ends at this many radii, where it is 1e-9 of its height. */
const REACH = 4.5;
/** The places along a path at which its part over water is summed. */
const KNOTS = 33;
/** On a sphere a line is laid in arcs of great circles that are no longer than this share of a turn. */
const LONGEST_ARC = 1 / 72;

/** One serves every sample, since each use centres it afresh. */
const chart = new SphereChart(new Float64Array());

/** The point at a true offset from another, and the area there for each unit of area among the offsets. */
function displaced(frame: Frame, [x, y]: Point, east: number, north: number): { point: Point; area: number } {
  if (!frame.isSphere)
    return { point: [x + east / frame.widthAt(y), y + north], area: frame.widthAt(y + north) / frame.widthAt(y) };
  const angle = TURN * Math.hypot(east, north) + 1e-300;
  const stretch = Math.tan(angle / 2) / (angle / 2);
  chart.setOutFrom(x, y);
  chart.reach(stretch * east, stretch * north);
  return { point: [chart.x, chart.y], area: angle < Math.PI ? Math.sin(angle) / angle : 0 };
}

/** The straight stretches of a line: the middle of each, and the offset of its end from there as `offsets` measures it. */
function stretchesOf(frame: Frame, points: readonly Point[]): { middle: Point; dx: number; dy: number }[] {
  return points.slice(1).flatMap((end, i) => {
    const at = (share: number): Point => [between(points[i][0], end[0], share), between(points[i][1], end[1], share)];
    const [dx, dy] = [end[0] - points[i][0], end[1] - points[i][1]];
    if (!frame.isSphere) return { middle: at(0.5), dx: (dx * frame.widthAt(at(0.5)[1])) / 2, dy: dy / 2 };
    const count = Math.ceil(Math.hypot(dx, dy) / LONGEST_ARC);
    return Array.from({ length: count }, (_, k) => {
      const to = at((k + 1) / count);
      chart.centreAt(...at(k / count));
      chart.seePoint(...to);
      const half = 1 / (1 + Math.sqrt(1 + CURVATURE * (chart.x ** 2 + chart.y ** 2)));
      chart.reach(half * chart.x, half * chart.y);
      const middle: Point = [chart.x, chart.y];
      chart.centreAt(...middle);
      chart.seePoint(...to);
      const scale = 1 + CURVATURE * (chart.x ** 2 + chart.y ** 2);
      return { middle, dx: chart.x / scale, dy: chart.y / scale };
    });
  });
}

/** The integral over the water of exp(-(d / radius)^2) about a point. */
function wetIntegral(setting: Setting, centre: Point, radius: number): number {
  const { frame } = setting;
  const reach = REACH * radius;
  const [xs, ys] = [frame.x, frame.y].map(({ periodic, half }, k): Interval => {
    if (frame.isSphere) return [-Math.min(0.5, reach), Math.min(0.5, reach)];
    const [width, middle] = [k === 0 ? frame.widthAt(centre[1]) : 1, periodic ? 0 : centre[k]];
    return [Math.max(-reach, (-half - middle) * width), Math.min(reach, (half - middle) * width)];
  });
  let sum = 0;
  for (let i = 0; i < CELLS ** 2; i++) {
    const east = between(...xs, ((i % CELLS) + 0.5) / CELLS);
    const north = between(...ys, (Math.floor(i / CELLS) + 0.5) / CELLS);
    const { point, area } = displaced(frame, centre, east, north);
    if (isWet(setting, point)) sum += Math.exp(-(east * east + north * north) / radius ** 2) * area;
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
  /** In radii, from a place whose coordinates are the formulas a and b: the offset p, q and the squared distance s. */
  const offsets = (y: number, a: Formula, b: Formula): Record<string, Formula> => {
    if (frame.isSphere) {
      const [k, size] = [Math.PI / 180, RADIUS / radius];
      const c = parse(`cos(y * ${k}) * sin((x - a) * ${k / 2})^2`, { a });
      const h = parse(`sin((y - b) * ${k / 2})^2 + cos(b * ${k}) * c`, { b, c });
      return {
        p: parse(`${size} * cos(y * ${k}) * sin((x - a) * ${k})`, { a }),
        q: parse(`${size} * (sin((y - b) * ${k}) + 2 * sin(b * ${k}) * c)`, { b, c }),
        // The series of asin(sqrt(h))^2 in the haversine h, since the root has no slope at 0.
        s: parse(`${4 * size * size} * h * (1 + h * (1/3 + h * (8/45 + h * 4/35)))`, { h }),
      };
    }
    const [p, q] = (['x', 'y'] as const).map((name, k) => {
      const { periodic, span, scale, half } = frame[name];
      const wraps = periodic && points.some((point) => Math.abs(point[k]) + REACH * radius > half);
      const period = span[1] - span[0];
      const offset = wraps ? `${name} - c - ${period} * floor((${name} - c) / ${period} + 0.5)` : `${name} - c`;
      return parse(`(${offset}) * ${(scale * (k === 0 ? frame.widthAt(y) : 1)) / radius}`, { c: k === 0 ? a : b });
    });
    return { p, q, s: parse('p^2 + q^2', { p, q }) };
  };
  const sample = (i: number, share: number): Point => {
    // A wide one is cut off at about the domain's size, so that some of its samples fall inside.
    const reach = 1 - Math.exp(-(Math.min(REACH, (frame.isSphere ? 0.5 : 1.5) / radius) ** 2));
    const distance = radius * Math.sqrt(-Math.log(1 - reach * ((0.5 + i * STRIDES[0]) % 1)));
    const angle = 2 * Math.PI * i * STRIDES[1];
    return displaced(frame, pointAlong(points, shares, share), distance * Math.cos(angle), distance * Math.sin(angle))
      .point;
  };

  if (moves && start === end) {
    const stretches = stretchesOf(frame, points).flatMap(({ middle, dx, dy }) => {
      const length = Math.hypot(dx, dy);
      if (length === 0) return [];
      const [a, b] = [frame.x, frame.y].map(({ centre, scale }, k) => parse(`${centre + middle[k] / scale}`));
      const half = length / radius;
      // The offsets are also small on the far side of a sphere.
      const near = frame.isSphere ? ` * (s < ${(half + 2 * REACH) ** 2})` : '';
      const [along, across] = [
        `(${dx / length} * p + ${dy / length} * q)`,
        `(${dx / length} * q - ${dy / length} * p)`,
      ];
      return {
        length: 2 * length,
        formula: parse(
          `exp(-${across}^2) * (erfc(${-half} - ${along}) - erfc(${half} - ${along})) / 2${near}`,
          offsets(middle[1], a, b),
        ),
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
  return { width: radius, height: Math.max(...heights), density: parse('h * exp(-s)', parts), sample };
}
