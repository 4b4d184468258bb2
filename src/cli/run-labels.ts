import type { PosedTracer } from '../scenario/pose.js';
import type { ScenarioSimulation } from '../scenario/simulation.js';

const AXIS_UNITS = new Map<number | undefined, string>([
  [1, 'm'],
  [1000, 'km'],
]);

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

export function pictureTitle({ scenario }: ScenarioSimulation, ...parts: string[]): string {
  return [scenario.title?.slice(0, 40), ...parts].filter(Boolean).join(', ');
}
