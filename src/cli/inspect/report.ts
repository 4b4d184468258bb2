import { resolve } from 'node:path';
import process from 'node:process';
import { InputError } from '../../errors.js';
import type { Domain } from '../../geometry/domain.js';
import { fileSource } from '../../io/file-source.node.js';
import { MAX_TABLE_BYTES, readTable } from '../../io/table/index.js';
import {
  isVelocityFile,
  type StarterScenario,
  starterScenario,
  type VelocityOptions,
} from '../../io/velocity/index.js';
import { openDatasets, preferSphere, velocityOf } from '../../io/velocity/open.js';
import { unreadableKind } from '../../io/velocity/open-dataset.js';
import { readInputFile } from '../files.js';
import { describeDatasets, describeFlow, describeSphere } from './flow.js';
import { formatScenario, printable } from './layout.js';
import { chooseFromTable, describeChoice, describeTable, type TableChoice, tableScenario } from './table.js';

export interface InspectFlags extends VelocityOptions {
  scenario?: boolean;
  value?: string;
}

/** Where the report goes. With --scenario only the warnings are shown, on standard error. */
interface Report {
  print(lines: readonly string[]): void;
  warn(message: string): void;
}

const TABLE_FLAGS = { coords: '--x and --y', values: '--value' } as const;

function createReport({ scenario }: InspectFlags): Report {
  return {
    print: (lines: readonly string[]): void => void (scenario || process.stdout.write(`${lines.join('\n')}\n`)),
    warn: (message: string): void => void (scenario && process.stderr.write(`warning: ${printable(message)}\n`)),
  };
}

async function sortFiles(paths: readonly string[]): Promise<{ flows: string[]; tables: string[] }> {
  const [flows, tables]: string[][] = [[], []];
  for (const path of paths) {
    const source = fileSource(path);
    const fault = await unreadableKind(source);
    if (fault) throw new InputError(fault);
    ((await isVelocityFile(source)) ? flows : tables).push(path);
  }
  return { flows, tables };
}

/** Here the user has flags, where a scenario has keys. */
function inTermsOfFlags(error: unknown): never {
  if (!(error instanceof InputError)) throw error;
  const message = error.message
    .replace(/velocity\.select\.(\w+)/g, '--select $1')
    .replace(/velocity\.(x|y|units|select)\b/g, '--$1');
  throw new InputError(printable(message), { cause: error });
}

async function inspectFlow(
  paths: readonly string[],
  { x, y, units, select, domain }: InspectFlags,
  report: Report,
): Promise<StarterScenario> {
  const sources = paths.map((path) => fileSource(path));
  const datasets = await openDatasets(sources);
  // Printed first, so that it is there to go by if no flow can be made of it.
  report.print(describeDatasets(datasets, sources));
  const read = await velocityOf(datasets, { x, y, units, select, domain });
  const velocity = await preferSphere(read);
  for (const { text, warning } of velocity.decisions) if (warning) report.warn(text);
  report.print(await describeFlow(velocity));
  if (velocity !== read) report.print(describeSphere(read));
  // Absolute, so that the scenario runs wherever it is saved.
  return starterScenario(
    velocity,
    paths.map((path): string => resolve(path)),
  );
}

async function inspectTable(path: string, { x, y, value }: InspectFlags, report: Report): Promise<TableChoice> {
  if ((x === undefined) !== (y === undefined)) throw new InputError('Give both --x and --y for a table, or neither.');
  const notices = new Set<string>();
  const onNotice = (message: string): void => void notices.add(message);
  const table = readTable(await readInputFile(path, MAX_TABLE_BYTES), path, { onNotice, optionNames: TABLE_FLAGS });
  report.print(describeTable(table));
  const choice = chooseFromTable(table, resolve(path), x === undefined || y === undefined ? undefined : [x, y], value);
  for (const notice of notices) report.warn(notice);
  report.print(describeChoice(choice, [...notices]));
  return choice;
}

function checkFlagsApply(flags: InspectFlags, flows: number, tables: number): void {
  if (tables === 0 && flags.value !== undefined)
    throw new InputError('--value names a column, and no table is given. Leave it out.');
  if (flows === 0 && (flags.units !== undefined || flags.select)) {
    throw new InputError('--units and --select apply to a velocity file, and none is given. Leave them out.');
  }
}

function sidesOf({ domain }: InspectFlags): Domain | undefined {
  if (domain !== 'sphere') return domain;
  throw new InputError('--domain sphere applies to a velocity file, and none is given. Give the ends of x and y.');
}

/** A table's field takes the place of the release. */
function withInitial(starter: StarterScenario, table: TableChoice | undefined): object {
  if (!table) return starter;
  const { description: _, depth: _depth, releases: _releases, ...flow } = starter;
  return { ...flow, initial: table.initial };
}

export async function inspect(paths: readonly string[], flags: InspectFlags): Promise<void> {
  const { flows, tables } = await sortFiles(paths);
  checkFlagsApply(flags, flows.length, tables.length);
  const report = createReport(flags);
  const flow = flows.length > 0 ? await inspectFlow(flows, flags, report).catch(inTermsOfFlags) : undefined;
  const choices: TableChoice[] = [];
  for (const path of tables) choices.push(await inspectTable(path, flow ? { value: flags.value } : flags, report));
  const [table] = choices;
  const scenario = flow ? withInitial(flow, table) : tableScenario(table, sidesOf(flags));
  if (tables.length > 1) report.warn(`The scenario starts from the first table, ${tables[0]}.`);
  const from = tables.length > 1 ? `, with ${printable(tables[0])}` : '';
  report.print([
    `A scenario to start from${from}. Add --scenario to print only this, save it, and give it to "scatterflow run".`,
  ]);
  process.stdout.write(`${formatScenario(scenario)}\n`);
}
