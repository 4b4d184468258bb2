import type { KdTree } from '../geometry/kd-tree.js';
import { partOf, runToEnd, type Steps } from '../numerics/steps.js';
import { pointAt, spread } from './box.js';
import {
  checkPatch,
  evaluatePatch,
  factorOrRefuse,
  fitPatch,
  leaveOneOutErrors,
  type Misfit,
  NO_MISFIT,
  type Patch,
  worse,
} from './patch.js';
import type { Problem } from './problem.js';
import type { Fitted, Piece, Scheme } from './scheme.js';
import { DenseSystem, type Stencil, stencilOn } from './system.js';
import { holdsAt, Widener } from './widen.js';

/** Queries that share a patch are handed on once they are this many, so that the caller can pause. */
const LONGEST_RUN = 1024;

/** A patch for each query, through its nearest sites. */
export class NeighborScheme implements Scheme {
  readonly fitted: Fitted = { patches: [] };
  private readonly system: DenseSystem;
  private readonly widener: Widener;
  private readonly squares: Float64Array;

  constructor(
    private readonly problem: Problem,
    whole: Stencil,
    private readonly tree: KdTree,
    readonly reach: number,
  ) {
    this.system = new DenseSystem(problem);
    this.widener = new Widener(problem, whole);
    this.squares = new Float64Array(reach + 1);
  }

  /** Nothing is fitted until it is asked for, so a sample of stencils must show whether the kernel is too flat. */
  *check(): Steps<Misfit> {
    let misfit = NO_MISFIT;
    const sample = spread(this.problem.count, Math.max(1, Math.min(48, Math.floor(5000 / this.reach))));
    for (const site of sample) {
      const patch = yield* partOf(fitPatch(this.system, this.stencilAtSite(site, this.reach)), 0, 0);
      misfit = worse(misfit, checkPatch(this.system, patch));
    }
    return misfit;
  }

  *pieces(queries: Float64Array): Iterable<Piece> {
    const { problem } = this;
    // Whole regions beside a survey line share their nearest site, and with it one widened patch.
    const toWiden = new Map<number, number[]>();
    let last: { members: Uint32Array; stencil?: Stencil; patch?: Patch } | undefined;
    let run: number[] = [];
    function* endRun(): Iterable<Piece> {
      if (last?.patch && run.length > 0) yield { patch: last.patch, queries: Uint32Array.from(run), solvedNow: true };
      run = [];
    }
    for (let i = 0; i < queries.length / problem.dimension; i++) {
      const point = pointAt(queries, problem.dimension, i);
      const members = this.nearest(point, this.reach);
      const nearest = members[0];
      members.sort();
      if (!last?.members.every((site: number, j: number): boolean => site === members[j])) {
        yield* endRun();
        last = { members, stencil: stencilOn(problem, members) };
      }
      if (last.stencil && holdsAt(problem, last.stencil, point)) {
        last.patch ??= runToEnd(fitPatch(this.system, last.stencil));
        if (run.push(i) === LONGEST_RUN) yield* endRun();
        continue;
      }
      const waiting = toWiden.get(nearest) ?? [];
      toWiden.set(nearest, waiting);
      if (waiting.push(i) === LONGEST_RUN) yield this.widenedPiece(nearest, waiting.splice(0));
    }
    yield* endRun();
    for (const [site, waiting] of toWiden) if (waiting.length > 0) yield this.widenedPiece(site, waiting);
  }

  *solver({ members, frame }: Patch): Steps<DenseSystem> {
    if (this.system.members !== members)
      yield* factorOrRefuse(this.system, stencilOn(this.problem, members, frame) as Stencil);
    return this.system;
  }

  *leaveOneOut(): Steps<Float64Array> {
    const { problem, system } = this;
    const { count, columns, dimension, points, values } = problem;
    const errors = new Float64Array(count * columns);
    for (let site = 0; site < count; site++) {
      const point = pointAt(points, dimension, site);
      const others = stencilOn(problem, this.nearest(point, this.reach + 1).subarray(1));
      if (others && holdsAt(problem, others, point)) {
        const fit = evaluatePatch(problem, runToEnd(fitPatch(system, others)), points, Uint32Array.of(site));
        for (let c = 0; c < columns; c++) errors[site * columns + c] = values[site * columns + c] - fit[c];
      } else {
        const patch = runToEnd(fitPatch(system, this.widenAt(site)));
        errors.set(runToEnd(leaveOneOutErrors(system, patch)).subarray(0, columns), site * columns);
      }
      yield site / count;
    }
    return errors;
  }

  /** The site comes first among the members. */
  stencilAtSite(site: number, size: number): Stencil {
    const members = this.nearest(pointAt(this.problem.points, this.problem.dimension, site), size);
    return stencilOn(this.problem, members) ?? this.widenAt(site);
  }

  private nearest(point: Float64Array, size: number): Uint32Array {
    const members = new Uint32Array(Math.min(size, this.problem.count));
    this.tree.nearest(point, members.length, members, this.squares);
    return members;
  }

  private widenAt(site: number): Stencil {
    const point = pointAt(this.problem.points, this.problem.dimension, site);
    return this.widener.around(this.nearest(point, this.reach), point, this.reach + 32);
  }

  private widenedPiece(site: number, queries: number[]): Piece {
    const patch = runToEnd(fitPatch(this.system, this.widenAt(site)));
    return { patch, queries: Uint32Array.from(queries), widened: true, solvedNow: true };
  }
}
