import type { KdTree } from '../../geometry/kd-tree.js';
import { partOf, type Steps } from '../../numerics/steps.js';
import { boxAround, diagonal, longestAxis, middle, sequence, splitAt, spread } from '../box.js';
import type { JetShape } from '../jets.js';
import { type Misfit, misfitOf, type Patch, patchFrom, solvePatch } from '../patch.js';
import { addPolynomial } from '../polynomial.js';
import type { Problem } from '../problem.js';
import type { Fitted, Piece, Scheme } from '../scheme.js';
import type { Stencil } from '../system.js';
import { SparseSystem } from './sparse-system.js';

/** About how many sites lie in the support of one kernel. */
export function sitesInSupport({ points, count, dimension, epsilon }: Problem, tree: KdTree): number {
  const sample = spread(count, 200);
  const near: number[] = [];
  let total = 0;
  for (const site of sample) total += tree.within(points, 1 / epsilon, near, site * dimension).length;
  return total / sample.length;
}

/** One patch through all the sites, of which only those within the kernel's support bear on a query. */
export class SparseScheme implements Scheme {
  readonly reach: number;
  private system?: SparseSystem;

  /** `leaveOneOut` is given, since the diagonal of a sparse inverse would cost one solve for each site. */
  constructor(
    private readonly problem: Problem,
    private readonly whole: Stencil,
    private readonly tree: KdTree,
    readonly leaveOneOut: () => Steps<Float64Array>,
    public fitted: Fitted = { patches: [] },
  ) {
    this.reach = problem.count;
  }

  *fit(): Steps<[Scheme, Misfit]> {
    const { problem } = this;
    const system = yield* partOf(this.solver(), 0, 0.75);
    const patch = yield* partOf(solvePatch(problem, system), 0.75, 1);
    this.fitted = { patches: [patch] };
    return [this, misfitOf(problem, patch, this.atSites(system, patch))];
  }

  *pieces(queries: Float64Array, _: JetShape, whole: boolean): Iterable<Piece> {
    const all = sequence(queries.length / this.problem.dimension);
    if (whole) yield { patch: this.fitted.patches[0], queries: all };
    else yield* this.nearbyPieces(queries, all);
  }

  *solver(): Steps<SparseSystem> {
    if (this.system) return this.system;
    const system = new SparseSystem(this.problem, this.whole, this.tree);
    yield* system.factor(sitesInSupport(this.problem, this.tree));
    this.system = system;
    return system;
  }

  /** Halves the queries until each group is no wider than the support's radius, and gives it the sites it can see. */
  private *nearbyPieces(points: Float64Array, queries: Uint32Array): Iterable<Piece> {
    const { dimension, epsilon } = this.problem;
    const box = boxAround(points, dimension, queries);
    const centre = middle(box);
    const axis = longestAxis(box);
    const below = diagonal(box) * epsilon > 1 ? splitAt(points, dimension, queries, axis, centre[axis]) : 0;
    if (below === 0) {
      yield { patch: this.part(this.tree.within(centre, diagonal(box) / 2 + 1 / epsilon)), queries };
      return;
    }
    yield* this.nearbyPieces(points, queries.subarray(0, below));
    yield* this.nearbyPieces(points, queries.subarray(below));
  }

  private part(sites: number[]): Patch {
    const { columns, count } = this.problem;
    const { frame, coefficients } = this.fitted.patches[0];
    const polynomial = coefficients.subarray(count * columns);
    const own = new Float64Array(sites.length * columns + polynomial.length);
    for (let i = 0; i < sites.length; i++) {
      for (let c = 0; c < columns; c++) own[i * columns + c] = coefficients[sites[i] * columns + c];
    }
    own.set(polynomial, sites.length * columns);
    return patchFrom(this.problem, Uint32Array.from(sites), frame, own);
  }

  private atSites(system: SparseSystem, patch: Patch): Float64Array {
    const { count, columns, smoothing, points } = this.problem;
    const fitted = new Float64Array(count * columns);
    for (let c = 0; c < columns; c++) {
      const column = smoothing.map((_: number, site: number): number => patch.coefficients[site * columns + c]);
      const product = system.multiply(column);
      for (let site = 0; site < count; site++)
        fitted[site * columns + c] = product[site] - smoothing[site] * column[site];
    }
    addPolynomial(this.problem, patch, points, patch.members, fitted);
    return fitted;
  }
}
