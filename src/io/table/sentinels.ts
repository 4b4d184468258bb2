const NINES = /^-?9{3,}(?:\.9+)?$|^-99(?:\.9+)?$/;
const OTHER_MARKERS = [-999.25, -8888, -32767, -32768, 32767, 65535, -2147483647, -2147483648];
const HUGE = 1e20;

/**
 * The usual markers of gaps, such as -9999 and 1e30, that stand far from the column's other values.
 * A depth of -999 m among depths down to -7000 m is a measurement.
 */
export function likelySentinels(values: Float64Array): Set<number> {
  const counts = new Map<number, number>();
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (isUsualMarker(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
    else if (!Number.isNaN(value)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  // Many different huge numbers are masses or counts of particles, and only the largest may still be a marker.
  const huge = [...counts.keys()].filter(isHuge).sort((a, b): number => Math.abs(a) - Math.abs(b));
  for (const value of huge.length > 2 ? huge.slice(0, -1) : []) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  const standsOut = (marker: number, count: number): boolean => {
    const gap = Math.max(low - marker, marker - high);
    if (isHuge(marker)) return gap > 1e6 * Math.max(-low, high, 1);
    if (gap < Math.abs(marker) / 5) return false;
    return gap > high - low || (marker < 0 && low >= 0) || (count > 1 && gap > (high - low) / 5);
  };
  return new Set([...counts].flatMap(([marker, count]): number[] => (standsOut(marker, count) ? [marker] : [])));
}

function isHuge(value: number): boolean {
  return Math.abs(value) >= HUGE;
}

function isUsualMarker(value: number): boolean {
  const size = Math.abs(value);
  if (isHuge(value)) return size < Number.POSITIVE_INFINITY;
  // Spelling out every number would be slow, and nines lie just under a power of ten.
  const mayBeNines = size >= 99 && (Math.floor(size) + 1) % 100 === 0;
  return (mayBeNines && NINES.test(`${value}`)) || (Number.isInteger(4 * value) && OTHER_MARKERS.includes(value));
}
