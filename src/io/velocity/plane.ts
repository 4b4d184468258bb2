import { type Dataset, lengthAlong, type Variable } from '../netcdf/dataset.js';
import { readUnpacked } from '../netcdf/unpack.js';

/** A block of rows and columns. A list of points is one row. */
export interface Window {
  readonly row: number;
  readonly rows: number;
  readonly column: number;
  readonly columns: number;
}

/** The dimensions of the rows, if there are rows, and of the columns. */
export type PlaneDimensions = readonly [string | null, string];

export type Indices = ReadonlyMap<string, number>;

/** A variable with the rest of its file, then the other files, in which to look for its coordinates and masks. */
export interface Placed {
  readonly variable: Variable;
  readonly dataset: Dataset;
  readonly others: readonly Dataset[];
}

export function neighboursOf({ dataset, others }: Placed): Variable[] {
  return [dataset, ...others].flatMap(({ variables }) => variables);
}

/** True if every dimension of `part` is one of `whole`, with the same length. */
export function liesAlong(part: Variable, whole: Variable): boolean {
  return part.dimensions.every((dimension, axis) => lengthAlong(whole, dimension) === part.shape[axis]);
}

export function wholeWindow(variable: Variable, [rows, columns]: PlaneDimensions): Window {
  const length = (dimension: string | null): number => lengthAlong(variable, dimension ?? '') ?? 1;
  return { row: 0, rows: length(rows), column: 0, columns: length(columns) };
}

/**
 * Unpacked values row by row, whatever the order of the dimensions in the file. Other dimensions are read at
 * `indices`, or at 0. A variable that lacks one of the plane's dimensions is repeated along it.
 */
export async function readPlane(
  variable: Variable,
  [rowDimension, columnDimension]: PlaneDimensions,
  { row, rows, column, columns }: Window,
  indices: Indices = new Map(),
): Promise<Float64Array> {
  const rowAxis = variable.dimensions.indexOf(rowDimension ?? '');
  const columnAxis = variable.dimensions.indexOf(columnDimension);
  const start = variable.dimensions.map((name, axis) =>
    axis === rowAxis ? row : axis === columnAxis ? column : (indices.get(name) ?? 0),
  );
  const count = variable.dimensions.map((_, axis) => (axis === rowAxis ? rows : axis === columnAxis ? columns : 1));
  const values = await readUnpacked(variable, start, count);
  if (values.length === rows * columns && rowAxis < columnAxis) return values;
  const rowStride = rowAxis < 0 ? 0 : rowAxis < columnAxis ? columns : 1;
  const columnStride = columnAxis < 0 ? 0 : columnAxis < rowAxis ? rows : 1;
  const plane = new Float64Array(rows * columns);
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < columns; i++) plane[j * columns + i] = values[j * rowStride + i * columnStride];
  }
  return plane;
}
