export function gather(values: ArrayLike<number>, indices: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) picked[i] = values[indices[i]];
  return picked;
}

/** The same for x, y pairs. */
export function gatherPoints(points: Float64Array, indices: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(2 * indices.length);
  for (let i = 0; i < indices.length; i++) {
    picked[2 * i] = points[2 * indices[i]];
    picked[2 * i + 1] = points[2 * indices[i] + 1];
  }
  return picked;
}

/** The inverse of `gather`, or with a width of 2 that of `gatherPoints`. */
export function scatter<T extends Float64Array | Int32Array>(
  from: T,
  indices: ArrayLike<number>,
  to: T,
  width: 1 | 2 = 1,
): void {
  for (let i = 0; i < indices.length; i++) {
    for (let k = 0; k < width; k++) to[width * indices[i] + k] = from[width * i + k];
  }
}

export function indicesWhere(count: number, test: (index: number) => boolean): Int32Array {
  const found = new Int32Array(count);
  let filled = 0;
  for (let i = 0; i < count; i++) if (test(i)) found[filled++] = i;
  return found.subarray(0, filled);
}

export function sequence(start: number, end: number): Int32Array {
  const numbers = new Int32Array(end - start);
  for (let i = 0; i < numbers.length; i++) numbers[i] = start + i;
  return numbers;
}

/** At most `most` entries of a list, evenly from all its parts. */
export function evenSample(list: Int32Array, most: number): Int32Array {
  const count = Math.min(most, list.length);
  return Int32Array.from({ length: count }, (_, i) => list[Math.floor(((i + 0.5) * list.length) / count)]);
}

/** The greatest magnitude. */
export function largest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > most) most = Math.abs(values[i]);
  return most;
}

/** The value that this share of the values lies below. */
export function quantile(values: Float64Array, share: number): number {
  return values.slice().sort()[Math.min(values.length - 1, Math.floor(share * values.length))];
}
