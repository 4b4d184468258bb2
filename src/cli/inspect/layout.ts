const WIDTH = 110;

/** A file's own text must not act on the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, ' ');
}

export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < width) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** Indented columns. The last one is wrapped. */
export function inColumns(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row): string[] => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column): number =>
    Math.max(...cells.map((row): number => row[column].length)),
  );
  return cells.flatMap((row): string[] => {
    const lead = `  ${row
      .slice(0, -1)
      .map((cell, column): string => cell.padEnd(widths[column] + 2))
      .join('')}`;
    const lines = wrap(row[row.length - 1], Math.max(40, WIDTH - lead.length));
    return lines.map((line, i): string => ((i === 0 ? lead : ' '.repeat(lead.length)) + line).trimEnd());
  });
}

/** JSON with one line for each key, or more where a value is long. */
export function formatScenario(scenario: object): string {
  const format = (value: unknown, indent: string): string => {
    if (typeof value !== 'object' || value === null) return JSON.stringify(value);
    const inner = `${indent}  `;
    const [open, close] = Array.isArray(value) ? '[]' : '{}';
    const items = Object.entries(value).map(
      ([key, item]): string => (open === '[' ? '' : `${JSON.stringify(key)}: `) + format(item, inner),
    );
    const line = open + items.join(', ') + close;
    if (indent !== '' && line.length <= WIDTH - 20) return line;
    return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
  };
  return format(scenario, '');
}
