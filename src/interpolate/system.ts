import { type CpuKernel, cpuKernel } from '../backend/dense/cpu-kernel.js';
import { isDefinite } from '../kernels/kernel.js';
import { Cholesky } from '../numerics/cholesky.js';
import { Lu } from '../numerics/lu.js';
import { dotAt } from '../numerics/sparse.js';
import { partOf, type Steps } from '../numerics/steps.js';
import { type Anchors, chooseAnchors } from './anchors.js';
import { type Frame, frameAround, kernelGain, toKernelFrame } from './frame.js';
import type { Problem } from './problem.js';

/** The system [A + smoothing, P; P^T, 0] on some sites, ready to solve. */
export interface Solver {
  readonly members: Uint32Array;
  readonly frame: Frame;
  /** Overwrites the right side, one entry for each member and then each monomial, with the solution. */
  solve(x: Float64Array): Steps;
}

/** Sites that can carry the polynomial, in their own frame. */
export interface Stencil {
  readonly members: Uint32Array;
  readonly frame: Frame;
  readonly anchors: Anchors;
}

/** Undefined if the sites are not unisolvent. */
export function stencilOn(
  problem: Problem,
  members: Uint32Array,
  frame: Frame = frameAround(problem, members),
): Stencil | undefined {
  const gain = kernelGain(problem, frame);
  // An anchor's smoothing enters every entry of the reduced matrix, and would drown the kernel if it were large.
  const reluctance = (site: number): number => Math.sqrt(1 + gain * problem.smoothing[site]);
  const anchors = chooseAnchors(problem.points, members, frame, reluctance);
  return anchors && { members, frame, anchors };
}

/** Amounts added to the diagonal in turn, relative to the largest entry, when rounding spoils definiteness. */
const LIFTS = [0, 1e-14, 1e-12, 1e-10, 1e-7, 1e-3];
const ROWS_AT_ONCE = 256;

/**
 * The dense solver. With L the Lagrange polynomials of the anchors at the other sites, the columns of Z = [I; -L^T]
 * span the coefficients with P^T c = 0, and Z^T A Z is positive definite: Cholesky needs no pivoting and half the memory.
 * It keeps its memory from one stencil to the next.
 */
export class DenseSystem implements Solver {
  members!: Uint32Array;
  frame!: Frame;
  /** The largest entry of A over the smallest pivot: a cheap lower bound on the condition number. */
  condition = 1;
  largestEntry = 0;
  /** What had to be added to the diagonal. */
  lift = 0;
  private anchors!: Anchors;
  /** The columns of A + smoothing at the anchors. */
  private anchorColumns!: Float64Array;
  private factors!: Cholesky | Lu;
  private work = new Float64Array(0);
  private readonly kernel: CpuKernel;

  constructor(
    readonly problem: Problem,
    private readonly matrix = new Cholesky(),
  ) {
    this.kernel = cpuKernel(problem.kernel, problem.dimension);
  }

  /** Returns false if the system is singular. */
  *factor({ members, frame, anchors }: Stencil): Steps<boolean> {
    this.members = members;
    this.frame = frame;
    this.anchors = anchors;
    if (this.work.length !== members.length) this.work = new Float64Array(members.length);
    for (const lift of LIFTS) {
      this.lift = lift && lift * this.largestEntry * Math.sqrt(members.length);
      yield* partOf(this.assemble(), 0, 0.1);
      this.factors = isDefinite(this.problem) ? this.matrix : new Lu(this.matrix.toSquare(), this.matrix.size);
      const smallestPivot = yield* partOf(this.factors.factor(), 0.1, 1);
      this.condition = this.largestEntry / smallestPivot;
      if (smallestPivot > 0) return true;
    }
    return false;
  }

