import { InputError } from '../errors.js';
import type { Points, Values } from './types.js';

/** Rows of equal width, end to end. */
export interface Table {
  readonly data: Float64Array;
  readonly width: number;
  readonly rows: number;
}

export type RowNamer = (row: number) => string;

function isList(input: unknown): input is ArrayLike<unknown> {
  return Array.isArray(input) || (ArrayBuffer.isView(input) && 'length' in input);
}

function requireList(input: unknown, name: string): void {
  if (!isList(input)) throw new InputError(`\`${name}\` must be an array or a typed array, not ${typeof input}.`);
}

// A typed array would store null and '' as 0, which is a value nobody measured.
function numberOrNaN(cell: unknown): number {
  return typeof cell === 'number' ? cell : NaN;
}

function firstRow(input: ArrayLike<unknown>): ArrayLike<unknown> | undefined {
  return Array.isArray(input) ? input.find(isList) : undefined;
}

function readFlat(input: ArrayLike<unknown>): Float64Array {
  if (input instanceof Float64Array) return input;
  const data = new Float64Array(input.length);
  for (let i = 0; i < data.length; i++) data[i] = numberOrNaN(input[i]);
  return data;
}

function readNested(input: ArrayLike<unknown>, width: number, name: string, nameRow: RowNamer): Table {
  const data = new Float64Array(input.length * width).fill(NaN);
  for (let i = 0; i < input.length; i++) {
    const row = input[i];
    if (row === null || row === undefined) continue;
    if (!isList(row) || row.length !== width) {
      const found = isList(row) ? `has ${row.length}` : 'is not an array';
      throw new InputError(`Each entry of \`${name}\` needs ${width} numbers, but ${nameRow(i)} ${found}.`);
    }
    for (let a = 0; a < width; a++) data[i * width + a] = numberOrNaN(row[a]);
  }
  return { data, width, rows: input.length };
}

/** Points as a table, which may share the caller's memory and may hold NaN. */
export function readPoints(points: Points, dimension: number | undefined, name: string, nameRow: RowNamer): Table {
  requireList(points, name);
  if (dimension !== undefined && !(Number.isInteger(dimension) && dimension >= 1)) {
    throw new InputError(`\`dimension\` must be a whole number from 1 up, not ${dimension}.`);
  }
  const first = firstRow(points);
  if (first?.length === 0) throw new InputError(`The entries of \`${name}\` are empty. Give each its coordinates.`);
  if (first) return readNested(points, dimension ?? first.length, name, nameRow);
  const width = dimension ?? 2;
  if (points.length % width !== 0) {
    throw new InputError(
      `\`${name}\` holds ${points.length} numbers, which is not a whole number of ${width}-D points. ` +
        'Pass one array for each point, or check `dimension`.',
    );
  }
  return { data: readFlat(points), width, rows: points.length / width };
}

/** Values as a table of `rows` rows, which may share the caller's memory and may hold NaN. */
export function readValues(values: Values, rows: number, nameRow: RowNamer): Table {
  requireList(values, 'values');
  const first = firstRow(values);
  const fits = first ? values.length === rows && first.length > 0 : values.length > 0 && values.length % rows === 0;
  if (!fits) {
    throw new InputError(`There are ${rows} points but ${values.length} values. Give one value, or one row, for each.`);
  }
  if (first) return readNested(values, first.length, 'values', nameRow);
  return { data: readFlat(values), width: values.length / rows, rows };
}

/** Points that must all be finite, such as queries. */
export function readFinitePoints(points: Points, dimension: number | undefined, name: string): Table {
  const table = readPoints(points, dimension, name, (row: number): string => `${name}[${row}]`);
  const { data, width } = table;
  for (let i = 0; i < data.length; i++) {
    if (!Number.isFinite(data[i])) {
      throw new InputError(
        `Point ${Math.floor(i / width)} of \`${name}\` has a coordinate that is not a finite number. Fix or remove it.`,
      );
    }
  }
  return table;
}

/** Each coordinate divided by its axis's scale. If those are all 1, this is `points` itself. */
export function scaled(points: Float64Array, scale: readonly number[]): Float64Array {
  if (scale.every((length: number): boolean => length === 1)) return points;
  const result = points.slice();
  scale.forEach((length: number, axis: number): void => {
    if (length !== 1) for (let i = axis; i < result.length; i += scale.length) result[i] /= length;
  });
  return result;
}

/** The first few items, and how many more there are. */
export function listSome<T>(items: readonly T[], name: (item: T) => string, separator = ', '): string {
  const shown = 5;
  const names = items.slice(0, shown).map((item: T): string => name(item));
  return names.join(separator) + (items.length > shown ? `${separator}and ${items.length - shown} more` : '');
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
