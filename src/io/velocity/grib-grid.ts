import { InputError } from '../../errors.js';

export type GribHeader = Readonly<Record<string, unknown>>;

/** The bits of GRIB2 flag table 3.4. */
const WESTWARD = 0x80;
const NORTHWARD = 0x40;
const BY_COLUMNS = 0x20;
const ALTERNATING = 0x10;
const OFFSET_ROWS = 0x0f;

export interface GribGrid {
  readonly longitudes: Float64Array;
  readonly latitudes: Float64Array;
  readonly warnings: readonly string[];
  /** Where the value at a row and a column is in the record's data. */
  position(row: number, column: number): number;
}

export function headerNumber(header: GribHeader, key: string): number | undefined {
  const value = header[key];
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}

function spaced(first: number, span: number, count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => first + (span * i) / (count - 1));
}

/** The signed extent from the first point to the last, which the stated step must agree with. */
function extent(spans: readonly number[], step: number | undefined, count: number): number | undefined {
  if (step === undefined) return spans[0];
  // Steps are rounded when they are written, so the corners are the more exact.
  return spans.find((span) => Math.abs(Math.abs(span) / (count - 1) - Math.abs(step)) <= 0.05 * Math.abs(step));
}

export function gribGrid(header: GribHeader, values: number, place: string): GribGrid {
  const fail = (cause: string): never => {
    throw new InputError(`${place}: ${cause}.`);
  };
  const get = (key: string): number | undefined => headerNumber(header, key);
  const need = (key: string): number => get(key) ?? fail(`the header has no "${key}". Write it again with grib2json`);
  const template = get('gridDefinitionTemplate') ?? 0;
  if (template !== 0) fail(`grid template ${template} is not a regular longitude-latitude grid. Convert it to NetCDF`);
  const [nx, ny, lo1, la1] = ['nx', 'ny', 'lo1', 'la1'].map(need);
  if (![nx, ny].every((count) => Number.isInteger(count) && count > 1) || nx * ny !== values) {
    fail(
      `the header claims ${nx} x ${ny} points, and there are ${values} values. Write it again with grib2json --data`,
    );
  }
  const mode = get('scanMode') ?? 0;
  if (!Number.isInteger(mode) || mode < 0 || mode > 255 || mode & OFFSET_ROWS) {
    fail(`scan mode ${mode} is not that of a regular grid. Convert it to NetCDF`);
  }
  const [east, north] = [mode & WESTWARD ? -1 : 1, mode & NORTHWARD ? 1 : -1];
  const lo2 = get('lo2') ?? lo1 + east * (nx - 1) * Math.abs(need('dx'));
  const la2 = get('la2') ?? la1 + north * (ny - 1) * Math.abs(need('dy'));
  const turn = (((east * (lo2 - lo1)) % 360) + 360) % 360;
  const width = extent([east * (turn || 360), east * (turn + 360)], get('dx'), nx);
  const height = extent([la2 - la1], get('dy'), ny);
  if (!width || !height) {
    return fail(`the corners, the steps and scan mode ${mode} contradict one another. Correct the header`);
  }
  const contradicted = Math.sign(height) !== north && get('scanMode') !== undefined;
  return {
    longitudes: spaced(lo1, width, nx),
    latitudes: spaced(la1, height, ny),
    warnings: contradicted
      ? [`Rows are taken to run from la1 = ${la1} to la2 = ${la2}, against scan mode ${mode}.`]
      : [],
    position(row: number, column: number): number {
      const [line, along, length] = mode & BY_COLUMNS ? [column, row, ny] : [row, column, nx];
      return line * length + (mode & ALTERNATING && line % 2 === 1 ? length - 1 - along : along);
    },
  };
}
