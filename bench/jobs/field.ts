import { createSimulation, type Scenario, type SimulationOptions } from '../../src/index.js';
import { timed } from './timing.js';

export interface FieldJob {
  readonly scenario: Scenario;
  readonly backend: SimulationOptions['backend'];
}

export interface FieldResult {
  readonly backend: string;
  /** From a cold start to the field on the output grid. */
  readonly seconds: number;
  readonly nodes: number;
  /** JSON has null for the NaN of land. */
  readonly values: (number | null)[];
}

/** Any scenario's last field. */
export async function field({ scenario, backend }: FieldJob): Promise<FieldResult> {
  const [{ simulation, values }, seconds] = await timed(async () => {
    const created = await createSimulation(scenario, { backend, onNotice: () => {} });
    await created.run();
    return { simulation: created, ...(await created.sampleGrid()) };
  });
  const report = simulation.report();
  await simulation.dispose();
  return { backend: report.backend, seconds, nodes: report.nodes.max, values: [...values] };
}
