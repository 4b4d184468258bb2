import { type Fans, NO_WEDGE, WEDGE } from '../../../geometry/mesh/fans.js';
import { NONE } from '../../../geometry/mesh/half-edges.js';
import type { Chart } from '../../../geometry/surface/chart.js';
import type { Frame } from '../../../geometry/surface/frame.js';
import { CURVATURE } from '../../../geometry/surface/sphere.js';
import { DifferenceMatrices, lanesFor } from '../../../numerics/difference-matrix.js';

/** A triangle counts as having at least this share of the sum of its squared sides for twice its area. */
export const SLIVER = 2e-3;

/**
 * The defect's matrices only correct an error, so f32 serves: the unlumping, and then for each axis of space the gradient
 * and the bend along edges. Those are vectors in space, since east and north turn from node to node on a sphere.
 */
const UNLUMP = 0;
const GRADIENT = 1;
const BEND = 2;
const VECTORS = 5;
/** The next mesh may be this much larger and still fit in the same memory. */
const HEADROOM = 1.2;

/**
 * The Laplacian of linear elements with lumped masses, (L u)_i = sum_j w_ij (u_j - u_i) / m_i, with w_ij half the sum
 * of the cotangents opposite the edge. It is symmetric in the masses, so it is stable and keeps the integral, and
 * nothing passes a side or land, but for nodes that are held, whose rows are zero. A diffusion that varies multiplies
 * each triangle's cotangents by its mean at the corners. shaders/transport/laplacian.wgsl is its twin.
 */
export class Laplacian {
  /** Its `weights` are w_ij / m_i. */
  readonly matrices: DifferenceMatrices;
  readonly masses: Float64Array;
  private readonly isHeld: Uint8Array;

  /** It takes over the memory of `spare`, which must not be used again. */
  constructor(
    private readonly frame: Frame,
    readonly fans: Fans,
    lanes: number,
    spare?: Laplacian,
  ) {
    const [rows, extras] = [fans.starts.length - 1, DifferenceMatrices.extrasOf(fans.starts)];
    const { room } = spare?.matrices ?? {};
    this.matrices =
      spare && room && room.rows >= rows && room.extras >= extras
        ? spare.matrices
        : new DifferenceMatrices({
            singles: frame.isSphere ? 7 : 5,
            vectors: VECTORS,
            lanes,
            rows: Math.ceil(HEADROOM * rows),
            extras: Math.ceil(HEADROOM * Math.max(extras, rows / 2)),
          });
    this.matrices.setPattern(fans.starts, fans.tips);
    this.isHeld = new Uint8Array(rows);
    this.masses = new Float64Array(rows);
  }

  /** The matrices' vectors, with these columns side by side in the first. */
  load(columns: readonly Float64Array[]): Float64Array[] {
    const lanes = lanesFor(columns.length);
    this.matrices.lanes = lanes;
    const vectors = this.matrices.vectorsInUse;
    const [first] = vectors;
    for (let lane = 0; lane < lanes; lane++) {
      const values = columns[lane] ?? columns[0];
      for (let node = 0; node < values.length; node++) first[lanes * node + lane] = values[node];
    }
    return vectors;
  }

