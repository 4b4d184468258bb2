import { Delaunay } from 'd3-delaunay';
import type { Formula } from '../../formula/formula.js';
import { parseFormula } from '../../formula/parse.js';
import type { Point } from '../problem.js';

/** Positive if it runs anticlockwise. */
export function signedArea(polygon: readonly Point[]): number {
  const [x0, y0] = polygon[0];
  return polygon.reduce((sum, [x, y], i) => {
    const [nextX, nextY] = polygon[(i + 1) % polygon.length];
    return sum + ((x - x0) * (nextY - y0) - (y - y0) * (nextX - x0)) / 2;
  }, 0);
}

/**
 * A formula that is positive inside a polygon and zero on its edges alone, so that its roughness marks just those. A polygon
 * is its convex hull less its pockets, each of which is a polygon again and needs no edge for its lid.
 */
export function insidePolygon(polygon: readonly Point[], place: string, hasLid = true): Formula {
  const least = (a: Formula, b: Formula): Formula =>
    parseFormula('min(a, b)', { place, variables: [], parts: { a, b } });
  const way = Math.sign(signedArea(polygon));
  const [x0, y0] = polygon[0];
  const onHull = new Set(
    Delaunay.from(
      polygon,
      ([x]) => x - x0,
      ([, y]) => y - y0,
    ).hull,
  );
  const corners = [...polygon.keys()].filter(
    (i) => onHull.has(i) || (!hasLid && (i === 0 || i === polygon.length - 1)),
  );
  const limits = corners.slice(0, hasLid ? undefined : -1).flatMap((from, k) => {
    const to = corners[(k + 1) % corners.length];
    const [[ax, ay], [bx, by]] = [polygon[from], polygon[to]];
    const per = way / (Math.hypot(bx - ax, by - ay) || 1);
    const edge = parseFormula(`${per * (bx - ax)} * (y - ${ay}) - ${per * (by - ay)} * (x - ${ax})`, {
      place,
      variables: ['x', 'y'],
    });
    const skipped = (to - from + polygon.length) % polygon.length;
    const pocket = Array.from({ length: skipped + 1 }, (_, i) => polygon[(from + i) % polygon.length]);
    if (Math.abs(signedArea(pocket)) < 1e-9 / per ** 2 || (skipped + 1 === polygon.length && !hasLid)) return [edge];
    return [edge, parseFormula('-a', { place, variables: [], parts: { a: insidePolygon(pocket, place, false) } })];
  });
  return limits.reduce(least);
}
