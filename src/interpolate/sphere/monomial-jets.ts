import type { Frame } from '../frame.js';
import { RADIUS } from './places.js';

/** A jet on the sphere: the value, the gradient along the surface as a 3-D vector, and the Laplace-Beltrami operator. */
export const JET_ROWS = 5;

const coordinates = new Float64Array(3 * JET_ROWS);

/** A coordinate e . x has the gradient e - (e . n) n and the Laplacian -2 (e . n) / R, where n is the normal. */
function coordinateJets({ origin, halfWidth, axes = [] }: Frame, points: Float64Array, index: number): void {
  for (let k = 0, at = 0; k < axes.length; k++, at += JET_ROWS) {
    let [value, normal] = [0, 0];
    for (let a = 0; a < 3; a++) {
      value += axes[k][a] * (points[3 * index + a] - origin[a]);
      normal += (axes[k][a] * points[3 * index + a]) / RADIUS;
    }
    coordinates[at] = value / halfWidth[k];
    for (let a = 0; a < 3; a++)
      coordinates[at + 1 + a] = (axes[k][a] - (normal * points[3 * index + a]) / RADIUS) / halfWidth[k];
    coordinates[at + 4] = (-2 * normal) / (RADIUS * halfWidth[k]);
  }
}

/** Writes the jet of each of the frame's monomials at one point, one after another, by the product rule. */
export function sphereMonomialJets(frame: Frame, points: Float64Array, index: number, out: Float64Array): void {
  const { count, parent, axis } = frame.basis;
  if (count === 0) return;
  coordinateJets(frame, points, index);
  out.fill(0, 0, JET_ROWS)[0] = 1;
  for (let m = 1, at = JET_ROWS; m < count; m++, at += JET_ROWS) {
    const f = JET_ROWS * parent[m];
    const g = JET_ROWS * axis[m];
    out[at] = out[f] * coordinates[g];
    for (let r = 1; r < JET_ROWS; r++) out[at + r] = out[f] * coordinates[g + r] + out[f + r] * coordinates[g];
    for (let r = 1; r <= 3; r++) out[at + 4] += 2 * out[f + r] * coordinates[g + r];
  }
}
