import { version } from '../../package.json';
import { InputError } from '../errors.js';
import { createSolver } from '../transport/solver.js';
import type { SolverOptions, TransportSolver } from '../transport/solver-types.js';
import { firstChange, identify } from './identity.js';
import type { Setup } from './prepare.js';
import type { RunRecord, Snapshot } from './snapshot.js';

/** Under `auto` a run stays on the backend where it began, if it can, so that it goes on bit for bit. */
async function restore({ problem }: Setup, options: SolverOptions, began: RunRecord): Promise<TransportSolver> {
  if ((options.backend ?? 'auto') !== 'auto' || options.device) return createSolver(problem, options);
  if (began.backend === 'cpu') return createSolver(problem, { ...options, backend: 'cpu' });
  try {
    return await createSolver(problem, { ...options, backend: 'webgpu' });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return createSolver(problem, options);
  }
}

/** What has changed that would change the rounding, as before and now. */
function changeOfEngine(began: RunRecord, solver: TransportSolver): string[] | undefined {
  const { backend, adapter } = solver.report();
  const pairs = [
    [began.backend, backend],
    backend === 'webgpu' ? [began.adapter, adapter] : [],
    [`scatterflow ${began.release}`, `scatterflow ${version}`],
  ];
  return pairs.find(([before, now]) => before !== now);
}

/** A solver in the state of a checkpoint, if that belongs to this scenario. */
export async function resumeSolver(setup: Setup, options: SolverOptions, snapshot: Snapshot): Promise<TransportSolver> {
  const { about, state } = snapshot;
  const change = firstChange(about.identity, await identify(setup.scenario, setup.sources), setup.sources);
  if (change) snapshot.refuse(`it belongs to another scenario: ${change}`);
  const schedule = setup.schedule.withStep(setup.problem.time.step ?? state.numbers.step);
  if (about.steps > schedule.totalSteps) snapshot.refuse('it is damaged: it lies beyond the end of the run');

  const solver = await restore(setup, { ...options, state, steps: about.steps }, about);
  // The state is that of the controller's last visit, so the steps since then are taken again.
  await solver.advanceTo(schedule.timetable, about.steps).catch(async (error) => {
    await solver.dispose();
    throw error;
  });
  const [before, now] = changeOfEngine(about, solver) ?? [];
  if (now) {
    options.onNotice?.(
      `The run began on ${before} and goes on with ${now}, so it may differ a little from an unbroken one.`,
    );
  }
  return solver;
}
