import type { Interpolator } from '../interpolate/types.js';
import type { ByteSource } from '../io/byte-source.js';
import type { VelocityFile } from '../io/velocity/index.js';
import { checkAndCompile } from './check.js';
import { FileFinder } from './files.js';
import { PLANE } from './formulas.js';
import { type Posed, pose } from './pose.js';
import { probeFormulas, probeWithTable } from './probe.js';
import type { Scenario } from './scenario.js';
import type { SimulationOptions } from './simulation-types.js';

/** A scenario that has passed every check, with its files open and its formulas compiled. */
export interface Setup extends Posed {
  /** As it was given. */
  readonly scenario: Scenario;
  /** True if the initial field is a formula or function that may differ from place to place. */
  readonly initialVaries: boolean;
  readonly velocityFile?: VelocityFile;
  readonly sources: readonly ByteSource[];
  /** The fit to a table of initial values. It must be disposed of. */
  readonly fit?: Interpolator;
}

async function openVelocityFile({ velocity, domain }: Scenario, finder: FileFinder): Promise<VelocityFile | undefined> {
  if (!velocity || !('file' in velocity)) return undefined;
  const { file, ...choices } = velocity;
  const sources: ByteSource[] = [];
  for (const path of [file].flat()) sources.push(await finder.open(path, 'velocity.file'));
  const { openVelocity } = await import('../io/velocity/index.js');
  return openVelocity(sources, { ...choices, domain });
}

export async function prepare(
  input: unknown,
  options: SimulationOptions,
  notify: (message: string) => void,
): Promise<Setup> {
  const { scenario, formulas } = checkAndCompile(input);
  const finder = new FileFinder(options);
  const velocityFile = await openVelocityFile(scenario, finder);
  for (const { topic, text, warning } of velocityFile?.decisions ?? [])
    if (warning) notify(`velocity ${topic}: ${text}`);
  const posed = pose(scenario, formulas, velocityFile);
  // With no such file, the check has probed them.
  if (velocityFile) probeFormulas(posed.problem, formulas);
  const initialVaries = PLANE.some((variable) => formulas.initial?.uses(variable));
  const setup = { ...posed, scenario, initialVaries, velocityFile, sources: finder.opened };
  if (typeof scenario.initial !== 'object') return setup;

  const source = await finder.open(scenario.initial.file, 'initial.file');
  const { fitInitial } = await import('./initial-table.js');
  const geographic = velocityFile?.grid.geographic ?? false;
  const fit = await fitInitial(scenario.initial, source, { domain: posed.problem.domain, geographic, notify });
  const initial = (points: Float64Array): Promise<Float64Array> => fit.evaluate(points);
  const problem = { ...posed.problem, tracers: [{ ...posed.problem.tracers[0], initial }] };
  try {
    await probeWithTable(problem, formulas);
  } catch (error) {
    fit.dispose();
    throw error;
  }
  return { ...setup, problem, fit };
}
