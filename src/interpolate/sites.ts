import { InputError } from '../errors.js';
import { boxAround, diagonal, pickRows, squaredDistance } from './box.js';
import { firstEqual, groupClosePoints } from './coincidence.js';
import { counted, listSome, type RowNamer, scaled, type Table } from './input.js';
import type { RowMap, Sites } from './problem.js';
import { onSphere, requireLatitudes } from './sphere/places.js';
import type { InterpolationWarning } from './types.js';

export interface Reporter {
  readonly nameRow: RowNamer;
  warn(warning: InterpolationWarning): void;
}

export interface MergeRules {
  readonly sphere: boolean;
  /** One for each coordinate of the sites, of which the sphere has three. */
  readonly scale: readonly number[];
  /** One for each row. */
  readonly smoothing: Float64Array;
  readonly mergeDistance: number | 'auto';
  readonly skipInvalid: boolean;
}

function isFiniteRow({ data, width }: Table, row: number): boolean {
  for (let i = row * width; i < (row + 1) * width; i++) if (!Number.isFinite(data[i])) return false;
  return true;
}

function usableRows(points: Table, values: Table, skipInvalid: boolean, reporter: Reporter): Uint32Array {
  const usable = new Uint32Array(points.rows);
  const rows: number[] = [];
  for (let row = 0; row < points.rows; row++) {
    if (isFiniteRow(points, row) && isFiniteRow(values, row)) usable[row - rows.length] = row;
    else rows.push(row);
  }
  if (rows.length === 0) return usable;
  const part = (row: number): string =>
    `${reporter.nameRow(row)} (${isFiniteRow(points, row) ? 'value' : 'coordinate'})`;
  const fault = `${counted(rows.length, 'row')} with something other than a finite number: ${listSome(rows, part)}`;
  if (rows.length === points.rows) throw new InputError(`The data has only ${fault}. Nothing is left to fit.`);
  if (!skipInvalid) throw new InputError(`The data has ${fault}. Fix the data or pass \`skipInvalid: true\`.`);
  reporter.warn({ code: 'skipped-rows', rows, message: `Skipped ${fault}.` });
  return usable.subarray(0, points.rows - rows.length);
}

/** Numbers the groups in the order of their leaders. */
function numberGroups(leader: Uint32Array): { group: Uint32Array; leaders: Uint32Array } {
  const group = new Uint32Array(leader.length);
  const leaders = new Uint32Array(leader.length);
  let count = 0;
  for (let i = 0; i < leader.length; i++) {
    if (leader[i] !== i) continue;
    leaders[count] = i;
    group[i] = count++;
  }
  for (let i = 0; i < leader.length; i++) group[i] = group[leader[i]];
  return { group, leaders: leaders.subarray(0, count) };
}

/** Distances are squared and raised to powers, so their range is narrower than that of f64. */
function requireModerateExtent(points: Float64Array, dimension: number): void {
  const extent = diagonal(boxAround(points, dimension));
  if (extent === 0 || (extent > 1e-100 && extent < 1e100)) return;
  throw new InputError(`The points span ${extent}, too far from 1 for f64. Change their unit, or pass \`scale\`.`);
}

/**
 * Rows at one site with smoothing s_i act as one row with smoothing 1 / sum(1 / s_i) and their mean weighted by 1 / s_i,
 * so merging leaves a smoothed fit as it was. Rows with no smoothing outweigh all others.
 */
function averageRows(site: Int32Array, count: number, rowSmoothing: Float64Array): [Float64Array, Float64Array] {
  const smoothing = new Float64Array(count).fill(Infinity);
  const total = new Float64Array(count);
  const share = new Float64Array(site.length);
  for (let row = 0; row < site.length; row++) {
    if (site[row] >= 0) smoothing[site[row]] = Math.min(smoothing[site[row]], rowSmoothing[row]);
  }
  for (let row = 0; row < site.length; row++) {
    if (site[row] < 0) continue;
    share[row] = rowSmoothing[row] === 0 ? 1 : smoothing[site[row]] / rowSmoothing[row];
    total[site[row]] += share[row];
  }
  for (let row = 0; row < site.length; row++) if (site[row] >= 0) share[row] /= total[site[row]];
  for (let s = 0; s < count; s++) smoothing[s] /= total[s];
  return [share, smoothing];
}

