import { InputError } from '../errors.js';
import { isDefinite } from '../kernels/kernel.js';
import type { Fit } from './fit.js';
import { kernelGain } from './frame.js';
import type { Problem } from './problem.js';
import type { LeaveOneOut } from './types.js';

export function requireNativeSpace(problem: Problem, quantity: string): void {
  if (isDefinite(problem)) return;
  const { kernel, degree } = problem;
  throw new InputError(
    `The ${quantity} of ${kernel.name} needs \`degree\` ${kernel.order - 1} or more, not ${degree}.`,
  );
}

/** |s|^2 = c^T A c, where A c = values - smoothing c - P b and P^T c = 0. */
export function seminormOf({ plan, scheme }: Fit): Float64Array {
  const { problem } = plan;
  requireNativeSpace(problem, 'seminorm');
  if (plan.method !== 'global') {
    throw new InputError(
      `A fit by ${plan.method} has no seminorm, as it is not one sum of kernels. Use \`method: 'global'\`.`,
    );
  }
  const { columns, count, values, smoothing, degree } = problem;
  const { frame, coefficients } = scheme.fitted.patches[0];
  const gain = kernelGain(problem, frame);
  return new Float64Array(columns).map((_: number, column: number): number => {
    // The coefficients sum to zero, so a large mean would add nothing but rounding.
    const offset = degree >= 0 ? values[column] : 0;
    let square = 0;
    for (let site = 0; site < count; site++) {
      const c = gain * coefficients[site * columns + column];
      square += c * (values[site * columns + column] - offset - smoothing[site] * c);
    }
    return Math.sqrt(Math.max(0, square));
  });
}

/** Leave-one-out errors of the sites, as errors of the input rows. */
export function errorsByRow({ plan, rows }: Fit, siteErrors: Float64Array): LeaveOneOut {
  const { columns, values } = plan.problem;
  const errors = rows.values.map((value: number, k: number): number => {
    const site = rows.site[Math.floor(k / columns)];
    const at = site * columns + (k % columns);
    return site < 0 ? NaN : value - values[at] + siteErrors[at];
  });
  const rms = new Float64Array(columns).map((_: number, column: number): number => {
    let [sum, known] = [0, 0];
    for (let k = column; k < errors.length; k += columns) {
      if (Number.isNaN(errors[k])) continue;
      sum += errors[k] * errors[k];
      known++;
    }
    return Math.sqrt(sum / known);
  });
  return { errors, rms };
}
