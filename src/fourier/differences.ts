import { logGamma } from '../numerics/special.js';
import { fromNumber, type Scaled, toNumber } from './scaled.js';
import type { Convergence } from './spectrum.js';

/** The defect of the difference of order 2M begins with theta^(2M + 1) (M!)^2 / (2M + 1)!. */
export function differenceConvergence(order: number): Convergence {
  const defectConstant = Math.exp(2 * logGamma(order / 2 + 1) - logGamma(order + 2));
  return { class: 'algebraic', order, derivativeOrder: order, defectConstant };
}

/**
 * hf and theta - hf for the centred difference of order 2M. With y = sin(theta / 2)^2, c_0 = 1 and
 * c_(k+1) = c_k y (2k + 2) / (2k + 3), theta is sin(theta) sum_k c_k, and hf is the first M terms of that.
 */
export function differenceResponse(order: number, theta: number): { hf: number; defect: Scaled } {
  const halfSine = Math.sin(theta / 2);
  const ratio = (k: number): number => (2 * k + 2) / (2 * k + 3);
  let [head, product] = [0, 1];
  for (let k = 0; k < order / 2; k++) {
    head += product * halfSine ** (2 * k);
    product *= ratio(k);
  }
  const hf = Math.sin(theta) * head;
  if (hf < 0.9 * theta) return { hf, defect: fromNumber(theta - hf) };

  let rest = 0;
  for (let k = order / 2, term = 1; term > 1e-19 * rest; k++) {
    rest += term;
    term *= halfSine ** 2 * ratio(k);
  }
  const defect = { factor: Math.sin(theta) * product * rest, scale: order * Math.log(halfSine) };
  return { hf: theta - toNumber(defect), defect };
}
