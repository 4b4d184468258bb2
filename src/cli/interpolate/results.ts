import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import type { Interval } from '../../geometry/domain.js';
import { KdTree } from '../../geometry/kd-tree.js';
import { finiteRange } from '../../geometry/range.js';
import { scaled } from '../../interpolate/input.js';
import { chordOf, onSphere } from '../../interpolate/sphere/places.js';
import type { CallOptions } from '../../interpolate/types.js';
import { quoted } from '../../io/table/messages.js';
import type { ColumnName } from '../../io/table/names.js';
import type { InterpolateFlags } from './flags.js';
import { longitudeFirst } from './geography.js';
import { strided } from './measurements.js';
import { alignedWithData, type Queries } from './queries.js';
import { rounded } from './reporter.js';
import type { Description, Layer, Surface } from './surface.js';

/** The results at some of the queries, from number `first` on. */
export interface Batch {
  readonly first: number;
  readonly coords: readonly Float64Array[];
  /** One for each of `fieldNames`. */
  readonly fields: readonly Float64Array[];
}

/** Memory is bounded by this many results at a time, however many queries there are. */
const NUMBERS_PER_BATCH = 2 ** 18;
const MIN_BATCH = 256;

/** The values, then their derivatives. */
export function fieldNames({ coords, values, geography }: Description, flags: InterpolateFlags): ColumnName[] {
  const derived = (name: string): ColumnName => ({ label: name, name, units: undefined });
  // Only their units tell `depth (m)` from `depth (ft)`.
  const distinct = new Set(values.map(({ name }): string => name)).size === values.length;
  const stems = values.map(({ name, label }): string => (distinct ? name : label));
  // On the sphere a slope is per degree of arc, which must not pass for one per degree of longitude.
  const ways = coords.map(({ name }, axis): string =>
    geography?.sphere ? (axis === geography.longitude ? 'east' : 'north') : name,
  );
  const gradients = stems.flatMap((stem): ColumnName[] => ways.map((way) => derived(`${stem}_d${way}`)));
  const laplacians = stems.map((stem): ColumnName => derived(`${stem}_laplacian`));
  return [...values, ...(flags.gradient ? gradients : []), ...(flags.laplacian ? laplacians : [])];
}

export async function* evaluateInBatches(
  { description, layers }: Surface,
  queries: Queries,
  flags: InterpolateFlags,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): AsyncGenerator<Batch> {
  const { geography } = description;
  const dimension = description.coords.length;
  const size = Math.max(MIN_BATCH, Math.floor(NUMBERS_PER_BATCH / (dimension + fieldNames(description, flags).length)));
  const masks = layers.map((layer): Mask | undefined => maskFor(layer, description, flags.maxDistance));
  for (let first = 0; first < queries.count; first += size) {
    onProgress(first / queries.count);
    const points = queries.points(first, Math.min(queries.count, first + size));
    const aligned = geography?.sphere ? longitudeFirst(points, geography) : alignedWithData(points, description);
    const byColumn: ColumnResults[] = [];
    for (const [i, layer] of layers.entries()) {
      const results = await evaluateLayer(layer, aligned, flags, { signal }).catch((error: unknown): never => {
        throw namingThePoint(error, points, dimension);
      });
      if (geography?.sphere && geography.longitude === 1) for (const { gradient } of results) gradient.reverse();
      masks[i]?.(aligned, inOrder(results));
      for (const [offset, column] of layer.columns.entries()) byColumn[column] = results[offset];
    }
    const coords = description.coords.map((_, axis): Float64Array => strided(points, axis, dimension));
    yield { first, coords, fields: inOrder(byColumn) };
    // Ctrl-C is only noticed in the event loop.
    await setImmediate();
    signal.throwIfAborted();
  }
}

/** Passes the batches on, and at the end says which columns left their data's range by more than its width. */
export async function* warningOfOvershoot(
  batches: AsyncIterable<Batch>,
  { values }: Description,
  warn: (message: string) => void,
): AsyncGenerator<Batch> {
  const reached = values.map(({ range }): Interval => range);
  for await (const batch of batches) {
    for (const [i, range] of reached.entries()) reached[i] = finiteRange([...range, ...finiteRange(batch.fields[i])]);
    yield batch;
  }
  for (const [i, { name, range }] of values.entries()) {
    const width = range[1] - range[0];
    if (width === 0 || Math.max(range[0] - reached[i][0], reached[i][1] - range[1]) <= width) continue;
    const [results, data] = [reached[i], range].map((ends): string => ends.map(rounded).join(' to '));
    const fix = 'Near the data, --despike or --smoothing auto calms it; far from it, --max-distance leaves it out.';
    warn(`the fit of ${quoted(name)} spans ${results}, and its data only ${data}. ${fix}`);
  }
}

/** The library counts queries from the start of a batch, which would tell the user nothing. */
function namingThePoint(error: unknown, points: Float64Array, dimension: number): unknown {
  if (!(error instanceof InputError)) return error;
  const point = (query: number): string => points.subarray(query * dimension, (query + 1) * dimension).join(', ');
  return new InputError(error.message.replace(/^Query (\d+)/, (_, query): string => `The point (${point(+query)})`));
}

const PARTS = ['value', 'gradient', 'laplacian'] as const;

/** Of one value column. What was not asked for is empty. */
type ColumnResults = Record<(typeof PARTS)[number], Float64Array[]>;

function inOrder(columns: readonly ColumnResults[]): Float64Array[] {
  return PARTS.flatMap((part): Float64Array[] => columns.flatMap((column): Float64Array[] => column[part]));
}

async function evaluateLayer(
  { interpolator }: Layer,
  points: Float64Array,
  flags: InterpolateFlags,
  options: CallOptions,
): Promise<ColumnResults[]> {
  const { columns, dimension } = interpolator.info;
  const value = await interpolator.evaluate(points, options);
  const gradient = flags.gradient ? await interpolator.gradient(points, options) : undefined;
  const laplacian = flags.laplacian ? await interpolator.laplacian(points, options) : undefined;
  const split = (all: Float64Array | undefined, column: number, parts: number): Float64Array[] =>
    all ? Array.from({ length: parts }, (_, part) => strided(all, column * parts + part, columns * parts)) : [];
  return Array.from(
    { length: columns },
    (_, column): ColumnResults => ({
      value: split(value, column, 1),
      gradient: split(gradient, column, dimension),
      laplacian: split(laplacian, column, 1),
    }),
  );
}

/** Sets the fields to NaN at the points that are too far from every site. */
type Mask = (points: Float64Array, fields: readonly Float64Array[]) => void;

function maskFor(
  { sites }: Layer,
  { scale, geography }: Description,
  maxDistance: number | undefined,
): Mask | undefined {
  if (maxDistance === undefined) return undefined;
  const sphere = geography?.sphere;
  const [dimension, limit] = sphere ? [3, chordOf(maxDistance)] : [scale.length, maxDistance];
  const measured = (points: Float64Array): Float64Array => (sphere ? onSphere(points) : scaled(points, scale));
  const tree = new KdTree(measured(sphere ? longitudeFirst(sites, geography) : sites), dimension);
  const [index, squaredDistance] = [new Uint32Array(1), new Float64Array(1)];
  return (points, fields): void => {
    const queries = measured(points);
    for (let i = 0; i < queries.length / dimension; i++) {
      tree.nearest(queries, 1, index, squaredDistance, i * dimension);
      if (squaredDistance[0] > limit ** 2) for (const field of fields) field[i] = Number.NaN;
    }
  };
}
