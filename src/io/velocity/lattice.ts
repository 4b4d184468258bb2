import { InputError } from '../../errors.js';
import type { Domain } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { placeOf, type Variable } from '../netcdf/dataset.js';
import { type CellMesh, cellsMeeting, type Points } from './cell-mesh.js';
import { stepOnSphere } from './direction.js';
import { eastwardOf } from './extent.js';
import { joinFolds } from './fold.js';
import { coordinateFactor, isAngular, type Layout } from './layout.js';
import { readPlane, type Window, wholeWindow } from './plane.js';
import { averageInSpace } from './unit-vectors.js';

/** Stencils reach two sites from their own, which may be one beyond the region. */
const MARGIN = 3;

export function cropPlane(values: Float64Array, width: number, { row, rows, column, columns }: Window): Float64Array {
  const cropped = new Float64Array(rows * columns);
  for (let j = 0; j < rows; j++) {
    const start = (row + j) * width + column;
    cropped.set(values.subarray(start, start + columns), j * columns);
  }
  return cropped;
}

/** Carries values from cell centres to the faces of a grid with one row or one column more or less. */
export function toFaces(values: Float64Array, centres: Window, faces: Window, isLongitude = false): Float64Array {
  const acrossColumns = faces.columns !== centres.columns;
  const [length, extra] = acrossColumns
    ? [centres.columns, faces.columns - centres.columns]
    : [centres.rows, faces.rows - centres.rows];
  if (extra === 0) return values;
  return new Float64Array(faces.rows * faces.columns).map((_, face) => {
    const [j, i] = [Math.floor(face / faces.columns), face % faces.columns];
    const position = (acrossColumns ? i : j) - extra / 2;
    const before = Math.max(0, Math.min(length - 2, Math.floor(position)));
    const at = acrossColumns ? j * centres.columns + before : before * centres.columns + i;
    const [a, b] = [values[at], values[at + (acrossColumns ? 1 : centres.columns)]];
    return a + (position - before) * (isLongitude ? eastwardOf(b, a) : b - a);
  });
}

/** The plane that a layout's own coordinates span. It differs from the variable's where they are those of centres. */
export function coordinateWindow({ x, y, dimensions }: Layout): Window {
  const [alongX, alongY] = [wholeWindow(x, dimensions), wholeWindow(y, dimensions)];
  return { ...alongX, rows: Math.max(alongX.rows, alongY.rows), columns: Math.max(alongX.columns, alongY.columns) };
}

export function noArea({ x, y }: Layout): InputError {
  return new InputError(`${placeOf(x)} and "${y.name}" span no area. Give a file of an area.`);
}

export async function readCoordinates(layout: Layout): Promise<Points> {
  const read = async (coordinate: Variable): Promise<Float64Array> => {
    const factor = coordinateFactor(layout, coordinate);
    const values = await readPlane(coordinate, layout.dimensions, coordinateWindow(layout));
    const [low, high] = rangeOf(values);
    if (!(low < high)) throw noArea(layout);
    return factor === 1 ? values : values.map((value) => value * factor);
  };
  return { x: await read(layout.x), y: await read(layout.y) };
}

/** The step between two points, in units of y. */
export function stepBetween({ x, y }: Points, geographic: boolean, from: number, to: number): [number, number] {
  return geographic ? stepOnSphere(x, y, from, to) : [x[to] - x[from], y[to] - y[from]];
}

/** True if the rows close on themselves, as they do round the globe. */
function rowsClose(points: Points, { rows, columns }: Window, geographic: boolean): boolean {
  const last = (rows >> 1) * columns + columns - 1;
  const length = (to: number): number => Math.hypot(...stepBetween(points, geographic, last, to));
  const ratio = length(last - columns + 1) / length(last - 1);
  return columns > 4 && ratio > 0.5 && ratio < 1.5;
}

