import { type Compass, compassAt, dot } from '../../geometry/surface/unit-vector.js';
import { parseKernel } from '../../kernels/parse-kernel.js';
import { Lu } from '../../numerics/lu.js';
import { evaluateMonomials, monomials } from '../../numerics/monomials.js';
import { runToEnd } from '../../numerics/steps.js';
import type { CellMesh } from './cell-mesh.js';
import { RADIANS_PER_DEGREE } from './direction.js';
import { eastwardOf } from './extent.js';
import { positionOf } from './unit-vectors.js';

/** Whole rings are taken until there are this many: 13 on a structured grid, and 10 to 19 on triangles. */
const FEWEST_SITES = 10;
export const MOST_SITES = 24;
/** Weights that sum to more than this in size are extrapolating, and would magnify the noise near a coast. */
const MAX_LEBESGUE = 2.5;

/** The cosine of the angle between places about 10 m apart, which float32 does not tell from one. */
const COINCIDENT = 1 - 1e-12;

const LINEAR = parseKernel('linear');
const CUBIC = parseKernel('cubic');
const BASES = [0, 1, 2].map((degree) => monomials(2, degree));

/** Grows a stencil from a site along edges of the mesh, so that it never reaches across land. */
export function gatherWater(mesh: CellMesh, wet: Uint8Array, home: number): number[] {
  const members = [home];
  for (let from = 0; from < members.length && members.length < FEWEST_SITES; ) {
    for (const end = members.length; from < end; from++) {
      for (const other of mesh.neighbours(members[from])) {
        const usable = wet[other] && !Number.isNaN(mesh.sites.x[other] + mesh.sites.y[other]);
        if (usable && !members.includes(other)) members.push(other);
      }
    }
  }
  return (mesh.overPoles ? distinct(mesh, members) : members).slice(0, MOST_SITES);
}

/** Global grids repeat sites along their seams and folds, which would make the fit singular. */
function distinct({ sites }: CellMesh, members: readonly number[]): number[] {
  const positions = members.map((site) => positionOf(sites, site));
  return members.filter((_, k) => positions.findIndex((other) => dot(other, positions[k]) > COINCIDENT) === k);
}

/** The polyharmonic interpolant of one degree on some offsets, in coordinates in which they spread evenly. */
class Fit {
  private readonly points: Float64Array;
  /** The rows of the lower-triangular map from offsets to those coordinates. */
  private readonly map: readonly [number, number, number];
  private readonly factors: Lu | null;
  private readonly query = new Float64Array(2);

  constructor(
    offsets: Float64Array,
    private readonly degree: number,
  ) {
    const count = offsets.length / 2;
    let [xx, xy, yy] = [0, 0, 0];
    for (let i = 0; i < count; i++) {
      xx += offsets[2 * i] ** 2;
      xy += offsets[2 * i] * offsets[2 * i + 1];
      yy += offsets[2 * i + 1] ** 2;
    }
    // Degree 0 serves stencils that lie on a line, which must not be stretched across it.
    const floor = (degree === 0 ? 1 : 1e-6) * (xx + yy) || 1;
    const [a, b] = [Math.sqrt(xx + floor), xy / Math.sqrt(xx + floor)];
    const c = Math.sqrt(yy + floor - b * b);
    this.map = [1 / a, -b / (a * c), 1 / c];
    this.points = offsets.map((value, k) =>
      k % 2 ? this.map[1] * offsets[k - 1] + this.map[2] * value : this.map[0] * value,
    );

    const size = count + BASES[degree].count;
    const matrix = new Float64Array(size * size);
    for (let i = 0; i < count; i++) {
      this.fillRow(this.points.subarray(2 * i, 2 * i + 2), matrix, i * size);
      for (let m = count; m < size; m++) matrix[m * size + i] = matrix[i * size + m];
    }
    const factors = new Lu(matrix, size);
    this.factors = runToEnd(factors.factor()) > 1e-10 ? factors : null;
  }

  /** Writes the Lagrange weights at an offset. Returns false if they cannot be trusted. */
  weigh(dx: number, dy: number, weights: Float64Array): boolean {
    if (!this.factors) return false;
    this.query[0] = this.map[0] * dx;
    this.query[1] = this.map[1] * dx + this.map[2] * dy;
    this.fillRow(this.query, weights, 0);
    this.factors.solve(weights);
    let lebesgue = 0;
    for (let i = 0; i < this.points.length / 2; i++) lebesgue += Math.abs(weights[i]);
    return lebesgue <= MAX_LEBESGUE;
  }

  private fillRow(point: Float64Array, row: Float64Array, start: number): void {
    const { points, degree } = this;
    const kernel = degree === 0 ? LINEAR : CUBIC;
    const count = points.length / 2;
    for (let j = 0; j < count; j++) {
      row[start + j] = kernel.value(Math.sqrt((point[0] - points[2 * j]) ** 2 + (point[1] - points[2 * j + 1]) ** 2));
    }
    evaluateMonomials(BASES[degree], point, row, start + count);
  }
}

/** Interpolates round the first of some sites, at the highest degree up to 2 that is stable at each point. */
export class WaterStencil {
  private readonly origin: readonly [number, number];
  private readonly offsets: Float64Array;
  private readonly shrink: number;
  private readonly geographic: boolean;
  /** Offsets lie on this tangent plane where a stencil may hold a pole. */
  private readonly tangent: Compass | null;
  private readonly fits: (Fit | undefined)[] = [];
  private readonly weights: Float64Array;

  constructor({ sites, geographic, overPoles }: CellMesh, members: readonly number[]) {
    this.origin = [sites.x[members[0]], sites.y[members[0]]];
    this.geographic = geographic;
    this.shrink = Math.cos(this.origin[1] * RADIANS_PER_DEGREE);
    this.tangent = overPoles ? compassAt(...this.origin) : null;
    this.offsets = new Float64Array(members.flatMap((site) => this.offsetOf(sites.x[site], sites.y[site])));
    this.weights = new Float64Array(members.length + BASES[2].count);
  }

  /** One weight for each site, followed by scratch values. The array is reused. */
  weightsAt(x: number, y: number): Float64Array {
    const [dx, dy] = this.offsetOf(x, y);
    for (let degree = 2; degree >= 0; degree--) {
      if (this.offsets.length / 2 < BASES[degree].count) continue;
      const fit = this.fits[degree] ?? new Fit(this.offsets, degree);
      this.fits[degree] = fit;
      if (fit.weigh(dx, dy, this.weights)) return this.weights;
    }
    this.weights.fill(0)[0] = 1;
    return this.weights;
  }

  private offsetOf(x: number, y: number): [number, number] {
    const { origin, tangent } = this;
    if (!tangent) return [this.geographic ? eastwardOf(x, origin[0]) * this.shrink : x - origin[0], y - origin[1]];
    const { up } = compassAt(x, y);
    return [dot(up, tangent.east), dot(up, tangent.north)];
  }
}
