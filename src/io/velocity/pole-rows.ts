import type { DecisionLog } from './decisions.js';
import { RADIANS_PER_DEGREE } from './direction.js';
import { SAME_PLACE } from './extent.js';
import { POLES, poleName } from './globe.js';
import type { Sampling } from './sampling.js';
import type { Moment } from './timeline.js';

/** The number of columns before the first meridian comes round again. */
function period(x: Float64Array): number {
  return x.findIndex((longitude) => longitude > x[0] + 360 - SAME_PLACE);
}

/** Makes the columns that repeat a meridian hold exactly the same values. */
function repeatSeam(values: Float32Array | Uint8Array, x: Float64Array, valuesPerPoint: number): void {
  const [width, turn] = [valuesPerPoint * x.length, valuesPerPoint * period(x)];
  for (let row = 0; row < values.length; row += width) values.copyWithin(row + turn, row, row + width - turn);
}

/**
 * Replaces a row of east and north components at a latitude by one vector at the nearer pole: their mean in space,
 * weighted by span of longitude, less its part along the axis.
 */
function averageAtPole(row: Float32Array, x: Float64Array, latitude: number): void {
  const count = period(x);
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => x.map((longitude) => wave(longitude * RADIANS_PER_DEGREE)));
  const [inward, pole] = [Math.sin(latitude * RADIANS_PER_DEGREE), Math.sign(latitude)];
  let [meanX, meanY] = [0, 0];
  for (let i = 0; i < count; i++) {
    const weight = (x[i + 1] - (i > 0 ? x[i - 1] : x[count - 1] - 360)) / 720;
    const [u, v] = [row[2 * i], inward * row[2 * i + 1]];
    meanX += weight * (-u * sin[i] - v * cos[i]);
    meanY += weight * (u * cos[i] - v * sin[i]);
  }
  for (let i = 0; i < x.length; i++) {
    row[2 * i] = meanY * cos[i] - meanX * sin[i];
    row[2 * i + 1] = -pole * (meanX * cos[i] + meanY * sin[i]);
  }
}

/** Gives a record of the whole sphere one vector at each pole, from first and last rows that lie at `latitudes`. */
export function closeRecord(
  pairs: Float32Array,
  x: Float64Array,
  land: Uint8Array | null,
  latitudes: readonly number[] = [-90, 90],
): Float32Array {
  for (const [k, start] of [0, pairs.length / 2 - x.length].entries()) {
    const row = pairs.subarray(2 * start, 2 * (start + x.length));
    if (land?.[start]) row.fill(0);
    else averageAtPole(row, x, latitudes[k]);
  }
  repeatSeam(pairs, x, 2);
  return pairs;
}

/** Keeps the rows from `first` to `last` of a sampling that goes round the globe, and ends them with a row at each pole. */
export function withPoleRows(sampling: Sampling, [first, last]: readonly number[], log: DecisionLog): Sampling {
  const { x, y } = sampling;
  const width = x.length;
  const between = [...y.keys()].slice(first, last + 1).filter((j) => Math.abs(y[j]) < 90 - SAME_PLACE);
  const rows = [first, ...between, last];
  const copyRows = <Values extends Float32Array | Uint8Array>(from: Values, to: Values): Values => {
    const length = to.length / rows.length;
    for (const [j, row] of rows.entries()) to.set(from.subarray(row * length, (row + 1) * length), j * length);
    return to;
  };
  const land = copyRows(sampling.land, new Uint8Array(rows.length * width));
  repeatSeam(land, x, 1);
  for (const pole of POLES) {
    const j = pole < 0 ? 0 : rows.length - 1;
    const [row, next] = [j, j - pole].map((each) => land.subarray(each * width, (each + 1) * width));
    if (!row.includes(1)) continue;
    row.fill(1);
    if (!next.includes(1))
      log.warn('land', `The ${poleName(pole)} pole lacks values, so it is land, with open water all round it.`);
  }
  log.note('grid', 'Each pole has one velocity: the mean, as vectors in space, of the row nearest to it.');
  return {
    ...sampling,
    y: Float64Array.from([-90, ...between.map((j) => y[j]), 90]),
    land,
    async record(moment: Moment): Promise<Float32Array> {
      const pairs = copyRows(await sampling.record(moment), new Float32Array(2 * land.length));
      return closeRecord(pairs, x, land, [y[first], y[last]]);
    },
  };
}
