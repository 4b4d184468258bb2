import { resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { isSameFile } from '../files.js';
import { FIT_FLAGS, flagName, type InterpolateFlags } from './flags.js';
import type { Format } from './formats.js';

/** A NetCDF-3 variable ends at 4 GiB, and a picture is held whole. */
const MAX_GRID_POINTS: Readonly<Record<Format, number>> = { csv: 500e6, netcdf: 500e6, png: 25e6 };
const MAX_AXIS_POINTS = 10e6;

/** Refuses what cannot work, before any file is read. */
export async function checkRequest(table: string, flags: InterpolateFlags, format: Format): Promise<void> {
  const { at, grid } = flags;
  if (at === undefined && !grid) {
    const pointless = (['out', 'bounds', 'gradient', 'laplacian', 'maxDistance'] as const).some((key) => flags[key]);
    if (pointless || (flags.save === undefined && !flags.crossValidate)) {
      throw new InputError(
        'Say where to evaluate: --grid 200x200 for a grid, or --at points.csv for a table of points.',
      );
    }
  }
  if (table === '-' && at === '-') throw new InputError('Only one table can come from standard input. Name a file.');
  if (flags.sphere && flags.scale) {
    throw new InputError('--scale stretches the axes of a plane, and --sphere has none. Drop one of the two.');
  }
  if (grid) checkGridSize(grid, format);
  if (format === 'png') checkPicture(flags);
  else if (flags.showSites) throw new InputError('--show-sites marks a picture. Add --out map.png.');
  await checkTargets(table, flags);
}

function checkGridSize(counts: readonly number[], format: Format): void {
  const points = counts.reduce((product, count): number => product * count);
  if (points <= MAX_GRID_POINTS[format] && Math.max(...counts) <= MAX_AXIS_POINTS) return;
  const limit = `${MAX_GRID_POINTS[format] / 1e6} million points, and ${MAX_AXIS_POINTS / 1e6} million along an axis`;
  throw new InputError(`--grid ${counts.join('x')} is too large: this output may have ${limit}. Use a coarser grid.`);
}

function checkPicture({ out, grid, values, gradient, laplacian }: InterpolateFlags): void {
  if (grid?.length !== 2 || grid.includes(1)) {
    throw new InputError(
      `${out}: a picture needs a grid in two dimensions. Pass --grid 400x400, or write a .csv file.`,
    );
  }
  if (gradient || laplacian || (values && values.length > 1)) {
    throw new InputError(`${out}: a picture shows one column, without derivatives. Write a .nc or .csv file for more.`);
  }
}

async function checkTargets(table: string, { at, out, save }: InterpolateFlags): Promise<void> {
  for (const [flag, target] of Object.entries({ '--out': out, '--save': save })) {
    if (target === '') throw new InputError(`${flag} is empty. Name a file.`);
    for (const input of [table, at]) {
      if (target === undefined || input === undefined || !(await isSameFile(target, input))) continue;
      throw new InputError(`${target}: ${flag} would overwrite an input. Choose another name.`);
    }
  }
  if (out !== undefined && save !== undefined && (resolve(out) === resolve(save) || (await isSameFile(out, save)))) {
    throw new InputError(`${out}: --out and --save name the same file. Choose another name for one.`);
  }
}

/** A flag that shapes the fit would be ignored, and the user would believe that it had been applied. */
export function checkFlagsForSavedFit(flags: InterpolateFlags): void {
  const keys = [...FIT_FLAGS, 'coords', 'values', 'scale', 'smoothingColumn'] as const;
  const given = keys.find((key): boolean => flags[key] !== undefined);
  if (!given) return;
  const flag = flagName(flags[given] === false ? `no-${given}` : given);
  throw new InputError(`${flag} cannot change a saved fit. Leave it out, or give the table.`);
}
