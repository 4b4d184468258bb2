import { InputError } from '../../errors.js';
import type { Calendar } from '../netcdf/calendar.js';
import { type Dataset, firstOfEachKind, placeOf, textAttribute, type Variable } from '../netcdf/dataset.js';
import { readUnpacked } from '../netcdf/unpack.js';
import { findTimeVariable, readClock, timeDimension } from './clock.js';
import { variableNamed } from './components.js';
import { brief, type DecisionLog } from './decisions.js';
import { coordinateFactor, findLayout, type Layout } from './layout.js';
import { chooseLevel, selectedIndex } from './levels.js';
import { type Indices, type Placed, readPlane, wholeWindow } from './plane.js';
import type { VelocityOptions } from './types.js';
import { speedFactor } from './units.js';

const MAX_DIMENSION = 2 ** 23;

/** One component in one file, with every dimension settled but the time. */
export interface Part extends Placed {
  readonly layout: Layout;
  /** To m/s. */
  readonly factor: number;
  readonly indices: Indices;
  readonly timeDimension: string | null;
  /** The coordinates of the chosen levels, which all parts must share. */
  readonly levels: readonly number[];
  readonly select: Readonly<Record<string, number>>;
  /** Null for a variable with no time. */
  readonly seconds: Float64Array | null;
  readonly calendar: Calendar | null;
}

async function readTime(
  placed: Placed,
  layout: Layout,
  options: VelocityOptions,
  log: DecisionLog,
): Promise<Pick<Part, 'timeDimension' | 'seconds' | 'calendar'>> {
  const time = findTimeVariable(placed, layout.dimensions);
  const steady = { timeDimension: null, seconds: null, calendar: null };
  if (!time) return steady;
  const dimension = timeDimension(time, placed.variable);
  const asked = dimension === null ? undefined : selectedIndex(placed, dimension, options.select ?? {})?.[1];
  try {
    const { seconds, calendar } = await readClock(time, placed, log);
    if (asked === undefined) return { timeDimension: dimension, seconds, calendar };
    return { timeDimension: null, seconds: seconds.slice(asked, asked + 1), calendar };
  } catch (error) {
    // A single record can do without its time.
    const single = asked !== undefined || time.shape.every((length) => length === 1);
    if (!(single && error instanceof InputError)) throw error;
    log.warn('time', `The time in "${time.name}" cannot be read, so the record has no date.`);
    return steady;
  }
}

/** Levels that a file states as single numbers, such as the pressure of a wind field. */
async function scalarLevels({ variable, dataset }: Placed, log: DecisionLog): Promise<number[]> {
  const listed = textAttribute(variable, 'coordinates').split(/\s+/);
  const levels: number[] = [];
  for (const scalar of dataset.variables) {
    if (scalar.shape.length > 0 || !listed.includes(scalar.name) || !/pres|dep|height|lev|isobar/i.test(scalar.name))
      continue;
    const [value] = await readUnpacked(scalar);
    log.note('level', `"${scalar.name}" is ${`${brief(value)} ${textAttribute(scalar, 'units')}`.trim()}.`);
    levels.push(value);
  }
  return levels;
}

async function openPart(placed: Placed, options: VelocityOptions, log: DecisionLog): Promise<Part> {
  const { variable } = placed;
  if (variable.shape.includes(0)) {
    throw new InputError(
      `${placeOf(variable)} has no records; the file may be unfinished. Write or download it again.`,
    );
  }
  if (variable.shape.some((length) => length > MAX_DIMENSION)) {
    throw new InputError(
      `${placeOf(variable)} claims the shape ${variable.shape.join(' x ')}, and the limit for one dimension is ` +
        `${MAX_DIMENSION}. If the header is sound, cut the file down to the region you need.`,
    );
  }
  const layout = await findLayout(placed);
  const time = await readTime(placed, layout, options, log);
  const indices = new Map<string, number>();
  const select = new Map<string, number>();
  const levels = await scalarLevels(placed, log);
  for (const [axis, dimension] of variable.dimensions.entries()) {
    if (layout.dimensions.includes(dimension) || dimension === time.timeDimension) continue;
    const asked = selectedIndex(placed, dimension, options.select ?? {});
    if (!asked && variable.shape[axis] === 1 && /time/i.test(dimension)) continue;
    const { index, key, value } = await chooseLevel(placed, dimension, options.select ?? {}, log);
    indices.set(dimension, index);
    if (key !== null) select.set(key, index);
    if (value !== undefined && !/time/i.test(dimension)) levels.push(value);
  }
  const factor = speedFactor(variable, options.units, log);
  return { ...placed, ...time, layout, factor, indices, levels, select: Object.fromEntries(select) };
}

