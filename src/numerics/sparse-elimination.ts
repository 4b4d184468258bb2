/** entries[target] -= entries[a] * entries[b]. */
export type Update = readonly [target: number, a: number, b: number];

/** One row of L U = A. Entries of L are each multiplied by the inverse pivot of their column before they are used. */
export interface EliminatedRow {
  readonly lower: readonly { readonly entry: number; readonly column: number; readonly updates: readonly Update[] }[];
  readonly upper: readonly { readonly entry: number; readonly column: number }[];
}

/** Gaussian elimination without pivoting, planned once for a pattern. The diagonal of row i is entry i. */
export interface Elimination {
  readonly entryCount: number;
  readonly rows: readonly EliminatedRow[];
  entryAt(row: number, column: number): number;
}

/** `pattern` lists the columns of each row that may be other than zero, but for the diagonal. */
export function planElimination(pattern: readonly (readonly number[])[]): Elimination {
  let entryCount = pattern.length;
  const entries = pattern.map((_, row) => new Map([[row, row]]));
  const entryAt = (row: number, column: number): number => {
    if (!entries[row].has(column)) entries[row].set(column, entryCount++);
    return entries[row].get(column) as number;
  };
  const rows: EliminatedRow[] = [];
  for (const [row, columns] of pattern.entries()) {
    for (const column of columns) entryAt(row, column);
    const lower: EliminatedRow['lower'][number][] = [];
    for (let column = 0; column < row; column++) {
      const entry = entries[row].get(column);
      if (entry === undefined) continue;
      const updates = rows[column].upper.map((above): Update => [entryAt(row, above.column), entry, above.entry]);
      lower.push({ entry, column, updates });
    }
    const upper = [...entries[row]].flatMap(([column, entry]) => (column > row ? { entry, column } : []));
    rows.push({ lower, upper });
  }
  return { entryCount, rows, entryAt };
}
