import { InputError } from '../errors.js';
import { isDefinite } from '../kernels/kernel.js';
import { dot, realPower, sumOf, TINY, times, wholePower } from '../numerics/expressions.js';
import {
  fill,
  type Index,
  inRows,
  inTriangle,
  type Machine,
  maxOver,
  sumOver,
  tail,
  type Variable,
  type Vector,
} from '../numerics/machine.js';
import { type Monomials, monomialCount, monomials } from '../numerics/monomials.js';
import { NullSpaceSolver } from '../numerics/null-space-solve.js';
import { DERIVATIVE_ORDER, polynomialDimension, type StencilKind } from './stencil.js';
import { tangentAxes, widestFlat } from './tangent-plane.js';

const FAR = 1e30;

export interface StencilInput<T> {
  /** A coordinate of node j, from any origin nearby. */
  coordinate(j: Index, axis: number): T;
  readonly query: readonly T[];
  readonly epsilon: T;
  /** The smallest squared radius that the arithmetic can divide by. Default: that of f32. */
  readonly leastSquare?: number;
  /** What node j adds to the diagonal of the kernel matrix. */
  readonly smoothing?: (j: Index) => T;
  /** For a `tangent` kind: the unit normal at the origin of the coordinates, and 1 over the sphere's radius. */
  readonly sphere?: { readonly normal: readonly T[]; readonly curvature: T };
}

/** Without polynomials of degree order - 1 the system is indefinite and needs pivoting, which these solvers lack. */
export function checkStencilKind(kind: StencilKind): void {
  const { kernel, degree, size } = kind;
  const dimension = polynomialDimension(kind);
  if (!isDefinite({ kernel, degree })) {
    throw new InputError(`The kernel ${kernel.name} needs a degree of ${kernel.order - 1} or more, not ${degree}.`);
  }
  const least = Math.max(1, monomialCount(dimension, degree));
  if (size < least) {
    throw new InputError(`Degree ${degree} in ${dimension}-D needs ${least} neighbors or more, not ${size}.`);
  }
}

/** Roughly how many operations a solve takes. It decides between straight-line code and loops. */
export function stencilCost(kind: StencilKind): number {
  const n = kind.size;
  const q = monomialCount(polynomialDimension(kind), kind.degree);
  return Math.round((4 * (n ** 3 - (n - q) ** 3) + (n - q) ** 3) / 3 + 8 * n * n + 2 * n * q * q);
}

/**
 * The local solve of both backends: the weights that take the interpolant's value, gradient or Laplacian at one point
 * from the values at a stencil's nodes. Constructing it emits the code that finds them.
 */
export class StencilProgram<T> {
  /** The distance from the centroid to the farthest node. */
  readonly radius: T;
  /** At most 1; tiny where the nodes do not determine a polynomial, as when they lie on a line. */
  readonly polynomialPivot: T;
  /** At most 1; tiny where nodes nearly coincide or the kernel is too flat. */
  readonly kernelPivot: T;
  /** The sum of the weights' magnitudes on the unit stencil: for values, the Lebesgue function. */
  readonly amplification: T;

  private readonly machine: Machine<T>;
  private readonly kind: StencilKind;
  private readonly basis: Monomials;
  private readonly shrink: T;
  private readonly nodes: Vector<T>[];
  private readonly query: T[];
  /** The axes of the polynomial, if they are not those of the coordinates. */
  private readonly tangents?: T[][];
  /** The square of the shape parameter on the unit stencil. */
  private readonly shapeSquared: T;
  private readonly solver: NullSpaceSolver<T>;
  private readonly weights: Vector<T>[];
  /** The sizes of the largest entries of the matrix and of the right sides, to which rounding is proportional. */
  private readonly matrixSize: T;
  private readonly rightSize: T;