type Numbers = readonly number[] | Float64Array;

/** Enough of the coordinates to tell one grid from another: the first row and the first column. */
async function outline({ layout, variable }: Part): Promise<Numbers[]> {
  const window = wholeWindow(layout.x, layout.dimensions);
  const { rows, columns } = wholeWindow(variable, layout.dimensions);
  const lines = [
    [layout.x, { ...window, rows: 1 }],
    [
      layout.y,
      { ...wholeWindow(layout.y, layout.dimensions), ...(layout.kind === 'unstructured' ? {} : { columns: 1 }) },
    ],
  ] as const;
  const values: Numbers[] = [[rows, columns]];
  for (const [coordinate, line] of lines) {
    const factor = coordinateFactor(layout, coordinate);
    values.push((await readPlane(coordinate, layout.dimensions, line)).map((value) => value * factor));
  }
  return values;
}

function nearlyEqual(a: Numbers, b: Numbers): boolean {
  // One file may hold in float32 what another holds in float64.
  return (
    a.length === b.length && a.every((value: number, i: number) => !(Math.abs(value - b[i]) > 2e-7 * Math.abs(value)))
  );
}

/** Tests other parts against the grid of `a`, which is read at most once. */
export function sameGridAs(a: Part): (b: Part) => Promise<boolean> {
  let first: Numbers[] | undefined;
  return async (b: Part): Promise<boolean> => {
    if (a.layout.kind !== b.layout.kind || a.layout.system !== b.layout.system) return false;
    first ??= await outline(a);
    const second = await outline(b);
    return first.every((values, i) => nearlyEqual(values, second[i]));
  };
}

export function checkSameLevel(a: Part, b: Part): void {
  if (a.levels.length !== b.levels.length || nearlyEqual(a.levels, b.levels)) return;
  const at = ({ variable, levels }: Part): string =>
    `${placeOf(variable)} is at level ${levels.map((level) => brief(level))}`;
  throw new InputError(`${at(a)}, but ${at(b)}. Give files of one level.`);
}

/** A component in every file that holds it, all on one grid and at one level. */
export async function openParts(
  wanted: Variable,
  datasets: readonly Dataset[],
  options: VelocityOptions,
  log: DecisionLog,
): Promise<Part[]> {
  const found = datasets.map(({ variables }) => variableNamed(variables, wanted.name));
  const others = datasets.filter((_, i) => !found[i]);
  // Searching all of a long series for each of its files would be slow, but the grid file may come after it.
  const gridFiles = [...new Set([...others.slice(0, 4), ...firstOfEachKind(others)])];
  const parts: Part[] = [];
  let onFirstGrid: ((part: Part) => Promise<boolean>) | undefined;
  for (const [i, variable] of found.entries()) {
    if (!variable) continue;
    const part = await openPart({ variable, dataset: datasets[i], others: gridFiles }, options, log);
    onFirstGrid ??= sameGridAs(part);
    if (parts.length > 0 && !(await onFirstGrid(part))) {
      throw new InputError(
        `${placeOf(variable)} is on another grid than in ${parts[0].variable.file}. Give files of one grid.`,
      );
    }
    checkSameLevel(parts[0] ?? part, part);
    parts.push(part);
  }
  return parts;
}
