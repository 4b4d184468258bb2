import { cpuKernel } from '../backend/dense/cpu-kernel.js';
import { InputError } from '../errors.js';
import { partOf, type Steps } from '../numerics/steps.js';
import { type Frame, kernelGain, toKernelFrame } from './frame.js';
import { addPolynomial } from './polynomial.js';
import type { Problem } from './problem.js';
import type { DenseSystem, Solver, Stencil } from './system.js';

/** One interpolant, s(x) = sum_j c_j phi(|x - x_j|) + sum_m b_m p_m(x), in the coordinates of its frame. */
export interface Patch {
  readonly members: Uint32Array;
  readonly frame: Frame;
  readonly centres: Float64Array;
  /** A row of columns for each member (c), then for each monomial (b). */
  readonly coefficients: Float64Array;
}

/** Weights on some sites, in no particular order. */
export interface SiteWeights {
  readonly sites: Uint32Array;
  readonly weights: Float64Array;
}

/** The most by which a fit misses its own data, relative to the column's range, and where. */
export interface Misfit {
  readonly size: number;
  readonly site: number;
}

export const NO_MISFIT: Misfit = { size: 0, site: 0 };

/** A larger misfit is worth a warning. */
export const TOLERATED_MISFIT = 1e-6;

export function worse(a: Misfit, b: Misfit): Misfit {
  return b.size <= a.size ? a : b;
}

export function patchFrom(problem: Problem, members: Uint32Array, frame: Frame, coefficients: Float64Array): Patch {
  return { members, frame, coefficients, centres: toKernelFrame(frame, problem.points, members) };
}

export function* solvePatch(problem: Problem, solver: Solver): Steps<Patch> {
  const { columns, values } = problem;
  const { members } = solver;
  const x = new Float64Array(members.length + solver.frame.basis.count);
  const coefficients = new Float64Array(x.length * columns);
  for (let c = 0; c < columns; c++) {
    for (let i = 0; i < members.length; i++) x[i] = values[members[i] * columns + c];
    yield* partOf(solver.solve(x.fill(0, members.length)), c / columns, (c + 1) / columns);
    for (let i = 0; i < x.length; i++) coefficients[i * columns + c] = x[i];
  }
  return patchFrom(problem, members, solver.frame, coefficients);
}

export function* factorOrRefuse(system: DenseSystem, stencil: Stencil): Steps {
  if (yield* system.factor(stencil)) return;
  const { kernel, epsilon, degree } = system.problem;
  throw new InputError(
    `The system of the ${kernel.name} kernel with \`epsilon\` ${epsilon} and \`degree\` ${degree} cannot be solved. ` +
      'Change `epsilon`, leave `degree` at its default, or add `smoothing`.',
  );
}

export function* fitPatch(system: DenseSystem, stencil: Stencil): Steps<Patch> {
  yield* factorOrRefuse(system, stencil);
  return yield* partOf(solvePatch(system.problem, system), 1, 1);
}

/** The patch at the listed points, at once and in f64. */
export function evaluatePatch(problem: Problem, patch: Patch, points: Float64Array, list: Uint32Array): Float64Array {
  const job = { ...patch, targets: toKernelFrame(patch.frame, points, list) };
  const sums = cpuKernel(problem.kernel, problem.dimension).sum(job, problem.columns);
  addPolynomial(problem, patch, points, list, sums);
  return sums;
}

/** How far `fitted`, the patch at its members, is from data - smoothing * c, which it equals in exact arithmetic. */
export function misfitOf(problem: Problem, patch: Patch, fitted: Float64Array): Misfit {
  const { columns, values, smoothing, ranges } = problem;
  const gain = kernelGain(problem, patch.frame);
  let worst = NO_MISFIT;
  for (let k = 0; k < fitted.length; k++) {
    const site = patch.members[Math.floor(k / columns)];
    const residual =
      values[site * columns + (k % columns)] - fitted[k] - gain * smoothing[site] * patch.coefficients[k];
    const size = Number.isNaN(residual) ? Infinity : Math.abs(residual) / ranges[k % columns];
    if (size > worst.size) worst = { size, site };
  }
  return worst;
}

/** The misfit of the patch just fitted. It is measured only if the coefficients are large enough to cause one. */
export function checkPatch(system: DenseSystem, patch: Patch): Misfit {
  const { problem } = system;
  let total = 0;
  for (let k = 0; k < patch.members.length * problem.columns; k++) {
    total += Math.abs(patch.coefficients[k]) / problem.ranges[k % problem.columns];
  }
  if (total * (16 * Number.EPSILON * system.largestEntry + system.lift) < TOLERATED_MISFIT) return NO_MISFIT;
  return misfitOf(problem, patch, evaluatePatch(problem, patch, problem.points, patch.members));
}

/** Rippa's formula: the value at member i, less the fit made without it, is c_i / (M^-1)_ii. */
export function* leaveOneOutErrors(system: DenseSystem, patch: Patch): Steps<Float64Array> {
  const { columns } = system.problem;
  const diagonal = yield* system.inverseDiagonal();
  return patch.coefficients
    .subarray(0, diagonal.length * columns)
    .map((c: number, k: number): number => c / (diagonal[Math.floor(k / columns)] || NaN));
}
