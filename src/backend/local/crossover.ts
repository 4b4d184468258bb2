import { type Functional, kindKey } from '../stencil.js';
import { isUnrolled } from '../webgpu/stencil-wgsl.js';
import { type LocalProblem, stencilKind } from './problem.js';

/** In a smaller call, lavapipe loses more to the upload and to waiting for its results than it gains. */
const LEAST_QUERIES = 100_000;
/** Lavapipe saves as much time on this many queries as compiling takes. Both grow alike with the stencil. */
const BREAK_EVEN_QUERIES = 2_000_000;

/** For each kind of stencil, the queries of all large calls so far. */
const demand = new Map<string, number>();

/**
 * Whether Mesa's software GPU should take a call of this many queries from the CPU. Ask once for each call. Nobody
 * knows how many more will come, so the shaders are compiled once the CPU would have lost as much time as that takes,
 * which never costs more than twice the better choice.
 */
export function lavapipePays(problem: LocalProblem, functional: Functional, queries: number): boolean {
  const kind = stencilKind(problem, functional);
  if (!isUnrolled(kind) || queries < Math.max(LEAST_QUERIES, problem.tree.count / 4)) return false;
  const total = (demand.get(kindKey(kind)) ?? 0) + queries;
  demand.set(kindKey(kind), total);
  return total >= BREAK_EVEN_QUERIES;
}
