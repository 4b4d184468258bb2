const ABSENT = '–';

type Format = (value: number | null | undefined) => string;

function format(text: (value: number) => string): Format {
  return (value) => (value === null || value === undefined || Number.isNaN(value) ? ABSENT : text(value));
}

function threeDigits(value: number): string {
  return value >= 100 ? value.toFixed(0) : value.toPrecision(3);
}

export const count = format((value) => Math.round(value).toLocaleString('en-US'));
export const seconds = format((value) => (value < 0.1 ? `${threeDigits(1e3 * value)} ms` : `${threeDigits(value)} s`));
export const microseconds = format((value) => `${threeDigits(1e6 * value)} µs`);
export const ratio = format((value) => `${value.toFixed(value < 3 ? 2 : 1)}x`);
export const small = format((value) => value.toExponential(1));
export const percent = format((value) => `${threeDigits(100 * value)}%`);
export const megabytes = format((value) => `${count(value / 1e6)} MB`);

/** Prints a table row by row, as the measurements come in. Short rows are filled up with dashes. */
export function table(title: string, caption: string, columns: readonly string[]): (...cells: string[]) => void {
  const row = (...cells: string[]): void => console.log(`| ${columns.map((_, i) => cells[i] ?? ABSENT).join(' | ')} |`);
  console.log(`\n### ${title}\n\n${caption}\n`);
  row(...columns);
  console.log(`|---|${'--:|'.repeat(columns.length - 1)}`);
  return row;
}
