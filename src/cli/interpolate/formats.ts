import { extname } from 'node:path';
import { InputError } from '../../errors.js';
import { type Interval, nearestLongitude } from '../../geometry/domain.js';
import { finiteRange } from '../../geometry/range.js';
import { csvHeader, csvRows } from '../../io/csv.js';
import { GridFile, type GridVariable, LATITUDE_ATTRIBUTES, LONGITUDE_ATTRIBUTES } from '../../io/grid-file.js';
import type { ColumnName } from '../../io/table/names.js';
import type { Chunk } from '../files.js';
import type { InterpolateFlags } from './flags.js';
import type { Queries } from './queries.js';
import { type Batch, fieldNames } from './results.js';
import type { Surface } from './surface.js';

export type Format = 'csv' | 'netcdf' | 'png';

export interface Results {
  readonly surface: Surface;
  readonly queries: Queries;
  readonly flags: InterpolateFlags;
  /** The settings of the fit, in words. */
  readonly method: string;
  readonly batches: AsyncIterable<Batch>;
}

const EXTENSIONS: Readonly<Record<string, Format>> = {
  '': 'csv',
  '.csv': 'csv',
  '.txt': 'csv',
  '.nc': 'netcdf',
  '.png': 'png',
};

export function formatOf(path: string | undefined): Format {
  const format = EXTENSIONS[extname(path ?? '').toLowerCase()];
  if (format) return format;
  throw new InputError(`${path}: cannot write ${extname(path ?? '')} files. End the name in .csv, .nc or .png.`);
}

export const ENCODERS: Readonly<Record<Format, (results: Results) => AsyncIterable<Chunk>>> = { csv, netcdf, png };

async function* csv({ surface: { description }, flags, batches }: Results): AsyncGenerator<Chunk> {
  // The header waits for the first rows, so that a request that the fit refuses prints nothing.
  let header = csvHeader([...description.coords, ...fieldNames(description, flags)].map(({ label }): string => label));
  for await (const { coords, fields } of batches) {
    yield header + csvRows([...coords, ...fields]);
    header = '';
  }
}

async function* netcdf({ surface: { description }, queries, flags, method, batches }: Results): AsyncGenerator<Chunk> {
  const { geography, source } = description;
  const variable = ({ name, units }: ColumnName): GridVariable => ({ name, attributes: { units } });
  const coords = description.coords.map((coord, axis): GridVariable => {
    if (axis === geography?.longitude) return { name: coord.name, attributes: LONGITUDE_ATTRIBUTES };
    return axis === geography?.latitude ? { name: coord.name, attributes: LATITUDE_ATTRIBUTES } : variable(coord);
  });
  const file = new GridFile({
    coords,
    fields: fieldNames(description, flags).map(variable),
    shape: queries.axes?.map((axis): number => axis.length) ?? queries.count,
    attributes: { title: `Interpolated from ${source}`, comment: method },
  });
  yield file.header();
  yield* queries.axes?.map((values, axis): Chunk => file.coordinate(axis, 0, values)) ?? [];
  for await (const batch of batches) {
    if (!queries.axes) yield* batch.coords.map((values, axis): Chunk => file.coordinate(axis, batch.first, values));
    yield* batch.fields.map((values, field): Chunk => file.field(field, batch.first, values));
  }
}

async function* png({ surface, queries, flags, batches }: Results): AsyncGenerator<Chunk> {
  const { encodeMap } = await import('../../io/picture/index.js');
  const { coords, values, geography, source } = surface.description;
  const axes = queries.axes ?? [];
  // North is up, whichever way round --coords has them.
  const [across, up] = geography?.longitude === 1 ? [1, 0] : [0, 1];
  const size = [axes[across].length, axes[up].length] as const;
  const field = new Float64Array(queries.count);
  for await (const { first, fields } of batches) {
    fields[0].forEach((value, offset): void => {
      const i = first + offset;
      field[across === 0 ? i : (i % size[1]) * size[0] + Math.floor(i / size[1])] = value;
    });
  }

  const domain = { x: cellEdges(axes[across]), y: cellEdges(axes[up]) };
  const { sites } = surface.layers.find((layer): boolean => layer.columns.includes(0)) ?? surface.layers[0];
  const place = (_: number, i: number): number => {
    if (i % 2 === 1) return sites[i - 1 + up];
    return geography ? nearestLongitude(sites[i + across], (domain.x[0] + domain.x[1]) / 2) : sites[i + across];
  };
  yield encodeMap({
    domain,
    size,
    values: field,
    range: colourRange(finiteRange(field), values[0].range),
    nodes: flags.showSites ? sites.map(place) : undefined,
    geographic: geography !== undefined,
    title: `${values[0].name} from ${source}`,
    valueLabel: caption(values[0]),
    axisLabels: geography ? undefined : [caption(coords[0]), caption(coords[1])],
  });
}

function caption({ name, units }: ColumnName): string {
  return units ? `${name} (${units})` : name;
}

/** Each point of the grid is the centre of a cell of the picture. */
function cellEdges(axis: Float64Array): Interval {
  const [low, high] = [axis[0], axis[axis.length - 1]];
  const half = (high - low) / (axis.length - 1) / 2;
  return [low - half, high + half];
}

/** Extrapolation in an empty corner must not use up the colours. The bar shows where values go beyond it. */
function colourRange(shown: Interval, data: Interval): Interval {
  const [low, high] = [Math.max(shown[0], data[0]), Math.min(shown[1], data[1])];
  return low < high ? [low, high] : shown;
}
