import { version } from '../../package.json';
import type { Interval } from '../geometry/domain.js';
import type { ScenarioSimulation } from '../scenario/simulation.js';
import type { MassBudget } from '../transport/solver-types.js';
import type { Timings } from './run-profile.js';

const SUMMARY_FORMAT = 1;
/** A term this small beside the largest is left out of the printed budget. */
const NEGLIGIBLE = 1e-6;

export interface OutputRecord {
  readonly time: number;
  readonly date?: string;
  readonly step: number;
  readonly nodes: number;
  readonly range: Interval;
  readonly mass: MassBudget;
  readonly l1Error?: number;
}

interface History extends Timings {
  readonly outputs: readonly OutputRecord[];
}

export function rounded(value: number, digits = 4): string {
  const short = Number(value.toPrecision(digits));
  return short !== 0 && (Math.abs(short) < 1e-3 || Math.abs(short) >= 1e7) ? short.toExponential() : String(short);
}

/** The text of summary.json. */
export function summaryOf(simulation: ScenarioSimulation, history: History, failure?: string): string {
  const { outputs, seconds, secondsByPhase, gpuSecondsByPhase } = history;
  const summary = {
    format: SUMMARY_FORMAT,
    version,
    complete: simulation.done && outputs.length === simulation.outputTimes.length,
    failure,
    seconds,
    ...simulation.report(),
    secondsByPhase,
    gpuSecondsByPhase,
    outputs,
    velocityFile: simulation.setup.velocityFile?.decisions,
    scenario: simulation.scenario,
  };
  return `${JSON.stringify(summary, null, 2)}\n`;
}

/** One output time in a line, with the terms of the mass budget that matter. */
export function outputLine({ time, date, nodes, range, mass, l1Error }: OutputRecord): string {
  const terms = Object.entries({
    start: mass.start,
    inflow: mass.inflow,
    outflow: -mass.outflow,
    sources: mass.sources,
    dilation: mass.dilation,
    error: mass.error,
  });
  const largest = Math.max(...terms.map(([, value]) => Math.abs(value)));
  const budget = terms
    .filter(([name, value]) => Math.abs(value) > NEGLIGIBLE * largest || name === 'start' || name === 'error')
    .map(([name, value], i) =>
      i ? `${value < 0 ? '-' : '+'} ${name} ${rounded(Math.abs(value), 3)}` : `${name} ${rounded(value)}`,
    );
  const parts = [
    `${nodes} nodes`,
    `u from ${rounded(range[0])} to ${rounded(range[1])}`,
    ...(l1Error === undefined ? [] : [`L1 error ${rounded(l1Error, 3)}`]),
    `mass ${rounded(mass.current)} = ${budget.join(' ')}`,
  ];
  return `${date ?? `t = ${rounded(time, 6)}`}: ${parts.join(', ')}`;
}
