import { mix } from './field.js';

/**
 * The values of cells that tile the sphere, row after row from the south and from 180°W, at longitude, latitude pairs.
 * They are bilinear between cell centres, also across the date line.
 * Each pole has the mean of the row round it, or every meridian would bring its own value there.
 * The nearest cell decides what is land or blank.
 */
export function sampleSphereGrid(
  values: Float64Array,
  [nx, ny]: readonly [number, number],
  points: Float64Array,
): Float64Array {
  const [south, north] = [values.subarray(0, nx), values.subarray(-nx)].map(finiteMean);
  const at = (column: number, row: number): number => {
    if (row < 0 || row >= ny) return row < 0 ? south : north;
    return values[row * nx + (((column % nx) + nx) % nx)];
  };
  return new Float64Array(points.length / 2).map((_, i): number => {
    const column = (nx * (points[2 * i] + 180)) / 360 - 0.5;
    const row = (ny * (points[2 * i + 1] + 90)) / 180 - 0.5;
    const inner = Math.max(0, Math.min(ny - 1, row));
    const own = at(Math.round(column), Math.round(inner));
    if (!Number.isFinite(own)) return own;
    // A pole is only half a cell from its row.
    const stretched = inner + 2 * (row - inner);
    const [left, below] = [Math.floor(column), Math.floor(stretched)];
    const along = (j: number): number => mix(at(left, j), at(left + 1, j), column - left, own);
    return mix(along(below), along(below + 1), stretched - below, own);
  });
}

function finiteMean(values: Float64Array): number {
  const finite = values.filter(Number.isFinite);
  return finite.reduce((sum, value): number => sum + value, 0) / finite.length;
}
