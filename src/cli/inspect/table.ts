import { InputError } from '../../errors.js';
import type { Domain, Interval } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { chooseColumns } from '../../io/table/columns.js';
import { type Column, type Samples, selectSamples, type Table } from '../../io/table/index.js';
import { likelySentinels } from '../../io/table/sentinels.js';
import { brief, briefRange } from '../../io/velocity/decisions.js';
import { defaultDomain } from '../../io/velocity/extent.js';
import type { InitialFromTable, Scenario } from '../../scenario/scenario.js';
import { inColumns, printable, shortened } from './layout.js';

const MOST_COLUMNS = 100;
/** The starter's diffusion blurs over this share of the domain by its end. */
const BLUR = 0.02;

export interface TableChoice {
  readonly samples: Samples;
  readonly initial: InitialFromTable;
}

/** The numbers of a column, with NaN for the markers of gaps too. */
function measurements(column: Column): { values: Float64Array; markers: number[] } {
  const markers = likelySentinels(column.numbers());
  return {
    values: column.numbers().map((value): number => (markers.has(value) ? Number.NaN : value)),
    markers: [...markers],
  };
}

function gapsIn(values: Float64Array): number {
  return values.reduce((count, value): number => count + Number(Number.isNaN(value)), 0);
}

function describeColumn(table: Table, column: Column, index: number): string {
  if (!column.numeric) return `no numbers; the first cell is "${shortened(table.cell(0, index), 30)}"`;
  try {
    const { values, markers } = measurements(column);
    const gaps = gapsIn(values);
    const marked = markers.length > 0 ? ` (${markers.join(' or ')} marks a gap)` : '';
    return briefRange(rangeOf(values)) + (gaps > 0 ? `, missing in ${gaps} ${gaps > 1 ? 'rows' : 'row'}${marked}` : '');
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

export function describeTable(table: Table): string[] {
  const { name, rowCount, columns, hasHeader } = table;
  const rows = columns
    .slice(0, MOST_COLUMNS)
    .map((column, index): string[] => [
      shortened(column.name, 40),
      shortened(column.units ?? '', 20),
      describeColumn(table, column, index),
    ]);
  const heading = `${name}: a table of ${rowCount} rows and ${columns.length} columns${hasHeader ? '' : ', with no header'}`;
  return [printable(heading), ...inColumns(rows), ''];
}

/** The column asked for, or else the first that varies and is nearly complete. */
export function chooseFromTable(
  table: Table,
  path: string,
  coords: string[] | undefined,
  value: string | undefined,
): TableChoice {
  const chosen = chooseColumns(table, { coords, values: value === undefined ? undefined : [value] });
  const isUseful = (index: number): boolean => {
    const { values } = measurements(table.columns[index]);
    const [low, high] = rangeOf(values);
    return low < high && gapsIn(values) < values.length / 10;
  };
  const key = (index: number): string => {
    const { name } = table.columns[index];
    const unique = table.columns.filter((column): boolean => column.name === name).length === 1;
    return table.hasHeader && unique ? name : String(index + 1);
  };
  const [x, y, z] = [...chosen.coords, chosen.values.find(isUseful) ?? chosen.values[0]].map(key);
  const samples = selectSamples(table, { coords: [x, y], values: [z], skipInvalid: true });
  const skipping = samples.values.length < table.rowCount ? { skipInvalid: true } : {};
  return { samples, initial: { file: path, coords: [x, y], value: z, ...skipping } };
}

function extentOf({ points }: Samples): Domain {
  const along = (axis: number): Interval => rangeOf(points.filter((_, i): boolean => i % 2 === axis));
  return { x: along(0), y: along(1) };
}

export function describeChoice({ samples }: TableChoice, notices: readonly string[]): string[] {
  const { coordNames, valueNames, values, geographic } = samples;
  const rows = [
    ['coordinates', `"${coordNames[0]}" and "${coordNames[1]}"${geographic ? ', as longitude and latitude' : ''}.`],
    [
      'value',
      `"${valueNames[0]}", ${briefRange(rangeOf(values))} in ${values.length} rows. For another column, pass --value.`,
    ],
    ...notices.map((notice): string[] => ['', `warning: ${notice}`]),
  ];
  return ['What would be read', ...inColumns(rows), ''];
}

/** Maps the measurements, and lets them diffuse a little. */
export function tableScenario({ samples, initial }: TableChoice, asked: Domain | undefined): Scenario {
  const extent = extentOf(samples);
  if (!asked && !(extent.x[0] < extent.x[1] && extent.y[0] < extent.y[1])) {
    throw new InputError(`${initial.file}: the points span no area. Choose other coordinates with --x and --y.`);
  }
  const domain = asked ?? defaultDomain(extent, false);
  const area = (domain.x[1] - domain.x[0]) * (domain.y[1] - domain.y[0]);
  return {
    domain,
    boundary: { x: 'wall', y: 'wall' },
    initial,
    diffusion: Number(brief((BLUR ** 2 * area) / 2, 1)),
    time: { end: 1 },
    nodes: { max: 20_000 },
    output: { every: 0.5 },
  };
}
