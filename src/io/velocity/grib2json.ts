import { InputError } from '../../errors.js';
import type { ByteSource } from '../byte-source.js';
import { parseInstant, STANDARD_CALENDAR } from '../netcdf/calendar.js';
import { checkReadSize, type Dataset, product, type Variable } from '../netcdf/dataset.js';
import { decodeText } from '../text.js';
import { type GribGrid, type GribHeader, gribGrid, headerNumber } from './grib-grid.js';

/** JSON is parsed whole, and engines hold no string much longer. */
const MAX_BYTES = 2 ** 28;

/** By parameter category and number. Wind is in discipline 0, and currents are in discipline 10. */
const PARAMETERS: Record<string, { name: string; standard: string; discipline: number } | undefined> = {
  '2,2': { name: 'UGRD', standard: 'eastward_wind', discipline: 0 },
  '2,3': { name: 'VGRD', standard: 'northward_wind', discipline: 0 },
  '1,2': { name: 'UOGRD', standard: 'eastward_sea_water_velocity', discipline: 10 },
  '1,3': { name: 'VOGRD', standard: 'northward_sea_water_velocity', discipline: 10 },
};

/** GRIB2 code table 4.5, those nearest the surface first. */
const SURFACES = new Map<number, readonly [string, string]>([
  [103, ['height', 'm']],
  [160, ['depth', 'm']],
  [102, ['altitude', 'm']],
  [100, ['pressure', 'Pa']],
]);

interface Parsed {
  readonly header: GribHeader;
  readonly data: readonly unknown[];
}

interface Message {
  readonly index: number;
  readonly header: GribHeader;
  readonly name: string;
  readonly standard: string;
  readonly surface: number;
  readonly level: number;
  /** NaN if the header has no date. */
  readonly seconds: number;
  readonly grid: GribGrid;
}

async function parse(source: ByteSource): Promise<Parsed[]> {
  const text = decodeText(await source.read(0, source.size), source.name);
  let json: unknown;
  try {
    // Java writes a missing value as a bare NaN.
    json = JSON.parse(text.replace(/(?<=[,[\s])NaN(?=[,\]\s])/g, 'null'));
  } catch (cause) {
    throw new InputError(`${source.name} is truncated or is not valid JSON. Write it again with grib2json.`, { cause });
  }
  return [json].flat().map((item, index): Parsed => {
    const { header, data } = (item ?? {}) as Partial<Parsed>;
    if (header && typeof header === 'object' && Array.isArray(data)) return { header, data };
    throw new InputError(
      `${source.name}, record ${index + 1}: "header" or "data" is missing. Run grib2json with --data.`,
    );
  });
}

function toMessage({ header, data }: Parsed, index: number, file: string): Message[] {
  const get = (key: string): number | undefined => headerNumber(header, key);
  const parameter = PARAMETERS[`${get('parameterCategory')},${get('parameterNumber')}`];
  if (!parameter) return [];
  const otherDiscipline = (get('discipline') ?? parameter.discipline) !== parameter.discipline;
  const description = typeof header.parameterNumberName === 'string' ? header.parameterNumberName : '';
  if (otherDiscipline && !/^[uv].component|ward/i.test(description)) return [];
  const place = `${file}, record ${index + 1}`;
  const date = typeof header.refTime === 'string' ? header.refTime : undefined;
  const seconds = parseInstant(date ?? '', STANDARD_CALENDAR) + 3600 * (get('forecastTime') ?? 0);
  if (date !== undefined && Number.isNaN(seconds)) {
    throw new InputError(`${place}: refTime "${date.slice(0, 40)}" is not a date. Write it as 2024-01-31T00:00:00Z.`);
  }
  const grid = gribGrid(header, data.length, place);
  return [
    { index, header, ...parameter, surface: get('surface1Type') ?? 1, level: get('surface1Value') ?? 0, seconds, grid },
  ];
}

function axis(file: string, name: string, values: ArrayLike<number>, units: string): Variable {
  const read = async ([start]: readonly number[], [count]: readonly number[]): Promise<Float64Array> =>
    Float64Array.from(values).subarray(start, start + count);
  const attributes = new Map([['units', units]]);
  return { name, file, type: 'float64', dimensions: [name], shape: [values.length], attributes, read };
}

function distinct(values: readonly number[]): number[] {
  return [...new Set(values)].sort((a, b) => a - b);
}