/** The values at the sites. */
export function siteValues({ site, share, values }: RowMap, count: number, columns: number): Float64Array {
  const means = new Float64Array(count * columns);
  for (let row = 0; row < site.length; row++) {
    if (site[row] < 0) continue;
    for (let c = 0; c < columns; c++) means[site[row] * columns + c] += share[row] * values[row * columns + c];
  }
  return means;
}

/** The rows of each site that has several. */
function mergedGroups(site: Int32Array, count: number): number[][] {
  const first = new Int32Array(count).fill(-1);
  const groups = new Map<number, number[]>();
  for (let row = 0; row < site.length; row++) {
    const s = site[row];
    if (s < 0) continue;
    if (first[s] < 0) first[s] = row;
    else if (groups.has(s)) groups.get(s)?.push(row);
    else groups.set(s, [first[s], row]);
  }
  return [...groups.values()];
}

function reportMerges(groups: number[][], points: Table, values: Table, reporter: Reporter): void {
  const differIn = ({ data, width }: Table, group: number[]): boolean =>
    group.some((row: number): boolean => squaredDistance(data, width, group[0], row) > 0);
  const report = (code: InterpolationWarning['code'], found: number[][], what: string, remedy = ''): void => {
    if (found.length === 0) return;
    const names = listSome(found, (group: number[]): string => listSome(group, reporter.nameRow), '; ');
    reporter.warn({
      code,
      rows: found.flat(),
      message: `At ${counted(found.length, 'site')}, ${what}: ${names}.${remedy}`,
    });
  };
  const close: number[][] = [];
  const conflicting: number[][] = [];
  const repeated: number[][] = [];
  for (const group of groups) {
    if (differIn(points, group)) close.push(group);
    else (differIn(values, group) ? conflicting : repeated).push(group);
  }
  report('repeated-sites', repeated, 'repeated rows were merged');
  report('conflicting-values', conflicting, 'rows with different values were averaged');
  report('close-sites', close, 'rows that all but coincide were averaged', ' `mergeDistance` sets how close that is.');
}

/** Turns the caller's rows into distinct sites, and reports every row that was skipped or merged. */
export function gatherSites(given: Table, values: Table, rules: MergeRules, reporter: Reporter): [Sites, RowMap] {
  const { sphere } = rules;
  if (sphere) requireLatitudes(given, reporter.nameRow);
  const points = sphere ? { ...given, data: onSphere(given.data), width: 3 } : given;
  const dimension = points.width;
  const usable = usableRows(points, values, rules.skipInvalid, reporter);
  const coordinates = scaled(pickRows(points.data, dimension, usable), rules.scale);
  requireModerateExtent(coordinates, dimension);
  const equal = numberGroups(firstEqual(coordinates, dimension));
  const distinct = pickRows(coordinates, dimension, equal.leaders);
  const close = numberGroups(groupClosePoints(distinct, dimension, rules.mergeDistance));

  const count = close.leaders.length;
  const site = new Int32Array(points.rows).fill(-1);
  for (let i = 0; i < usable.length; i++) site[usable[i]] = close.group[equal.group[i]];
  if (count < usable.length) reportMerges(mergedGroups(site, count), points, values, reporter);

  const [share, smoothing] = averageRows(site, count, rules.smoothing);
  const rows: RowMap = { site, share, values: values.data.slice() };
  const columns = values.width;
  const merged = { points: pickRows(distinct, dimension, close.leaders), values: siteValues(rows, count, columns) };
  return [{ count, dimension, sphere, columns, smoothing, ...merged }, rows];
}
