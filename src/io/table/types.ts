import type { DecodeOptions } from '../text.js';

export const SEPARATORS = { tab: '\t', semicolon: ';', pipe: '|', comma: ',', space: ' ' } as const;

/** `space` is any run of spaces and tabs. */
export type Separator = keyof typeof SEPARATORS;

export type DecimalMark = 'point' | 'comma';

export type TableOption = 'separator' | 'decimal' | 'missing' | 'coords' | 'values' | 'skipInvalid';

export interface TableOptions extends DecodeOptions {
  /** Default: found from the first rows. */
  separator?: Separator;
  /** Settles numbers such as 1,234 where the file does not. */
  decimal?: DecimalMark;
  /** Numbers that mark a gap. Default: a usual marker such as -9999, far from the other values, is invalid. */
  missing?: readonly number[];
  /** What the caller's users call each option. Messages suggest only these. Default: the names used here. */
  optionNames?: Readonly<Partial<Record<TableOption, string>>>;
}

export interface Column {
  /** The header as written, or `column 3`. */
  readonly label: string;
  /** The label without its units. */
  readonly name: string;
  readonly units: string | undefined;
  /** True if it holds numbers, and no more text than numbers. */
  readonly numeric: boolean;
  /** NaN where the cell holds no number. It throws if the numbers can be read in two ways. */
  numbers(): Float64Array;
}

/** Rows are counted from 0 here, and leave out the header, comments and blank lines. */
export interface Table {
  readonly name: string;
  readonly options: TableOptions;
  readonly hasHeader: boolean;
  readonly columns: readonly Column[];
  readonly rowCount: number;
  /** The line of the file on which each row starts, from 1. */
  readonly lines: Uint32Array;
  /** A cell as written. */
  cell(row: number, column: number): string;
  /** Why the row's cells cannot be matched to the columns, if so. All its numbers are NaN. */
  fault(row: number): string | undefined;
}
