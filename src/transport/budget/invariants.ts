import type { Formula } from '../../formula/formula.js';
import type { Interval } from '../../geometry/domain.js';
import { between } from '../forcing/survey.js';

/** A combination of rates that comes to less than this share of its terms is zero. */
const ROUNDING = 1e-10;
const ROUNDS = 64;

/**
 * The sums of tracers that their reactions keep, as a weight for each tracer. They are the combinations of the rates that
 * vanish at many scattered places, times and values. `spans` are those of x, y and t.
 */
export function findInvariants(reactions: readonly (Formula | null)[], spans: readonly Interval[]): number[][] {
  const count = 16 * reactions.length + 64;
  const share = (i: number, k: number): number => ((i + 1) * Math.sqrt(2 + k) * Math.PI) % 1;
  const rows = reactions.map((reaction, own) => ({
    weights: reactions.map((_, k) => Number(k === own)),
    rates: Array.from({ length: count }, (_, i) => {
      const [x, y, t] = spans.map((span, k) => between(...span, share(i, k)));
      // Values of many sizes keep a slow reaction from hiding behind a fast one.
      const values = reactions.map((_, k) => 10 ** (3 - 12 * share(i, 3 + k)));
      return reaction?.at(x, y, t, values[own], values) ?? 0;
    }),
  }));
  const sizes = Array.from({ length: count }, (_, i) => Math.max(...rows.map(({ rates }) => Math.abs(rates[i]))));
  if (!sizes.every(Number.isFinite)) return [];
  for (const { rates } of rows) for (let i = 0; i < count; i++) rates[i] /= sizes[i] || 1;

  const peakOf = (rates: readonly number[]): number =>
    rates.reduce((best, rate, i) => (Math.abs(rate) > Math.abs(rates[best]) ? i : best), 0);
  const heights = rows.map(({ rates }) => Math.abs(rates[peakOf(rates)]));
  return rows.flatMap(({ weights, rates }, own) => {
    const peak = peakOf(rates);
    const terms = weights.reduce((sum, weight, k) => sum + Math.abs(weight) * heights[k], 0);
    if (Math.abs(rates[peak]) <= ROUNDING * terms) return heights[own] > 0 ? [weights] : [];
    for (const later of rows.slice(own + 1)) {
      const factor = later.rates[peak] / rates[peak];
      for (let i = 0; i < count; i++) later.rates[i] -= factor * rates[i];
      for (let k = 0; k < weights.length; k++) later.weights[k] -= factor * weights[k];
    }
    return [];
  });
}

/** The least change to what each tracer gained by reactions, in shares of its `size`, that keeps those sums. */
export function keepInvariants(
  invariants: readonly number[][],
  gains: readonly number[],
  sizes: readonly number[],
): number[] {
  const kept = [...gains];
  for (let round = 0; round < (invariants.length > 1 ? ROUNDS : 1); round++) {
    for (const weights of invariants) {
      const excess = weights.reduce((sum, weight, k) => sum + weight * kept[k], 0);
      const total = weights.reduce((sum, weight, k) => sum + weight * weight * sizes[k], 0);
      for (let k = 0; total > 0 && k < kept.length; k++) kept[k] -= (excess * weights[k] * sizes[k]) / total;
    }
  }
  return kept;
}
