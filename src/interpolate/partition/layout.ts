import type { KdTree } from '../../geometry/kd-tree.js';
import type { Steps } from '../../numerics/steps.js';
import { boxAround, diagonal, middle, sequence, sides, squaredDistance } from '../box.js';
import { evaluatePatch, fitPatch } from '../patch.js';
import { confined, ownDimension, type Problem } from '../problem.js';
import { RADIUS } from '../sphere/places.js';
import { DenseSystem, type Stencil } from '../system.js';
import { Widener } from '../widen.js';
import { buildCover, type Cell, type CoverShape, reachesSphere, SHARED_PATCH } from './cover.js';
import { layOutLine } from './line-layout.js';
import type { Layout } from './partition.js';
import { clearance, NO_PINS, type Pins, pinPlaces, withPins } from './pins.js';

/** Of a patch's sites, at most this share lie where it has weight. The rest surround them. */
const INNER_SHARE = 0.7;
const OUTLINE_SITES = 600;

export function defaultPatchSize(dimension: number, monomials: number): number {
  return Math.max([64, 96, 160][dimension - 1] ?? 256, 4 * monomials);
}

/** Takes the candidate farthest from those taken, `count` times. Returns them, and how far off the next would be. */
function farthestFirst({ points, dimension }: Problem, candidates: Uint32Array, count: number): [Uint32Array, number] {
  const taken = new Uint32Array(count);
  const squares = new Float64Array(candidates.length).fill(Infinity);
  let next = 0;
  for (let k = 0; k < count; k++) {
    taken[k] = candidates[next];
    next = 0;
    for (let i = 0; i < candidates.length; i++) {
      squares[i] = Math.min(squares[i], squaredDistance(points, dimension, candidates[i], taken[k]));
      if (squares[i] > squares[next]) next = i;
    }
  }
  return [taken, Math.sqrt(squares[next])];
}

function* pinsFor(problem: Problem, tree: KdTree, outline: Stencil, spacing: number): Steps<Pins> {
  // An outline that is hardly coarser than the data would put pins in ordinary holes. Past 2-D they are too many.
  if (ownDimension(problem) > 2 || problem.count < 8 * outline.members.length) return NO_PINS;
  const points = pinPlaces(problem, tree, spacing);
  if (points.length === 0) return NO_PINS;
  const patch = yield* fitPatch(new DenseSystem(problem), outline);
  return { points, values: evaluatePatch(problem, patch, points, sequence(points.length / problem.dimension)) };
}

/**
 * Each cell gets a patch through the sites that it reaches and some around them, except in wide gaps. There patches
 * would each extrapolate in their own way, and the cells would show as blocks. So those cells share one patch, the
 * outline, through an even sample of all the data, and cells that do reach data are kept about as small as its spacing.
 */
export function* layOut(problem: Problem, whole: Stencil, tree: KdTree, size: number): Steps<Layout> {
  const { points, dimension, count, basis } = problem;
  if (count <= size) {
    const [cover] = buildCover(points, dimension, (): boolean => false);
    return { cover, pins: NO_PINS, stencils: [(): Stencil => whole] };
  }
  if (dimension === 1) return layOutLine(problem, whole, size);
  let widener = new Widener(problem, whole);
  const sampled = Math.min(count - 1, Math.max(Math.min(OUTLINE_SITES, count >> 2), size, 2 * basis.count));
  const [sample, spacing] = farthestFirst(problem, widener.clusters.sample(8 * sampled), sampled);
  const outline = widener.around(sample, confined(problem, middle(boxAround(points, dimension))), sampled);
  yield 0;
  const pins = yield* pinsFor(problem, tree, outline, spacing);
  const pinned = withPins(problem, pins);
  if (pinned !== problem) widener = new Widener(pinned, whole);

  // Past 3-D, any sample leaves wide gaps everywhere.
  const gap = dimension <= 3 ? spacing : Infinity;
  const width = ({ box }: Cell): number => Math.max(...sides(box));
  const isShared = (cell: Cell, shape: CoverShape): boolean => {
    // No query can come to a cell that misses the sphere, so it needs no patch of its own.
    if (cell.inside.length === 0)
      return width(cell) > gap / 2 || (problem.sphere && !reachesSphere(shape, cell.box, RADIUS));
    const pinsOnly = cell.inside.every((site: number): boolean => site >= count);
    return pinsOnly && clearance(tree, middle(cell.box)) > gap + diagonal(cell.box);
  };
  const tooLarge = (cell: Cell, shape: CoverShape): boolean =>
    (cell.inside.length > Math.ceil(INNER_SHARE * size) || width(cell) > 2 * gap) && !isShared(cell, shape);
  const [cover, cells] = buildCover(pinned.points, dimension, tooLarge);

  const stencils = [(): Stencil => outline];
  const patches = cells.map((cell: Cell): number =>
    isShared(cell, cover)
      ? SHARED_PATCH
      : stencils.push((): Stencil => widener.around(cell.inside, confined(problem, middle(cell.box)), size)) - 1,
  );
  const links = cover.links.map((link: number): number => (link < 0 ? -1 - patches[-1 - link] : link));
  return { cover: { ...cover, links }, pins, stencils };
}
