import { InputError } from '../errors.js';
import { KdTree } from '../geometry/kd-tree.js';
import { monomialCount, monomials } from '../numerics/monomials.js';
import type { Steps } from '../numerics/steps.js';
import { chooseAnchors } from './anchors.js';
import { type Box, boxAround, halves, longestAxis, middle, sequence, sides } from './box.js';
import { frameOf } from './frame.js';
import { readFinitePoints, scaled, type Table } from './input.js';
import { Pacer } from './pacer.js';
import { readScale, refuse, requireKnownOptions } from './settings.js';
import type { FillDistanceOptions, PointSetOptions, Points } from './types.js';

/** The search for the widest gap ends when no part of the box can beat the best by this share. */
const FILL_TOLERANCE = 1e-4;

function readSet(points: Points, options: PointSetOptions, least: number, name = 'points'): Table {
  const table = readFinitePoints(points, options.dimension, name);
  if (table.rows < least) throw new InputError(`\`${name}\` must hold at least ${least}, not ${table.rows}.`);
  return { ...table, data: scaled(table.data, readScale(options.scale, table.width)) };
}

/** Half the least distance between two of the points; 0 if one is repeated. */
export function separationDistance(points: Points, options: PointSetOptions = {}): number {
  requireKnownOptions(options, ['dimension', 'scale']);
  const { data, width } = readSet(points, options, 2);
  const tree = new KdTree(data, width);
  const indices = new Uint32Array(2);
  const squares = new Float64Array(2);
  let least = Infinity;
  for (let at = 0; at < data.length && least > 0; at += width) {
    tree.nearest(tree.points, 2, indices, squares, at);
    least = Math.min(least, squares[1]);
  }
  return Math.sqrt(least) / 2;
}

/** Whether values at the points determine a polynomial of this degree. */
export function isUnisolvent(points: Points, degree: number, options: PointSetOptions = {}): boolean {
  requireKnownOptions(options, ['dimension', 'scale']);
  if (!Number.isInteger(degree) || degree < -1) refuse('degree', 'a whole number from -1 up', degree);
  const { data, width, rows } = readSet(points, options, 0);
  if (rows < monomialCount(width, degree)) return false;
  const frame = frameOf(boxAround(data, width), 1, monomials(width, degree));
  return chooseAnchors(data, sequence(rows), frame) !== undefined;
}

/** Measures the distance from a place to the nearest point, and remembers the largest that it met. */
class GapProbe {
  widest = 0;
  private readonly tree: KdTree;
  private readonly index = new Uint32Array(1);
  private readonly square = new Float64Array(1);

  constructor(private readonly sites: Table) {
    this.tree = new KdTree(sites.data, sites.width);
  }

  /** Returns the nearest point. */
  visit(places: ArrayLike<number>, start = 0): number {
    this.tree.nearest(places, 1, this.index, this.square, start);
    this.widest = Math.max(this.widest, Math.sqrt(this.square[0]));
    return this.index[0];
  }

  /** No place in the box is farther from the point nearest its middle than one of the corners is. */
  bound(box: Box): number {
    const { data, width } = this.sites;
    const centre = middle(box);
    const site = this.visit(centre) * width;
    const corner = centre.map((x: number, a: number): number => (data[site + a] < x ? box.high[a] : box.low[a]));
    this.visit(corner);
    return Math.hypot(...corner.map((x: number, a: number): number => x - data[site + a]));
  }
}

/** Branch and bound. Progress is the share of the box that has been ruled out. */
function* searchBox(probe: GapProbe, whole: Box): Steps {
  const open: [Box, number, number][] = [[whole, 1, probe.bound(whole)]];
  let done = 0;
  for (let next = open.pop(); next; next = open.pop()) {
    const [box, share, bound] = next;
    const axis = longestAxis(box);
    const parts = halves(box, axis);
    const indivisible = parts.some((part: Box): boolean => sides(part)[axis] === 0);
    if (indivisible || bound <= probe.widest * (1 + FILL_TOLERANCE)) {
      done += share;
      yield done;
      continue;
    }
    const [a, b] = parts.map((part: Box): [Box, number, number] => [part, share / 2, probe.bound(part)]);
    open.push(...(a[2] < b[2] ? [a, b] : [b, a]));
  }
}

function* searchPlaces(probe: GapProbe, { data, width }: Table): Steps {
  for (let at = 0; at < data.length; at += width) {
    probe.visit(data, at);
    yield at / data.length;
  }
}

/** The largest distance from a place in the domain to the nearest point. */
export async function fillDistance(points: Points, options: FillDistanceOptions = {}): Promise<number> {
  requireKnownOptions(options, ['domain', 'dimension', 'scale', 'signal', 'onProgress']);
  const sites = readSet(points, options, 1);
  const read = (places: Points): Table => readSet(places, { ...options, dimension: sites.width }, 1, 'domain');
  const { domain } = options;
  const probe = new GapProbe(sites);
  const pacer = new Pacer(options, 'evaluate', 1000);
  if (!domain) await pacer.run(searchBox(probe, boxAround(sites.data, sites.width)));
  else if (typeof domain === 'object' && 'low' in domain)
    await pacer.run(searchBox(probe, boxAround(read([domain.low, domain.high]).data, sites.width)));
  else await pacer.run(searchPlaces(probe, read(domain)));
  pacer.finish();
  return probe.widest;
}
