/** A node of a Delaunay mesh has six neighbours on average. */
const WIDTH = 6;

/**
 * A sparse matrix whose rows sum to 0: (A u)_i = sum_j w_ij (u_j - u_i). It is stored in the hybrid form of Bell and
 * Garland (2009): six entries for every row, and the rest in a list. Loops of varying length are slower.
 */
export class DifferenceMatrix {
  readonly weights: Float64Array;
  /** The place in `weights` of each entry, in the order in which they were given. */
  readonly slots: Int32Array;
  private readonly columns: Int32Array;
  private readonly extraRows: Int32Array;

  /** Row i has the entries from `starts[i]` up to `starts[i + 1]`. Their weights start as 0. */
  constructor(starts: Int32Array, columns: Int32Array) {
    const count = starts.length - 1;
    let extras = 0;
    for (let row = 0; row < count; row++) extras += Math.max(0, starts[row + 1] - starts[row] - WIDTH);
    this.weights = new Float64Array(WIDTH * count + extras);
    this.columns = new Int32Array(WIDTH * count + extras);
    this.extraRows = new Int32Array(extras);
    this.slots = new Int32Array(columns.length);
    for (let row = 0, extra = 0; row < count; row++) {
      for (let k = 0; k < WIDTH; k++) this.columns[WIDTH * row + k] = row;
      for (let k = 0, entry = starts[row]; entry < starts[row + 1]; k++, entry++) {
        this.slots[entry] = k < WIDTH ? WIDTH * row + k : WIDTH * count + extra;
        this.columns[this.slots[entry]] = columns[entry];
        if (k >= WIDTH) this.extraRows[extra++] = row;
      }
    }
  }

  apply(values: Float64Array, results: Float64Array): void {
    const { weights, columns, extraRows } = this;
    let at = 0;
    for (let row = 0; row < values.length; row++, at += WIDTH) {
      const value = values[row];
      results[row] =
        weights[at] * (values[columns[at]] - value) +
        weights[at + 1] * (values[columns[at + 1]] - value) +
        weights[at + 2] * (values[columns[at + 2]] - value) +
        weights[at + 3] * (values[columns[at + 3]] - value) +
        weights[at + 4] * (values[columns[at + 4]] - value) +
        weights[at + 5] * (values[columns[at + 5]] - value);
    }
    for (let extra = 0; extra < extraRows.length; extra++, at++) {
      const row = extraRows[extra];
      results[row] += weights[at] * (values[columns[at]] - values[row]);
    }
  }
}
