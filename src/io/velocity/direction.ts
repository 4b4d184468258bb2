import { numberAttribute, type Variable } from '../netcdf/dataset.js';
import { wordsOf } from './components.js';
import { eastwardOf } from './extent.js';

export const RADIANS_PER_DEGREE = Math.PI / 180;

/** The cosine and the sine of an anticlockwise turn at each point. */
export type Turn = Float32Array;

/** What the x component says it points along. */
export function statedDirection(variable: Variable): 'east' | 'grid' | 'unknown' {
  // Converters call a GRIB wind "eastward" whichever way it points, and keep this flag beside it.
  const [relative] = numberAttribute(variable, 'grib_uvrelativetogrid');
  if (relative !== undefined) return relative ? 'grid' : 'east';
  for (const text of [wordsOf(variable)[1], ...wordsOf(variable)]) {
    // CF's older name for x_wind.
    if (/grid[_ ]eastward/.test(text)) return 'grid';
    if (/east/.test(text)) return 'east';
    if (
      /(^|[_ ])(x|xi|i)[_ -](sea_water_|wind|vel|comp|dir|axis)|u-momentum|grid.relative|grid.x|along.*(x|i).axis/.test(
        text,
      )
    )
      return 'grid';
  }
  return 'unknown';
}

export function turnPairs(pairs: Float32Array, turn: Turn): Float32Array {
  for (let i = 0; i < pairs.length; i += 2) {
    const [u, v] = [pairs[i], pairs[i + 1]];
    if (u === 0 && v === 0) continue;
    pairs[i] = u * turn[i] - v * turn[i + 1];
    pairs[i + 1] = u * turn[i + 1] + v * turn[i];
  }
  return pairs;
}

/** The step from one point to another in degrees of latitude, eastwards and northwards. */
export function stepOnSphere(lon: Float64Array, lat: Float64Array, from: number, to: number): [number, number] {
  const shrink = Math.cos(((lat[from] + lat[to]) / 2) * RADIANS_PER_DEGREE);
  return [eastwardOf(lon[to], lon[from]) * shrink, lat[to] - lat[from]];
}
