import { monomialDerivative } from '../numerics/monomials.js';
import { toPolynomialFrame } from './frame.js';
import type { Patch } from './patch.js';
import type { Problem } from './problem.js';
import { JET_ROWS, sphereMonomialJets } from './sphere/monomial-jets.js';
import { RADIUS } from './sphere/places.js';

/**
 * A jet is a function's value alone (1 row), or its value, its derivative along each axis and its Laplacian
 * (dimension + 2 rows). Derivatives are by the caller's coordinates, which are ours times `scale`.
 */
export interface JetShape {
  readonly rows: number;
  readonly scale: readonly number[];
}

/** The jets of all of a patch's basis functions at one point: the kernel at each member, then the monomials. */
export class BasisJets {
  private width = 0;
  private jets = new Float64Array(0);
  private readonly point: Float64Array;
  private readonly onSphere: Float64Array;

  /** `order` is the highest derivative needed; rows beyond it are left at zero. */
  constructor(
    private readonly problem: Problem,
    private readonly shape: JetShape,
    private readonly order: 0 | 1 | 2,
  ) {
    this.point = new Float64Array(problem.dimension);
    this.onSphere = new Float64Array(problem.sphere ? JET_ROWS * problem.basis.count : 0);
  }

  evaluate(patch: Patch, points: Float64Array, index: number): void {
    this.width = patch.members.length + patch.frame.basis.count;
    const length = this.width * this.shape.rows;
    if (this.jets.length < length) this.jets = new Float64Array(length);
    this.jets.fill(0, 0, length);
    this.kernelJets(patch, points, index);
    if (this.problem.sphere) this.monomialJetsOnSphere(patch, points, index);
    else this.monomialJets(patch, points, index);
  }

  /** Writes one row of the jets of weight times each basis function, by the product rule. No weight means 1. */
  weighted(row: number, weight: Float64Array | undefined, at: number, out: Float64Array): void {
    const { rows } = this.shape;
    out.fill(0);
    this.addRow(row, weight ? weight[at] : 1, out);
    if (!weight || row === 0) return;
    this.addRow(0, weight[at + row], out);
    if (row === rows - 1) for (let r = 1; r < row; r++) this.addRow(r, 2 * weight[at + r], out);
  }

  private addRow(row: number, factor: number, out: Float64Array): void {
    const { jets, width } = this;
    for (let j = 0; j < width; j++) out[j] += factor * jets[row * width + j];
  }

  /** With t = |y|: d phi/dy_a = y_a phi'/t, and d2 phi/dy_a2 = phi'/t + (y_a/t)^2 (phi'' - phi'/t). */
  private kernelJets({ centres, members, frame }: Patch, points: Float64Array, index: number): void {
    const { jets, width, point, order } = this;
    const { kernel, dimension, sphere } = this.problem;
    const { scale } = this.shape;
    for (let a = 0; a < dimension; a++) point[a] = (points[index * dimension + a] - frame.origin[a]) * frame.epsilon;
    for (let j = 0; j < members.length; j++) {
      let square = 0;
      for (let a = 0; a < dimension; a++) square += (point[a] - centres[j * dimension + a]) ** 2;
      const t = Math.sqrt(square);
      jets[j] = kernel.value(t);
      if (order === 0) continue;
      // At a kink, the mean of the slopes on opposite sides is zero.
      if (t === 0 && kernel.continuity < 2) continue;
      const slope = t > 0 ? kernel.derivative(t) / t : kernel.secondDerivative(0);
      const bend = order === 2 && t > 0 ? (kernel.secondDerivative(t) - slope) / square : 0;
      for (let a = 0; a < dimension; a++) {
        const y = point[a] - centres[j * dimension + a];
        const rate = frame.epsilon / scale[a];
        jets[(1 + a) * width + j] = rate * y * slope;
        jets[(1 + dimension) * width + j] += rate * rate * (slope + y * y * bend);
      }
      if (!sphere) continue;
      // The Laplacian in 3-D, less the second derivative along the normal and 2 / R times the first.
      jets[(1 + dimension) * width + j] -=
        frame.epsilon ** 2 * slope + (square / RADIUS ** 2) * (slope + (square * bend) / 4);
    }
  }

  private monomialJetsOnSphere({ members, frame }: Patch, points: Float64Array, index: number): void {
    const { jets, width, onSphere } = this;
    sphereMonomialJets(frame, points, index, onSphere);
    for (let m = 0; m < frame.basis.count; m++) {
      for (let r = 0; r < this.shape.rows; r++) jets[r * width + members.length + m] = onSphere[m * JET_ROWS + r];
    }
  }

  private monomialJets({ members, frame }: Patch, points: Float64Array, index: number): void {
    const { jets, width, point, order } = this;
    const { basis, dimension } = this.problem;
    toPolynomialFrame(frame, points, index, point);
    for (let m = 0, j = members.length; m < basis.count; m++, j++) {
      const powers = basis.powers[m];
      jets[j] = m === 0 ? 1 : jets[members.length + basis.parent[m]] * point[basis.axis[m]];
      for (let a = 0; a < dimension && order > 0; a++) {
        const rate = 1 / (frame.halfWidth[a] * this.shape.scale[a]);
        jets[(1 + a) * width + j] = rate * monomialDerivative(powers, point, a, 1);
        jets[(1 + dimension) * width + j] += rate * rate * monomialDerivative(powers, point, a, 2);
      }
    }
  }
}
