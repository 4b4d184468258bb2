import type { Interval } from '../../geometry/domain.js';
import { finiteRange } from '../../geometry/range.js';

/** The share of a field's sum that may lie in cells above the colour bar. */
const SHARE_ABOVE = 0.2;
/** A bar widens only when the field leaves it by this fraction, so that a film does not flicker. */
const SLACK = 0.02;
/** It narrows only when the field fills less of it than this. */
const LEAST_FILL = 0.5;

/** The range of the values, without a peak so high and narrow that all the rest would be dark, as at an outfall. */
export function colourRange(values: Float64Array): Interval {
  const [low, high] = finiteRange(values);
  const heights = values.map((value): number => (Number.isFinite(value) ? value - low : 0)).sort();
  let allowed = SHARE_ABOVE * heights.reduce((sum, height): number => sum + height, 0);
  let top = heights.length - 1;
  while (top > 0 && heights[top] < allowed) allowed -= heights[top--];
  return [low, heights[top] < (high - low) / 2 ? low + heights[top] : high];
}

/** The colour bar of a film's next frame: that of the last one, for as long as it suits the field. */
export function nextColourRange([least, most]: Interval, values: Float64Array): Interval {
  const [low, high] = colourRange(values);
  if (!(low <= high)) return [least, most];
  const slack = SLACK * (most - least);
  const kept: Interval = [low < least - slack ? low : least, high > most + slack ? high : most];
  return high - low < LEAST_FILL * (kept[1] - kept[0]) ? [low, high] : kept;
}
