import {
  createSimulation,
  type ExampleName,
  examples,
  type Scenario,
  type Simulation,
  type SimulationOptions,
} from '../../src/index.js';
import { median, repeated, type Timing, timed } from './timing.js';

const ERROR_GRID = [512, 512] as const;
/** The first step thins out the initial nodes, so it is not like the others. */
const SETTLING_STEPS = 1;
/** The slotted cylinder's edge takes a little more than this over the least spacing, in nodes. */
const EDGE_NODES_TIMES_SPACING = 10;

export interface ExampleJob {
  readonly name: ExampleName;
  readonly changes?: Partial<Scenario>;
  readonly backend: SimulationOptions['backend'];
  readonly repeats: number;
}

export interface ExampleResult extends Timing {
  readonly backend: string;
  readonly steps: number;
  readonly meanNodes: number;
  /** The median of the runs after the first, if there are any, without the set-up. */
  readonly secondsPerStep: number;
  readonly secondsByPhase: Readonly<Record<string, number>>;
  readonly error: number | null;
  readonly scenario: Simulation['scenario'];
  /** The node set at the end. */
  readonly points: number[];
  readonly values: number[];
}

/** A built-in example from start to end, with no files written. */
export async function example({ name, changes, backend, repeats }: ExampleJob): Promise<ExampleResult> {
  const runSeconds: number[] = [];
  const [simulation, timing] = await repeated(
    repeats,
    async () => {
      const simulation = await createSimulation({ ...examples[name], ...changes }, { backend, onNotice: () => {} });
      runSeconds.push((await timed(() => simulation.run()))[1]);
      return simulation;
    },
    (simulation) => simulation.dispose(),
  );
  const { nodes, scenario, steps } = simulation;
  const report = simulation.report();
  const error = await simulation.error(ERROR_GRID);
  await simulation.dispose();
  return {
    ...timing,
    backend: report.backend,
    steps,
    meanNodes: report.nodes.mean,
    secondsPerStep: median(runSeconds.length > 1 ? runSeconds.slice(1) : runSeconds) / steps,
    secondsByPhase: report.secondsByPhase,
    error,
    scenario,
    points: [...nodes.points],
    values: [...nodes.values],
  };
}

export interface GrowthJob {
  readonly nodes: number;
  readonly steps: number;
  readonly backend: SimulationOptions['backend'];
}

export interface GrowthResult {
  readonly backend: string;
  readonly meanNodes: number;
  readonly secondsPerStep: number;
  readonly error: number | null;
}

/** A few steps of the slotted cylinder, with its edge resolved so finely that it uses up a budget of nodes. */
export async function growth({ nodes, steps, backend }: GrowthJob): Promise<GrowthResult> {
  const cylinder = examples['slotted-cylinder'];
  const scenario = {
    ...cylinder,
    nodes: { ...cylinder.nodes, max: nodes, minSpacing: EDGE_NODES_TIMES_SPACING / nodes },
  };
  const simulation = await createSimulation(scenario, { backend, onNotice: () => {} });
  for (let step = 0; step < SETTLING_STEPS; step++) await simulation.step();
  let nodeSteps = 0;
  const [, seconds] = await timed(async () => {
    for (let step = 0; step < steps; step++) {
      await simulation.step();
      nodeSteps += simulation.nodeCount;
    }
  });
  const error = await simulation.error(ERROR_GRID);
  const result = {
    backend: simulation.report().backend,
    meanNodes: nodeSteps / steps,
    secondsPerStep: seconds / steps,
  };
  await simulation.dispose();
  return { ...result, error };
}
