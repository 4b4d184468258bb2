import type { ChosenSettings } from '../transport/solver-types.js';
import type { Setup } from './prepare.js';
import type { Scenario, SteppedScenario, Tracer } from './scenario.js';
import { domainKeys } from './sphere.js';

/** The defaults of the single u, or `tracers` with those of each. */
function tracerDefaults({ scenario, tracers }: Setup, { diffusions }: ChosenSettings): Partial<Scenario> {
  const defaults = (own: Tracer | Tracer<number>, k: number): Pick<Tracer, 'initial' | 'diffusion' | 'units'> => ({
    initial: own.initial ?? 0,
    diffusion: own.diffusion ?? scenario.diffusion ?? diffusions[k],
    ...(tracers[k].units === undefined ? {} : { units: tracers[k].units }),
  });
  if (!scenario.tracers) return defaults(scenario, 0);
  const entries = Object.entries(scenario.tracers).map(([name, own], k) => [name, { ...own, ...defaults(own, k) }]);
  return { tracers: Object.fromEntries(entries) };
}

/** The scenario with its defaults written out. `depth` is not, since giving it changes the default of `units`. */
export function withDefaults(setup: Setup, settings: ChosenSettings): SteppedScenario {
  const { scenario, problem, schedule, grid } = setup;
  const { boundary, time, output } = scenario;
  const times = output?.every === undefined ? { times: output?.times ?? schedule.outputTimes } : {};
  return {
    ...scenario,
    ...tracerDefaults(setup, settings),
    domain: { ...domainKeys(scenario), ...problem.domain },
    boundary: problem.sphere ? { ...boundary } : { ...boundary, x: boundary?.x ?? 'open', y: boundary?.y ?? 'open' },
    form: problem.form,
    diffusionForm: settings.diffusionForm,
    time: { start: time.start ?? schedule.start, end: time.end, step: settings.step },
    nodes: settings.nodes,
    interpolation: settings.interpolation,
    conserveMass: problem.conserveMass,
    output: { ...output, ...times, grid },
  };
}
