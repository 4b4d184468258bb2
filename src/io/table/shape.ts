import { CELL, isNumber, kindOf } from './cells.js';
import { RecordReader, type TextRecord } from './records.js';
import { SEPARATORS, type Separator } from './types.js';

/** The first rows of a table, as one separator splits them. */
export interface Shape {
  readonly separator: Separator;
  readonly records: readonly TextRecord[];
  /** The rows with numbers that have the usual number of cells. */
  readonly typical: readonly TextRecord[];
  /** The columns in which those rows mostly have numbers. */
  readonly numeric: readonly number[];
  /** How many characters of those rows are read as numbers. */
  readonly explained: number;
  /** True if nearly all rows split alike, into several cells, and leave no numbers run together. */
  readonly tidy: boolean;
}

const SAMPLE = { rows: 200, records: 5000, characters: 2_000_000 } as const;
const RUN_TOGETHER = /^[-+.\deE]+(?:[\s;,|]+[-+.\deE]+)+$/;

/** Commas and spaces also occur inside cells, so they come after the other separators if those fit too. */
export function findShape(text: string, declared: Separator | undefined): Shape {
  const head = text.slice(0, SAMPLE.characters);
  if (declared) return shapeWith(head, declared);
  const shapes = (Object.keys(SEPARATORS) as Separator[])
    .filter((separator): boolean => separator === 'space' || head.includes(SEPARATORS[separator]))
    .map((separator): Shape => shapeWith(head, separator));
  const best = shapes.reduce((a, b): Shape => (b.explained >= a.explained ? b : a));
  const fitting = shapes.find((shape): boolean => shape.tidy && 2 * shape.explained >= best.explained);
  if (!fitting) return best;
  // Under a header of one name, 1,5 is one number.
  const firstWidth = (shape: Shape): number | undefined => shape.records.find((r) => !r.comment)?.cells.length;
  const oneColumn = best.typical[0]?.cells.length === 1 && best.explained > fitting.explained;
  return oneColumn && firstWidth(fitting) === 1 && firstWidth(best) === 1 && hasOneTextLine(best) ? best : fitting;
}

function hasOneTextLine({ records, typical }: Shape): boolean {
  return records.filter((record): boolean => !record.comment).length === typical.length + 1;
}

function shapeWith(text: string, separator: Separator): Shape {
  const reader = new RecordReader(text, separator);
  const records: TextRecord[] = [];
  const rows: TextRecord[] = [];
  for (let record = reader.next(); record; record = reader.next()) {
    records.push(record);
    if (!record.comment && record.cells.some(isNumber)) rows.push(record);
    if (rows.length === SAMPLE.rows || records.length === SAMPLE.records) break;
  }
  const typical = typicalRows(rows);
  const width = typical[0]?.cells.length ?? 0;
  const numeric = Array.from({ length: width }, (_, i): number => i).filter((i): boolean => isNumeric(typical, i));
  const explained = typical.reduce((sum, { cells }): number => sum + cells.filter(isNumber).join('').length, 0);
  const muddled = typical.filter(({ cells }): boolean => cells.some(isRunTogether)).length;
  const body = rows.length - rows.indexOf(typical[0]);
  const tidy = width > 1 && typical.length >= 0.75 * body && muddled <= typical.length / 10;
  return { separator, records, typical, numeric, explained, tidy };
}

/** Each row votes for its width with its numbers, so that a long preamble of "name, 12" does not win. */
function typicalRows(rows: readonly TextRecord[]): TextRecord[] {
  const votes = new Map<number, number>();
  for (const { cells } of rows) {
    const weight = Math.min(2, cells.filter(isNumber).length) ** 4;
    votes.set(cells.length, (votes.get(cells.length) ?? 0) + weight);
  }
  const [width] = [...votes].reduce((a, b): [number, number] => (b[1] > a[1] ? b : a), [0, 0]);
  return rows.filter(({ cells }): boolean => cells.length === width);
}

function isNumeric(rows: readonly TextRecord[], column: number): boolean {
  const kinds = rows.map(({ cells }): number => kindOf(cells[column]));
  const numbers = kinds.filter((kind): boolean => kind > CELL.text).length;
  return numbers > 0 && numbers >= kinds.filter((kind): boolean => kind === CELL.text).length;
}

function isRunTogether(cell: string): boolean {
  return RUN_TOGETHER.test(cell) && !isNumber(cell);
}
