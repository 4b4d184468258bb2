export interface Box {
  readonly low: number[];
  readonly high: number[];
}

/** The smallest box around the rows of `data`, or around those listed in `members`. */
export function boxAround(data: Float64Array, width: number, members?: ArrayLike<number>): Box {
  const count = members ? members.length : data.length / width;
  const box: Box = { low: [], high: [] };
  for (let a = 0; a < width; a++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < count; i++) {
      const x = data[(members ? members[i] : i) * width + a];
      if (x < low) low = x;
      if (x > high) high = x;
    }
    box.low.push(low);
    box.high.push(high);
  }
  return box;
}

export function sides({ low, high }: Box): number[] {
  return low.map((x: number, a: number): number => high[a] - x);
}

export function middle({ low, high }: Box): number[] {
  return low.map((x: number, a: number): number => x / 2 + high[a] / 2);
}

export function diagonal(box: Box): number {
  return Math.hypot(...sides(box));
}

export function longestAxis(box: Box): number {
  const lengths = sides(box);
  return lengths.indexOf(Math.max(...lengths));
}

export function halves(box: Box, axis: number): [Box, Box] {
  const cut = box.low[axis] / 2 + box.high[axis] / 2;
  return [
    { low: box.low, high: box.high.with(axis, cut) },
    { low: box.low.with(axis, cut), high: box.high },
  ];
}

export function pointAt(points: Float64Array, dimension: number, index: number): Float64Array {
  return points.subarray(index * dimension, (index + 1) * dimension);
}

export function squaredDistance(points: Float64Array, dimension: number, i: number, j: number): number {
  let sum = 0;
  for (let a = 0; a < dimension; a++) sum += (points[i * dimension + a] - points[j * dimension + a]) ** 2;
  return sum;
}

/** 0, 1, ..., count - 1. */
export function sequence(count: number): Uint32Array {
  const indices = new Uint32Array(count);
  for (let i = 0; i < count; i++) indices[i] = i;
  return indices;
}

/** A copy of the listed rows. */
export function pickRows(data: Float64Array, width: number, rows: Uint32Array): Float64Array {
  const picked = new Float64Array(rows.length * width);
  for (let i = 0; i < rows.length; i++)
    for (let a = 0; a < width; a++) picked[i * width + a] = data[rows[i] * width + a];
  return picked;
}

/** Undoes `pickRows`. */
export function placeRows(picked: Float64Array, width: number, rows: Uint32Array, data: Float64Array): void {
  for (let i = 0; i < rows.length; i++)
    for (let a = 0; a < width; a++) data[rows[i] * width + a] = picked[i * width + a];
}

/** The places of the ones. */
export function flagged(flags: Uint8Array): Uint32Array {
  const places: number[] = [];
  for (let at = flags.indexOf(1); at >= 0; at = flags.indexOf(1, at + 1)) places.push(at);
  return Uint32Array.from(places);
}

/** At most `most` indices spread evenly below `count`. */
export function spread(count: number, most: number): Uint32Array {
  const taken = Math.min(count, most);
  return sequence(taken).map((i: number): number => Math.floor(((i + 0.5) * count) / taken));
}

/** Moves the members with a coordinate below `cut` to the front, and returns how many they are. */
export function splitAt(
  points: Float64Array,
  dimension: number,
  members: Uint32Array,
  axis: number,
  cut: number,
): number {
  let below = 0;
  for (let i = 0; i < members.length; i++) {
    const member = members[i];
    members[i] = members[below];
    members[below] = member;
    below += Number(points[member * dimension + axis] < cut);
  }
  return below;
}
