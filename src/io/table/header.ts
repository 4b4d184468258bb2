import { InputError } from '../../errors.js';
import { CELL, isNumber, kindOf } from './cells.js';
import { quoted, remedy } from './messages.js';
import { type ColumnName, parseLabel, roleOf } from './names.js';
import { filledWidth, type TextRecord } from './records.js';
import type { Shape } from './shape.js';
import { SEPARATORS, type TableOptions } from './types.js';

export interface Header {
  /** One for each column. A column with no name has an empty label. */
  readonly names: readonly ColumnName[];
  /** As written, if there is a header. */
  readonly cells: readonly string[] | undefined;
  readonly firstRow: TextRecord;
}

const UNITS = /^(?:|[([].*[)\]]|[kcm]?m|met(?:er|re)s?|ft|deg\w*|°\w?|%|-+|s|\w+\/\w+)$/i;
const RULER = /^[-=_:+\s]*$/;

/** Finds the names among the titles, comments and units that stand above the first row of numbers. */
export function findHeader(shape: Shape, text: string, file: string, options: TableOptions): Header {
  const { records, typical } = shape;
  const first = records.findIndex((record): boolean => isFullRow(record, shape));
  const firstFull = first < 0 ? records.indexOf(typical[0]) : first;
  const width = typical[0].cells.length;
  const above = records
    .slice(0, firstFull)
    .map((record): TextRecord => ({ ...record, cells: labelsOf(record, shape, text) }));

  const at = bestHeader(above, shape);
  if (at >= 0) {
    const { cells } = above[at];
    const next = above[at + 1];
    const units = next && isUnitsRow(next, shape) ? next : undefined;
    const firstRow = above
      .slice(at + (units ? 2 : 1))
      .find((record): boolean => !record.comment && !RULER.test(record.cells.join('')));
    const names = Array.from(
      { length: Math.max(width, filledWidth(cells)) },
      (_, i): ColumnName => parseLabel(cells[i] ?? '', units?.cells[i]),
    );
    return { names, cells, firstRow: firstRow ?? records[firstFull] };
  }

  const names = Array.from({ length: width }, (): ColumnName => parseLabel(''));
  const written = above.filter((record): boolean => !record.comment);
  const title = written.findLast((record): boolean => !isBrokenRow(record));
  if (title) checkTitle(title, shape, file, options);
  const firstRow = written[title ? written.indexOf(title) + 1 : 0] ?? records[firstFull];
  if (!numbersItsColumns(firstRow, shape)) return { names, cells: undefined, firstRow };
  options.onNotice?.(`${file}, row ${firstRow.line}: 0, 1, 2 and so on were taken for column numbers, not for data.`);
  return { names, cells: undefined, firstRow: records[records.indexOf(firstRow) + 1] };
}

function isFullRow({ cells, comment }: TextRecord, { numeric, typical }: Shape): boolean {
  if (comment || cells.length !== typical[0].cells.length) return false;
  const kinds = numeric.map((column): number => kindOf(cells[column]));
  return !kinds.includes(CELL.text) && 2 * kinds.filter((kind): boolean => kind > CELL.text).length > kinds.length;
}

/** A row of data with a cell that is wrong, left out or one too many. It must be reported, not passed over. */
function isBrokenRow({ cells }: TextRecord): boolean {
  const filled = cells.filter(Boolean);
  const likeData = filled.filter((cell): boolean => /^[-+.]?\d/.test(cell) || kindOf(cell) !== CELL.text);
  return filled.length > 1 && 2 * likeData.length > filled.length;
}