/** Stacks the messages of one parameter on one kind of surface by time and level. A gap in the stack is missing. */
function stack(name: string, messages: readonly Message[], axes: Axes, records: () => Promise<Parsed[]>): Variable {
  const { file, times, levels, levelName } = axes;
  const [{ grid, standard, header }] = messages;
  const byPlace = new Map(messages.map((message) => [`${message.seconds},${message.level}`, message]));
  if (byPlace.size < messages.length) {
    throw new InputError(`${file} has several records of ${name} for one time and level. Keep one of them.`);
  }
  const read = async (start: readonly number[], count: readonly number[]): Promise<Float64Array> => {
    checkReadSize(file, name, count);
    const values = new Float64Array(product(count)).fill(Number.NaN);
    const [, depth, rows, columns] = count;
    for (let plane = 0; plane < count[0] * depth; plane++) {
      const message = byPlace.get(
        `${times[start[0] + Math.floor(plane / depth)]},${levels[start[1] + (plane % depth)]}`,
      );
      if (!message) continue;
      const data = (await records())[message.index]?.data ?? [];
      for (let k = 0; k < rows * columns; k++) {
        const value = data[message.grid.position(start[2] + Math.floor(k / columns), start[3] + (k % columns))];
        if (typeof value === 'number') values[plane * rows * columns + k] = value;
        else if (typeof value === 'string' && value !== '') values[plane * rows * columns + k] = Number(value);
      }
    }
    return values;
  };
  // GRIB2 fixes the units of each parameter.
  const units = typeof header.parameterUnit === 'string' ? header.parameterUnit : 'm/s';
  return {
    name,
    file,
    type: 'float64',
    dimensions: ['time', levelName, 'latitude', 'longitude'],
    shape: [times.length, levels.length, grid.latitudes.length, grid.longitudes.length],
    attributes: new Map([
      ['standard_name', standard],
      ['units', units],
    ]),
    read,
  };
}

interface Axes {
  readonly file: string;
  readonly times: readonly number[];
  readonly levels: readonly number[];
  readonly levelName: string;
}

function sharedGrid(messages: readonly Message[], file: string): GribGrid {
  const outline = ({ grid: { longitudes, latitudes } }: Message): string =>
    [longitudes, latitudes].map((values) => [values.length, values[0], values.at(-1)]).join();
  if (messages.length === 0) {
    throw new InputError(
      `${file} has no record of wind or current (parameterCategory 2 or 1, parameterNumber 2 and 3). Extract those.`,
    );
  }
  const odd = messages.find((message) => outline(message) !== outline(messages[0]));
  if (odd)
    throw new InputError(
      `${file}, record ${odd.index + 1} is on another grid than the first. Keep one grid in a file.`,
    );
  return messages[0].grid;
}

/** Presents the wind and the currents of a grib2json file as the variables of a NetCDF file. */
export async function openGrib2Json(source: ByteSource): Promise<Dataset> {
  const file = source.name;
  if (source.size > MAX_BYTES) {
    throw new InputError(`${file} is over ${MAX_BYTES / 2 ** 20} MiB, the limit for JSON. Use one file for each time.`);
  }
  const records = (): Promise<Parsed[]> => recordsOf(source);
  const messages = (await records()).flatMap((record, index) => toMessage(record, index, file));
  const grid = sharedGrid(messages, file);
  const times = distinct(messages.map(({ seconds }) => seconds));
  const variables = [
    axis(file, 'longitude', grid.longitudes, 'degrees_east'),
    axis(file, 'latitude', grid.latitudes, 'degrees_north'),
  ];
  if (!times.some(Number.isNaN)) variables.push(axis(file, 'time', times, 'seconds since 1970-01-01'));
  const surfaces = [...new Set([...SURFACES.keys(), ...messages.map(({ surface }) => surface)])].filter((surface) =>
    messages.some((message) => message.surface === surface),
  );
  for (const surface of surfaces) {
    const [levelName, units] = SURFACES.get(surface) ?? [`level${surface}`, ''];
    const onSurface = messages.filter((message) => message.surface === surface);
    const levels = distinct(onSurface.map(({ level }) => level));
    variables.push(axis(file, levelName, levels, units));
    for (const name of new Set(onSurface.map((message) => message.name))) {
      const alike = onSurface.filter((message) => message.name === name);
      const fullName = surfaces.length > 1 ? `${name}_${levelName}` : name;
      variables.push(stack(fullName, alike, { file, times, levels, levelName }, records));
    }
  }
  return { name: file, format: 'grib2json', attributes: new Map(), variables, warnings: grid.warnings };
}

/** Both components of two records. */
const FILES_KEPT = 4;
/** The files parsed last. They are held weakly, so that none stays in memory after a run. */
let recent: WeakRef<Map<ByteSource, Parsed[]>> | undefined;

async function recordsOf(source: ByteSource): Promise<Parsed[]> {
  const kept = recent?.deref() ?? new Map<ByteSource, Parsed[]>();
  recent = new WeakRef(kept);
  const records = kept.get(source) ?? (await parse(source));
  kept.set(source, records);
  for (const oldest of [...kept.keys()].slice(0, -FILES_KEPT)) kept.delete(oldest);
  return records;
}
