/**
 * Lays out a tree's boxes so that one load serves both children: for each inner node and axis, their two lower bounds
 * and then their two upper bounds. `corners` is ordered like `KdTree.boxes`, with `stride` numbers for each corner.
 */
export function pairBoxes<T extends Float64Array | Int32Array>(
  corners: T,
  stride: number,
  dimension: number,
  out: T,
): T {
  for (let child = 2; child < corners.length / (2 * stride); child++) {
    for (let a = 0; a < dimension; a++) {
      const place = 4 * ((child >> 1) * dimension + a) + (child & 1);
      out[place] = corners[2 * child * stride + a];
      out[place + 2] = corners[(2 * child + 1) * stride + a];
    }
  }
  return out;
}
