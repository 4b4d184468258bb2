import { middle, sequence } from '../box.js';
import type { Problem } from '../problem.js';
import { type Stencil, stencilOn } from '../system.js';
import { Widener } from '../widen.js';
import { buildCover, type Cell } from './cover.js';
import type { Layout } from './partition.js';
import { NO_PINS } from './pins.js';

/** How many of the sites, listed in ascending order, lie below x. */
function rankOf(points: Float64Array, order: Uint32Array, x: number): number {
  let [low, high] = [0, order.length];
  while (low < high) {
    const half = (low + high) >>> 1;
    if (points[order[half]] < x) low = half + 1;
    else high = half;
  }
  return low;
}

/**
 * In 1-D a patch is a run of sites, with as many before its cell as after it, across any gap. The ends of a spline
 * are felt less at each site inwards, so the blend is all but the global fit.
 */
export function layOutLine(problem: Problem, whole: Stencil, size: number): Layout {
  const { points, count } = problem;
  const order = sequence(count).sort((i: number, j: number): number => points[i] - points[j]);
  const [cover, cells] = buildCover(points, 1, ({ inside }: Cell): boolean => inside.length > size / 2);
  const widener = new Widener(problem, whole);
  const stencilOf = ({ box, inside }: Cell): Stencil => {
    const lowest = inside.reduce((least: number, site: number): number => Math.min(least, points[site]), Infinity);
    const first = rankOf(points, order, inside.length > 0 ? lowest : middle(box)[0]);
    const start = Math.max(0, Math.min(count - size, first - ((size - inside.length) >> 1)));
    const members = order.slice(start, start + size);
    return stencilOn(problem, members) ?? widener.around(members, middle(box), size);
  };
  return {
    cover,
    pins: NO_PINS,
    stencils: cells.map((cell: Cell): (() => Stencil) => stencilOf.bind(undefined, cell)),
  };
}
