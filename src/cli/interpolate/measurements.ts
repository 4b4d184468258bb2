import { basename } from 'node:path';
import { type Interval, nearestLongitude } from '../../geometry/domain.js';
import { finiteRange } from '../../geometry/range.js';
import { flagged } from '../../interpolate/box.js';
import { type ChosenColumns, findColumn } from '../../io/table/columns.js';
import { quoted } from '../../io/table/messages.js';
import { type ColumnName, parseLabel, roleOf } from '../../io/table/names.js';
import { gather, validRows } from '../../io/table/samples.js';
import type { Table } from '../../io/table/types.js';
import type { InterpolateFlags } from './flags.js';
import { centreAcrossSeam, type Geography, geographicScale, meridianShrink } from './geography.js';
import { chooseSphere } from './sphere.js';
import type { Description, Quantity } from './surface.js';

/** The input of one layer's fit. */
export interface LayerData {
  readonly columns: readonly number[];
  readonly sites: Float64Array;
  readonly values: Float64Array;
  readonly smoothing: Float64Array | undefined;
  /** The file's row for each site. */
  readonly lines: Uint32Array;
  /** The same in the table's own count. */
  readonly rows: Uint32Array;
}

export interface Measurements {
  readonly description: Description;
  readonly layers: readonly LayerData[];
}

/** Below this length of a degree of longitude, a fit in plain degrees is visibly stretched. */
const NOTABLE_SHRINK = 0.6;

export function readMeasurements(table: Table, chosen: ChosenColumns, flags: InterpolateFlags): Measurements {
  const layers = readLayers(table, chosen, flags);
  const dimension = chosen.coords.length;
  const coordinate = (axis: number): Float64Array[] => layers.map((layer) => strided(layer.sites, axis, dimension));
  const measure = (): Interval[] => chosen.coords.map((_, axis): Interval => rangeOf(coordinate(axis)));

  const sphere = chooseSphere(table, chosen.coords, rowsOfAny(layers, table), flags);
  const geography = sphere?.geography ?? findGeography(table, chosen.coords, measure());
  if (geography && !sphere) joinAcrossSeam(table, layers, geography.longitude, dimension);
  const bounds = sphere?.bounds ?? measure();
  if (geography && !sphere && !flags.scale && meridianShrink(bounds, geography) < NOTABLE_SHRINK) {
    const cause = 'at these latitudes a degree of longitude is much shorter than one of latitude';
    table.options.onNotice?.(`${table.name}: ${cause}. Pass --scale geographic to allow for that.`);
  }

  const values: Quantity[] = [];
  for (const layer of layers) {
    layer.columns.forEach((index, offset): void => {
      const column = chosen.values[index];
      const name = nameOf(table, column, chosen.values.length > 1 ? `value${column + 1}` : 'value');
      values[index] = { ...name, range: finiteRange(strided(layer.values, offset, layer.columns.length)) };
    });
  }
  const coords = chosen.coords.map((column, axis): Quantity => {
    return { ...nameOf(table, column, dimension > 3 ? `x${axis + 1}` : 'xyz'[axis]), range: bounds[axis] };
  });
  const axes = coords.map((_, axis): number => axis);
  const unnamedOrder = flags.coords ? axes : axes.toSorted((a, b): number => chosen.coords[a] - chosen.coords[b]);
  const scale = flags.scale === 'geographic' ? geographicScale(bounds, geography) : (flags.scale ?? axes.map(() => 1));
  return { description: { source: basename(table.name), coords, values, unnamedOrder, geography, scale }, layers };
}

/** A gap in one column must not cost the others their row, so columns are grouped by the rows that they have. */
function readLayers(table: Table, { coords, values }: ChosenColumns, flags: InterpolateFlags): LayerData[] {
  const smoothing = flags.smoothingColumn === undefined ? [] : [findColumn(table, flags.smoothingColumn)];
  const groups: { rows: Uint32Array; columns: number[] }[] = [];
  values.forEach((column, index): void => {
    const rows = validRows(table, [...coords, column, ...smoothing], flags);
    const alike = groups.find((group): boolean => sameRows(group.rows, rows));
    if (alike) alike.columns.push(index);
    else groups.push({ rows, columns: [index] });
  });
  return groups.map(
    ({ rows, columns }): LayerData => ({
      columns,
      rows,
      sites: gather(table, coords, rows),
      values: gather(
        table,
        columns.map((index): number => values[index]),
        rows,
      ),
      smoothing: smoothing.length > 0 ? gather(table, smoothing, rows) : undefined,
      lines: rows.map((row): number => table.lines[row]),
    }),
  );
}

function rowsOfAny(layers: readonly LayerData[], { rowCount }: Table): Uint32Array {
  if (layers.length === 1) return layers[0].rows;
  const used = new Uint8Array(rowCount);
  for (const { rows } of layers) for (const row of rows) used[row] = 1;
  return flagged(used);
}

function sameRows(a: Uint32Array, b: Uint32Array): boolean {
  return a.length === b.length && a.every((row, i): boolean => row === b[i]);
}

function nameOf(table: Table, column: number, fallback: string): ColumnName {
  const { label, name, units } = table.columns[column];
  return table.hasHeader ? { label, name, units } : parseLabel(fallback);
}

function findGeography(table: Table, coords: readonly number[], bounds: readonly Interval[]): Geography | undefined {
  const roles = coords.map((column): string | undefined => roleOf(table.columns[column]));
  const [longitude, latitude] = [roles.indexOf('longitude'), roles.indexOf('latitude')];
  if (longitude < 0 || latitude < 0) return undefined;
  for (const [axis, limit] of [
    [latitude, 90],
    [longitude, 360],
  ]) {
    const beyond = bounds[axis].find((end): boolean => Math.abs(end) > limit);
    if (beyond === undefined) continue;
    const { name, numbers } = table.columns[coords[axis]];
    const place = `${table.name}, row ${table.lines[numbers().indexOf(beyond)]}`;
    const cause = `${quoted(name)} is ${beyond}, so the coordinates are not taken for degrees`;
    table.options.onNotice?.(`${place}: ${cause}. Check that the columns are not swapped.`);
    return undefined;
  }
  return { longitude, latitude };
}

function joinAcrossSeam(table: Table, layers: readonly LayerData[], axis: number, dimension: number): void {
  const longitudes = layers.flatMap((layer): number[] => Array.from(strided(layer.sites, axis, dimension)));
  const centre = centreAcrossSeam(Float64Array.from(longitudes));
  if (centre === undefined) return;
  for (const { sites } of layers) {
    for (let i = axis; i < sites.length; i += dimension) sites[i] = nearestLongitude(sites[i], centre);
  }
  const span = `from ${centre - 180} to ${centre + 180}`;
  table.options.onNotice?.(`${table.name}: the data cross longitude ${centre}, so longitudes are counted ${span}.`);
}

function rangeOf(parts: readonly Float64Array[]): Interval {
  return finiteRange(parts.flatMap(finiteRange));
}

/** Every `stride`-th number, from `offset` on. */
export function strided(numbers: Float64Array, offset: number, stride: number): Float64Array {
  const picked = new Float64Array(numbers.length / stride);
  for (let i = 0; i < picked.length; i++) picked[i] = numbers[i * stride + offset];
  return picked;
}
