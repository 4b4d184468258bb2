import { awayFromZero, times } from './expressions.js';
import {
  fill,
  type Index,
  inRows,
  inTriangle,
  type Machine,
  minus,
  plus,
  sumOver,
  tail,
  type Vector,
} from './machine.js';

/** The matrix [A P; P^T 0], where A is positive definite on the vectors that P^T sends to zero. */
export interface SaddleMatrix<T> {
  /** The order n of A. */
  readonly size: number;
  /** The number q of columns of P. */
  readonly constraints: number;
  /** The lower triangle of A, packed. It is overwritten. */
  readonly kernel: Vector<T>;
  /** P, column after column. It is overwritten. */
  readonly polynomial: Vector<T>;
}

/**
 * Solves [A P; P^T 0][w; l] = [a; p] for w without a branch or a pivot search. Householder reflections Q turn P into a
 * triangle R. With w = Q y, the first q entries of y follow from R^T y = p, and the others from the trailing block of
 * Q^T A Q, which is positive definite and is factored as L D L^T.
 */
export class NullSpaceSolver<T> {
  /** The smallest diagonal entry of R, in magnitude. It is tiny where the columns of P are dependent. */
  readonly polynomialPivot: T;
  /** The smallest entry of D. It is tiny or negative where the trailing block is singular to working precision. */
  readonly kernelPivot: T;
  private readonly machine: Machine<T>;
  private readonly matrix: SaddleMatrix<T>;
  private readonly inversePivots: Vector<T>;
  private readonly work: Vector<T>;

  /** Factors the matrix. Both pivots are capped at `ceiling`, which is also their value for an empty block. */
  constructor(machine: Machine<T>, matrix: SaddleMatrix<T>, ceiling: T) {
    this.machine = machine;
    this.matrix = matrix;
    this.inversePivots = machine.vector('inverse_pivot', matrix.size);
    this.work = machine.vector('u', matrix.size);
    const smallestNorm = machine.variable('polynomial_pivot', machine.constant(1));
    machine.loop(0, matrix.constraints, (k: Index): void => {
      machine.comment('Reflect a column of the polynomial block onto an axis, and the kernel matrix with it.');
      smallestNorm.set(machine.min(smallestNorm.get(), this.makeReflection(k)));
      machine.loop(plus(k, 1), matrix.constraints, (other: Index): void => this.reflect(k, this.column(other)));
      this.reflectKernel(k);
    });
    this.polynomialPivot = smallestNorm.get();

    machine.comment('Factor what is left as L D L^T.');
    const smallestPivot = machine.variable('kernel_pivot', ceiling);
    machine.loop(matrix.constraints, matrix.size, (i: Index): void => {
      smallestPivot.set(machine.min(smallestPivot.get(), this.factorRow(i)));
    });
    this.kernelPivot = smallestPivot.get();
  }

  /** Overwrites a by w. */
  solve(a: Vector<T>, p: Vector<T>): void {
    const { machine: m, matrix } = this;
    m.loop(0, matrix.constraints, (k: Index): void => {
      this.reflect(k, a);
      const known = sumOver(m, 0, k, (j: Index): T => m.multiply(this.column(k).get(j), a.get(j)));
      const y = m.multiply(m.subtract(p.get(k), known), this.inversePivots.get(k));
      a.set(k, y);
      fill(m, a, plus(k, 1), matrix.size, (i: Index): T => this.minusProduct(a.get(i), this.row(i).get(k), y));
    });
    this.substitute(a);
    m.loop(0, matrix.constraints, (k: Index): void => this.reflect(minus(matrix.constraints - 1, k), a));
  }

  /** The length of w for the right side [a; 0]. Q preserves lengths, so w itself is not formed. It overwrites a. */
  solutionNorm(a: Vector<T>): T {
    const { machine: m, matrix } = this;
    m.loop(0, matrix.constraints, (k: Index): void => this.reflect(k, a));
    this.substitute(a);
    return m.sqrt(this.dot(a, a, matrix.constraints, matrix.size));
  }

