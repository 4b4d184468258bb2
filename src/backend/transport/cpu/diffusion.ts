import type { Interval } from '../../../geometry/domain.js';
import type { Diffusion } from '../types.js';
import type { Laplacian } from './laplacian.js';

/** A tracer that is to be diffused. */
export interface Diffusing {
  readonly values: Float64Array;
  readonly bounds: Interval;
  readonly diffusion: Diffusion;
}

/**
 * Diffuses by s = eps tau: u <- exp(s L) u + s phi(s L) d, where phi(z) = (exp(z) - 1) / z and d is the defect of L at
 * half the time. The functions of L are Chebyshev series, so a step of any length is stable and as accurate as a short
 * one. The defect's share makes no new extreme. shaders/transport/diffusion.wgsl is its twin.
 *
 * The tracers go side by side. For each it gives the values, and the integral that exp(s L) adds under L's own masses.
 */
export function diffuse(laplacian: Laplacian, tracers: readonly Diffusing[]): { values: Float64Array; gain: number }[] {
  const { matrices, masses } = laplacian;
  const { starts, tips } = laplacian.fans;
  const [start, halfway, rough, ...spare] = laplacian.load(tracers.map(({ values }) => values));
  const { lanes } = matrices;
  const { spectralRadius } = tracers[0].diffusion;
  /** Each sum gets sum_k c_k T_k(1 + 2 L / spectralRadius) u, with the tracer's own c of that name, which sum to 1. */
  const sumSeries = (sums: Partial<Record<'half' | 'whole' | 'mean', Float64Array>>): void => {
    const term = (k: number): Float64Array => (k <= 0 ? start : spare[k % 2]);
    const series = Object.entries(sums).map(([name, sum]) => {
      const lists = tracers.map(({ diffusion }) => diffusion[name as keyof typeof sums]);
      sum.set(start);
      return { sum, lists, length: Math.max(...lists.map(({ length }) => length)) };
    });
    for (let k = 1; series.some(({ length }) => k < length); k++) {
      matrices.sweep(term(k), matrices.weights, term(k - 1), (k === 1 ? 2 : 4) / spectralRadius, 2, -1, term(k - 2));
      for (const { sum, lists, length } of series) {
        if (k < length)
          matrices.accumulate(
            sum,
            lists.map((list) => list[k] ?? 0),
            term(k),
            start,
          );
      }
    }
  };
  sumSeries({ half: halfway, whole: rough });
  laplacian.defect(halfway, start, spare[0]);
  const smoothed = halfway;
  sumSeries({ mean: smoothed });

  return tracers.map(({ values, bounds: [least, most], diffusion: { spread } }, lane) => {
    const results = new Float64Array(values.length);
    let gain = 0;
    for (let node = 0, at = lane; node < values.length; node++, at += lanes) {
      let low = Math.min(values[node], rough[at]);
      let high = Math.max(values[node], rough[at]);
      const value = rough[at] + spread * smoothed[at];
      for (let spoke = starts[node], end = starts[node + 1]; spoke < end && !(low <= value && value <= high); spoke++) {
        low = Math.min(low, rough[lanes * tips[spoke] + lane]);
        high = Math.max(high, rough[lanes * tips[spoke] + lane]);
      }
      const limited = value < low ? low : Math.min(value, high);
      results[node] = limited < least ? least : Math.min(limited, most);
      gain += masses[node] * (rough[at] - values[node]);
    }
    return { values: results, gain };
  });
}

/**
 * One step of the published form, u + eps tau Lap s, with `splines` the Laplacians of local splines. Where one is NaN,
 * as on a side, L stands in.
 */
export function diffuseExplicitly(
  laplacian: Laplacian,
  { values, bounds: [low, high], diffusion: { spread, explicitSteps } }: Diffusing,
  splines: Float64Array,
): Float64Array {
  const [start, rates] = laplacian.load([values]);
  laplacian.matrices.sweep(rates, laplacian.matrices.weights, start);
  return values.map((value, node) => {
    const rate = Number.isNaN(splines[node]) ? rates[node] : splines[node];
    return Math.max(low, Math.min(high, value + (spread / explicitSteps) * rate));
  });
}
