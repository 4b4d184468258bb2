import type { Formula } from '../formula/formula.js';
import type { Domain } from '../geometry/domain.js';
import type { Interpolator } from '../interpolate/types.js';
import type { ByteSource } from '../io/byte-source.js';
import type { VelocityFile } from '../io/velocity/index.js';
import type { PointValues, TransportProblem } from '../transport/problem.js';
import { atKey, type Clock, checkGrid, checkScenario, plainTime, scheduleOf } from './check.js';
import { FileFinder } from './files.js';
import { compileFormulas, fieldOf, PLANE } from './formulas.js';
import { probeFormulas } from './probe.js';
import type { Scenario } from './scenario.js';
import type { Schedule } from './schedule.js';
import type { SimulationOptions } from './simulation-types.js';

/** Cells along the longer side of the default output grid. */
const DEFAULT_GRID_SIDE = 256;

/** A scenario that has passed every check, with its files open and its formulas compiled. */
export interface Setup {
  /** As it was given. */
  readonly scenario: Scenario;
  readonly problem: TransportProblem;
  readonly schedule: Schedule;
  readonly grid: readonly [number, number];
  /** Without `times`, it holds at all times. */
  readonly exact?: { readonly formula: Formula; readonly times?: readonly number[] };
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

function clockOf(file: VelocityFile | undefined): Clock {
  return (moment, place) =>
    file && typeof moment === 'string' && !Number.isFinite(Number(moment))
      ? atKey(place, () => file.secondsAt(moment))
      : plainTime(moment, place);
}

/** Cells that are square on the ground. */
function defaultGrid({ x, y }: Domain, geographic: boolean): [number, number] {
  const narrowing = geographic ? Math.cos(((y[0] + y[1]) * Math.PI) / 360) : 1;
  const sides = [(x[1] - x[0]) * narrowing, y[1] - y[0]];
  const [nx, ny] = sides.map((side) => Math.max(8, Math.round((DEFAULT_GRID_SIDE * side) / Math.max(...sides))));
  return [nx, ny];
}

function exactTimes({ exact }: Scenario, clock: Clock, { start, end }: Schedule): number[] | undefined {
  if (typeof exact !== 'object') return undefined;
  return exact.times.map((moment, k) => clock(moment, `exact.times[${k}]`)).filter((t) => t >= start && t <= end);
}

export async function prepare(
  input: unknown,
  options: SimulationOptions,
  notify: (message: string) => void,
): Promise<Setup> {
  const scenario = checkScenario(input);
  const formulas = compileFormulas(scenario);
  const finder = new FileFinder(options);
  const velocityFile = await openVelocityFile(scenario, finder);
  for (const { topic, text, warning } of velocityFile?.decisions ?? [])
    if (warning) notify(`velocity ${topic}: ${text}`);
  const domain = velocityFile?.domain ?? (scenario.domain as Domain);
  const geographic = velocityFile?.grid.geographic ?? false;

  const clock = clockOf(velocityFile);
  const schedule = scheduleOf(scenario, clock, (time) => velocityFile?.dateAt(time));
  atKey('time', () => velocityFile?.checkSpan(schedule.start, schedule.end));
  const grid = scenario.output?.grid ?? defaultGrid(domain, geographic);
  checkGrid(grid, 'output.grid', schedule.outputTimes.length);
  const exact = formulas.exact && { formula: formulas.exact, times: exactTimes(scenario, clock, schedule) };

  let fit: Interpolator | undefined;
  if (typeof scenario.initial === 'object') {
    const source = await finder.open(scenario.initial.file, 'initial.file');
    const { fitInitial } = await import('./initial-table.js');
    fit = await fitInitial(scenario.initial, source, { domain, geographic, notify });
  }
  const initial: PointValues = fit
    ? (points): Promise<Float64Array> => fit.evaluate(points)
    : fieldOf(formulas.initial as Formula);
  const problem: TransportProblem = {
    domain,
    boundary: { x: scenario.boundary?.x ?? 'open', y: scenario.boundary?.y ?? 'open', inflow: formulas.inflow },
    velocity: velocityFile?.grid ?? formulas.velocity,
    flux: formulas.flux,
    diffusion: scenario.diffusion,
    diffusionForm: scenario.diffusionForm,
    source: formulas.source,
    initial,
    initialFormula: formulas.initial,
    time: { start: schedule.start, end: schedule.end, step: scenario.time.step },
    nodes: scenario.nodes ?? {},
    interpolation: scenario.interpolation ?? {},
    conserveMass: scenario.conserveMass ?? false,
  };
  try {
    await probeFormulas(problem, formulas);
  } catch (error) {
    fit?.dispose();
    throw error;
  }
  const initialVaries = PLANE.some((variable) => formulas.initial?.uses(variable));
  return { scenario, problem, schedule, grid, exact, initialVaries, velocityFile, sources: finder.opened, fit };
}