function latticeOf(points: Points, window: Window, geographic: boolean): CellMesh {
  const { rows, columns } = window;
  const closed = rowsClose(points, window, geographic);
  const cellsInRow = closed ? columns : columns - 1;
  return {
    geographic,
    overPoles: false,
    window,
    vertices: points,
    sites: points,
    sitesInCells: false,
    cellCount: cellsInRow * (rows - 1),
    corners(cell: number): number[] {
      const [start, i] = [Math.floor(cell / cellsInRow) * columns, cell % cellsInRow];
      const [left, right] = [start + i, start + ((i + 1) % columns)];
      return [left, right, right + columns, left + columns];
    },
    neighbours(site: number): number[] {
      const i = site % columns;
      const left = i > 0 ? site - 1 : closed ? site + columns - 1 : -1;
      const right = i < columns - 1 ? site + 1 : closed ? site - i : -1;
      return [left, right, site - columns, site + columns].filter((other) => other >= 0 && other < rows * columns);
    },
  };
}

/** Models that skip blocks of land write one made-up position for all their points. */
function dropPlaceholders({ x, y }: Points, columns: number): void {
  const same = (a: number, b: number): boolean => x[a] === x[b] && y[a] === y[b];
  const madeUp: number[] = [];
  for (let i = 0; i < x.length; i++) {
    if (same(i, i - 1) || same(i, i + 1) || same(i, i - columns) || same(i, i + columns)) madeUp.push(i);
  }
  for (const i of madeUp) x[i] = y[i] = Number.NaN;
}

/** A structured grid as a mesh of quadrilaterals. With `faces`, the layout is that of the centres between them. */
export async function readLattice(
  layout: Layout,
  onSphere: boolean,
  faces: Window = coordinateWindow(layout),
): Promise<CellMesh> {
  const geographic = isAngular(layout);
  const centres = coordinateWindow(layout);
  const stored = await readCoordinates(layout);
  dropPlaceholders(stored, centres.columns);
  if (onSphere && !isRectilinear({ sites: stored, window: centres })) {
    const moved = faces.rows !== centres.rows || faces.columns !== centres.columns;
    const points = moved ? averageInSpace(stored, (values) => toFaces(values, centres, faces)) : stored;
    return joinFolds({ ...latticeOf(points, faces, geographic), overPoles: true });
  }
  const points = { x: toFaces(stored.x, centres, faces, geographic), y: toFaces(stored.y, centres, faces) };
  return latticeOf(points, faces, geographic);
}

/** The rows and columns of a whole lattice that a region needs; null if it meets none. */
export function cropLattice(whole: CellMesh, region: Domain): CellMesh | null {
  const { rows, columns } = whole.window;
  let [top, bottom, left, right] = [rows, -1, columns, -1];
  for (const [, { corners }] of cellsMeeting(whole, region)) {
    for (const corner of corners) {
      const [j, i] = [Math.floor(corner / columns), corner % columns];
      [top, bottom, left, right] = [Math.min(top, j), Math.max(bottom, j), Math.min(left, i), Math.max(right, i)];
    }
  }
  if (bottom < 0) return null;
  const [row, column] = [Math.max(0, top - MARGIN), Math.max(0, left - MARGIN)];
  const window = {
    row,
    column,
    rows: Math.min(rows, bottom + MARGIN + 1) - row,
    columns: Math.min(columns, right + MARGIN + 1) - column,
  };
  const points = { x: cropPlane(whole.sites.x, columns, window), y: cropPlane(whole.sites.y, columns, window) };
  return latticeOf(points, window, whole.geographic);
}

/** True if the tables of coordinates merely repeat two axes. */
export function isRectilinear({ sites: { x, y }, window: { columns } }: Pick<CellMesh, 'sites' | 'window'>): boolean {
  const [stepX, stepY] = [Math.abs(x[1] - x[0]), Math.abs(y[columns] - y[0])];
  return x.every(
    (value, i) =>
      Math.abs(value - x[i % columns]) <= 1e-4 * stepX && Math.abs(y[i] - y[i - (i % columns)]) <= 1e-4 * stepY,
  );
}
