import type { Interpolator } from '../interpolate/types.js';
import type { ByteSource } from '../io/byte-source.js';
import type { VelocityFile } from '../io/velocity/index.js';
import type { Summand } from '../io/velocity/sum.js';
import type { TracerProblem } from '../transport/problem.js';
import { checkAndCompile } from './check.js';
import type { CompiledScenario } from './compile.js';
import { atItsKey } from './explain.js';
import { FileFinder } from './files.js';
import type { Definitions } from './formulas.js';
import { type Posed, pose } from './pose.js';
import { probeFormulas, probeWithTables } from './probe.js';
import type { Scenario } from './scenario.js';
import type { SimulationOptions } from './simulation-types.js';

type Notify = (message: string) => void;

/** A scenario that has passed every check, with its files open and its formulas compiled. */
export interface Setup extends Posed {
  /** As it was given. */
  readonly scenario: Scenario;
  readonly definitions: Definitions;
  /** The sum of the scenario's files, in the user's time and with the clock of the first. */
  readonly velocityFile?: VelocityFile;
  readonly sources: readonly ByteSource[];
  /** The fits to tables of initial values. They must be disposed of. */
  readonly fit?: Pick<Interpolator, 'dispose'>;
}

async function openVelocityFiles(
  { scenario, sphere, velocities }: CompiledScenario,
  finder: FileFinder,
): Promise<VelocityFile | undefined> {
  if (velocities.files.length === 0) return undefined;
  const summands: Summand[] = [];
  for (const { key, given, scale } of velocities.files) {
    const { file, x, y, units, select } = given;
    const sources: ByteSource[] = [];
    for (const path of [file].flat()) sources.push(await finder.open(path, `${key}.file`));
    summands.push({ key, sources, scale, options: { x, y, units, select } });
  }
  const { openSum } = await import('../io/velocity/sum.js');
  const { domain } = scenario;
  const asked = sphere ? 'sphere' : domain?.x && { x: domain.x, y: domain.y };
  return openSum(summands, asked).catch((error) => Promise.reject(atItsKey(error)));
}

async function withTables(
  setup: Setup,
  compiled: CompiledScenario,
  finder: FileFinder,
  notify: Notify,
): Promise<Setup> {
  const { fitInitial } = await import('./initial-table.js');
  const { ground } = setup;
  const sphere = compiled.sphere ? true : ground.geographic && 'auto';
  const fits: Interpolator[] = [];
  const dispose = (): void => {
    for (const fit of fits) fit.dispose();
  };
  try {
    const tracers: TracerProblem[] = [...setup.problem.tracers];
    for (const [k, { table, prefix }] of compiled.tracers.entries()) {
      if (!table) continue;
      const key = `${prefix}initial`;
      const fit = await fitInitial(table, await finder.open(table.file, `${key}.file`), {
        key,
        ...ground,
        sphere,
        notify,
      });
      fits.push(fit);
      tracers[k] = { ...tracers[k], initial: (points) => fit.evaluate(points) };
    }
    const problem = { ...setup.problem, tracers };
    await probeWithTables(problem);
    return { ...setup, problem, fit: { dispose } };
  } catch (error) {
    dispose();
    throw error;
  }
}

export async function prepare(input: unknown, options: SimulationOptions, notify: Notify): Promise<Setup> {
  const compiled = checkAndCompile(input);
  const { scenario, definitions, tracers } = compiled;
  const finder = new FileFinder(options);
  const velocityFile = await openVelocityFiles(compiled, finder);
  for (const { topic, text, warning } of velocityFile?.decisions ?? [])
    if (warning) notify(`velocity ${topic}: ${text}`);
  const posed = pose(compiled, velocityFile);
  // With no such file, the check has probed them.
  if (velocityFile) probeFormulas(posed.problem);
  const setup = { ...posed, scenario, definitions, velocityFile, sources: finder.opened };
  return tracers.some(({ table }) => table) ? withTables(setup, compiled, finder, notify) : setup;
}
