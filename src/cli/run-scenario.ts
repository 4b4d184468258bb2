import { stat } from 'node:fs/promises';
import { dirname, join, parse } from 'node:path';
import process from 'node:process';
import { setImmediate } from 'node:timers/promises';
import type { BackendName } from '../backend/stencil.js';
import { InputError } from '../errors.js';
import { openSimulation } from '../scenario/create.js';
import { withSettings } from '../scenario/definitions.js';
import { type ExampleName, examples } from '../scenario/examples.js';
import { LIMITS } from '../scenario/limits.js';
import { inFile, readWithSettings } from '../scenario/read.js';
import type { Scenario } from '../scenario/scenario.js';
import type { ScenarioSimulation } from '../scenario/simulation.js';
import { closest } from '../scenario/suggest.js';
import { readInputFile, replaceFile } from './files.js';
import { interruptible } from './interrupt.js';
import { ProgressBar } from './progress.js';
import { ResultFolder } from './run-folder.js';
import { journalOf } from './run-journal.js';
import { OutputWriter } from './run-outputs.js';
import { Profile } from './run-profile.js';
import { outputLine, rounded } from './run-summary.js';

/** The most work that a killed run loses, however far apart its output times are. */
const MS_BETWEEN_CHECKPOINTS = 60_000;

export interface RunFlags {
  readonly out?: string;
  readonly backend: BackendName | 'auto';
  /** Each is `name=value`. */
  readonly set?: readonly string[];
  readonly resume?: boolean;
  readonly overwrite?: boolean;
  readonly profile?: boolean;
}

interface Run {
  readonly simulation: ScenarioSimulation;
  readonly writer: OutputWriter;
  readonly profile: Profile;
  readonly bar: ProgressBar;
}

/** A file of that name comes before an example. A folder does not, since it may hold the example's results. */
async function loadScenario(
  argument: string,
  settings: readonly string[],
  warn: (message: string) => void,
): Promise<Scenario> {
  const found = await stat(argument).catch((): null => null);
  if (!found?.isFile() && Object.hasOwn(examples, argument)) {
    return withSettings(examples[argument as ExampleName], settings) as Scenario;
  }
  if (!found && !/[./\\]/.test(argument)) {
    const names = Object.keys(examples);
    const meant = closest(argument, names);
    const remedy = meant ? `Did you mean ${meant}?` : `The examples are ${names.join(', ')}.`;
    throw new InputError(`"${argument}" is neither a file nor an example. ${remedy}`);
  }
  if (found && /\.(nc[34]?|cdf|h5|hdf5?)$/i.test(argument)) {
    const remedy = `To get one for it, run: scatterflow inspect ${argument} --scenario`;
    throw new InputError(`${argument} holds data, and run needs a scenario. ${remedy}`);
  }
  return readWithSettings(await readInputFile(argument, LIMITS.scenarioBytes), argument, warn, settings);
}

async function advance({ simulation, writer, profile, bar }: Run, signal: AbortSignal): Promise<void> {
  let savedAt = Number.NEGATIVE_INFINITY;
  const save = async (): Promise<void> => {
    await profile.time('checkpoint', () => writer.save());
    savedAt = performance.now();
  };
  await save();
  for (;;) {
    const { due } = writer;
    if (due) bar.note(outputLine(await profile.time('output', () => writer.writeOutput())));
    // Signals arrive only through the event loop.
    await setImmediate();
    const stopping = simulation.done || signal.aborted;
    if (stopping) await simulation.complete();
    if (due || stopping || performance.now() - savedAt > MS_BETWEEN_CHECKPOINTS) await save();
    if (stopping) return;
    try {
      await profile.time('steps', () => simulation.stride());
    } catch (error) {
      // The steps before the one that failed are kept. Its cause matters more than a failed save.
      await writer.save(error instanceof Error ? error.message : String(error)).catch((): void => undefined);
      throw error;
    }
    const { steps, totalSteps, nodeCount } = simulation;
    bar.update(steps / totalSteps, `step ${steps} of ${totalSteps}, ${nodeCount} nodes`);
  }
}

async function finish({ simulation, profile, bar }: Run, folder: ResultFolder): Promise<void> {
  bar.finish();
  const report = simulation.report();
  if (profile.tracing) {
    await replaceFile(folder.file('trace.json'), profile.trace());
    process.stdout.write(`${profile.table(report)}\n`);
  }
  if (simulation.done) {
    const where = report.backend === 'cpu' ? 'cpu' : `${report.backend} (${report.adapter})`;
    bar.note(
      `Done: ${report.steps} ${report.steps === 1 ? 'step' : 'steps'} on ${where} in ${rounded(profile.seconds, 3)} s. The results are in ${folder.path}.`,
    );
  } else {
    bar.note(`Saved at step ${report.steps} of ${simulation.totalSteps}. Add --resume to go on from there.`);
  }
}

export async function runScenario(argument: string, flags: RunFlags): Promise<void> {
  const profile = new Profile(flags.profile ?? false);
  const { name } = parse(argument);
  const bar = new ProgressBar(name);
  const warn = (message: string): void => bar.note(`warning: ${message}`);
  const scenario = await loadScenario(argument, flags.set ?? [], warn);
  if (flags.out === '') throw new InputError('--out is empty. Name a folder.');
  const folder = new ResultFolder(flags.out ?? join('results', name));
  const mode = (flags.resume && 'resume') || (flags.overwrite && 'overwrite') || 'new';
  await folder.check(mode);
  const snapshot = flags.resume ? await folder.snapshot() : undefined;
  const journal = snapshot && (await journalOf(snapshot, folder));

  // Notices wait until the scenario is accepted, so that a refusal is the only message.
  let held: string[] | undefined = [];
  const onNotice = (message: string): void => void (held ? held.push(message) : warn(message));
  const onPhase = profile.tracing ? profile.record.bind(profile) : undefined;
  const options = { backend: flags.backend, directory: dirname(argument), onNotice, onPhase };
  const simulation = await profile
    .time('setup', () => openSimulation(scenario, options, snapshot))
    .catch((error) => Promise.reject(inFile(error, argument)));
  try {
    await folder.check(mode, [argument, ...simulation.setup.sources.map((source) => source.name)]);
    if (simulation.recorder.hasStations) await folder.checkStationTable();
    if (simulation.done && journal?.outputs.length === simulation.outputTimes.length) {
      return bar.note(`The run is complete already. The results are in ${folder.path}.`);
    }
    held.forEach(warn);
    if (snapshot) bar.note(`Going on from step ${simulation.steps} of ${simulation.totalSteps}.`);
    else if (flags.resume) warn(`${folder.path} has no checkpoint, so the run starts from the beginning.`);
    held = undefined;

    const run = { simulation, writer: new OutputWriter(simulation, folder, profile, journal), profile, bar };
    await interruptible(async (signal) => {
      await folder.claim(async () => {
        if (flags.overwrite) await folder.clear();
        await advance(run, signal);
        await finish(run, folder);
      });
      if (!simulation.done) signal.throwIfAborted();
    });
  } finally {
    bar.finish();
    await simulation.dispose();
  }
}
