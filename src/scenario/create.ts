import { createSolver } from '../transport/solver.js';
import type { TransportSolver } from '../transport/solver-types.js';
import { blankStart } from './blank-start.js';
import { atItsKey } from './explain.js';
import { Notices } from './notices.js';
import { checkOptions, SIMULATION_OPTIONS } from './options.js';
import { prepare } from './prepare.js';
import { Recorder } from './record/recorder.js';
import { checkStationsInWater } from './record/stations.js';
import { resumeSolver } from './resume.js';
import type { Scenario } from './scenario.js';
import { ScenarioSimulation } from './simulation.js';
import type { Simulation, SimulationOptions } from './simulation-types.js';
import { readSnapshot, type Snapshot } from './snapshot.js';

/** `createSimulation` with the checkpoint already read, and with what only the command needs left in view. */
export async function openSimulation(
  scenario: Scenario,
  options: SimulationOptions,
  snapshot?: Snapshot,
): Promise<ScenarioSimulation> {
  const { backend, device, onPhase, onNotice = console.warn } = options;
  const notices = new Notices(onNotice, snapshot?.about.notices);
  const setup = await prepare(scenario, options, notices.tell);
  let solver: TransportSolver | undefined;
  try {
    const settings = { backend, device, onPhase, onNotice: notices.tell };
    solver = await (snapshot ? resumeSolver(setup, settings, snapshot) : createSolver(setup.problem, settings));
    checkStationsInWater(setup, solver);
    for (const tracer of snapshot ? [] : setup.tracers.keys()) {
      const blank = blankStart(setup, solver, tracer);
      if (blank) notices.tell(blank);
    }
    const stepped = { ...setup, schedule: setup.schedule.withStep(solver.settings.step) };
    const recorder = new Recorder(stepped, solver, notices.tell);
    if (snapshot) recorder.restore(snapshot);
    else await recorder.look();
    return new ScenarioSimulation(stepped, solver, recorder, notices, snapshot?.about);
  } catch (error) {
    await solver?.dispose();
    setup.fit?.dispose();
    throw atItsKey(error);
  }
}

/** Checks a scenario, opens its files and adapts the nodes to its initial field. Bad input is an `InputError`. */
export async function createSimulation(scenario: Scenario, options: SimulationOptions = {}): Promise<Simulation> {
  checkOptions('createSimulation', options, SIMULATION_OPTIONS);
  const snapshot =
    options.checkpoint && readSnapshot(options.checkpoint, 'checkpoint', 'Leave it out to start afresh.');
  return openSimulation(scenario, options, snapshot);
}
