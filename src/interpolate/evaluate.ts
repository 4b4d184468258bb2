import type { KernelSums, SumJob, SumResult } from '../backend/dense/sums.js';
import { DERIVATIVE_ORDER, type Functional } from '../backend/stencil.js';
import { pickRows, sequence } from './box.js';
import { type FarFieldStep, farFieldPays, farFieldSteps } from './far-field.js';
import type { Fit } from './fit.js';
import { toKernelFrame } from './frame.js';
import { addPolynomial } from './polynomial.js';
import type { Piece } from './scheme.js';
import { ADD_SHARE } from './shares.js';

/** Scaled queries that are handled together, and what became of each. */
export interface Chunk {
  readonly points: Float64Array;
  /** The same as the caller gave them. */
  readonly places: Float64Array;
  /** The caller's index of the first. */
  readonly start: number;
  readonly redone: Uint8Array;
  readonly widened: Uint8Array;
}

/** One functional of a fit, to be taken at some points. The arrays start as zeros. */
export interface Request {
  readonly functional: Functional;
  readonly points: Float64Array;
  readonly out: Float64Array;
  readonly widened: Uint8Array;
  /** Receives how far off each result may be, if the sums come from f32. */
  readonly errors?: Float64Array;
  /** Told how many more queries are answered. It may pause the work, or end it by throwing. */
  onAnswered(count: number): void | Promise<void>;
}

/** Kernel sums to take, and what to do with them. */
interface Task {
  readonly job: SumJob;
  /** In kernel values. */
  readonly work: number;
  /** Returns how many queries' worth it answers. */
  finish(result: SumResult): number;
}

/** What keeping a small task in a batch costs, in kernel values. */
const TASK_OVERHEAD = 2000;
/** The same for each of a task's targets. */
const TARGET_OVERHEAD = 50;
/** Queries that are dealt out to patches in one go, during which the call cannot pause. */
const SLICE = 2 ** 16;

/** Returns how many queries' worth the piece answers. */
function addPiece(fit: Fit, request: Request, piece: Piece, { sums, errors }: SumResult): number {
  const { functional, points, widened } = request;
  const { patch, queries, weights } = piece;
  addPolynomial(fit.plan.problem, patch, points, queries, sums, DERIVATIVE_ORDER[functional]);
  ADD_SHARE[functional](fit, piece, sums, request.out);
  if (errors && request.errors) {
    const sizes = functional === 'value' ? weights : weights?.map(Math.abs);
    ADD_SHARE[functional](fit, { ...piece, weights: sizes }, errors, request.errors);
  }
  if (piece.widened) for (let i = 0; i < queries.length; i++) widened[queries[i]] = 1;
  if (!weights) return queries.length;
  let answered = 0;
  for (let at = 0, rows = weights.length / queries.length; at < weights.length; at += rows) answered += weights[at];
  return answered;
}

function partOfPiece(piece: Piece, positions: Uint32Array): Piece {
  const { queries, weights } = piece;
  return {
    ...piece,
    queries: positions.map((position: number): number => queries[position]),
    weights: weights && pickRows(weights, weights.length / queries.length, positions),
  };
}

/** The piece's sums, cut so that no task holds much more than `work` kernel values. */
function* tasksOf(fit: Fit, request: Request, piece: Piece, work: number): Iterable<Task> {
  const { problem } = fit.plan;
  const { patch, queries } = piece;
  // The rounding of a field in f32 would not be covered by the estimate of errors.
  const steps: Iterable<FarFieldStep> =
    !request.errors && farFieldPays(problem, queries.length, patch.members.length)
      ? farFieldSteps(problem, patch, toKernelFrame(patch.frame, request.points, queries))
      : [{ sources: patch, positions: sequence(queries.length) }];
  let overhead = TASK_OVERHEAD + (piece.solvedNow ? patch.members.length ** 3 : 0);
  for (const step of steps) {
    const { centres, coefficients } = step.sources;
    const size = centres.length / problem.dimension;
    const task = (targets: Float64Array, use: Task['finish']): Task => ({
      job: { centres, coefficients, targets },
      work: overhead + ((size + TARGET_OVERHEAD) * targets.length) / problem.dimension,
      finish: (result: SumResult): number => {
        step.field?.addAt(targets, result.sums);
        return use(result);
      },
    });
    if ('fills' in step) {
      yield task(step.fills.nodes(), ({ sums }: SumResult): number => {
        step.fills.values = sums;
        return 0;
      });
      continue;
    }
    const most = 64 * Math.ceil(work / (size + TARGET_OVERHEAD) / 64);
    for (let start = 0; start < step.positions.length; start += most, overhead = TASK_OVERHEAD) {
      const positions = step.positions.subarray(start, start + most);
      const part = positions.length === queries.length ? piece : partOfPiece(piece, positions);
      const targets = toKernelFrame(patch.frame, request.points, part.queries);
      yield task(targets, (result: SumResult): number => addPiece(fit, request, part, result));
    }
  }
}

function sliceOf(request: Request, start: number, end: number): Request {
  const count = request.widened.length;
  const rows = (all: Float64Array): Float64Array =>
    all.subarray(start * (all.length / count), end * (all.length / count));
  return {
    ...request,
    points: rows(request.points),
    out: rows(request.out),
    errors: request.errors && rows(request.errors),
    widened: request.widened.subarray(start, end),
  };
}

function* allTasks(fit: Fit, request: Request, work: number): Iterable<Task> {
  const shape = { rows: request.functional === 'value' ? 1 : fit.scale.length + 2, scale: fit.scale };
  for (let start = 0; start < request.widened.length; start += SLICE) {
    const slice = sliceOf(request, start, start + SLICE);
    for (const piece of fit.scheme.pieces(slice.points, shape, false)) yield* tasksOf(fit, slice, piece, work);
  }
}

function* batches(tasks: Iterable<Task>, work: number): Iterable<Task[]> {
  let batch: Task[] = [];
  let held = 0;
  for (const task of tasks) {
    batch.push(task);
    held += task.work;
    if (held < work) continue;
    yield batch;
    [batch, held] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

/**
 * Adds up the fit's pieces. The kernel sums go to the backend, several batches at a time; polynomials and weights stay
 * in f64. Batches are finished in their order, so the result does not depend on which ends first.
 */
export async function sumPieces(fit: Fit, sums: KernelSums, request: Request): Promise<void> {
  const totalWork = request.widened.length * fit.scheme.reach;
  const running: [Task[], Promise<SumResult[]>][] = [];
  const finishOldest = async (): Promise<void> => {
    const [[batch, pending]] = running.splice(0, 1);
    const results = await pending;
    let answered = 0;
    for (const [k, task] of batch.entries()) answered += task.finish(results[k]);
    await request.onAnswered(answered);
  };
  try {
    for (const batch of batches(allTasks(fit, request, sums.batchWork), sums.batchWork)) {
      const jobs = batch.map((task: Task): SumJob => task.job);
      const pending = sums.run(jobs, totalWork);
      // Its failure is met when its turn comes.
      pending.catch((): void => {});
      if (running.push([batch, pending]) >= sums.concurrency) await finishOldest();
    }
    while (running.length > 0) await finishOldest();
  } finally {
    await Promise.allSettled(running.flat());
  }
}
