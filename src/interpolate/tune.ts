import { Cholesky } from '../numerics/cholesky.js';
import { partOf, runToEnd, type Steps } from '../numerics/steps.js';
import { boxAround, diagonal } from './box.js';
import { checkPatch, leaveOneOutErrors, solvePatch, TOLERATED_MISFIT } from './patch.js';
import { kernelChange, type Problem } from './problem.js';
import { DenseSystem, stencilOn } from './system.js';

/** Sites to fit together. The first `scored` of them are left out in turn. */
export interface Window {
  readonly members: Uint32Array;
  readonly scored: number;
}

export interface Tuned {
  readonly epsilon: number;
  /** The factor on `problem.smoothing`. */
  readonly smoothing: number;
  /** Whether epsilon ended at the narrowest width tried, as it does for data with no spatial structure. */
  readonly narrowest: boolean;
}

/** Past this condition number the errors are those of rounding, and the rest of the data needs some margin. */
const WORST_CONDITION = 1e12;
/** Decades of smoothing, relative to the kernel's change over one spacing. The first stands for none. */
const SMOOTHING_DECADES = [-10, -8, -6, -4, -2, 0, 2, 4, 6];

/** The mean square leave-one-out error relative to each column's range; infinite where it cannot be trusted. */
function* score(problem: Problem, windows: readonly Window[], matrix: Cholesky): Steps<number> {
  const system = new DenseSystem(problem, matrix);
  let total = 0;
  for (const { members, scored } of windows) {
    const stencil = stencilOn(problem, members);
    if (!stencil || !(yield* system.factor(stencil)) || system.lift > 0) return Infinity;
    const patch = runToEnd(solvePatch(problem, system));
    if (system.condition > WORST_CONDITION || checkPatch(system, patch).size > TOLERATED_MISFIT / 100) return Infinity;
    const errors = yield* leaveOneOutErrors(system, patch);
    for (let k = 0; k < scored * problem.columns; k++)
      total += (errors[k] / problem.ranges[k % problem.columns]) ** 2 || 0;
    yield 0;
  }
  return total;
}

/** The best point of a grid, improved by ever shorter steps along each axis. Ties go to the earlier point. */
function* minimise(cost: (point: number[]) => Steps<number>, grids: number[][]): Steps<number[]> {
  const [first, second] = grids;
  const candidates = first.flatMap((x: number): number[][] => second.map((y: number): number[] => [x, y]));
  let best = candidates[0];
  let least = Infinity;
  const refinements = 4;
  const total = candidates.length + refinements * 2 * grids.filter((grid: number[]): boolean => grid.length > 1).length;
  let tried = 0;
  function* consider(point: number[]): Steps {
    const done = tried++ / total;
    const value = yield* partOf(cost(point), done, done);
    if (value < least * (1 - 1e-9)) [best, least] = [point, value];
  }
  for (const point of candidates) yield* consider(point);
  for (let level = 1; level <= refinements; level++) {
    for (const [axis, grid] of grids.entries()) {
      if (grid.length < 2) continue;
      const step = (grid[1] - grid[0]) / 2 ** level;
      for (const x of [best[axis] - step, best[axis] + step]) {
        if (x >= Math.min(...grid) && x <= Math.max(...grid)) yield* consider(best.with(axis, x));
      }
    }
  }
  return best;
}

/** Decades of epsilon, from a kernel that sees only the nearest site to one much wider than a window. */
function epsilonDecades(problem: Problem, windows: readonly Window[], spacing: number, bounded: boolean): number[] {
  const extents = windows.map(({ members }: Window): number =>
    diagonal(boxAround(problem.points, problem.dimension, members)),
  );
  const extent = Math.max(extents.toSorted((a: number, b: number): number => a - b)[extents.length >> 1], spacing);
  const narrow = Math.log10((problem.kernel.compact ? 0.5 : 1) / spacing);
  const wide = Math.min(Math.log10((bounded ? 4 : 0.05) / extent), narrow - 0.5);
  return Array.from({ length: 9 }, (_: unknown, i: number): number => narrow + ((wide - narrow) * i) / 8);
}

export interface Freedom {
  readonly epsilon: boolean;
  readonly smoothing: boolean;
  /** Keep a compact kernel's support well within a window, so that the global matrix stays sparse. */
  readonly bounded: boolean;
}

/** Chooses epsilon, smoothing or both by the leave-one-out error over the windows. */
export function* tune(problem: Problem, windows: readonly Window[], spacing: number, free: Freedom): Steps<Tuned> {
  const { kernel } = problem;
  const epsilons = free.epsilon ? epsilonDecades(problem, windows, spacing, free.bounded) : [0];
  const decode = ([x, y]: number[]): Tuned => {
    const epsilon = free.epsilon ? 10 ** x : problem.epsilon;

    const chosen = y === SMOOTHING_DECADES[0] ? 0 : kernelChange(kernel, epsilon * spacing) * 10 ** y;
    return { epsilon, smoothing: free.smoothing ? chosen : 1, narrowest: free.epsilon && x === epsilons[0] };
  };
  const matrix = new Cholesky();
  const cost = (point: number[]): Steps<number> => {
    const { epsilon, smoothing } = decode(point);
    return score(withParameters(problem, epsilon, smoothing), windows, matrix);
  };
  return decode(yield* minimise(cost, [epsilons, free.smoothing ? SMOOTHING_DECADES : [0]]));
}

export function withParameters(problem: Problem, epsilon: number, factor: number): Problem {
  const smoothing = factor === 1 ? problem.smoothing : problem.smoothing.map((own: number): number => own * factor);
  return { ...problem, epsilon, smoothing };
}
