import { InputError } from '../errors.js';
import { compassAt } from '../geometry/surface/unit-vector.js';
import { dotAt } from '../numerics/sparse.js';
import { partOf, type Steps } from '../numerics/steps.js';
import { pointAt } from './box.js';
import type { Chunk } from './evaluate.js';
import type { Fit } from './fit.js';
import { type Frame, kernelGain } from './frame.js';
import { BasisJets, type JetShape } from './jets.js';
import { ownDimension, type Problem } from './problem.js';
import type { Piece } from './scheme.js';
import { refuse } from './settings.js';
import { isDefiniteAt } from './sphere/cap-frame.js';
import type { Solver } from './system.js';
import type { Operator } from './types.js';

/** The operator's row in a jet. On the sphere, 1 and 2 stand for east and north. */
export function jetRow(operator: Operator, problem: Problem): number {
  const dimension = ownDimension(problem);
  if (operator === 'value') return 0;
  if (operator === 'laplacian') return problem.dimension + 1;
  const axis = operator?.derivative;
  if (Number.isInteger(axis) && axis >= 0 && axis < dimension) return 1 + axis;
  return refuse('operator', `"value", "laplacian" or { derivative: 0 to ${dimension - 1} }`, JSON.stringify(operator));
}

/** A kernel with less than two derivatives at its centre has an infinite Laplacian there. */
export function requireLaplacian({ plan }: Fit, { points, start }: Chunk): void {
  const { kernel, dimension } = plan.problem;
  if (kernel.continuity >= 2) return;
  const found: number[] = [];
  for (let at = 0; at < points.length; at += dimension) {
    if (plan.tree().within(points, 0, found, at).length === 0) continue;
    throw new InputError(
      `Query ${start + at / dimension} lies on a data point, where the ${kernel.name} kernel has no Laplacian. ` +
        'Use a smoother kernel, such as cubic.',
    );
  }
}

/** One query's share in one patch. */
export interface Term {
  readonly piece: Piece;
  readonly query: number;
  /** The value of the patch's weight there. */
  readonly weight: number;
  /** An operator on weight times each of the patch's basis functions. The array is reused. */
  functional(row: number): Float64Array;
}

/** Writes the derivatives to the east (0) or north (1), from the jets' rows for x, y and z. */
function alongCompass(
  { places }: Chunk,
  query: number,
  way: number,
  write: (row: number, to: Float64Array) => void,
  out: Float64Array,
): void {
  const direction = compassAt(places[2 * query], places[2 * query + 1])[way === 0 ? 'east' : 'north'];
  const part = new Float64Array(out.length);
  out.fill(0);
  for (let a = 0; a < 3; a++) {
    write(1 + a, part);
    for (let j = 0; j < out.length; j++) out[j] += direction[a] * part[j];
  }
}

/** Every term that bears on the chunk, for operators up to the given row of the jet. */
function* terms(fit: Fit, chunk: Chunk, lastRow: number): Iterable<Term> {
  const { problem } = fit.plan;
  const shape: JetShape = { rows: lastRow === 0 ? 1 : problem.dimension + 2, scale: fit.scale };
  const jets = new BasisJets(problem, shape, lastRow === 0 ? 0 : lastRow <= problem.dimension ? 1 : 2);
  for (const piece of fit.scheme.pieces(chunk.points, shape, true)) {
    const out = new Float64Array(piece.patch.members.length + piece.patch.frame.basis.count);
    for (const [i, query] of piece.queries.entries()) {
      jets.evaluate(piece.patch, chunk.points, query);
      if (piece.widened) chunk.widened[query] = 1;
      const functional = (row: number): Float64Array => {
        const write = (own: number, to: Float64Array): void => jets.weighted(own, piece.weights, i * shape.rows, to);
        if (problem.sphere && (row === 1 || row === 2)) alongCompass(chunk, query, row - 1, write, out);
        else write(row, out);
        return out;
      };
      yield { piece, query, weight: piece.weights?.[i * shape.rows] ?? 1, functional };
    }
  }
}

/**
 * The system is symmetric, so solving it with an operator's values on the basis gives the weights that take the data
 * to that operator's result. `visit` gets them, one for each member and then each monomial, with the right side.
 */
export function* solveForWeights(
  fit: Fit,
  chunk: Chunk,
  row: number,
  visit: (term: Term, solution: Float64Array, rightSide: Float64Array) => void,
): Steps {
  if (row > fit.scale.length) requireLaplacian(fit, chunk);
  let done = 0;
  let current: [Piece, Solver] | undefined;
  for (const term of terms(fit, chunk, row)) {
    const fraction = done / chunk.redone.length;
    if (current?.[0] !== term.piece)
      current = [term.piece, yield* partOf(fit.scheme.solver(term.piece.patch), fraction, fraction)];
    const rightSide = term.functional(row);
    const solution = rightSide.slice();
    yield* partOf(current[1].solve(solution), fraction, fraction);
    visit(term, solution, rightSide);
    done += term.weight;
    yield fraction;
  }
}

/** The power function bounds nothing where the system is not definite. */
function requireBound({ kernel, dimension }: Problem, frame: Frame, { points, start }: Chunk, query: number): void {
  if (isDefiniteAt(kernel, frame, pointAt(points, dimension, query))) return;
  throw new InputError(
    `Query ${start + query} is too far round the sphere from the points that give its value for a power function of ` +
      `the ${kernel.name} kernel. Remove it, or take a kernel that needs no polynomial, such as matern3_2.`,
  );
}

/** P(x)^2 = phi(0) - [k; p]^T M^-1 [k; p]. A blend's error is at most the blend of the errors, so P blends too. */
export function* addPowerFunction(fit: Fit, chunk: Chunk, out: Float64Array): Steps {
  const { problem } = fit.plan;
  yield* solveForWeights(
    fit,
    chunk,
    0,
    ({ piece, query, weight }: Term, solution: Float64Array, rightSide: Float64Array): void => {
      requireBound(problem, piece.patch.frame, chunk, query);
      const square = weight ** 2 * problem.kernel.value(0) - dotAt(rightSide, 0, solution);
      out[query] += Math.sqrt(Math.max(0, square) / kernelGain(problem, piece.patch.frame));
      out[query] += fit.scheme.outline?.addedPower({ sites: piece.patch.members, weights: solution }) ?? 0;
    },
  );
}