function labelsOf({ cells, start }: TextRecord, { separator, typical }: Shape, text: string): readonly string[] {
  // R writes no name over its column of quoted row names.
  const width = typical[0].cells.length;
  if (cells.length === width - 1 && text[start] === '"' && text[typical[0].start] === '"') {
    if (typical.every((row, i): boolean => row.cells[0] === `${i + 1}` || !isNumber(row.cells[0])))
      return ['', ...cells];
  }
  if (separator !== 'space') return cells;
  const labels: string[] = [];
  for (const cell of cells) {
    if (labels.length > 0 && /^[([]/.test(cell)) labels.push(`${labels.pop()} ${cell}`);
    else labels.push(cell.replace(/[,;]$/, ''));
  }
  return labels;
}

/** Of the lines that could be the header: one that names coordinates, else one that is no comment, else the last. */
function bestHeader(above: readonly TextRecord[], shape: Shape): number {
  const ranks = above.map((record, i): number => {
    if (!couldBeHeader(record, shape)) return 0;
    const roles = record.cells.map((cell): string => roleOf(parseLabel(cell)) ?? 'identifier');
    const coordinates = roles.filter((role): boolean => role !== 'identifier').length;
    const underHeader = i > 0 && couldBeHeader(above[i - 1], shape) && record.cells.every((c) => UNITS.test(c));
    return underHeader ? 1 : 2 + (record.comment ? 0 : 2) + (coordinates > 1 ? 3 : 0);
  });
  const best = Math.max(0, ...ranks);
  return best > 0 ? ranks.lastIndexOf(best) : -1;
}

function couldBeHeader({ cells }: TextRecord, { numeric, typical, separator }: Shape): boolean {
  const widest = Math.max(...typical.map((row): number => filledWidth(row.cells)));
  // Rows may lack the last columns, but with spaces between cells every long title would pass for a header.
  if (cells.length < widest || (separator === 'space' && cells.length > widest)) return false;
  // The first column of a data frame is its index, and has no name.
  const named = numeric.filter((column): boolean => column > 0 || cells[0] !== '');
  if (named.length === 0 || named.some((column): boolean => !cells[column])) return false;
  // Later names may be years or wavelengths.
  const isName = (column: number): boolean => /^[^\p{L}\d]*\p{L}/u.test(cells[column]);
  const isWord = (column: number): boolean => kindOf(cells[column]) === CELL.text;
  const allWords = named.every(isWord) && named.some(isName);
  return allWords || (isName(named[0]) && isWord(named[0]) && named.slice(1).some((c) => isWord(c) && isName(c)));
}

function isUnitsRow({ cells }: TextRecord, { numeric }: Shape): boolean {
  const units = numeric.map((column): string => cells[column] ?? '');
  const isWord = (cell: string): boolean => kindOf(cell) === CELL.text && !/^[-+.]?\d/.test(cell);
  return units.some(isWord) && units.every((cell): boolean => isWord(cell) || /^(?:|-|1)$/.test(cell));
}

/** A line of names that does not match the rows is the sign of decimal commas between commas, or of a lost column. */
function checkTitle({ cells, line }: TextRecord, shape: Shape, file: string, options: TableOptions): void {
  const names = cells.filter(Boolean).length;
  const { separator, typical } = shape;
  if (names > 1 && separator !== 'space') {
    const cause = `it has ${names} names, which do not match the ${typical[0].cells.length} cells of row ${typical[0].line}`;
    const fix = 'Name every column, put numbers with decimal commas in quotes, start a title with #,';
    throw new InputError(`${file}, row ${line}: ${cause}. ${remedy(fix, options, 'separator')}`);
  }
  const written = quoted(cells.slice(0, filledWidth(cells)).join(SEPARATORS[separator]));
  options.onNotice?.(`${file}, row ${line}: ${written} was taken for a title, since it does not name each column.`);
}

/** pandas heads unnamed columns with 0, 1, 2, which no row of measurements resembles. */
function numbersItsColumns(first: TextRecord, { typical }: Shape): boolean {
  const others = typical.filter((row): boolean => row !== first);
  const counts = first.cells.length > 2 && first.cells.every((cell, i): boolean => cell === `${i}`);
  return counts && others.length > 2 && others.every(({ cells }) => !cells.some((c) => kindOf(c) === CELL.whole));
}
