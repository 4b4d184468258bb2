import { InputError } from '../../errors.js';
import { decodeText } from '../text.js';
import { CELL, type Cell, readCell } from './cells.js';
import { type DecimalEvidence, KINDS_BY_MARK, type KindCounts, meaningOf } from './decimal.js';
import { findHeader, type Header } from './header.js';
import { listed, quoted, remedy } from './messages.js';
import { countLineBreaks, filledWidth, MAX_LINE_LENGTH, RecordReader, type TextRecord } from './records.js';
import { findShape, type Shape } from './shape.js';
import { type Column, SEPARATORS, type Table, type TableOptions } from './types.js';

/** Just under the longest string that V8 can hold. */
export const MAX_TABLE_BYTES = 500_000_000;
const MAX_COLUMNS = 10_000;
const MAX_CELLS = 100_000_000;

const KIND_COUNT = Object.keys(CELL).length;
const SUMMARY_ROW = /^(?:(?:grand |sub)?total|sum|mean|average):?$/i;

interface ColumnCells {
  readonly values: Float64Array;
  readonly kinds: Uint8Array;
  readonly counts: KindCounts;
}

/** Reads delimited text. `name` is the file's name, for messages. */
export function readTable(bytes: Uint8Array, name: string, options: TableOptions = {}): Table {
  if (bytes.length > MAX_TABLE_BYTES) {
    throw new InputError(`${name}: a table may have up to ${MAX_TABLE_BYTES / 1e6} MB. Split it or thin it.`);
  }
  const text = decodeText(bytes, name, options).replace(/\r{1,2}\n|[\r\u0085\u2028\u2029]/g, '\n');
  checkLineLengths(text, name);
  const shape = findShape(text, options.separator);
  if (shape.typical.length === 0) {
    const first = shape.records.findLast((record): boolean => !record.comment);
    if (!first) throw new InputError(`${name}: the file has no rows. Give a table of coordinates and values.`);
    const fix = remedy('Give a table of plain numbers', options, 'separator');
    throw new InputError(`${name}: found no numbers up to row ${first.line}, ${quoted(first.cells.join(' '))}. ${fix}`);
  }
  if (shape.records.some(({ cells }): boolean => cells.length > MAX_COLUMNS)) {
    throw new InputError(`${name}: a table may have up to ${MAX_COLUMNS} columns. Give each point a row of its own.`);
  }
  return new TextTable(name, options, text, shape, findHeader(shape, text, name, options));
}

function checkLineLengths(text: string, name: string): void {
  for (let start = 0; text.length - start > MAX_LINE_LENGTH; ) {
    const end = text.lastIndexOf('\n', start + MAX_LINE_LENGTH);
    if (end < start) {
      const place = `${name}, row ${countLineBreaks(text.slice(0, start)) + 1}`;
      throw new InputError(`${place}: a row may have up to ${MAX_LINE_LENGTH} characters. Check that this is a table.`);
    }
    start = end + 1;
  }
}

class TextTable implements Table {
  readonly hasHeader: boolean;
  readonly columns: readonly Column[];
  readonly lines: Uint32Array;
  rowCount = 0;
  private readonly starts: Uint32Array;
  private readonly cells: readonly ColumnCells[];
  /** A row may lack text columns at its end, but no number. Between spaces, any cell may be the lost one. */
  private readonly minWidth: number;

  constructor(
    readonly name: string,
    readonly options: TableOptions,
    private readonly text: string,
    private readonly shape: Shape,
    private readonly header: Header,
  ) {
    const capacity = countLineBreaks(text) + 1;
    if (capacity * header.names.length > MAX_CELLS) {
      throw new InputError(`${name}: a table may have up to ${MAX_CELLS / 1e6} million cells. Split it or thin it.`);
    }
    this.hasHeader = header.cells !== undefined;
    this.minWidth = shape.separator === 'space' ? header.names.length : (shape.numeric.at(-1) ?? 0) + 1;
    this.lines = new Uint32Array(capacity);
    this.starts = new Uint32Array(capacity);
    this.cells = header.names.map(
      (): ColumnCells => ({
        values: new Float64Array(capacity).fill(Number.NaN),
        kinds: new Uint8Array(capacity),
        counts: new Uint32Array(KIND_COUNT),
      }),
    );
    this.readRows();
    this.lines = this.lines.subarray(0, this.rowCount);
    this.columns = this.describeColumns();
  }

  cell(row: number, column: number): string {
    return this.cellsOf(row)[column] ?? '';
  }

  fault(row: number): string | undefined {
    return this.faultOf(this.cellsOf(row));
  }

  private cellsOf(row: number): readonly string[] {
    return new RecordReader(this.text, this.shape.separator, this.starts[row]).next()?.cells ?? [];
  }

