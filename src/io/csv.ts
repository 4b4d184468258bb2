import { InputError } from '../errors.js';

export interface CsvColumn {
  readonly name: string;
  readonly values: ArrayLike<number>;
}

/** UTF-8 with a header. Numbers have the fewest digits that read back exactly. */
export function encodeCsv(columns: readonly CsvColumn[]): Uint8Array {
  const uneven = columns.find((column): boolean => column.values.length !== columns[0].values.length);
  if (uneven) throw new InputError(`CSV columns "${columns[0].name}" and "${uneven.name}" differ in length.`);
  const header = csvHeader(columns.map((column): string => column.name));
  return new TextEncoder().encode(header + csvRows(columns.map((column): ArrayLike<number> => column.values)));
}

export function csvHeader(names: readonly string[]): string {
  return `${names.map(textCell).join(',')}\n`;
}

/** Text is written as it is, so it must need no quotes. */
export function csvRows(columns: readonly ArrayLike<number | string>[]): string {
  const rows = columns[0]?.length ?? 0;
  let text = '';
  for (let row = 0; row < rows; row++) {
    let line = `${columns[0][row]}`;
    for (let column = 1; column < columns.length; column++) line += `,${columns[column][row]}`;
    text += `${line}\n`;
  }
  return text;
}

function textCell(text: string): string {
  // A spreadsheet runs a cell that starts like a formula, even in quotes, unless an apostrophe comes first.
  const inert = /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(text) ? `'${text}` : text;
  // Where the list separator is a semicolon or a tab, an unquoted one would start a new cell.
  return /[",;\t\r\n]|^[\s#]|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