  /** A node that would have an eigenvalue beyond `spectralRadius` gets more mass, so that a close pair costs no time. */
  assemble(
    points: Float64Array,
    chart: Chart,
    spectralRadius: number,
    held: Iterable<number> = [],
    shares?: Float64Array,
  ): void {
    this.isHeld.fill(0);
    for (const node of held) this.isHeld[node] = 1;
    const { frame } = this;
    const { weights, slots, singles } = this.matrices;
    const { axes, dimension } = chart;
    const { isSphere } = frame;
    const unlumps = singles[UNLUMP];
    const { starts, tips, hubs, mostSpokes } = this.fans;
    const widths =
      frame.geographic && !isSphere ? this.masses.map((_, node) => frame.widthAt(points[2 * node + 1])) : null;
    // For each wedge: its spokes a and b, its parts of their weights, and twice its area. All are 0 where there is none.
    const wedges = new Float64Array(7 * mostSpokes);
    for (let node = 0; node + 1 < starts.length; node++) {
      const first = starts[node];
      const count = starts[node + 1] - first;
      let mass = 1e-300;
      let plainAreas = 1e-300;
      let centroidX = 0;
      let centroidY = 0;
      for (let k = 0, centre = NONE; k < count; k++) {
        const kind = hubs[first + k] & 3;
        const hub = hubs[first + k] >> 2;
        const a = tips[first + k];
        const b = tips[k + 1 < count ? first + k + 1 : first];
        if (hub !== centre) {
          chart.centreOn(hub);
          chart.see(a);
          centre = hub;
        }
        const { x: ax, y: ay } = chart;
        chart.see(b);
        const { x: bx, y: by } = chart;
        const width = widths === null ? 1 : (widths[hub] + widths[a] + widths[b]) / 3;
        let aa = width * width * ax * ax + ay * ay;
        let bb = width * width * bx * bx + by * by;
        let ab = width * width * ax * bx + ay * by;
        if (isSphere) {
          // The chords, which all three corners see alike.
          const scaleA = 1 + CURVATURE * aa;
          const scaleB = 1 + CURVATURE * bb;
          const cc = (aa + bb - 2 * ab) / (scaleA * scaleB);
          aa /= scaleA;
          bb /= scaleB;
          ab = (aa + bb - cc) / 2;
        }
        const signed = width * chart.twiceArea(ax, ay, bx, by);
        const least = 2 * SLIVER * (aa + bb - ab) + 1e-300;
        const twice = signed > least ? signed : Math.max(-signed, least);
        if (kind !== NO_WEDGE) mass += twice / 6;
        if (kind !== WEDGE) {
          wedges.fill(0, 7 * k, 7 * k + 7);
          continue;
        }
        const inverse = (shares === undefined ? 0.5 : (shares[hub] + shares[a] + shares[b]) / 6) / twice;
        wedges[7 * k] = ax;
        wedges[7 * k + 1] = ay;
        wedges[7 * k + 2] = bx;
        wedges[7 * k + 3] = by;
        wedges[7 * k + 4] = (bb - ab) * inverse;
        wedges[7 * k + 5] = (aa - ab) * inverse;
        wedges[7 * k + 6] = twice;
        plainAreas += widths === null ? twice : twice / width;
        centroidX += twice * (ax + bx);
        centroidY += twice * (ay + by);
      }

      let rowSum = 0;
      for (let k = 0, last = 7 * (count - 1); k < count; last = 7 * k++) {
        const weight = wedges[7 * k + 4] + wedges[last + 5];
        if (weight > 0) rowSum += 2 * weight;
      }
      this.masses[node] = mass * spectralRadius > rowSum ? mass : rowSum / spectralRadius;
      const perMass = (1 - this.isHeld[node]) / this.masses[node];
      const perArea = 1 / plainAreas;
      for (let k = 0, last = 7 * (count - 1); k < count; last = 7 * k++) {
        const own = 7 * k;
        const at = slots[first + k];
        const gradientX = (wedges[own + 3] - wedges[last + 1]) * perArea;
        const gradientY = (wedges[last] - wedges[own + 2]) * perArea;
        weights[at] = (wedges[own + 4] + wedges[last + 5]) * perMass;
        const ahead = wedges[own + 4] + wedges[own + 5];
        const behind = wedges[last + 4] + wedges[last + 5];
        const bendX =
          ahead * wedges[own + 2] -
          wedges[own + 4] * wedges[own] +
          (behind * wedges[last] - wedges[last + 5] * wedges[last + 2]);
        const bendY =
          ahead * wedges[own + 3] -
          wedges[own + 4] * wedges[own + 1] +
          (behind * wedges[last + 1] - wedges[last + 5] * wedges[last + 3]);
        for (let axis = 0; axis < dimension; axis++) {
          const east = axes[axis];
          const north = axes[dimension + axis];
          singles[GRADIENT + 2 * axis][at] = gradientX * east + gradientY * north;
          singles[BEND + 2 * axis][at] = (bendX * east + bendY * north) * perMass * (1 / 6);
        }
        const moments = wedges[own + 6] + wedges[last + 6] + centroidX * gradientX + centroidY * gradientY;
        unlumps[at] = -moments * perMass * (1 / 48);
      }
    }
  }

  /**
   * What L u lacks of the true Laplacian. The gradients at the ends of each edge give the field's bend along it, and
   * with those bends the fluxes are those of a quadratic field. The result is then the Laplacian's mean under the node's
   * hat function, and a last sweep takes off what the hat's first and second moments add to that.
   */
  defect(values: Float64Array, defects: Float64Array, spare: Float64Array): void {
    const { matrices } = this;
    const { weights, singles } = matrices;
    for (let axis = 0; BEND + 2 * axis < singles.length; axis++) {
      matrices.sweep(spare, singles[GRADIENT + 2 * axis], values);
      matrices.sweep(defects, singles[BEND + 2 * axis], spare, 1, 0, Math.min(1, axis), defects);
    }
    matrices.sweep(spare, weights, values, 1, 0, 1, defects);
    matrices.sweep(defects, singles[UNLUMP], spare, 1, 0, 1, defects);
  }
}
