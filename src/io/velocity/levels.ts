import { InputError } from '../../errors.js';
import { lengthAlong, placeOf, textAttribute, type Variable } from '../netcdf/dataset.js';
import { TIME_NAME } from './clock.js';
import { mediumOf } from './components.js';
import { brief, type DecisionLog } from './decisions.js';
import { type Placed, readPlane, wholeWindow } from './plane.js';
import type { VelocityOptions } from './types.js';
import { metresIn } from './units.js';

type Selection = NonNullable<VelocityOptions['select']>;

const VERTICAL_NAME = /dep|lev|lay|sig|height|alt|pres|isobaric|^s_(rho|w)$|^n?[zk]($|_|l$|t$)|bottom_top|ocean$/i;
const PRESSURE_UNITS = /^(h?pa|kpa|mb|mbar|millibars?|bar)$/i;
/** Keys of `select` that mean the vertical dimension, whatever the file calls it. */
const VERTICAL_KEYS = ['depth', 'level'];

function coordinateOf({ dataset }: Placed, dimension: string): Variable | undefined {
  const along = dataset.variables.filter(({ dimensions, type }) => dimensions.includes(dimension) && type !== 'char');
  return (
    along.find(({ name }) => name.toLowerCase() === dimension.toLowerCase()) ??
    along.find(({ name, shape }) => shape.length === 1 && VERTICAL_NAME.test(name))
  );
}

export function isVertical(placed: Placed, dimension: string): boolean {
  const coordinate = coordinateOf(placed, dimension);
  if (VERTICAL_NAME.test(dimension)) return true;
  if (!coordinate) return false;
  const byAttribute = coordinate.attributes.has('positive') || textAttribute(coordinate, 'axis') === 'Z';
  return byAttribute || VERTICAL_NAME.test(coordinate.name) || PRESSURE_UNITS.test(textAttribute(coordinate, 'units'));
}

/** The index that the user gave for a dimension, with its key. */
export function selectedIndex(placed: Placed, dimension: string, select: Selection): [string, number] | undefined {
  const entries = Object.entries(select);
  const meaning = (keys: readonly string[]): [string, number] | undefined =>
    entries.find(([key]) => keys.includes(key.toLowerCase()) && !placed.variable.dimensions.includes(key));
  const entry =
    entries.find(([key]) => key.toLowerCase() === dimension.toLowerCase()) ??
    (isVertical(placed, dimension)
      ? meaning(VERTICAL_KEYS)
      : TIME_NAME.test(dimension)
        ? meaning(['time'])
        : undefined);
  const length = lengthAlong(placed.variable, dimension) ?? 0;
  if (entry && !(Number.isInteger(entry[1]) && entry[1] >= 0 && entry[1] < length)) {
    throw new InputError(
      `velocity.select.${entry[0]} is ${entry[1]}, but "${dimension}" in ${placed.variable.file} has the indices 0 to ` +
        `${length - 1}. Give an index, not a value.`,
    );
  }
  return entry;
}

/** Undefined where the file does not tell: some models number their levels from the top, and some from the bottom. */
function surfaceIndex(variable: Variable, coordinate: Variable, values: Float64Array): number | undefined {
  const units = textAttribute(coordinate, 'units');
  const positive = textAttribute(coordinate, 'positive').toLowerCase();
  const medium = mediumOf(variable);
  const isPressure = PRESSURE_UNITS.test(units) || /pres|isobaric|plev/i.test(coordinate.name);
  const isDistance = metresIn(units) !== undefined || /dep|height|alt/i.test(coordinate.name);
  const isFraction = medium === 'water' && !values.every(Number.isInteger);
  if (!(positive || isPressure || isDistance || isFraction)) return undefined;
  const greatest = (positive === 'down' && medium === 'air') || (isPressure && medium !== 'water');
  const distance = (index: number): number => (greatest ? -values[index] : Math.abs(values[index]));
  return values.reduce((best, _, index) => (distance(index) < distance(best) ? index : best), 0);
}

/** ROMS and SCHISM count their layers up from the sea bed, and WRF up from the ground. */
function surfaceByName(dimension: string, length: number): number | undefined {
  if (/^(s_(rho|w)|nSCHISM_vgrid_layers)$/i.test(dimension)) return length - 1;
  return dimension === 'bottom_top' ? 0 : undefined;
}

export interface Level {
  readonly index: number;
  /** The key of `select` that gave it, or that would; null if there is nothing to choose. */
  readonly key: string | null;
  /** The coordinate there, if the file gives it. */
  readonly value: number | undefined;
}

/** The index to read along a dimension that is neither horizontal nor the time: as asked, or nearest the surface. */
export async function chooseLevel(
  placed: Placed,
  dimension: string,
  select: Selection,
  log: DecisionLog,
): Promise<Level> {
  const { variable } = placed;
  const length = lengthAlong(variable, dimension) ?? 1;
  const asked = selectedIndex(placed, dimension, select);
  if (!asked && length > 1 && TIME_NAME.test(dimension)) {
    throw new InputError(
      `${placeOf(variable)} has ${length} records along "${dimension}", and no variable gives their times. Add one, ` +
        `or take one record as a steady flow by setting velocity.select.${dimension} to its index.`,
    );
  }
  const coordinate = coordinateOf(placed, dimension);
  const plane = [null, dimension] as const;
  const values = coordinate && (await readPlane(coordinate, plane, wholeWindow(coordinate, plane)));
  const vertical = isVertical(placed, dimension);
  const surface =
    (vertical && coordinate && values ? surfaceIndex(variable, coordinate, values) : undefined) ??
    surfaceByName(dimension, length);
  const index = asked?.[1] ?? surface ?? 0;
  const value = values?.[index];
  const units = coordinate ? textAttribute(coordinate, 'units') : '';
  const where = value === undefined ? '' : ` (${`${brief(value)} ${units}`.trim()})`;
  const chosen = `Index ${index} of "${dimension}"${where}`;
  if (asked) log.note('level', `${chosen}, as asked.`);
  else if (length === 1) log.note('level', `${chosen}, the only one.`);
  else {
    const reason = surface === undefined ? 'the first' : 'the nearest the surface';
    const doubt = vertical && surface === undefined ? ' The file does not say which is nearest the surface.' : '';
    log.warn('level', `${chosen}, ${reason} of ${length}.${doubt} For another, set velocity.select.${dimension}.`);
  }
  return { index, value, key: asked?.[0] ?? (length > 1 ? dimension : null) };
}
