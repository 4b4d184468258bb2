import type { Interval } from '../../../geometry/domain.js';
import type { Diffusion } from '../types.js';
import type { Laplacian } from './laplacian.js';

/**
 * Diffuses by s = eps tau: u <- exp(s L) u + s phi(s L) d, where phi(z) = (exp(z) - 1) / z and d is the defect of L at
 * half the time. The functions of L are Chebyshev series, so a step of any length is stable and as accurate as a short
 * one. The defect's share makes no new extreme. shaders/transport/diffusion.wgsl is its twin.
 */
export class Diffuser {
  /** exp(s L) u of the latest step. */
  readonly rough: Float64Array;
  private readonly terms: readonly Float64Array[];
  private readonly halfway: Float64Array;
  private readonly defects: Float64Array;
  private readonly rates: Float64Array;

  constructor(readonly laplacian: Laplacian) {
    const column = (): Float64Array => new Float64Array(laplacian.fans.starts.length - 1);
    this.terms = [column(), column()];
    [this.halfway, this.rough, this.defects, this.rates] = [column(), column(), column(), column()];
  }

  diffuse(
    values: Float64Array,
    { spread, spectralRadius, half, whole, mean }: Diffusion,
    bounds: Interval,
  ): Float64Array {
    const { laplacian, halfway, rough, defects } = this;
    const { starts, tips } = laplacian.fans;
    const results = new Float64Array(values.length);
    this.chebyshevSums(spectralRadius, values, [half, whole], [halfway, rough]);
    laplacian.defect(halfway, defects);
    this.chebyshevSums(spectralRadius, defects, [mean, mean], [halfway, results]);
    const [least, most] = bounds;
    for (let node = 0; node < values.length; node++) {
      let low = Math.min(values[node], rough[node]);
      let high = Math.max(values[node], rough[node]);
      const value = rough[node] + spread * results[node];
      for (let spoke = starts[node], end = starts[node + 1]; spoke < end && !(low <= value && value <= high); spoke++) {
        low = Math.min(low, rough[tips[spoke]]);
        high = Math.max(high, rough[tips[spoke]]);
      }
      const limited = value < low ? low : Math.min(value, high);
      results[node] = limited < least ? least : Math.min(limited, most);
    }
    return results;
  }

  /** sum_k c_k T_k(1 + 2 L / spectralRadius) u, for two lists c that each sum to 1. The second is no shorter. */
  private chebyshevSums(
    spectralRadius: number,
    start: Float64Array,
    [first, second]: readonly Float64Array[],
    sums: readonly Float64Array[],
  ): void {
    const term = (k: number): Float64Array => (k <= 0 ? start : this.terms[k % 2]);
    for (const sum of sums) sum.set(start);
    for (let k = 1; k < second.length; k++) {
      this.laplacian.matrix.apply(term(k - 1), this.rates);
      const columns = [start, term(k - 1), term(k - 2), this.rates, term(k), ...sums];
      recur(columns, (k === 1 ? 2 : 4) / spectralRadius, k < first.length ? first[k] : 0, second[k]);
    }
  }
}

function recur(columns: readonly Float64Array[], gain: number, a: number, b: number): void {
  const [start, current, before, rates, next, firstSum, secondSum] = columns;
  for (let node = 0; node < start.length; node++) {
    const value = current[node];
    const term = value + (value - before[node]) + gain * rates[node];
    const change = term - start[node];
    next[node] = term;
    firstSum[node] += a * change;
    secondSum[node] += b * change;
  }
}

/**
 * One step of the published form, u + eps tau Lap s, with `splines` the Laplacians of local splines. Where one is NaN,
 * as on a side, L stands in.
 */
export function diffuseExplicitly(
  laplacian: Laplacian,
  values: Float64Array,
  splines: Float64Array,
  { spread, explicitSteps }: Diffusion,
  [low, high]: Interval,
): Float64Array {
  const rates = new Float64Array(values.length);
  laplacian.matrix.apply(values, rates);
  return values.map((value, node) => {
    const rate = Number.isNaN(splines[node]) ? rates[node] : splines[node];
    return Math.max(low, Math.min(high, value + (spread / explicitSteps) * rate));
  });
}
