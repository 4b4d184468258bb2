import { InputError } from '../../errors.js';
import type { Interval } from '../../geometry/domain.js';
import { finiteRange } from '../../geometry/range.js';
import { type Extent, extentOf, reasonForSphere } from '../../interpolate/sphere/extent.js';
import { isBeyondPole } from '../../interpolate/sphere/places.js';
import { listed, quoted } from '../../io/table/messages.js';
import { roleOf } from '../../io/table/names.js';
import { gather } from '../../io/table/samples.js';
import type { Table } from '../../io/table/types.js';
import type { InterpolateFlags } from './flags.js';
import type { Geography } from './geography.js';

/** Models count longitude from anywhere, such as 20 to 380, and one table may mix -180 with 360. */
const LARGEST_LONGITUDE = 720;
const WIDEST_LONGITUDES = 540;

export interface SphereChoice {
  readonly geography: Geography;
  /** What a grid spans by default, for each coordinate. */
  readonly bounds: readonly Interval[];
}

/** Whether these rows of the table are fitted on the sphere. Says why, unless the user asked for it. */
export function chooseSphere(
  table: Table,
  coords: readonly number[],
  rows: Uint32Array,
  flags: InterpolateFlags,
): SphereChoice | undefined {
  if (flags.sphere === false) return undefined;
  const roles = coords.map((column): string | undefined => roleOf(table.columns[column]));
  let [longitude, latitude] = [roles.indexOf('longitude'), roles.indexOf('latitude')];
  if (flags.sphere) {
    requireTwo(table, coords);
    [longitude, latitude] = longitude === 1 || latitude === 0 ? [1, 0] : [0, 1];
  } else if (longitude < 0 || latitude < 0 || !mayBeDegrees(gather(table, [coords[longitude]], rows))) return undefined;

  const extent = extentOf(gather(table, [coords[longitude], coords[latitude]], rows));
  // A region with such latitudes has its columns swapped or in other units, and is a plane like any other.
  if (!flags.sphere && !extent.goesRound && extent.latitudes.some(isBeyondPole)) return undefined;
  const reason = reasonForSphere(extent);
  if (!flags.sphere && !reason) return undefined;
  if (flags.scale || coords.length > 2) {
    const remedy = flags.scale ? 'Drop --scale' : 'Give each level its own table and two --coords';
    const cause = `${reason}, but are fitted as a plane, which steps at the date line and tears at the poles`;
    table.options.onNotice?.(`${table.name}: ${cause}. ${remedy} to fit on the sphere, or pass --no-sphere.`);
    return undefined;
  }
  requireLatitudeColumn(table, coords[latitude], rows, flags.sphere ? '' : ', or pass --no-sphere');
  if (!flags.sphere) {
    table.options.onNotice?.(
      `${table.name}: ${reason}, so they are fitted on the sphere. Pass --no-sphere for a plane.`,
    );
  }
  return { geography: { longitude, latitude, sphere: true }, bounds: boundsOf(extent, longitude) };
}

function boundsOf({ longitudes, latitudes }: Extent, longitude: number): Interval[] {
  return longitude === 0 ? [longitudes, latitudes] : [latitudes, longitudes];
}

function mayBeDegrees(longitudes: Float64Array): boolean {
  const [west, east] = finiteRange(longitudes);
  return Math.max(-west, east) <= LARGEST_LONGITUDE && east - west <= WIDEST_LONGITUDES;
}

function requireTwo(table: Table, coords: readonly number[]): void {
  if (coords.length === 2) return;
  const names = listed(coords.map((column): string => quoted(table.columns[column].name)));
  throw new InputError(
    `${table.name}: --sphere takes a longitude and a latitude, not ${names}. Name those two with --coords.`,
  );
}

export function requireLatitudeColumn(table: Table, column: number, rows: Uint32Array, otherRemedy = ''): void {
  const { name, numbers } = table.columns[column];
  const latitudes = numbers();
  const row = rows.find((candidate): boolean => isBeyondPole(latitudes[candidate]));
  if (row === undefined) return;
  const cause = `${quoted(name)} is ${latitudes[row]}, and a latitude ends at 90`;
  throw new InputError(
    `${table.name}, row ${table.lines[row]}: ${cause}. Check the cell and the order of the columns${otherRemedy}.`,
  );
}
