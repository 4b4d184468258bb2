import type { Formula } from '../formula/formula.js';
import type { Domain } from '../geometry/domain.js';
import type { TransportProblem } from '../transport/problem.js';
import { finiteValues, type ScenarioFormulas } from './formulas.js';

const PROBES = 500;
const LATER_TIMES = 16;
/** The steps of the R2 sequence. It covers a square evenly and misses round numbers, where 0/0 is usual. */
const STRIDES = [0.7548776662466927, 0.5698402909980532];

function probePoints({ x, y }: Domain): Float64Array {
  return Float64Array.from({ length: 2 * PROBES }, (_, i) => {
    const [low, high] = i % 2 ? y : x;
    return low + ((((i >> 1) + 1) * STRIDES[i % 2]) % 1) * (high - low);
  });
}

function probeTimes({ start, end }: TransportProblem['time']): number[] {
  const later = Array.from({ length: LATER_TIMES }, (_, k) => start + ((k + STRIDES[0]) / LATER_TIMES) * (end - start));
  return [start, ...later];
}

/** The probes moved onto the open sides, but for those where a velocity formula is known to let nothing in. */
function entryPoints(problem: TransportProblem, formulas: ScenarioFormulas, inner: Float64Array, t: number): number[] {
  const { velocity, flux } = formulas;
  const entries: number[] = [];
  for (let i = 0; i < PROBES; i++) {
    const [axis, side] = [i % 2 ? 'y' : 'x', (i >> 1) % 2] as const;
    if (problem.tracers[0].boundary[axis === 'x' ? 'left' : 'bottom'] !== 'open') continue;
    const x = axis === 'x' ? problem.domain.x[side] : inner[2 * i];
    const y = axis === 'y' ? problem.domain.y[side] : inner[2 * i + 1];
    if (flux || !velocity || (side ? -1 : 1) * velocity[axis].at(x, y, t, 0) > 0) entries.push(x, y);
  }
  return entries;
}

function termsOf({ velocity, flux, source }: ScenarioFormulas): Formula[] {
  return [velocity?.x, velocity?.y, flux?.x, flux?.y, source].filter((formula) => formula !== undefined);
}

/** The values of u are known only at the start. */
function probeTermsInU(formulas: ScenarioFormulas, points: Float64Array, start: number, u: Float64Array): void {
  for (const formula of termsOf(formulas)) if (formula.uses('u')) finiteValues(formula, points, start, u);
}

/** Refuses formulas that have no value over some part of the domain or of the run. It does not look at a table. */
export function probeFormulas(problem: TransportProblem, formulas: ScenarioFormulas): void {
  const points = probePoints(problem.domain);
  const { start } = problem.time;
  const { initial, inflow } = formulas;
  if (initial) probeTermsInU(formulas, points, start, finiteValues(initial, points, 0));
  for (const t of probeTimes(problem.time)) {
    for (const formula of termsOf(formulas)) {
      if (!formula.uses('u') && (t === start || formula.uses('t'))) finiteValues(formula, points, t);
    }
    if (inflow && t > start) finiteValues(inflow, Float64Array.from(entryPoints(problem, formulas, points, t)), t);
  }
}

/** The formulas that `probeFormulas` leaves out if the initial field is a table. */
export async function probeWithTable(problem: TransportProblem, formulas: ScenarioFormulas): Promise<void> {
  const points = probePoints(problem.domain);
  probeTermsInU(formulas, points, problem.time.start, await problem.tracers[0].initial(points));
}
