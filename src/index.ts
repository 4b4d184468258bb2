export { InputError, RunError } from './errors.js';
export { FormulaError } from './formula/parse.js';
export type { Domain } from './geometry/domain.js';
export * from './interpolate/index.js';
export { KERNEL_NAMES } from './kernels/parse-kernel.js';
export { checkScenario } from './scenario/check.js';
export { createSimulation } from './scenario/create.js';
export { type ExampleName, examples } from './scenario/examples.js';
export { readScenario } from './scenario/read.js';
export type { Boundary, Scenario, ScenarioRelease, Tracer, Velocity } from './scenario/scenario.js';
export { ScenarioError } from './scenario/scenario-error.js';
export { scenarioJsonSchema } from './scenario/schema.js';
export type {
  GridField,
  RunMaps,
  RunOptions,
  ScenarioFiles,
  Simulation,
  SimulationOptions,
  SimulationReport,
  StationSeries,
} from './scenario/simulation-types.js';
export { LIMITERS } from './transport/problem.js';
export type { MassBudget, Nodes, PhaseSpan } from './transport/solver-types.js';
