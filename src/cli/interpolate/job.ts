import process from 'node:process';
import { InputError, RunError } from '../../errors.js';
import { MAX_TABLE_BYTES, readTable, type Table, type TableOptions } from '../../io/table/index.js';
import { listed, quoted } from '../../io/table/messages.js';
import { prepareOutput, readInputFile, replaceFile } from '../files.js';
import { interruptible } from '../interrupt.js';
import { readStandardInput, writeStandardOutput } from '../standard-streams.js';
import { dataColumns } from './choose.js';
import { crossValidate, describeFit, fitLayers, type Session } from './fit.js';
import { flagName, type InterpolateFlags, withFlagNames } from './flags.js';
import { ENCODERS, type Format, formatOf } from './formats.js';
import { readMeasurements } from './measurements.js';
import { gridQueries, type Queries, tableQueries } from './queries.js';
import { Reporter } from './reporter.js';
import { checkFlagsForSavedFit, checkRequest } from './request.js';
import { evaluateInBatches, warningOfOvershoot } from './results.js';
import { type Description, decodeSurface, encodeSurface, isSavedSurface, type Layer, type Surface } from './surface.js';

/** Checked input. `build` does the long work of fitting or loading, and adds the layers as it goes. */
interface Plan {
  readonly description: Description;
  readonly queries: Queries | undefined;
  build(layers: Layer[], session: Session): Promise<void>;
}

const TABLE_FLAGS = ['separator', 'decimal', 'missing', 'coords', 'values', 'skipInvalid'] as const;
const MAX_SAVED_FIT_BYTES = 2_000_000_000;

export async function interpolate(path: string, given: InterpolateFlags): Promise<void> {
  const flags = given.out === '-' || given.out === '/dev/stdout' ? { ...given, out: undefined } : given;
  const format = formatOf(flags.out);
  await checkRequest(path, flags, format);
  const reporter = new Reporter();
  const { description, queries, build } = await readInputs(path, flags, format, reporter);
  for (const target of [flags.out, flags.save]) if (target !== undefined) await prepareOutput(target);

  const layers: Layer[] = [];
  const surface = { description, layers };
  try {
    await interruptible(async (signal): Promise<void> => {
      const session = { flags, reporter, signal };
      await aboutFile(path, (): Promise<void> => build(layers, session));
      reporter.note(describeFit(surface));
      if (flags.save !== undefined) await replaceFile(flags.save, encodeSurface(surface));
      if (flags.crossValidate) reporter.note(await aboutFile(path, () => crossValidate(surface, session)));
      if (queries) await aboutFile(path, (): Promise<void> => writeResults(surface, queries, format, session));
    });
  } finally {
    reporter.finish();
    for (const { interpolator } of layers) interpolator.dispose();
  }
}

async function readInputs(path: string, flags: InterpolateFlags, format: Format, reporter: Reporter): Promise<Plan> {
  const { separator, decimal, encoding, missing } = flags;
  const optionNames = Object.fromEntries(TABLE_FLAGS.map((key): [string, string] => [key, flagName(key)]));
  const options: TableOptions = { separator, decimal, encoding, missing, optionNames, onNotice: reporter.warn };
  const bytes = await readBytes(path);
  const data = isSavedSurface(bytes) ? undefined : readTable(bytes, nameOf(path), options);
  // A point at -9999 spoils no other result, so the points have no markers of gaps.
  const at =
    flags.at === undefined
      ? undefined
      : readTable(await readBytes(flags.at), nameOf(flags.at), { ...options, missing: [] });

  const { description, build } = data ? planFit(data, at, flags, format) : await planLoad(path, bytes, flags);
  if (format === 'png' && description.values.length > 1) {
    reporter.warn(`${flags.out} shows only the first column of the saved fit, ${quoted(description.values[0].name)}.`);
  }
  const queries = at ? tableQueries(at, flags, description) : flags.grid && gridQueries(flags.grid, flags, description);
  return { description, queries, build };
}

function planFit(table: Table, at: Table | undefined, flags: InterpolateFlags, format: Format): Omit<Plan, 'queries'> {
  let { coords, values } = dataColumns(table, at, flags);
  if (format === 'png' && values.length > 1) {
    const [first, ...others] = values.map((column): string => quoted(table.columns[column].name));
    table.options.onNotice?.(`${flags.out} shows ${first}. Pass --values to draw one of ${listed(others)}.`);
    values = values.slice(0, 1);
  }
  return planFor(readMeasurements(table, { coords, values }, flags), table.name);
}

/** A function of its own, so that the closure does not keep the table's text alive. */
function planFor(data: ReturnType<typeof readMeasurements>, file: string): Omit<Plan, 'queries'> {
  return { description: data.description, build: (layers, session) => fitLayers(data, file, layers, session) };
}

function planLoad(path: string, bytes: Uint8Array, flags: InterpolateFlags): Promise<Omit<Plan, 'queries'>> {
  return aboutFile(path, async (): Promise<Omit<Plan, 'queries'>> => {
    checkFlagsForSavedFit(flags);
    const { description, load } = decodeSurface(bytes, flags);
    return { description, build: load };
  });
}

async function writeResults(surface: Surface, queries: Queries, format: Format, session: Session): Promise<void> {
  const { flags, reporter, signal } = session;
  reporter.finish();
  const onProgress = (fraction: number): void => {
    // Rows on the screen show the progress themselves, and a bar would land among them.
    if (flags.out !== undefined || !process.stdout.isTTY) reporter.progress('Evaluating', fraction);
  };
  const results = evaluateInBatches(surface, queries, flags, signal, onProgress);
  const batches = warningOfOvershoot(results, surface.description, reporter.warn);
  const chunks = ENCODERS[format]({ surface, queries, flags, method: describeFit(surface), batches });
  await (flags.out === undefined ? writeStandardOutput(chunks) : replaceFile(flags.out, chunks));

  const total = (key: 'queries' | 'redoneInF64'): number =>
    surface.layers.reduce((sum, { interpolator }): number => sum + interpolator.counts[key], 0);
  if (total('redoneInF64') > 0) {
    reporter.note(`${total('redoneInF64')} of ${total('queries')} results were redone on the CPU in double precision.`);
  }
}

/** Puts the library's messages in the terms of the command: which file, and which flag. */
async function aboutFile<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`${nameOf(path)}: ${withFlagNames(error.message)}`);
    throw error instanceof RunError ? new RunError(withFlagNames(error.message)) : error;
  }
}

function readBytes(path: string): Promise<Uint8Array> {
  if (path === '-') return readStandardInput(MAX_TABLE_BYTES);
  return readInputFile(path, path.endsWith('.fit') ? MAX_SAVED_FIT_BYTES : MAX_TABLE_BYTES);
}

function nameOf(path: string): string {
  return path === '-' ? 'standard input' : path;
}
