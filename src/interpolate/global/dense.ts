import { partOf, type Steps } from '../../numerics/steps.js';
import { sequence } from '../box.js';
import { checkPatch, factorOrRefuse, fitPatch, leaveOneOutErrors, type Misfit, type Patch } from '../patch.js';
import type { Problem } from '../problem.js';
import type { Fitted, Piece, Scheme } from '../scheme.js';
import { DenseSystem, type Stencil } from '../system.js';

/** One patch through all the sites. */
export class DenseScheme implements Scheme {
  readonly reach: number;

  constructor(
    private readonly problem: Problem,
    private readonly whole: Stencil,
    readonly fitted: Fitted,
    private system?: DenseSystem,
  ) {
    this.reach = problem.count;
  }

  static *fit(problem: Problem, whole: Stencil): Steps<[Scheme, Misfit]> {
    const system = new DenseSystem(problem);
    const patch = yield* fitPatch(system, whole);
    return [new DenseScheme(problem, whole, { patches: [patch] }, system), checkPatch(system, patch)];
  }

  pieces(queries: Float64Array): Piece[] {
    return [{ patch: this.patch, queries: sequence(queries.length / this.problem.dimension) }];
  }

  *solver(): Steps<DenseSystem> {
    if (this.system) return this.system;
    const system = new DenseSystem(this.problem);
    yield* factorOrRefuse(system, this.whole);
    this.system = system;
    return system;
  }

  *leaveOneOut(): Steps<Float64Array> {
    const system = yield* partOf(this.solver(), 0, 0);
    return yield* leaveOneOutErrors(system, this.patch);
  }

  private get patch(): Patch {
    return this.fitted.patches[0];
  }
}
