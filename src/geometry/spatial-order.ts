const DIGIT_BITS = 11;
const BUCKETS = 2 ** DIGIT_BITS;
/** More axes than this would leave too few bits for each. */
const MAX_AXES = 7;

/**
 * The indices of the points along a Z-order curve through a box, so that neighbours in the list are mostly neighbours
 * in space. `box` holds the lower corner and then the upper one; points outside count as on its surface.
 */
export function spatialOrder(points: Float64Array, dimension: number, box: ArrayLike<number>): Uint32Array {
  const keys = mortonKeys(points, dimension, box);
  const byLowDigit = new Uint32Array(keys.length);
  const highDigits = new Uint16Array(keys.length);
  const [lowPlaces, highPlaces] = bucketStarts(keys);
  for (let i = 0; i < keys.length; i++) {
    const place = lowPlaces[keys[i] & (BUCKETS - 1)]++;
    byLowDigit[place] = i;
    highDigits[place] = keys[i] >>> DIGIT_BITS;
  }
  const order = keys;
  for (let i = 0; i < order.length; i++) order[highPlaces[highDigits[i]]++] = byLowDigit[i];
  return order;
}

function mortonKeys(points: Float64Array, dimension: number, box: ArrayLike<number>): Uint32Array {
  const keys = new Uint32Array(points.length / dimension);
  const axes = Math.min(dimension, MAX_AXES);
  const bits = Math.min(16, Math.floor((2 * DIGIT_BITS) / axes));
  const last = 2 ** bits - 1;
  const interleaved = new Uint32Array(last + 1);
  for (let cell = 1; cell <= last; cell++) interleaved[cell] = (interleaved[cell >> 1] << axes) | (cell & 1);

  // The cells are cubes, so that a long and thin box is not cut into slivers.
  let side = Number.MIN_VALUE;
  for (let a = 0; a < axes; a++) side = Math.max(side, box[dimension + a] - box[a]);
  const scale = last / side;
  for (let a = 0; a < axes; a++) {
    const low = box[a];
    for (let i = 0; i < keys.length; i++) {
      const cell = (points[i * dimension + a] - low) * scale;
      keys[i] |= interleaved[cell > 0 ? (cell < last ? cell | 0 : last) : 0] << a;
    }
  }
  return keys;
}

/** Where each value of the low digit, and of the high digit, starts in a list sorted by that digit. */
function bucketStarts(keys: Uint32Array): [Uint32Array, Uint32Array] {
  const low = new Uint32Array(BUCKETS + 1);
  const high = new Uint32Array(BUCKETS + 1);
  for (let i = 0; i < keys.length; i++) {
    low[(keys[i] & (BUCKETS - 1)) + 1]++;
    high[(keys[i] >>> DIGIT_BITS) + 1]++;
  }
  for (let digit = 1; digit < BUCKETS; digit++) {
    low[digit] += low[digit - 1];
    high[digit] += high[digit - 1];
  }
  return [low, high];
}