  constructor(m: Machine<T>, kind: StencilKind, input: StencilInput<T>) {
    checkStencilKind(kind);
    const { size, kernel } = kind;
    this.machine = m;
    this.kind = kind;
    this.basis = monomials(polynomialDimension(kind), kind.degree);

    m.comment('Move to the unit stencil, where every entry is of order 1.');
    this.nodes = input.query.map((_: T, axis: number): Vector<T> => m.vector('xyz'[axis] ?? `axis${axis}_`, size));
    const centred = this.centre(input);
    const reach = maxOver(m, 0, size, (j: Index): T => dot(m, this.node(j), this.node(j)));
    this.radius = size === 1 ? m.constant(1) : m.sqrt(m.max(reach, m.constant(input.leastSquare ?? TINY)));
    this.shrink = m.divide(m.constant(1), this.radius);
    for (const x of this.nodes) fill(m, x, 0, size, (j: Index): T => m.multiply(x.get(j), this.shrink));
    this.query = centred.map((x: T): T => m.multiply(x, this.shrink));
    const shapeSquared = wholePower(m, m.multiply(input.epsilon, this.radius), 2);
    this.shapeSquared = kernel.scaleInvariant ? m.constant(1) : shapeSquared;
    const { sphere } = input;
    if (sphere) {
      const toCentroid = (axis: number): T =>
        m.multiply(sphere.curvature, m.subtract(input.query[axis], centred[axis]));
      this.tangents = tangentAxes(
        m,
        sphere.normal.map((x: T, axis: number): T => m.add(x, toCentroid(axis))),
      );
    }

    m.comment('The kernel matrix and the polynomial block.');
    const closest = m.variable('closest', m.constant(FAR));
    const matrix = {
      size,
      constraints: this.basis.count,
      kernel: this.kernelMatrix(closest),
      polynomial: this.polynomials(),
    };
    const across = m.abs(kernel.express(m, times(m, 4, this.shapeSquared)));
    this.matrixSize = m.max(across, m.constant(Math.abs(kernel.value(0))));
    if (input.smoothing)
      this.matrixSize = m.add(this.matrixSize, this.smooth(matrix.kernel, input.smoothing, shapeSquared));
    this.solver = new NullSpaceSolver(m, matrix, this.matrixSize);
    this.polynomialPivot = this.solver.polynomialPivot;
    if (sphere) {
      // A wide stencil needs other polynomials, so it is refused. The margin leaves close calls to the caller.
      const room = m.subtract(m.constant(0.99 * widestFlat(kernel)), m.multiply(this.radius, sphere.curvature));
      this.polynomialPivot = m.min(this.polynomialPivot, room);
    }
    // Without pivoting, rounding can hide the tiny eigenvalue of two close nodes. It is about their squared distance,
    // or their distance under a kernel with a kink.
    const ofClosePair = kernel.continuity > 0 ? closest.get() : m.sqrt(closest.get());
    const pivot = input.smoothing ? this.solver.kernelPivot : m.min(this.solver.kernelPivot, ofClosePair);
    this.kernelPivot = m.divide(pivot, this.matrixSize);

    m.comment('The right side, and from it the weights.');
    const axes = kind.functional === 'gradient' ? [...this.query.keys()] : [0];
    this.weights = axes.map((axis: number): Vector<T> => this.kernelSide(axis));
    this.rightSize = maxOver(m, 0, size, this.weightMagnitude);
    for (const axis of axes) this.solver.solve(this.weights[axis], this.polynomialSide(axis));
    this.amplification = sumOver(m, 0, size, this.weightMagnitude);
  }

  /** The functional of the interpolant to these values: one number, or one for each axis of a gradient. */
  apply(value: (j: Index) => T): T[] {
    const m = this.machine;
    const base = this.baseOf(value);
    return this.weights.map((w: Vector<T>): T => {
      const sum = sumOver(m, 0, this.kind.size, (j: Index): T => m.multiply(w.get(j), m.subtract(value(j), base)));
      return this.kind.functional === 'value' ? m.add(base, sum) : this.inOriginalUnits(sum);
    });
  }

  /**
   * How far `apply` moves for each unit of relative error in the entries of the system. A change dM of the matrix moves
   * it by w^T dM c to first order, where c holds the interpolant's coefficients, so smooth data are rightly forgiven.
   */
  sensitivity(value: (j: Index) => T): T {
    const m = this.machine;
    const { size } = this.kind;
    m.comment('How much rounding can move the result.');
    const base = this.baseOf(value);
    const data = m.vector('c', size);
    fill(m, data, 0, size, (j: Index): T => m.subtract(value(j), base));
    const entries = m.add(m.multiply(this.matrixSize, this.amplification), this.rightSize);
    const throughKernel = m.multiply(entries, this.solver.solutionNorm(data));
    const throughPolynomial = m.divide(m.multiply(this.amplification, this.variation(value)), this.polynomialPivot);
    return this.inOriginalUnits(m.add(throughKernel, throughPolynomial));
  }

  /** The amplification beyond the growth that the polynomial has at the query's distance from the stencil. */
  magnification(): T {
    const m = this.machine;
    const remoteness = m.max(dot(m, this.query, this.query), m.constant(1));
    const growth = Math.max(0, this.kind.degree - DERIVATIVE_ORDER[this.kind.functional]);
    return m.divide(this.amplification, realPower(m, remoteness, growth / 2));
  }

  /** The size of the values that the weights multiply. */
  variation(value: (j: Index) => T): T {
    const m = this.machine;
    const base = this.baseOf(value);
    return maxOver(m, 0, this.kind.size, (j: Index): T => m.abs(m.subtract(value(j), base)));
  }

  /** Constants are reproduced, so one node's value comes off first and a large mean costs no digits. */
  private baseOf(value: (j: Index) => T): T {
    return this.kind.degree >= 0 ? value(0) : this.machine.constant(0);
  }

  /** Takes a result on the unit stencil to the units of the coordinates. */
  inOriginalUnits(x: T): T {
    return this.machine.multiply(x, wholePower(this.machine, this.shrink, DERIVATIVE_ORDER[this.kind.functional]));
  }

  private readonly weightMagnitude = (j: Index): T => {
    const magnitudes = this.weights.map((w: Vector<T>): T => this.machine.abs(w.get(j)));
    return sumOf(this.machine, magnitudes);
  };