  /** Replaces column k, from the diagonal down, by v of the reflection I - v v^T. Returns the length of that part. */
  private makeReflection(k: Index): T {
    const m = this.machine;
    const v = this.column(k);
    const norm = m.sqrt(awayFromZero(m, this.dot(v, v, k, this.matrix.size)));
    const shift = m.withSign(norm, v.get(k));
    v.set(k, m.add(v.get(k), shift));
    const scale = m.divide(m.constant(1), m.sqrt(m.multiply(shift, v.get(k))));
    fill(m, v, k, this.matrix.size, (i: Index): T => m.multiply(scale, v.get(i)));
    this.inversePivots.set(k, m.divide(m.constant(-1), shift));
    return norm;
  }

  private reflect(k: Index, x: Vector<T>): void {
    const v = this.column(k);
    const along = this.dot(v, x, k, this.matrix.size);
    fill(this.machine, x, k, this.matrix.size, (i: Index): T => this.minusProduct(x.get(i), along, v.get(i)));
  }

  /** H A H = A - v u^T - u v^T, with u = A v - (v^T A v / 2) v. */
  private reflectKernel(k: Index): void {
    const { machine: m, work: u } = this;
    const { size } = this.matrix;
    const v = this.column(k);
    m.loop(k, size, (i: Index): void => {
      const row = this.row(i);
      const vi = v.get(i);
      const belowDiagonal = sumOver(m, k, i, (j: Index): T => {
        const entry = row.get(j);
        u.set(j, m.add(u.get(j), m.multiply(entry, vi)));
        return m.multiply(entry, v.get(j));
      });
      u.set(i, m.add(belowDiagonal, m.multiply(row.get(i), vi)));
    });
    const half = times(m, 0.5, this.dot(v, u, k, size));
    fill(m, u, k, size, (i: Index): T => this.minusProduct(u.get(i), half, v.get(i)));
    m.loop(plus(k, 1), size, (i: Index): void => {
      const row = this.row(i);
      const [vi, ui] = [v.get(i), u.get(i)];
      const update = (j: Index): T => this.minusProduct(this.minusProduct(row.get(j), vi, u.get(j)), ui, v.get(j));
      fill(m, row, k, plus(i, 1), update);
    });
  }

  /** Replaces row i by that of L and returns its pivot. */
  private factorRow(i: Index): T {
    const { machine: m, work: scaled } = this;
    const first = this.matrix.constraints;
    const row = this.row(i);
    m.loop(first, i, (j: Index): void => {
      const entry = m.subtract(row.get(j), this.dot(scaled, this.row(j), first, j));
      scaled.set(j, entry);
      row.set(j, m.multiply(entry, this.inversePivots.get(j)));
    });
    const pivot = m.subtract(row.get(i), this.dot(scaled, row, first, i));
    this.inversePivots.set(i, m.divide(m.constant(1), awayFromZero(m, pivot)));
    return pivot;
  }

  /** Solves L D L^T y = x in the trailing entries of x. */
  private substitute(x: Vector<T>): void {
    const m = this.machine;
    const { constraints: first, size } = this.matrix;
    fill(m, x, first, size, (i: Index): T => m.subtract(x.get(i), this.dot(this.row(i), x, first, i)));
    fill(m, x, first, size, (i: Index): T => m.multiply(x.get(i), this.inversePivots.get(i)));
    m.loop(first, size, (step: Index): void => {
      const i = minus(size - 1 + first, step);
      const known = x.get(i);
      fill(m, x, first, i, (j: Index): T => this.minusProduct(x.get(j), this.row(i).get(j), known));
    });
  }

  private row(i: Index): Vector<T> {
    return tail(this.matrix.kernel, inTriangle(i, 0));
  }

  private column(k: Index): Vector<T> {
    return tail(this.matrix.polynomial, inRows(k, 0, this.matrix.size));
  }

  private dot(x: Vector<T>, y: Vector<T>, from: Index, to: Index): T {
    return sumOver(this.machine, from, to, (i: Index): T => this.machine.multiply(x.get(i), y.get(i)));
  }

  private minusProduct(x: T, a: T, b: T): T {
    return this.machine.subtract(x, this.machine.multiply(a, b));
  }
}
