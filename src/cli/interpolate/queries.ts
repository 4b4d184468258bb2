import { InputError } from '../../errors.js';
import { type Interval, nearestLongitude } from '../../geometry/domain.js';
import { isBeyondPole, isPole } from '../../interpolate/sphere/places.js';
import { listed, quoted } from '../../io/table/messages.js';
import { gather, validRows } from '../../io/table/samples.js';
import type { Table } from '../../io/table/types.js';
import { queryColumns } from './choose.js';
import type { InterpolateFlags } from './flags.js';
import { rounded } from './reporter.js';
import { requireLatitudeColumn } from './sphere.js';
import type { Description } from './surface.js';

/** Where to evaluate. */
export interface Queries {
  readonly count: number;
  /** Those of a grid, on which the first coordinate varies fastest. */
  readonly axes: readonly Float64Array[] | undefined;
  /** The points from `first` up to `end`, as the user gave them. */
  points(first: number, end: number): Float64Array;
}

export function gridQueries(
  counts: readonly number[],
  flags: InterpolateFlags,
  { coords, geography }: Description,
): Queries {
  const dimension = coords.length;
  const names = listed(coords.map((coord): string => quoted(coord.name)));
  if (counts.length !== dimension) {
    const example = coords.map((): number => 100).join('x');
    throw new InputError(
      `--grid needs one count for each coordinate (${names}), such as ${example}. Or name others with --coords.`,
    );
  }
  const bounds = flags.bounds ?? coords.map((coord): Interval => coord.range);
  if (bounds.length !== dimension) throw new InputError(`--bounds needs two numbers for each coordinate (${names}).`);
  const beyond = geography?.sphere ? bounds[geography.latitude].find(isBeyondPole) : undefined;
  if (beyond !== undefined) {
    throw new InputError(
      `--bounds has the latitude ${beyond}, beyond a pole. Give -90 to 90 at most, in the order ${names}.`,
    );
  }
  const flat = bounds.findIndex(([low, high], axis): boolean => low === high && counts[axis] > 1);
  if (flat >= 0) {
    const cause = `The grid has no extent along ${quoted(coords[flat].name)}, which is always ${bounds[flat][0]}`;
    throw new InputError(`${cause}. Give other --coords or wider --bounds.`);
  }

  const axes = bounds.map((interval, axis): Float64Array => evenlySpaced(interval, counts[axis]));
  const points = (first: number, end: number): Float64Array => {
    const chunk = new Float64Array((end - first) * dimension);
    for (let i = first; i < end; i++) {
      for (let axis = 0, rest = i; axis < dimension; rest = Math.floor(rest / counts[axis++])) {
        chunk[(i - first) * dimension + axis] = axes[axis][rest % counts[axis]];
      }
    }
    return chunk;
  };
  return { count: counts.reduce((product, count): number => product * count), axes, points };
}

/** With both ends, or the middle if there is one point. */
function evenlySpaced([low, high]: Interval, count: number): Float64Array {
  if (count === 1) return Float64Array.of((low + high) / 2);
  return new Float64Array(count).map((_, i): number =>
    i === count - 1 ? high : low + ((high - low) * i) / (count - 1),
  );
}

export function tableQueries(table: Table, flags: InterpolateFlags, description: Description): Queries {
  const columns = queryColumns(table, description);
  const rows = validRows(table, columns, flags);
  const { geography } = description;
  if (geography?.sphere) requireLatitudeColumn(table, columns[geography.latitude], rows);
  const numbers = gather(table, columns, rows);
  const points = (first: number, end: number): Float64Array =>
    numbers.slice(first * columns.length, end * columns.length);
  warnOfFarPoints(table, rows, numbers, description);
  return { count: rows.length, axes: undefined, points };
}

/** Longitudes in the data's own convention. */
export function alignedWithData(points: Float64Array, { coords, geography }: Description): Float64Array {
  if (!geography) return points;
  const [west, east] = coords[geography.longitude].range;
  const aligned = points.slice();
  for (let i = geography.longitude; i < aligned.length; i += coords.length) {
    if (aligned[i] < west || aligned[i] > east) aligned[i] = nearestLongitude(aligned[i], (west + east) / 2);
  }
  return aligned;
}

/** Points farther from the data than the data is wide are mostly swapped columns or other units. */
function warnOfFarPoints(table: Table, rows: Uint32Array, points: Float64Array, description: Description): void {
  const { coords, geography } = description;
  const aligned = alignedWithData(points, description);
  const isFar = (value: number, i: number): boolean => {
    // Any longitude names a pole.
    if (geography?.sphere && i % 2 === geography.longitude && isPole(points[i ^ 1])) return false;
    const [low, high] = coords[i % coords.length].range;
    return Math.max(low - value, value - high) > high - low;
  };
  const first = aligned.findIndex(isFar);
  if (first < 0) return;
  const { name, range } = coords[first % coords.length];
  const place = `${table.name}, row ${table.lines[rows[Math.floor(first / coords.length)]]}`;
  const cause = `${quoted(name)} is ${points[first]}, far outside the data's ${range.map(rounded).join(' to ')}`;
  table.options.onNotice?.(`${place}: ${cause}. Such values are extrapolated; --max-distance leaves them out.`);
}