  /** Fills in the nodes as seen from their centroid, and returns the query as seen from there. */
  private centre(input: StencilInput<T>): T[] {
    const m = this.machine;
    const { size } = this.kind;
    return this.nodes.map((x: Vector<T>, axis: number): T => {
      fill(m, x, 0, size, (j: Index): T => input.coordinate(j, axis));
      const mean = times(m, 1 / size, sumOver(m, 0, size, x.get));
      fill(m, x, 0, size, (j: Index): T => m.subtract(x.get(j), mean));
      return m.subtract(input.query[axis], mean);
    });
  }

  private node(j: Index): T[] {
    return this.nodes.map((x: Vector<T>): T => x.get(j));
  }

  /** (epsilon r)^2 from a point to node j. */
  private argument(point: readonly T[], j: Index): T {
    const m = this.machine;
    const offset = this.node(j).map((x: T, axis: number): T => m.subtract(point[axis], x));
    return this.timesShape(dot(m, offset, offset));
  }

  private timesShape(x: T): T {
    return this.kind.kernel.scaleInvariant ? x : this.machine.multiply(this.shapeSquared, x);
  }

  /** Also lowers `closest` to the least argument between two nodes. */
  private kernelMatrix(closest: Variable<T>): Vector<T> {
    const m = this.machine;
    const { size, kernel } = this.kind;
    const matrix = m.vector('a', (size * (size + 1)) / 2);
    m.loop(0, size, (i: Index): void => {
      const row = tail(matrix, inTriangle(i, 0));
      const point = this.node(i);
      fill(m, row, 0, i, (j: Index): T => {
        const argument = this.argument(point, j);
        closest.set(m.min(closest.get(), argument));
        return kernel.express(m, argument);
      });
      row.set(i, m.constant(kernel.value(0)));
    });
    return matrix;
  }

  /** Adds the smoothing to the diagonal and returns the largest addition. */
  private smooth(matrix: Vector<T>, smoothing: (j: Index) => T, shapeSquared: T): T {
    const m = this.machine;
    const { shape } = this.kind.kernel;
    // Shrinking the stencil divided a polyharmonic kernel by (epsilon radius)^exponent; the smoothing must follow.
    const polyharmonic = shape.family === 'power' || shape.family === 'log_power';
    const factor = polyharmonic ? realPower(m, shapeSquared, -shape.exponent / 2) : m.constant(1);
    return maxOver(m, 0, this.kind.size, (j: Index): T => {
      const addition = m.multiply(factor, smoothing(j));
      matrix.set(inTriangle(j, j), m.add(matrix.get(inTriangle(j, j)), addition));
      return addition;
    });
  }

  private monomialsAt(point: readonly T[]): T[] {
    const { count, parent, axis } = this.basis;
    const along = this.tangents?.map((tangent: T[]): T => dot(this.machine, tangent, point)) ?? point;
    const values = count > 0 ? [this.machine.constant(1)] : [];
    for (let k = 1; k < count; k++) values.push(this.machine.multiply(values[parent[k]], along[axis[k]]));
    return values;
  }

  private polynomials(): Vector<T> {
    const { size } = this.kind;
    const block = this.machine.vector('p', size * this.basis.count);
    this.machine.loop(0, size, (j: Index): void => {
      for (const [k, value] of this.monomialsAt(this.node(j)).entries()) block.set(inRows(k, j, size), value);
    });
    return block;
  }

  /** The functional applied to the kernel about each node. */
  private kernelSide(axis: number): Vector<T> {
    const m = this.machine;
    const { kernel, functional, size, dimension } = this.kind;
    const side = m.vector('w', size);
    fill(m, side, 0, size, (j: Index): T => {
      const s = this.argument(this.query, j);
      if (functional === 'value') return kernel.express(m, s);
      const slope = kernel.expressSlope(m, s);
      if (functional === 'gradient') {
        return this.timesShape(m.multiply(slope, m.subtract(this.query[axis], this.nodes[axis].get(j))));
      }
      return this.timesShape(m.add(kernel.expressCurvature(m, s), times(m, dimension - 1, slope)));
    });
    return side;
  }

  /** The functional applied to each monomial. */
  private polynomialSide(axis: number): Vector<T> {
    const m = this.machine;
    const { functional } = this.kind;
    const order = DERIVATIVE_ORDER[functional];
    const values = this.monomialsAt(this.query);
    const keys = this.basis.powers.map(String);
    const derivative = (powers: readonly number[], along: number): T => {
      const p = powers[along];
      if (p < order) return m.constant(0);
      return times(m, [1, p, p * (p - 1)][order], values[keys.indexOf(String(powers.with(along, p - order)))]);
    };
    const axes = functional === 'laplacian' ? [...this.query.keys()] : [axis];
    const side = m.vector('b', this.basis.count);
    for (const [k, powers] of this.basis.powers.entries()) {
      const terms =
        this.tangents && order > 0
          ? this.tangents.map((tangent: T[], along: number): T => m.multiply(tangent[axis], derivative(powers, along)))
          : axes.map((along: number): T => derivative(powers, along));
      side.set(k, sumOf(m, terms));
    }
    return side;
  }
}
