import { InputError } from '../../errors.js';
import type { KdTree } from '../../geometry/kd-tree.js';
import { Lu } from '../../numerics/lu.js';
import { monomials } from '../../numerics/monomials.js';
import { conjugateGradients, dotAt, multiplySymmetric, type SparseLower } from '../../numerics/sparse.js';
import { partOf, type Steps } from '../../numerics/steps.js';
import { monomialColumns } from '../anchors.js';
import { squaredDistance } from '../box.js';
import type { Frame } from '../frame.js';
import { factorOrRefuse } from '../patch.js';
import type { Problem } from '../problem.js';
import { DenseSystem, type Solver, type Stencil, stencilOn } from '../system.js';

/** Entries in a row of the preconditioner. */
export const PRECONDITIONER_ROW = 24;

/** Builds rows one after another, in arrays that grow. */
class LowerBuilder {
  private readonly starts: Uint32Array;
  private columns: Uint32Array;
  private entries: Float64Array;
  private rows = 0;

  constructor(size: number, expectedRow: number) {
    this.starts = new Uint32Array(size + 1);
    this.columns = new Uint32Array(Math.ceil(size * expectedRow));
    this.entries = new Float64Array(this.columns.length);
  }

  addRow(columns: ArrayLike<number>, entries: ArrayLike<number>): void {
    const start = this.starts[this.rows];
    const end = start + columns.length;
    if (end > this.columns.length) {
      const old = this.finish();
      this.columns = new Uint32Array(Math.ceil(1.25 * end));
      this.entries = new Float64Array(this.columns.length);
      this.columns.set(old.columns);
      this.entries.set(old.entries);
    }
    this.columns.set(columns, start);
    this.entries.set(entries, start);
    this.starts[++this.rows] = end;
  }

  finish(): SparseLower {
    return { starts: this.starts, columns: this.columns, entries: this.entries };
  }
}

/**
 * The global system of a compact kernel, by conjugate gradients: memory grows only as the matrix does. The polynomial
 * is eliminated through its small Schur complement P^T A^-1 P.
 */
export class SparseSystem implements Solver {
  readonly members: Uint32Array;
  readonly frame: Frame;
  /** Rows follow the tree's order, which keeps neighbours close in memory. This is each site's row. */
  private readonly rowOf: Uint32Array;
  private readonly polynomials: Float64Array;
  private readonly solvedPolynomials: Float64Array[] = [];
  private matrix!: SparseLower;
  private preconditioner!: SparseLower;
  private schur!: Lu;

  constructor(
    private readonly problem: Problem,
    whole: Stencil,
    private readonly tree: KdTree,
  ) {
    this.members = whole.members;
    this.frame = whole.frame;
    this.rowOf = new Uint32Array(problem.count);
    for (let row = 0; row < problem.count; row++) this.rowOf[tree.order[row]] = row;
    this.polynomials = monomialColumns(problem.points, tree.order, whole.frame);
  }

  /** `reach` is about how many sites a kernel's support holds. */
  *factor(reach: number): Steps {
    const { count } = this.problem;
    const { basis } = this.frame;
    this.matrix = yield* partOf(this.assemble(reach), 0, 0.25);
    this.preconditioner = yield* partOf(this.approximateInverse(), 0.25, 0.5);
    const schur = new Float64Array(basis.count ** 2);
    for (let m = 0; m < basis.count; m++) {
      const column = this.polynomials.subarray(m * count, (m + 1) * count);
      const steps = conjugateGradients(this.matrix, this.preconditioner, column);
      const solved = yield* partOf(steps, (1 + m / basis.count) / 2, (1 + (m + 1) / basis.count) / 2);
      for (let k = 0; k < basis.count; k++) schur[k * basis.count + m] = dotAt(this.polynomials, k * count, solved);
      this.solvedPolynomials.push(solved);
    }
    this.schur = new Lu(schur, basis.count);
    if (!((yield* partOf(this.schur.factor(), 1, 1)) > 0)) {
      throw new InputError('The sparse system is singular. Raise `epsilon` or lower `degree`.');
    }
  }

  *solve(x: Float64Array): Steps {
    const { count } = this.problem;
    const c = yield* conjugateGradients(this.matrix, this.preconditioner, this.inRowOrder(x));
    const b = x.subarray(count);
    for (let m = 0; m < b.length; m++) b[m] = dotAt(this.polynomials, m * count, c) - b[m];
    this.schur.solve(b);
    this.solvedPolynomials.forEach((solved: Float64Array, m: number): void => {
      for (let row = 0; row < count; row++) c[row] -= b[m] * solved[row];
    });
    for (let site = 0; site < count; site++) x[site] = c[this.rowOf[site]];
  }

  /** (A + smoothing) c, with both vectors in the order of the sites. */
  multiply(c: Float64Array): Float64Array {
    const product = new Float64Array(this.problem.count);
    multiplySymmetric(this.matrix, this.inRowOrder(c), product);
    return product.map((_: number, site: number): number => product[this.rowOf[site]]);
  }

  private inRowOrder(x: Float64Array): Float64Array {
    return x.subarray(0, this.problem.count).map((_: number, row: number): number => x[this.tree.order[row]]);
  }

  private *assemble(reach: number): Steps<SparseLower> {
    const { points, dimension, count, kernel, epsilon, smoothing } = this.problem;
    const builder = new LowerBuilder(count, 0.55 * reach + 1);
    const near: number[] = [];
    for (let row = 0; row < count; row++) {
      const site = this.tree.order[row];
      const columns: number[] = [];
      const entries: number[] = [];
      for (const other of this.tree.within(points, 1 / epsilon, near, site * dimension)) {
        if (this.rowOf[other] >= row) continue;
        columns.push(this.rowOf[other]);
        entries.push(kernel.value(epsilon * Math.sqrt(squaredDistance(points, dimension, site, other))));
      }
      columns.push(row);
      entries.push(kernel.value(0) + smoothing[site]);
      builder.addRow(columns, entries);
      if (row % 256 === 0) yield row / count;
    }
    return builder.finish();
  }

  /** Row i is the last row of the inverse Cholesky factor of A on site i and its nearest earlier sites. */
  private *approximateInverse(): Steps<SparseLower> {
    const { points, dimension, count } = this.problem;
    const plain: Problem = { ...this.problem, degree: -1, basis: monomials(dimension, -1) };
    const system = new DenseSystem(plain);
    const builder = new LowerBuilder(count, PRECONDITIONER_ROW);
    const near = new Uint32Array(2 * PRECONDITIONER_ROW);
    const squares = new Float64Array(near.length);
    for (let row = 0; row < count; row++) {
      const found = this.tree.nearest(points, near.length, near, squares, this.tree.order[row] * dimension);
      const earlier = near.subarray(0, found).filter((site: number): boolean => this.rowOf[site] <= row);
      const members = earlier.slice(0, PRECONDITIONER_ROW).reverse();
      const x = new Float64Array(members.length).fill(1, -1);
      yield* factorOrRefuse(system, stencilOn(plain, members) as Stencil);
      yield* system.solve(x);
      const norm = Math.sqrt(x[x.length - 1]);
      builder.addRow(
        members.map((site: number): number => this.rowOf[site]),
        x.map((entry: number): number => entry / norm),
      );
      if (row % 256 === 0) yield row / count;
    }
    return builder.finish();
  }
}
