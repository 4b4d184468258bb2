import { InputError } from '../../errors.js';
import { type ColumnChoice, chooseColumns } from './columns.js';
import { listed, quoted, remedy, useOf } from './messages.js';
import { roleOf } from './names.js';
import { likelySentinels } from './sentinels.js';
import type { Table } from './types.js';

export interface RowOptions {
  /** Leave out rows with a cell that is no number, with a notice. Otherwise they are an InputError. */
  skipInvalid?: boolean;
  /** Default: the one that the table was read with. */
  onNotice?: (message: string) => void;
}

export interface SampleOptions extends ColumnChoice, RowOptions {}

/** Ready for `createInterpolator(points, values, { dimension, nameRow })`. */
export interface Samples {
  readonly points: Float64Array;
  readonly dimension: number;
  /** All value columns of one point, then those of the next. */
  readonly values: Float64Array;
  readonly coordNames: readonly string[];
  readonly valueNames: readonly string[];
  /** True if the first two coordinates are longitude and latitude, in that order. */
  readonly geographic: boolean;
  /** The file's own name for a point: `row 14`. */
  nameRow(point: number): string;
}

const ROW = { valid: 0, skipped: 1, invalid: 2 } as const;

/** Chooses a table's coordinates and values, and checks every cell of them. */
export function selectSamples(table: Table, options: SampleOptions = {}): Samples {
  const { coords, values } = chooseColumns(table, options);
  const rows = validRows(table, [...coords, ...values], options);
  const [first, second] = coords.map((column): string | undefined => roleOf(table.columns[column]));
  const lines = rows.map((row): number => table.lines[row]);
  return {
    points: gather(table, coords, rows),
    dimension: coords.length,
    values: gather(table, values, rows),
    coordNames: coords.map((column): string => table.columns[column].name),
    valueNames: values.map((column): string => table.columns[column].name),
    geographic: first === 'longitude' && second === 'latitude',
    nameRow: (point: number): string => `row ${lines[point]}`,
  };
}

/** Row after row. */
export function gather(table: Table, columns: readonly number[], rows: Uint32Array): Float64Array {
  const gathered = new Float64Array(rows.length * columns.length);
  columns.forEach((column, offset): void => {
    const numbers = table.columns[column].numbers();
    for (let i = 0; i < rows.length; i++) gathered[i * columns.length + offset] = numbers[rows[i]];
  });
  return gathered;
}

/** The rows with a measurement in each of the columns. A declared marker of gaps needs no `skipInvalid`. */
export function validRows(table: Table, columns: readonly number[], options: RowOptions): Uint32Array {
  const { missing } = table.options;
  const verdicts = new Uint8Array(table.rowCount);
  let first = { row: table.rowCount, column: 0 };
  for (const column of columns) {
    const numbers = table.columns[column].numbers();
    const markers = missing ? new Set(missing) : likelySentinels(numbers);
    for (let row = 0; row < numbers.length; row++) {
      const isMarker = markers.size > 0 && markers.has(numbers[row]);
      if (!isMarker && !Number.isNaN(numbers[row])) continue;
      const excused = options.skipInvalid || (isMarker && missing !== undefined);
      verdicts[row] = Math.max(verdicts[row], excused ? ROW.skipped : ROW.invalid);
      if (!excused && row < first.row) first = { row, column };
    }
  }
  const invalid = rowsWith(verdicts, ROW.invalid).length;
  if (invalid > 0) throw invalidRowError(table, first.row, first.column, invalid);

  const rows = rowsWith(verdicts, ROW.valid);
  const names = listed(columns.map((column): string => quoted(table.columns[column].name)));
  if (rows.length === 0) throw new InputError(`${table.name}: no row has numbers for all of ${names}. Choose others.`);
  if (rows.length < table.rowCount) {
    const skipped = Array.from(rowsWith(verdicts, ROW.skipped), (row): number => table.lines[row]);
    const count = `${skipped.length} of ${table.rowCount} rows that lack one of ${names}`;
    const onNotice = options.onNotice ?? table.options.onNotice;
    onNotice?.(`${table.name}: skipped ${count}: ${skipped.length > 1 ? 'rows' : 'row'} ${listed(skipped, 5)}.`);
  }
  return rows;
}

function rowsWith(verdicts: Uint8Array, verdict: number): Uint32Array {
  const rows = new Uint32Array(verdicts.length);
  let count = 0;
  for (let row = 0; row < verdicts.length; row++) if (verdicts[row] === verdict) rows[count++] = row;
  return rows.subarray(0, count);
}

function invalidRowError(table: Table, row: number, column: number, count: number): InputError {
  const { name, numbers } = table.columns[column];
  const [cell, fault] = [table.cell(row, column), table.fault(row)];
  const place = `${table.name}, row ${table.lines[row]}`;
  const more = count > 1 ? ` ${count - 1} more ${count > 2 ? 'rows are' : 'row is'} invalid.` : '';
  const fix = remedy(fault ? 'Fix the row' : 'Fix the cell', table.options, 'skipInvalid');
  const cause = fault ?? `${quoted(name)} is ${cell ? quoted(cell) : 'empty'}`;
  if (Number.isNaN(numbers()[row])) return new InputError(`${place}: ${cause}.${more} ${fix}`);
  const keep = useOf(table.options, 'missing', 'none');
  const otherwise = keep && ` If it is a measurement, ${keep}.`;
  return new InputError(`${place}: ${cause}, which looks like the marker of a gap.${more} ${fix}${otherwise}`);
}
