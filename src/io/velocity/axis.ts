import { InputError } from '../../errors.js';
import type { Interval } from '../../geometry/domain.js';
import { eastwardOf, MAX_LATITUDE } from './extent.js';

/** Ascending coordinates, each with the index in the file that it is read from. */
export interface Axis {
  readonly values: readonly number[];
  readonly indices: readonly number[];
  /** True for longitudes that go round the globe. */
  readonly cyclic: boolean;
}

/** Points beyond the domain, so that paths that leave it and come back still see the flow. */
const MARGIN_POINTS = 2;
const MARGIN_FRACTION = 0.05;

function ascends(values: readonly number[]): boolean {
  return values.every((value, i) => (i === 0 ? Number.isFinite(value) : value > values[i - 1]));
}

/** Removes the jump at the date line or at Greenwich. */
function unwrap(longitudes: readonly number[]): number[] {
  let previous = longitudes[0];
  return longitudes.map((longitude) => {
    previous = longitude + 360 * Math.round((previous + eastwardOf(longitude, previous) - longitude) / 360);
    return previous;
  });
}

/** Drops repeated meridians, and mends a region that sorting has cut in two. */
function aroundGlobe({ values: all, indices: allIndices }: Axis): Axis {
  const repeats = all.findIndex((value) => value > all[0] + 360 - 0.01 * (all[1] - all[0]));
  const count = repeats < 0 ? all.length : repeats;
  const [values, indices] = [all.slice(0, count), allIndices.slice(0, count)];
  const steps = values.map((value, i) => (values[i + 1] ?? values[0] + 360) - value);
  const isGap = (i: number, ratio: number): boolean =>
    steps[i] > ratio * Math.max(steps.at(i - 1) ?? 0, steps[(i + 1) % count]);
  if (repeats < 0 && isGap(count - 1, 1.5)) return { values, indices, cyclic: false };
  const cut = steps.findIndex((step, i) => step > 10 && isGap(i, 3)) + 1;
  if (cut === 0) return { values, indices, cyclic: true };
  const turned = [...values.slice(cut), ...values.slice(0, cut).map((value) => value + 360)];
  const shift = turned[turned.length - 1] > 360 ? 360 : 0;
  return {
    values: turned.map((value) => value - shift),
    indices: [...indices.slice(cut), ...indices.slice(0, cut)],
    cyclic: false,
  };
}

export function createAxis(coordinates: Float64Array, isLongitude: boolean, place: string): Axis {
  if (coordinates.length < 2)
    throw new InputError(`${place} has one point, and a grid needs two each way. Give a file of an area.`);
  const stored = [...coordinates];
  const indices = stored.map((_, i) => i);
  for (const values of isLongitude ? [stored, unwrap(stored)] : [stored]) {
    for (const axis of [
      { values, indices },
      { values: values.toReversed(), indices: indices.toReversed() },
    ]) {
      if (ascends(axis.values))
        return isLongitude ? aroundGlobe({ ...axis, cyclic: false }) : { ...axis, cyclic: false };
    }
  }
  const direction = Math.sign(stored[1] - stored[0]);
  const bad = stored.findIndex(
    (value, i) => Number.isNaN(value) || (i > 0 && !(direction * (value - stored[i - 1]) > 0)),
  );
  throw new InputError(
    `${place} is missing, repeats or turns back at index ${bad}. An axis must ascend or descend: sort or repair it.`,
  );
}

export function extentOf({ values, cyclic }: Axis): Interval {
  if (!cyclic) return [values[0], values[values.length - 1]];
  return Math.abs(values[0]) < 90 ? [0, 360] : [-180, 180];
}

/** The axis in the convention of the interval: moved by whole turns, and repeated if it is cyclic. */
export function alignLongitudes(axis: Axis, [low, high]: Interval): Axis {
  const { values, indices, cyclic } = axis;
  const shift = 360 * Math.round((low + high - values[0] - values[values.length - 1]) / 720);
  const turns = cyclic ? [shift - 360, shift, shift + 360] : [shift];
  return {
    values: turns.flatMap((turn) => values.map((value) => value + turn)),
    indices: turns.flatMap(() => indices),
    cyclic,
  };
}

/**
 * The part of an axis that covers an interval, with a margin; null if it falls short. Values stand for their cells,
 * so those at the ends hold for half a step more.
 */
export function cropAxis(axis: Axis, [low, high]: Interval): Axis | null {
  const last = axis.values.length - 1;
  const reach = (end: number, inner: number): number =>
    axis.values[end] + 0.501 * (axis.values[end] - axis.values[inner]);
  if (low < reach(0, 1) || high > reach(last, last - 1)) return null;
  const margin = MARGIN_FRACTION * (high - low);
  const from = Math.max(0, axis.values.findLastIndex((value) => value <= low - margin) - MARGIN_POINTS);
  const beyond = axis.values.findIndex((value) => value >= high + margin);
  const to = (beyond < 0 ? last : beyond) + MARGIN_POINTS + 1;
  const [values, indices] = [axis.values.slice(from, to), axis.indices.slice(from, to)];
  if (low < values[0]) {
    values.unshift(2 * values[0] - values[1]);
    indices.unshift(indices[0]);
  }
  if (high > values[values.length - 1]) {
    values.push(2 * values[values.length - 1] - values[values.length - 2]);
    indices.push(indices[indices.length - 1]);
  }
  return { values, indices, cyclic: false };
}

/** The least part of a cyclic axis that reaches from -180 to 180. */
export function onceRound(longitudes: Axis): Axis {
  const { values, indices } = alignLongitudes(longitudes, [-180, 180]);
  const [from, to] = [values.findLastIndex((value) => value <= -180), values.findIndex((value) => value >= 180) + 1];
  return { values: values.slice(from, to), indices: indices.slice(from, to), cyclic: false };
}

/** Drops the margin's rows near a pole. Their cells narrow to nothing, and paths are traced a cell at a time. */
export function clearOfPoles(latitudes: Axis, [low, high]: Interval): Axis {
  const { values, indices } = latitudes;
  const keep = (_: number, j: number): boolean =>
    Math.abs(values[j]) <= MAX_LATITUDE || (values[j] < 0 ? values[j + 1] > low : values[j - 1] < high);
  return { ...latitudes, values: values.filter(keep), indices: indices.filter(keep) };
}