  *solve(x: Float64Array): Steps {
    const { work: f, anchorColumns } = this;
    const { order, lagrange, coefficients } = this.anchors;
    const size = order.length;
    const count = this.frame.basis.count;
    const free = size - count;
    for (let i = 0; i < size; i++) f[i] = x[order[i]];
    // Coefficients on the anchors alone meet P^T c = g; the rest of c lies in the span of Z.
    const particular = new Array<number>(count).fill(0);
    for (let a = 0; a < count; a++) {
      for (let m = 0; m < count; m++) particular[a] += coefficients[a * count + m] * x[size + m];
      if (particular[a] !== 0) for (let i = 0; i < size; i++) f[i] -= anchorColumns[a * size + i] * particular[a];
    }
    for (let a = 0; a < count; a++) for (let i = 0; i < free; i++) f[i] -= lagrange[a * size + i] * f[free + a];
    const atAnchors = particular.map((_: number, a: number): number => f[free + a]);
    this.factors.solve(f);
    for (let a = 0; a < count; a++) f[free + a] = -dotAt(lagrange, a * size, f, free);
    // The polynomial makes up what the kernel part leaves at the anchors.
    x.fill(0, size);
    for (let a = 0; a < count; a++) {
      const rest = atAnchors[a] - dotAt(anchorColumns, a * size, f, size);
      for (let m = 0; m < count; m++) x[size + m] += coefficients[a * count + m] * rest;
    }
    for (let a = 0; a < count; a++) f[free + a] += particular[a];
    for (let i = 0; i < size; i++) x[order[i]] = f[i];
  }

  /** The diagonal of the inverse at the members, which is that of Z (Z^T A Z)^-1 Z^T. */
  *inverseDiagonal(): Steps<Float64Array> {
    const { order, lagrange } = this.anchors;
    const size = order.length;
    const free = size - this.frame.basis.count;
    const reduced = yield* this.factors.inverseDiagonal();
    const diagonal = new Float64Array(size);
    for (let i = 0; i < free; i++) diagonal[order[i]] = reduced[i];
    for (let a = 0; free + a < size; a++) {
      const column = lagrange.slice(a * size, a * size + free);
      // Without this anchor the rest are not unisolvent, and its entry is zero but for rounding.
      if (column.every((entry: number): boolean => Math.abs(entry) < 1e-10)) continue;
      this.factors.solve(column);
      diagonal[order[free + a]] = dotAt(lagrange, a * size, column, free);
    }
    return diagonal;
  }

  private *assemble(): Steps {
    const { problem, frame, matrix, kernel } = this;
    const sites = this.anchors.order.map((position: number): number => this.members[position]);
    const size = sites.length;
    const free = size - frame.basis.count;
    const centres = toKernelFrame(frame, problem.points, sites);
    const gain = kernelGain(problem, frame);
    const added = (i: number): number => gain * problem.smoothing[sites[i]] + this.lift;

    this.anchorColumns = kernel.matrix(centres.subarray(free * problem.dimension), centres);
    this.largestEntry = Math.abs(problem.kernel.value(0));
    for (const entry of this.anchorColumns) this.largestEntry = Math.max(this.largestEntry, Math.abs(entry));
    for (let i = free; i < size; i++) this.anchorColumns[(i - free) * size + i] += added(i);

    matrix.reset(free, frame.basis.count);
    for (let first = 0; first < free; first += ROWS_AT_ONCE) {
      if (first > 0) yield (first / free) ** 2;
      kernel.panels(centres, first, Math.min(first + ROWS_AT_ONCE, free), matrix.data, (row: number): number =>
        matrix.index(row, 0),
      );
    }
    for (let i = 0; i < free; i++) matrix.data[matrix.index(i, i)] += added(i);
    this.reduce(free);
  }

  /** Z^T A Z = A - L G^T - G L^T, where G = B - L C / 2, B is A between sites and anchors, and C among anchors. */
  private reduce(free: number): void {
    const { anchorColumns } = this;
    const { lagrange } = this.anchors;
    const size = this.members.length;
    const count = size - free;
    const g = anchorColumns.slice();
    for (let a = 0; a < count; a++) {
      for (let b = 0; b < count; b++) {
        const half = anchorColumns[a * size + free + b] / 2;
        for (let i = 0; i < free; i++) g[a * size + i] -= half * lagrange[b * size + i];
      }
    }
    this.matrix.subtractSymmetricProduct(lagrange, g, size, count);
  }
}
