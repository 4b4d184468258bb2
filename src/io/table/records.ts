import { SEPARATORS, type Separator } from './types.js';

export const MAX_LINE_LENGTH = 1_000_000;

/** One line of a table, or several if a quoted cell holds line breaks. */
export interface TextRecord {
  /** Without padding and quotes. Those of a comment leave out its mark. */
  readonly cells: readonly string[];
  readonly comment: boolean;
  readonly start: number;
  readonly line: number;
}

/** A spreadsheet's error values start with # as well, and are data. */
const COMMENT_MARK = /^[ \t]*(?:#(?!N\/A|NV\b|[A-Z/0]+[!?]|#{3,}[,;\t])#*|%+|\/\/+|!+|```)/;

/**
 * Reads the records that are not blank. Lines end in \n. A quote that does not wrap a whole cell is plain text.
 *
 * Papa Parse cannot split at runs of blanks, takes a quoted cell after a space for two, gives no line numbers, and
 * lets a name such as `"Old" well` swallow the rows up to the next quote.
 */
export class RecordReader {
  private readonly mark: string;

  constructor(
    private readonly text: string,
    private readonly separator: Separator,
    private position = 0,
    private line = 1,
  ) {
    this.mark = SEPARATORS[separator];
  }

  next(): TextRecord | undefined {
    while (this.position < this.text.length) {
      const { position: start, line } = this;
      const content = this.text.slice(start, this.lineEnd(start));
      const commentMark = COMMENT_MARK.exec(content)?.[0];
      let cells: string[];
      if (commentMark === undefined && content.includes('"')) cells = this.quotedCells();
      else {
        cells = this.plainCells(commentMark === undefined ? content : content.slice(commentMark.length).trim());
        this.position += content.length;
      }
      this.position++;
      this.line++;
      if (cells.some(Boolean)) return { cells, comment: commentMark !== undefined, start, line };
    }
    return undefined;
  }

  private lineEnd(from: number): number {
    const end = this.text.indexOf('\n', from);
    return end < 0 ? this.text.length : end;
  }

  private plainCells(content: string): string[] {
    const cells = this.separator === 'space' ? content.trim().split(/[ \t]+/) : content.split(this.mark);
    for (let i = 0; i < cells.length; i++) cells[i] = cells[i].trim();
    return cells;
  }

  /** Reads up to the end of the record. */
  private quotedCells(): string[] {
    const cells: string[] = [];
    for (; ; this.position++) {
      const start = this.afterPadding(this.position);
      if (this.separator === 'space' && this.endsLine(start)) {
        this.position = start;
        return cells;
      }
      const closing = this.text[start] === '"' ? this.closingQuote(start) : -1;
      if (closing < 0) {
        for (this.position = start; !this.endsCell(this.position); ) this.position++;
        cells.push(this.text.slice(start, this.position).trim());
      } else {
        const inner = this.text.slice(start + 1, closing);
        // Line breaks stay, since they may show that the quotes were not meant as a pair.
        const cell = inner.replaceAll('""', '"');
        cells.push(cell.includes(this.mark) && cell.includes('\n') ? cell : cell.trim());
        this.line += countLineBreaks(inner);
        this.position = this.separator === 'space' ? closing + 1 : this.afterPadding(closing + 1);
      }
      if (this.endsLine(this.position)) return cells;
    }
  }

  /** -1 unless the next single quote is the last character of a cell. */
  private closingQuote(opening: number): number {
    let at = this.text.indexOf('"', opening + 1);
    while (at >= 0 && this.text[at + 1] === '"') at = this.text.indexOf('"', at + 2);
    return at >= 0 && (this.endsCell(at + 1) || this.endsCell(this.afterPadding(at + 1))) ? at : -1;
  }

  private afterPadding(from: number): number {
    let at = from;
    while (this.text[at] === ' ' || (this.text[at] === '\t' && this.separator !== 'tab')) at++;
    return at;
  }

  private endsLine(at: number): boolean {
    return at >= this.text.length || this.text[at] === '\n';
  }

  private endsCell(at: number): boolean {
    return this.endsLine(at) || this.text[at] === this.mark || (this.separator === 'space' && this.text[at] === '\t');
  }
}

export function countLineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** The number of cells, without empty ones at the end. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex(Boolean) + 1;
}
