/** The position of a value along ascending ticks, as a fractional index, clamped to the first and last tick. */
export function fractionalIndex(ticks: Float64Array, value: number): number {
  const last = ticks.length - 1;
  if (!(value > ticks[0])) return 0;
  if (value >= ticks[last]) return last;

  // Most grids are evenly spaced, so the first guess is usually right.
  let low = Math.min(last - 1, (((value - ticks[0]) / (ticks[last] - ticks[0])) * last) | 0);
  if (value < ticks[low] || value > ticks[low + 1]) {
    low = 0;
    for (let high = last; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (ticks[middle] <= value) low = middle;
      else high = middle;
    }
  }
  return low + (value - ticks[low]) / (ticks[low + 1] - ticks[low]);
}
