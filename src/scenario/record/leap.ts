import { finiteRange } from '../../geometry/range.js';

/**
 * A patch exp(-(d/r)^2) that goes s in a step vacates erf(s/2r) of itself, and its maximum dips to exp(-(s/2r)^2)
 * between the two places. This share makes that a dip of a tenth.
 */
const MOST_VACATED = 0.35;
/** Variation below this part of the greatest value so far may be rounding, or the wake of a patch that has left. */
const FAINT = 1e-4;

/**
 * True if a field has moved so far in a step that a map would show it as a string of beads. Movement takes from some
 * cells and gives to others, whereas decay and releases do only one of the two.
 */
export function hasLeapt(before: Float64Array, after: Float64Array, greatest: number): boolean {
  let [gained, lost] = [0, 0];
  for (let cell = 0; cell < after.length; cell++) {
    const change = after[cell] - before[cell];
    if (change > 0) gained += change;
    else if (change < 0) lost -= change;
  }
  return Math.min(gained, lost) > MOST_VACATED * Math.max(bulk(before, greatest), bulk(after, greatest));
}

/** The sum of what stands out from the background, be it a patch or a hole. */
function bulk(values: Float64Array, greatest: number): number {
  const [low, high] = finiteRange(values);
  if (!(high - low > FAINT * greatest)) return Number.POSITIVE_INFINITY;
  let [above, below] = [0, 0];
  for (const value of values) {
    if (Number.isNaN(value)) continue;
    above += value - low;
    below += high - value;
  }
  return Math.min(above, below);
}