  private readRows(): void {
    const { start, line } = this.header.firstRow;
    const reader = new RecordReader(this.text, this.shape.separator, start, line);
    const cell: Cell = { kind: CELL.missing, value: 0 };
    const commentedOut: number[] = [];
    for (let record = reader.next(); record; record = reader.next()) {
      if (record.comment) {
        if (this.mayBeRow(record)) commentedOut.push(record.line);
      } else if (!this.repeatsHeader(record.cells)) this.addRow(record, cell);
    }
    if (commentedOut.length > 0) {
      const rows = listed(commentedOut, 5);
      this.options.onNotice?.(`${this.name}: left out rows that start like comments, but hold data: ${rows}.`);
    }
  }

  private addRow({ cells, start, line }: TextRecord, cell: Cell): void {
    const row = this.rowCount++;
    this.starts[row] = start;
    this.lines[row] = line;
    if (this.faultOf(cells)) return;
    for (let column = Math.min(cells.length, this.cells.length) - 1; column >= 0; column--) {
      const { kind, value } = readCell(cells[column], cell);
      const target = this.cells[column];
      target.values[row] = value;
      target.kinds[row] = kind;
      target.counts[kind]++;
    }
  }

  private faultOf(cells: readonly string[]): string | undefined {
    const width = this.cells.length;
    const tooMany = cells.length > width && filledWidth(cells) > width && !cells[width].startsWith('#');
    if (tooMany || cells.length < this.minWidth) {
      return `it has ${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}, and the table has ${width} columns`;
    }
    if (this.shape.numeric.length === width) return undefined;
    if (SUMMARY_ROW.test(cells[0])) return `${quoted(cells[0])} marks a summary, not a measurement`;
    const mark = SEPARATORS[this.shape.separator];
    const holdsRows = (cell: string): boolean =>
      cell.includes('\n') && cell.split(mark).filter(startsWithDigit).length > 1;
    return cells.some(holdsRows) ? 'a quote opens here and takes in the rows below' : undefined;
  }

  /** Files that were joined end to end have their header several times. */
  private repeatsHeader(cells: readonly string[]): boolean {
    const names = this.header.cells;
    return names !== undefined && cells[0] === names[0] && names.every((name, i): boolean => cells[i] === name);
  }

  /** In a first column of text, `#12` may be the name of a site. */
  private mayBeRow({ cells }: TextRecord): boolean {
    const { numeric } = this.shape;
    return numeric[0] > 0 && numeric.every((column): boolean => startsWithDigit(cells[column] ?? ''));
  }

  private describeColumns(): Column[] {
    const file = new Uint32Array(KIND_COUNT);
    return this.cells.map(({ counts }, index): Column => {
      const numbers = counts.subarray(CELL.whole).reduce((sum, count): number => sum + count, 0);
      const numeric = numbers > 0 && numbers >= counts[CELL.text];
      if (numeric) for (let kind = 0; kind < KIND_COUNT; kind++) file[kind] += counts[kind];
      const evidence = { column: counts, file, separator: this.shape.separator, declared: this.options.decimal };
      const { label, name, units } = this.header.names[index];
      const fallback = `column ${index + 1}`;
      let settled: Float64Array | undefined;
      return {
        label: label || fallback,
        name: name || fallback,
        units,
        numeric,
        numbers: (): Float64Array => (settled ??= this.settle(index, evidence)),
      };
    });
  }

  /** Decides the cells such as 1,234, now that the whole file has been seen. */
  private settle(column: number, evidence: DecimalEvidence): Float64Array {
    const { kinds, counts } = this.cells[column];
    let values = this.cells[column].values.subarray(0, this.rowCount);
    for (const mark of ['point', 'comma'] as const) {
      const { doubtful } = KINDS_BY_MARK[mark];
      if (counts[doubtful] === 0) continue;
      const meaning = meaningOf(mark, evidence);
      if (meaning === undefined) throw this.ambiguity(kinds.indexOf(doubtful), column);
      if (meaning === 'thousands') values = values.map((v, i) => (kinds[i] === doubtful ? Math.round(1000 * v) : v));
    }
    return values;
  }

  private ambiguity(row: number, column: number): InputError {
    const value = this.cells[column].values[row];
    const cell = `${quoted(this.columns[column].name)} is ${quoted(this.cell(row, column))}`;
    const fix = remedy('Write a fourth decimal or drop the mark,', this.options, 'decimal', 'point or comma');
    return new InputError(
      `${this.name}, row ${this.lines[row]}: ${cell}, which may mean ${value} or ${Math.round(1000 * value)}. ${fix}`,
    );
  }
}

function startsWithDigit(cell: string): boolean {
  return /^\s*[-+]?\.?\d/.test(cell);
}
