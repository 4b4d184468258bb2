import { version } from '../../package.json';
import type { ScenarioSimulation } from '../scenario/simulation.js';
import type { MassBudget, TracerReport } from '../transport/solver-types.js';
import type { Timings } from './run-profile.js';

const SUMMARY_FORMAT = 1;
/** A term this small beside the largest is left out of the printed budget. */
const NEGLIGIBLE = 1e-6;

export interface TracerRecord extends TracerReport {
  readonly l1Error?: number;
}

/** Its own `range`, `mass` and `l1Error` are those of the first tracer. */
export interface OutputRecord extends TracerRecord {
  readonly time: number;
  readonly date?: string;
  readonly step: number;
  readonly nodes: number;
  readonly tracers: Readonly<Record<string, TracerRecord>>;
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
  const report = simulation.report();
  const now = outputs.findLast(({ step }) => step === report.steps);
  const tracers = simulation.setup.tracers.map(({ name, units }) => [
    name,
    { units, ...report.tracers[name], l1Error: now?.tracers[name].l1Error },
  ]);
  const summary = {
    format: SUMMARY_FORMAT,
    version,
    complete: simulation.done && outputs.length === simulation.outputTimes.length,
    failure,
    seconds,
    ...report,
    tracers: Object.fromEntries(tracers),
    secondsByPhase,
    gpuSecondsByPhase,
    outputs,
    velocityFile: simulation.setup.velocityFile?.decisions,
    scenario: simulation.scenario,
  };
  return `${JSON.stringify(summary, null, 2)}\n`;
}

/** The terms of a mass budget that matter, as a sum. */
function budgetText(mass: MassBudget): string {
  const terms = Object.entries({
    start: mass.start,
    released: mass.released,
    inflow: mass.inflow,
    outflow: -mass.outflow,
    sources: mass.sources - mass.released,
    dilation: mass.dilation,
    error: mass.error,
  });
  const largest = Math.max(...terms.map(([, value]) => Math.abs(value)));
  const shown = terms
    .filter(([name, value]) => Math.abs(value) > NEGLIGIBLE * largest || name === 'start' || name === 'error')
    .map(([name, value], i) =>
      i ? `${value < 0 ? '-' : '+'} ${name} ${rounded(Math.abs(value), 3)}` : `${name} ${rounded(value)}`,
    );
  return `mass ${rounded(mass.current)} = ${shown.join(' ')}`;
}

function tracerText([name, { range, l1Error, mass }]: [string, TracerRecord]): string {
  const error = l1Error === undefined ? [] : [`L1 error ${rounded(l1Error, 3)}`];
  return [`${name} from ${rounded(range[0])} to ${rounded(range[1])}`, ...error, budgetText(mass)].join(', ');
}

/** One output time in a line. Several tracers get a line each below it. */
export function outputLine({ time, date, nodes, tracers }: OutputRecord): string {
  const parts = Object.entries(tracers).map(tracerText);
  return [`${date ?? `t = ${rounded(time, 6)}`}: ${nodes} nodes`, ...parts].join(parts.length > 1 ? '\n  ' : ', ');
}
