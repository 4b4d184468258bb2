import { InputError } from '../../errors.js';
import {
  type ChosenColumns,
  chooseColumns,
  describeColumns,
  findColumn,
  matchColumn,
  measuredColumns,
} from '../../io/table/columns.js';
import { listed, quoted } from '../../io/table/messages.js';
import { roleOf } from '../../io/table/names.js';
import type { Table } from '../../io/table/types.js';
import type { InterpolateFlags } from './flags.js';
import type { Description } from './surface.js';

/** The data's columns. Without --coords, the grid or the table of points tells how many are coordinates. */
export function dataColumns(data: Table, at: Table | undefined, flags: InterpolateFlags): ChosenColumns {
  const reserved = flags.smoothingColumn === undefined ? [] : [findColumn(data, flags.smoothingColumn)];
  const measured = measuredColumns(data).filter((column): boolean => !reserved.includes(column));
  const named = flags.values?.map((name): number => findColumn(data, name)) ?? [];
  const free = measured.filter((column): boolean => !named.includes(column));
  const shared = data.hasHeader && at?.hasHeader ? sharedColumns(data, measured, at) : [];
  const given = shared.filter((column): boolean => free.includes(column));

  let { coords } = flags;
  const usual = usualDimension(data, free, named.length > 0);
  // A forgotten count or column must not turn a map into a curve, with y among its values.
  const least = usual > 1 && namesAPlane(data, free) ? 2 : 1;
  let dimension = flags.grid && flags.grid.length > 1 ? flags.grid.length : usual;
  if (given.length >= least && shared.length < measured.length) {
    coords ??= longitudeFirst(data, given).map((column): string => data.columns[column].label);
  } else if (at && !(at.hasHeader && data.hasHeader) && measuredColumns(at).length < measured.length) {
    dimension = Math.max(least, measuredColumns(at).length);
  }
  const chosen = chooseColumns(data, { coords, dimension, values: flags.values });
  const values = chosen.values.filter((column): boolean => !reserved.includes(column));
  if (values.length > 0) return { coords: chosen.coords, values };
  throw new InputError(`${data.name}: no column is left for the values. ${describeColumns(data)}`);
}

function sharedColumns(data: Table, columns: readonly number[], at: Table): number[] {
  return columns.filter((column): boolean => {
    const match = matchColumn(at, data.columns[column].label);
    // `T` in the data is not the `t` of the points, if the data has a `t` of its own.
    return match !== undefined && matchColumn(data, at.columns[match].label) === column;
  });
}

/** Three for x, y, z and a value; one if there are only two columns; otherwise two. */
function usualDimension(data: Table, free: readonly number[], valuesNamed: boolean): number {
  const available = free.length - (valuesNamed ? 0 : 1);
  const roles = free.map((column): string | undefined => roleOf(data.columns[column]));
  if (available >= 3 && ['x', 'y', 'z'].every((role): boolean => roles.includes(role))) return 3;
  const hasPair = roles.includes('longitude') || roles.includes('latitude');
  return available === 1 && !hasPair ? 1 : 2;
}

function namesAPlane(data: Table, columns: readonly number[]): boolean {
  return columns.some((column): boolean => ['y', 'latitude'].includes(roleOf(data.columns[column]) ?? ''));
}

function longitudeFirst(data: Table, columns: readonly number[]): number[] {
  const order: (string | undefined)[] = ['z', 'y', 'x', 'latitude', 'longitude'];
  const rank = (column: number): number => order.indexOf(roleOf(data.columns[column]));
  return columns.toSorted((a, b): number => rank(b) - rank(a));
}

/** The columns of a table of points, in the order of the surface's coordinates. */
export function queryColumns(at: Table, { coords, unnamedOrder }: Description): number[] {
  const matches = coords.map((coord): number => (at.hasHeader ? (matchColumn(at, coord.label) ?? -1) : -1));
  if (!matches.includes(-1) && new Set(matches).size === matches.length) return matches;

  const names = listed(coords.map((coord): string => quoted(coord.name)));
  const measured = measuredColumns(at);
  const partlyNamed = matches.some((match): boolean => match >= 0);
  if (partlyNamed || measured.length < coords.length || (at.hasHeader && measured.length > coords.length)) {
    throw new InputError(
      `${at.name}: the points need the columns ${names}. ${describeColumns(at)} Add or rename them.`,
    );
  }
  const byRole = measured.every((column): boolean => roleOf(at.columns[column]) !== undefined);
  const positions = byRole ? longitudeFirst(at, measured) : measured;
  const order = byRole ? coords.map((_, axis): number => axis) : unnamedOrder;
  const columns = coords.map((_, axis): number => positions[order.indexOf(axis)]);
  if (at.hasHeader || measured.length > coords.length || order.some((axis, i): boolean => axis !== i)) {
    const taken = listed(columns.map((column): string => quoted(at.columns[column].name)));
    at.options.onNotice?.(`${at.name}: took ${taken} for ${names}. If that is wrong, give them those names.`);
  }
  return columns;
}
