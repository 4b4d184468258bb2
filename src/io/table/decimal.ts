import { CELL, type CellKind } from './cells.js';
import type { DecimalMark, Separator } from './types.js';

/** How many cells there are of each kind. */
export type KindCounts = Uint32Array;

export interface DecimalEvidence {
  readonly column: KindCounts;
  /** Over all numeric columns. */
  readonly file: KindCounts;
  readonly separator: Separator;
  readonly declared: DecimalMark | undefined;
}

/** The kinds of cell that show a mark to be decimal, show it between thousands, or leave that open. */
export const KINDS_BY_MARK = {
  point: { decimal: CELL.point, thousands: CELL.groupedByPoints, doubtful: CELL.pointOrThousands },
  comma: { decimal: CELL.comma, thousands: CELL.groupedByCommas, doubtful: CELL.commaOrThousands },
} as const satisfies Record<DecimalMark, Record<string, CellKind>>;

/** What the mark in 1.234 or 1,234 means in one column; undefined if the file does not settle it. */
export function meaningOf(mark: DecimalMark, evidence: DecimalEvidence): 'decimal' | 'thousands' | undefined {
  const { column, file, separator, declared } = evidence;
  if (declared) return declared === mark ? 'decimal' : 'thousands';
  const other = mark === 'point' ? 'comma' : 'point';
  if (column[KINDS_BY_MARK[mark].thousands] > 0) return shows(mark, column) ? undefined : 'thousands';
  if (shows(mark, column)) return shows(other, column) ? undefined : 'decimal';

  if (shows(other, file)) {
    // Only a spreadsheet puts "1,234" in quotes among numbers such as 1.5.
    return separator === 'comma' && mark === 'comma' && !shows(mark, file) ? 'thousands' : undefined;
  }
  // Semicolons come from the countries that write 1.234 for a thousand and more.
  return shows(mark, file) || (mark === 'point' && separator !== 'semicolon') ? 'decimal' : undefined;
}

/** Whether some cell can only be read with this decimal mark. */
function shows(mark: DecimalMark, counts: KindCounts): boolean {
  return (
    counts[KINDS_BY_MARK[mark].decimal] + counts[KINDS_BY_MARK[mark === 'point' ? 'comma' : 'point'].thousands] > 0
  );
}
