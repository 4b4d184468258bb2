import { InputError } from '../../errors.js';
import { listed, quoted, remedy } from './messages.js';
import { nameKey, parseLabel, type Role, roleOf } from './names.js';
import type { Column, Table } from './types.js';

export interface ColumnChoice {
  /** Names in any case, with or without units, or positions from 1. Default: longitude and latitude, or x and y. */
  coords?: readonly string[];
  /** Default: all other columns of numbers, except identifiers. */
  values?: readonly string[];
  /** How many coordinates to look for if `coords` is not given. Default 2. */
  dimension?: number;
}

/** Indices into `table.columns`. */
export interface ChosenColumns {
  readonly coords: readonly number[];
  readonly values: readonly number[];
}

const NUMBER_WITH_UNITS = /^[-+]?(?:\p{Sc} ?\d[\d.,]*|\d[\d.,]* ?[\p{L}\p{Sc}%°‰/²³]{1,8})$/u;

export function chooseColumns(table: Table, choice: ColumnChoice): ChosenColumns {
  const named = choice.values?.map((name): number => findColumn(table, name));
  const coords =
    choice.coords?.map((name): number => findColumn(table, name)) ??
    defaultCoordinates(table, choice.dimension ?? 2, named);
  const values = named ?? measuredColumns(table).filter((column): boolean => !coords.includes(column));
  if (!choice.coords || !named) noteNumbersWithUnits(table, [...coords, ...values]);
  if (values.length === 0) throw noValuesError(table, coords);
  const twice = [...coords, ...values].find((column, i, all): boolean => all.indexOf(column) < i);
  if (twice !== undefined) {
    throw new InputError(`${table.name}: ${quoted(table.columns[twice].name)} is chosen twice. Use each column once.`);
  }
  return { coords, values };
}

function noValuesError(table: Table, coords: readonly number[]): InputError {
  const last = table.columns.findLastIndex((column, index): boolean => !column.numeric && !coords.includes(index));
  const cell = last < 0 ? '' : table.cell(0, last);
  const shown = cell ? quoted(cell) : 'empty';
  const detail = last < 0 ? '' : `: ${quoted(table.columns[last].name)} is ${shown} in row ${table.lines[0]}`;
  const cause = `no column of numbers is left for the values${detail}`;
  const fix = remedy('Add one', table.options, 'values');
  return new InputError(`${table.name}: ${cause}. ${describeColumns(table)} ${fix}`);
}

/** A column of "12 m" counts as text, and would otherwise be passed over without a word. */
function noteNumbersWithUnits(table: Table, chosen: readonly number[]): void {
  table.columns.forEach((column, index): void => {
    if (column.numeric || chosen.includes(index) || roleOf(column) === 'identifier') return;
    const cell = table.cell(0, index);
    if (!NUMBER_WITH_UNITS.test(cell)) return;
    const cause = `${quoted(column.name)} is ${quoted(cell)}, so the column counts as text`;
    table.options.onNotice?.(`${table.name}, row ${table.lines[0]}: ${cause}. Move the units to the header to use it.`);
  });
}

export function findColumn(table: Table, name: string): number {
  const column = matchColumn(table, name) ?? (/^\d+$/.test(name) ? Number(name) - 1 : -1);
  if (column >= 0 && column < table.columns.length) return column;
  throw new InputError(`${table.name}: there is no column ${quoted(name)}. ${describeColumns(table)}`);
}

/** The closest spelling wins, so that `T` and `t` can both be chosen. */
export function matchColumn(table: Table, name: string): number | undefined {
  const wanted = parseLabel(name);
  const role = roleOf(wanted);
  const tests = [
    (column: Column): boolean => column.label === wanted.label,
    (column: Column): boolean => column.name === wanted.label,
    (column: Column): boolean => nameKey(column.label) === nameKey(wanted.label),
    (column: Column): boolean => nameKey(column.name) === nameKey(wanted.name),
    (column: Column): boolean => role !== undefined && role !== 'identifier' && roleOf(column) === role,
  ];
  const matches = tests.map((test): number[] => columnsWhere(table, test)).find((found): boolean => found.length > 0);
  if (matches && matches.length > 1) {
    const positions = listed(matches.map((column): number => column + 1));
    throw new InputError(`${table.name}: ${quoted(name)} fits columns ${positions}. Choose one by its number.`);
  }
  return matches?.[0];
}

/** Columns of numbers that are not the rows' own numbers or names. */
export function measuredColumns(table: Table): number[] {
  return columnsWhere(table, (column, index): boolean => {
    const unnamedIndex = table.hasHeader && index === 0 && column.label === 'column 1';
    return column.numeric && !unnamedIndex && roleOf(column) !== 'identifier';
  });
}

export function describeColumns(table: Table): string {
  if (!table.hasHeader) return `The table has no header, so its columns are 1 to ${table.columns.length}.`;
  return `The columns are ${listed(table.columns.map((column): string => quoted(column.name)))}.`;
}

function defaultCoordinates(table: Table, dimension: number, values: readonly number[] | undefined): number[] {
  const free = (column: number): boolean => !values?.includes(column);
  const withRole = (role: Role): number[] => columnsWhere(table, (c): boolean => roleOf(c) === role).filter(free);
  const systems: Role[][] = [
    ['longitude', 'latitude', 'z'],
    ['x', 'y', 'z'],
  ];
  const found = systems
    .map((roles): number[][] => roles.slice(0, Math.max(2, dimension)).map(withRole))
    .filter((axes): boolean => axes.length === dimension && axes.every((columns): boolean => columns.length > 0));
  if (found.length === 1 && found[0].flat().length === dimension) return found[0].flat();

  // By position only if nothing speaks against it.
  const candidates = measuredColumns(table).filter(free);
  const first = candidates.slice(0, dimension);
  const misplaced = systems
    .flatMap((roles): number[] => roles.slice(0, Math.min(2, dimension)).flatMap(withRole))
    .some((column): boolean => !first.includes(column));
  const spare = candidates.length - dimension;
  if (found.length === 0 && !misplaced && spare >= 0) {
    if (spare > (values ? 0 : 1)) {
      const names = listed(first.map((column): string => quoted(table.columns[column].name)));
      const fix = remedy('If they are not, reorder the columns', table.options, 'coords');
      table.options.onNotice?.(`${table.name}: took ${names} for the coordinates, since they come first. ${fix}`);
    }
    return first;
  }
  const cause =
    spare < 0 ? `there are too few columns of numbers for ${dimension}` : 'cannot tell which columns are the';
  const fix = remedy('Name one pair x and y, or lon and lat,', table.options, 'coords');
  throw new InputError(`${table.name}: ${cause} coordinates. ${describeColumns(table)} ${fix}`);
}

function columnsWhere(table: Table, test: (column: Column, index: number) => boolean): number[] {
  return table.columns.flatMap((column, index): number[] => (test(column, index) ? [index] : []));
}
