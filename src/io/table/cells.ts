/** What a cell holds, and what it says about the file's decimal mark. */
export const CELL = {
  missing: 0,
  text: 1,
  whole: 2,
  point: 3, // 1.5
  comma: 4, // 1,5
  groupedByCommas: 5, // 1,234.5
  groupedByPoints: 6, // 1.234,5
  pointOrThousands: 7, // 1.234
  commaOrThousands: 8, // 1,234
} as const;

export type CellKind = (typeof CELL)[keyof typeof CELL];

export interface Cell {
  kind: CellKind;
  /** NaN unless it is a number. A mark that may separate thousands is taken as decimal. */
  value: number;
}

const MAX_NUMBER_LENGTH = 400;
const MAX_EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: MAX_EXACT_DIGITS + 1 }, (_, power): number => Number(`1e${power}`));
const MISSING =
  /^(?:|n\.?\/?a\.?|[-+]?nan|null|none|nil|missing|no ?data|n\.?d\.?|\\N|<NA>|[-–—.?*]+|#[A-Z/0]+[!?]?)$/i;
const WHOLE = /^[-+]?\d+(?:[eE][-+]?\d+)?$/;
const WITH_POINT = /^[-+]?(?:\d+\.\d*|\.\d+)(?:[eE][-+]?\d+)?$/;
const GROUPED_BY_COMMAS = /^[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:,\d\d)+,\d{3})(?:\.\d*)?$/;
const GROUPED_BY_POINTS = /^[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?$/;
const GROUPED_BY_SPACES = /^[-+]?[1-9]\d{0,2}(?:[\s'’]\d{3})+(?:[.,]\d*)?$/;

/** Reads a trimmed cell into `cell`, which the caller reuses for millions of them. */
export function readCell(text: string, cell: Cell): Cell {
  if (text.length > MAX_NUMBER_LENGTH) return store(cell, CELL.text, Number.NaN);
  if (readShortDecimal(text, cell)) return cell;
  if (WITH_POINT.test(text)) return store(cell, CELL.point, Number(text));
  if (WHOLE.test(text)) return store(cell, CELL.whole, Number(text));

  const swapped = text.replace(',', '.');
  if (WITH_POINT.test(swapped) && !text.endsWith(',')) return store(cell, CELL.comma, Number(swapped));
  if (MISSING.test(text)) return store(cell, CELL.missing, Number.NaN);
  if (GROUPED_BY_COMMAS.test(text)) return store(cell, CELL.groupedByCommas, Number(text.replaceAll(',', '')));
  if (GROUPED_BY_POINTS.test(text)) {
    return store(cell, CELL.groupedByPoints, Number(text.replaceAll('.', '').replace(',', '.')));
  }
  const plain = plainSpelling(text);
  return plain === text ? store(cell, CELL.text, Number.NaN) : readCell(plain, cell);
}

/** The usual cell, read several times faster than by `Number`. One division of exact numbers rounds correctly. */
function readShortDecimal(text: string, cell: Cell): boolean {
  const start = text[0] === '-' || text[0] === '+' ? 1 : 0;
  let mantissa = 0;
  let mark = -1;
  for (let i = start; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (digit >= 0 && digit <= 9) mantissa = 10 * mantissa + digit;
    else if (mark < 0 && (text[i] === '.' || text[i] === ',')) mark = i;
    else return false;
  }
  const digits = text.length - start - (mark < 0 ? 0 : 1);
  if (digits === 0 || digits > MAX_EXACT_DIGITS) return false;
  const decimals = mark < 0 ? 0 : text.length - mark - 1;
  const mayBeThousands = decimals === 3 && digits > 3 && digits <= 6 && text[start] !== '0';
  if (mark < 0) cell.kind = CELL.whole;
  else if (text[mark] === '.') cell.kind = mayBeThousands ? CELL.pointOrThousands : CELL.point;
  else cell.kind = mayBeThousands ? CELL.commaOrThousands : CELL.comma;
  cell.value = (text[0] === '-' ? -mantissa : mantissa) / POWERS_OF_TEN[decimals];
  // In "1, 2" the comma ends the cell.
  return decimals > 0 || cell.kind !== CELL.comma;
}

export function kindOf(text: string): CellKind {
  return readCell(text, { kind: CELL.missing, value: 0 }).kind;
}

export function isNumber(text: string | undefined): boolean {
  return text !== undefined && kindOf(text) > CELL.text;
}

/** Undoes invisible characters, wide digits, typographic minus signs, Fortran's exponents and spaces between thousands. */
function plainSpelling(text: string): string {
  if (GROUPED_BY_SPACES.test(text)) return text.replace(/[\s'’]/g, '');
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/[０-９．，－＋]/g, (wide): string => wide.normalize('NFKC'))
    .replace(/[−–]/g, '-')
    .replace(/(?<=[\d.])[dD](?=[-+]\d+$)/, 'e');
}

function store(cell: Cell, kind: CellKind, value: number): Cell {
  const finite = Number.isFinite(value);
  cell.kind = finite || kind === CELL.missing ? kind : CELL.text;
  cell.value = finite ? value : Number.NaN;
  return cell;
}
