import type { Interval } from '../geometry/domain.js';
import type { FieldFileOptions } from '../io/grid-file.js';
import type { PosedTracer } from '../scenario/pose.js';
import type { ScenarioSimulation } from '../scenario/simulation.js';

const AXIS_UNITS = new Map<number | undefined, string>([
  [1, 'm'],
  [1000, 'km'],
]);

const TIME_UNITS = [
  ['days', 86_400],
  ['hours', 3600],
  ['minutes', 60],
  ['seconds', 1],
] as const;
/** A picture counts time in the longest unit of which the run lasts this many. */
const FEWEST_UNITS = 4;

interface TimeAxis {
  /** The units in brackets, after a space; or nothing, if time has none. */
  readonly label: string;
  /** The run in those units, ascending. */
  readonly span: Interval;
  readonly scaled: (time: number) => number;
}

/** False if the scenario has the single field u in place of `tracers`. */
export function namesTracers({ setup }: ScenarioSimulation): boolean {
  return setup.problem.tracers[0].prefix !== '';
}

/** The start of each tracer's file names. Some file systems would take CO and Co for one name. */
export function fileStems(simulation: ScenarioSimulation, kind: string): string[] {
  if (!namesTracers(simulation)) return [kind];
  const folded = simulation.tracers.map((name) => name.toLowerCase());
  return simulation.tracers.map((name, k) => `${kind}-${name}${folded.indexOf(folded[k]) < k ? `-${k + 1}` : ''}`);
}

export function withUnits({ name, units }: Pick<PosedTracer, 'name' | 'units'>): string {
  return units ? `${name} (${units})` : name;
}

/** The units of x and y, where a velocity file on a plane gives them. */
export function axisUnitsOf({ setup }: ScenarioSimulation): string | undefined {
  return AXIS_UNITS.get(setup.velocityFile?.grid.metresPerUnit);
}

/** The CF units of time, which only a velocity file gives. */
export function timeUnitsOf({ setup: { velocityFile } }: ScenarioSimulation): FieldFileOptions['time'] {
  const epoch = velocityFile?.epoch;
  if (!epoch) return velocityFile && { units: 's' };
  return { units: `seconds since ${epoch.date.replace('T', ' ').replace(/Z$/, '')}`, calendar: epoch.calendar };
}

/** Time as pictures show it. With dates it counts from the start of the run, which may be years after the file's. */
export function timeAxisOf({ setup: { velocityFile }, startTime, endTime }: ScenarioSimulation): TimeAxis {
  const span: Interval = [Math.min(startTime, endTime), Math.max(startTime, endTime)];
  if (!velocityFile) return { label: '', span, scaled: (time) => time };
  const [name, seconds] = TIME_UNITS.find(([, unit]) => span[1] - span[0] >= FEWEST_UNITS * unit) ?? TIME_UNITS[3];
  const date = velocityFile.dateAt(startTime);
  const scaled = (time: number): number => (time - (date ? startTime : 0)) / seconds;
  return { label: date ? ` (${name} from ${date})` : ` (${name})`, span: [scaled(span[0]), scaled(span[1])], scaled };
}

export function pictureTitle({ scenario }: ScenarioSimulation, ...parts: string[]): string {
  return [scenario.title?.slice(0, 40), ...parts].filter(Boolean).join(', ');
}
