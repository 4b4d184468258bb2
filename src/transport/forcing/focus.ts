import { chartOf } from '../../geometry/region/rectangle.js';
import { evenSample, sequence } from '../../numerics/arrays.js';
import type { Focus } from '../adapt/spacing.js';
import type { Equation } from '../equation.js';
import { TUNING } from '../tuning.js';

const POINTS = 4096;
const LEAST_POINTS = 64;
/** The share of the budget of nodes that a focus may claim. */
const BUDGET_SHARE = 0.25;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** Points to which a source has brought something, and the length sqrt(eps tau) by which that is about to spread. */
export interface Spreading {
  readonly points: Float64Array;
  readonly length: number;
}

/** Indicators see a source's mark only as it is now. These are the nodes that it will need next, as the budget allows. */
export function focusOn({ frame, settings, leastSpacing }: Equation, marks: readonly Spreading[]): Focus {
  const [places, needs]: number[][] = [[], []];
  const chart = chartOf(frame);
  for (const { points, length } of marks) {
    const chosen = evenSample(sequence(0, points.length / 2), POINTS);
    const count = chosen.length && Math.max(LEAST_POINTS, POINTS / marks.length);
    for (let k = 0; k < count; k++) {
      const i = chosen[Math.floor((k * chosen.length) / count)];
      const radius = TUNING.depositReach * length * Math.sqrt((k * Math.SQRT2) % 1);
      chart.setOutFrom(points[2 * i], points[2 * i + 1]);
      chart.reach(radius * Math.cos(k * GOLDEN_ANGLE), radius * Math.sin(k * GOLDEN_ANGLE));
      places.push(frame.x.confine(chart.x), frame.y.confine(chart.y));
      needs.push(Math.max(TUNING.depositSpacing * length, leastSpacing));
    }
  }
  const points = Float64Array.from(places);
  const across = needs.map((_, i) => points[2 * i] * frame.narrowingAt(points[2 * i + 1]));
  const most = Math.min(BUDGET_SHARE * settings.nodes.max, needs.length / 2) + 4 * marks.length;
  const squares = (factor: number): number =>
    new Set(
      needs.map(
        (need, i) =>
          Math.floor(across[i] / (factor * need)) + 2 ** 26 * Math.floor(points[2 * i + 1] / (factor * need)),
      ),
    ).size;
  let coarsening = 1;
  while (squares(coarsening) > most) coarsening *= 1.25;
  return { points, spacings: Float64Array.from(needs, (need) => coarsening * need) };
}
