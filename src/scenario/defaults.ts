import type { ChosenSettings } from '../transport/solver-types.js';
import type { Setup } from './prepare.js';
import type { SteppedScenario } from './scenario.js';

/** The scenario with every default written out. */
export function withDefaults({ scenario, problem, schedule, grid }: Setup, settings: ChosenSettings): SteppedScenario {
  const { boundary, time, output } = scenario;
  return {
    ...scenario,
    domain: problem.domain,
    boundary: { ...boundary, x: boundary?.x ?? 'open', y: boundary?.y ?? 'open' },
    diffusion: settings.diffusions[0],
    diffusionForm: settings.diffusionForm,
    time: { start: time.start ?? schedule.start, end: time.end, step: settings.step },
    nodes: settings.nodes,
    interpolation: settings.interpolation,
    conserveMass: problem.conserveMass,
    output: output?.every === undefined ? { times: output?.times ?? schedule.outputTimes, grid } : { ...output, grid },
  };
}
