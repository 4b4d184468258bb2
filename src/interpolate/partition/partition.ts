import { partOf, type Steps } from '../../numerics/steps.js';
import type { JetShape } from '../jets.js';
import {
  checkPatch,
  factorOrRefuse,
  fitPatch,
  leaveOneOutErrors,
  type Misfit,
  NO_MISFIT,
  type Patch,
  worse,
} from '../patch.js';
import type { Problem } from '../problem.js';
import type { Fitted, Piece, Scheme } from '../scheme.js';
import { DenseSystem, type Stencil, stencilOn } from '../system.js';
import { blendWeights } from './blend.js';
import { type Cover, cellsOver, SHARED_PATCH } from './cover.js';
import { OutlineWeights } from './outline-weights.js';
import { type Pins, withPins } from './pins.js';

/** The cover, and for each of its patches a way to get the sites to fit. */
export interface Layout {
  readonly cover: Cover;
  readonly pins: Pins;
  readonly stencils: readonly (() => Stencil)[];
}

type WeightedPiece = Required<Pick<Piece, 'patch' | 'queries' | 'weights'>>;

/** Pieces of one patch as a single piece, so that it is evaluated once at each query. */
function joined(pieces: readonly WeightedPiece[], count: number, rows: number): Piece {
  const place = new Int32Array(count).fill(-1);
  const queries: number[] = [];
  for (const piece of pieces)
    for (const query of piece.queries) if (place[query] < 0) place[query] = queries.push(query) - 1;
  const weights = new Float64Array(queries.length * rows);
  for (const piece of pieces) {
    for (let i = 0; i < piece.queries.length; i++) {
      for (let r = 0; r < rows; r++) weights[place[piece.queries[i]] * rows + r] += piece.weights[i * rows + r];
    }
  }
  return { patch: pieces[0].patch, queries: Uint32Array.from(queries), weights };
}

/**
 * s(x) = sum_p w_p(x) s_p(x), with weights that sum to 1. Each patch passes through every site where it has weight,
 * so the blend does too.
 */
export class PartitionScheme implements Scheme {
  readonly reach: number;
  readonly outline: OutlineWeights;
  /** Its problem holds the pins. */
  private readonly system: DenseSystem;

  constructor(
    private readonly problem: Problem,
    readonly fitted: Required<Fitted>,
  ) {
    this.system = new DenseSystem(withPins(problem, fitted.pins));
    this.outline = new OutlineWeights(this.system.problem, fitted.patches[SHARED_PATCH], problem.count);
    this.reach = fitted.patches[SHARED_PATCH].members.length + 4 * (fitted.patches[1]?.members.length ?? 0);
  }

  static *fit(problem: Problem, layout: Layout): Steps<[Scheme, Misfit]> {
    const system = new DenseSystem(withPins(problem, layout.pins));
    const patches: Patch[] = [];
    let misfit = NO_MISFIT;
    for (const [p, stencil] of layout.stencils.entries()) {
      const done = p / layout.stencils.length;
      yield done;
      patches.push(yield* partOf(fitPatch(system, stencil()), done, done));
      const own = checkPatch(system, patches[p]);
      if (own.site < problem.count) misfit = worse(misfit, own);
    }
    return [new PartitionScheme(problem, { cover: layout.cover, pins: layout.pins, patches }), misfit];
  }

  pieces(queries: Float64Array, shape: JetShape): Piece[] {
    const { cover, patches } = this.fitted;
    const cells = cellsOver(cover, queries);
    const weights = blendWeights(cover, cells, queries, shape, this.problem.sphere);
    const own: WeightedPiece[] = [];
    const shared: WeightedPiece[] = [];
    for (const [c, { patch, inside }] of cells.entries()) {
      (patch === SHARED_PATCH ? shared : own).push({ patch: patches[patch], queries: inside, weights: weights[c] });
    }
    return shared.length > 0 ? [joined(shared, queries.length / this.problem.dimension, shape.rows), ...own] : own;
  }

  *solver({ members, frame }: Patch): Steps<DenseSystem> {
    yield* factorOrRefuse(this.system, stencilOn(this.system.problem, members, frame) as Stencil);
    return this.system;
  }

  /** The patches keep their other sites, so the error is the blend of the patches' own. */
  *leaveOneOut(): Steps<Float64Array> {
    const { points, count, columns, dimension } = this.problem;
    const errors = new Float64Array(count * columns);
    const position = new Uint32Array(this.system.problem.count);
    const pieces = this.pieces(points, { rows: 1, scale: new Array<number>(dimension).fill(1) });
    for (const [p, { patch, queries, weights }] of pieces.entries()) {
      const done = p / pieces.length;
      yield done;
      const system = yield* partOf(this.solver(patch), done, done);
      const own = yield* partOf(leaveOneOutErrors(system, patch), done, done);
      for (let i = 0; i < patch.members.length; i++) position[patch.members[i]] = i;
      queries.forEach((site: number, i: number): void => {
        for (let c = 0; c < columns; c++)
          errors[site * columns + c] += (weights?.[i] ?? 1) * own[position[site] * columns + c];
      });
    }
    return errors;
  }
}
