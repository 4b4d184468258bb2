import { InputError } from '../errors.js';
import { KdTree } from '../geometry/kd-tree.js';
import { isDefinite } from '../kernels/kernel.js';
import { monomialCount } from '../numerics/monomials.js';
import { partOf, type Steps } from '../numerics/steps.js';
import { DenseScheme } from './global/dense.js';
import { SparseScheme, sitesInSupport } from './global/sparse.js';
import { counted } from './input.js';
import { NeighborScheme } from './neighbors.js';
import { defaultPatchSize, layOut } from './partition/layout.js';
import { PartitionScheme } from './partition/partition.js';
import { NO_PINS } from './partition/pins.js';
import type { Misfit } from './patch.js';
import { ownDimension, type Problem } from './problem.js';
import type { Fitted, Scheme } from './scheme.js';
import type { Stencil } from './system.js';
import type { Method } from './types.js';

/** Up to this many sites the default is a global fit, which then takes a few seconds and 100 MB. */
export const LARGEST_DEFAULT_GLOBAL = 5000;
/** Both limits on a global matrix keep it within what a browser tab or a 32-bit WebAssembly memory can hold. */
const MOST_MATRIX_BYTES = 1.6e9;
/** Below this many sites a dense solve is quick however sparse the matrix. */
const SMALLEST_SPARSE = 1000;

/** A method with all that it needs to be fitted. */
export interface Plan {
  readonly problem: Problem;
  readonly whole: Stencil;
  readonly method: Method;
  /** Sites in a stencil or patch; all of them for a global fit. */
  readonly size: number;
  /** The index of the sites, built when first needed. */
  tree(): KdTree;
}

export function planFor(problem: Problem, whole: Stencil, method: Method, neighbors: number | undefined): Plan {
  const { count, dimension, degree } = problem;
  const own = ownDimension(problem);
  const terms = monomialCount(own, degree);
  const usual = method === 'neighbors' ? Math.max(30, 3 * terms) : defaultPatchSize(own, terms);
  let tree: KdTree | undefined;
  return {
    problem,
    whole,
    method,
    size: method === 'global' ? count : Math.min(count, neighbors ?? usual),
    tree: (): KdTree => (tree ??= new KdTree(problem.points, dimension)),
  };
}

function requireMemory({ method, size, problem }: Plan, bytes: number, kind: string): void {
  if (bytes <= MOST_MATRIX_BYTES) return;
  const remedy = method === 'global' ? "Use `method: 'partition'`, or `neighbors: 30`" : 'Lower `neighbors`';
  throw new InputError(
    `A ${kind} fit of ${counted(size, 'point')} needs ${(bytes / 1e9).toFixed(1)} GB of memory, and the limit is ` +
      `${MOST_MATRIX_BYTES / 1e9} GB. ${remedy}${problem.kernel.compact ? ', or raise `epsilon`' : ''}.`,
  );
}

/** Half a square of f64, and a whole one more if it needs pivoting. */
export function requireDenseMemory(plan: Plan): void {
  requireMemory(plan, (isDefinite(plan.problem) ? 4 : 12) * plan.size ** 2, 'dense');
}

function isSparse(plan: Plan): boolean {
  const { problem } = plan;
  if (plan.method !== 'global' || !problem.kernel.compact || problem.count < SMALLEST_SPARSE) return false;
  const reach = sitesInSupport(problem, plan.tree());
  if (reach > problem.count / 10) return false;
  requireMemory(plan, 6 * reach * problem.count, 'sparse');
  return true;
}

function sparseScheme(plan: Plan, fitted?: Fitted): SparseScheme {
  const { problem, whole } = plan;
  function* leaveOneOut(): Steps<Float64Array> {
    const stand = planFor(problem, whole, 'partition', undefined);
    const exact = problem.count <= LARGEST_DEFAULT_GLOBAL;
    const [scheme] = yield* partOf(exact ? DenseScheme.fit(problem, whole) : fitScheme(stand), 0, 0.5);
    return yield* partOf(scheme.leaveOneOut(), 0.5, 1);
  }
  return new SparseScheme(problem, whole, plan.tree(), leaveOneOut, fitted);
}

export function neighborScheme({ problem, whole, size, tree }: Plan): NeighborScheme {
  return new NeighborScheme(problem, whole, tree(), size);
}

export function* fitScheme(plan: Plan): Steps<[Scheme, Misfit]> {
  const { problem, whole, method, size } = plan;
  if (isSparse(plan)) return yield* sparseScheme(plan).fit();
  requireDenseMemory(plan);
  if (method === 'global') return yield* DenseScheme.fit(problem, whole);
  if (method === 'partition') {
    const layout = yield* partOf(layOut(problem, whole, plan.tree(), size), 0, 0.1);
    return yield* partOf(PartitionScheme.fit(problem, layout), 0.1, 1);
  }
  const scheme = neighborScheme(plan);
  return [scheme, yield* scheme.check()];
}

/** The scheme around patches that were fitted before. */
export function restoreScheme(plan: Plan, fitted: Fitted): Scheme {
  if (fitted.cover) return new PartitionScheme(plan.problem, { pins: NO_PINS, ...fitted, cover: fitted.cover });
  if (plan.method === 'neighbors') return neighborScheme(plan);
  return isSparse(plan) ? sparseScheme(plan, fitted) : new DenseScheme(plan.problem, plan.whole, fitted);
}
