import { RunError } from '../errors.js';
import { evaluateMonomials } from '../numerics/monomials.js';
import { ClusterTree } from './cluster-tree.js';
import { toPolynomialFrame } from './frame.js';
import { confined, type Problem } from './problem.js';
import { type Stencil, stencilOn } from './system.js';

/** Sites on a line of relative width w magnify errors across it by about 1 / w. This much is too much. */
const MOST_MAGNIFICATION = 1000;
const MOST_ADDED = 256;

/**
 * The sum of the anchors' Lagrange polynomials at a point, in absolute value, over what sites spread evenly in a ball
 * would give at that distance. It is large only for a point off a thin stencil, not for one that is merely far away.
 */
export function magnification(
  { degree, dimension }: Problem,
  { frame, anchors }: Stencil,
  point: Float64Array,
): number {
  const { basis } = frame;
  const local = new Float64Array(dimension);
  const terms = new Float64Array(basis.count);
  toPolynomialFrame(frame, point, 0, local);
  evaluateMonomials(basis, local, terms);
  let total = 0;
  for (let a = 0; a < basis.count; a++) {
    let lagrange = 0;
    for (let m = 0; m < basis.count; m++) lagrange += anchors.coefficients[a * basis.count + m] * terms[m];
    total += Math.abs(lagrange);
  }
  let distance = 0;
  let radius = 0;
  for (let a = 0; a < dimension; a++) {
    distance += (point[a] - frame.origin[a]) ** 2;
    radius = Math.max(radius, frame.halfWidth[a] ** 2);
  }
  return total / Math.max(1, distance / radius) ** (degree / 2);
}

export function holdsAt(problem: Problem, stencil: Stencil, point: Float64Array): boolean {
  return magnification(problem, stencil, point) <= MOST_MAGNIFICATION;
}

/** Whether the stencil holds on every side, one radius out. */
export function isStout(problem: Problem, stencil: Stencil): boolean {
  const { origin, halfWidth, axes } = stencil.frame;
  const radius = Math.max(...halfWidth);
  const probes = axes
    ? axes.map((axis: readonly number[]): number[] =>
        origin.map((x: number, a: number): number => x + radius * axis[a]),
      )
    : origin.map((x: number, a: number): number[] => origin.with(a, x + radius));
  return probes.every((probe: number[]): boolean =>
    holdsAt(problem, stencil, Float64Array.from(confined(problem, probe))),
  );
}

/** Makes stencils out of sites that may not carry the polynomial by themselves, such as a stretch of one survey line. */
export class Widener {
  private tree?: ClusterTree;

  constructor(
    private readonly problem: Problem,
    private readonly whole: Stencil,
  ) {}

  get clusters(): ClusterTree {
    this.tree ??= new ClusterTree(this.problem.points, this.problem.dimension);
    return this.tree;
  }

  /** `core`, with sites from around `point` up to `size`, and more if the polynomial needs them. */
  around(core: Uint32Array, point: ArrayLike<number>, size: number): Stencil {
    const { problem } = this;

    const modest = this.clusters.surround(core, point, size);
    let members = modest;
    let wanted = size;
    let fallback: Stencil | undefined;
    for (let added = 16; ; added *= 2) {
      const stencil = stencilOn(problem, members);
      if (stencil && isStout(problem, stencil)) return stencil;
      fallback ??= stencil;
      if (members.length < wanted || added > MOST_ADDED) return this.anchored(modest, fallback);
      wanted = size + added;
      members = this.clusters.surround(core, point, wanted);
    }
  }

  /** The anchors of the whole data set make any stencil unisolvent. */
  private anchored(members: Uint32Array, fallback: Stencil | undefined): Stencil {
    const { order } = this.whole.anchors;
    const anchors = order.subarray(order.length - this.whole.frame.basis.count);
    const all = Uint32Array.from(new Set([...members, ...anchors]));
    // On the sphere, a part of the sites may ask for more polynomials than the whole did.
    const stencil =
      stencilOn(this.problem, all) ??
      (this.problem.sphere ? stencilOn(this.problem, all, this.whole.frame) : undefined);
    // If all the data lies in a thin strip, reaching its far ends gains nothing.
    const chosen = stencil && isStout(this.problem, stencil) ? stencil : (fallback ?? stencil);
    if (!chosen) throw new RunError('The points only just determine the polynomial. Lower `degree`.');
    return chosen;
  }
}
