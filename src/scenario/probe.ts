import type { Formula } from '../formula/formula.js';
import type { Domain } from '../geometry/domain.js';
import { type FormulaPair, SIDE_NAMES, type TracerProblem, type TransportProblem } from '../transport/problem.js';
import { type Circumstances, finiteValues, valuesOf, whereIs } from './formulas.js';
import { ScenarioError } from './scenario-error.js';

const PROBES = 500;
const LATER_TIMES = 16;
/** The steps of the R2 sequence. It covers a square evenly and misses round numbers, where 0/0 is usual. */
const STRIDES = [0.7548776662466927, 0.5698402909980532];

function spreadOver({ x, y }: Domain, count: number): Float64Array {
  return Float64Array.from({ length: 2 * count }, (_, i) => {
    const [low, high] = i % 2 ? y : x;
    return low + ((((i >> 1) + 1) * STRIDES[i % 2]) % 1) * (high - low);
  });
}

function probeTimes({ start, end }: TransportProblem['time']): number[] {
  const later = Array.from({ length: LATER_TIMES }, (_, k) => start + ((k + STRIDES[0]) / LATER_TIMES) * (end - start));
  return [start, ...later];
}

function pointsWhere(points: Float64Array, isKept: (index: number) => boolean): Float64Array {
  return points.filter((_, i) => isKept(i >> 1));
}

function outsideSolids({ solid }: TransportProblem, points: Float64Array): Float64Array {
  if (!solid) return points;
  const inside = finiteValues(solid, points);
  return pointsWhere(points, (i) => inside[i] === 0);
}

function innerPoints(problem: TransportProblem): Float64Array {
  // A narrow channel may slip between the usual few.
  for (const count of [PROBES, 400 * PROBES]) {
    const points = outsideSolids(problem, spreadOver(problem.domain, count));
    if (points.length > 0) return points.subarray(0, 2 * PROBES);
  }
  throw new ScenarioError(
    'domain.solid',
    'it is true everywhere. Make it true only inside obstacles, as in "hypot(x, y) < 1".',
  );
}

/** Sides are numbered as in `SIDE_NAMES`. */
function sidePoints(problem: TransportProblem, side: number): Float64Array {
  const axis = side < 2 ? 'x' : 'y';
  const edge = problem.domain[axis][side % 2];
  return outsideSolids(problem, spreadOver({ ...problem.domain, [axis]: [edge, edge] }, PROBES / 4));
}

function formulaVelocity({ velocity }: TransportProblem): FormulaPair | undefined {
  return velocity && !('record' in velocity) ? velocity : undefined;
}

function present(formulas: readonly (Formula | undefined)[]): Formula[] {
  return formulas.filter((formula) => formula !== undefined);
}

function termsOf({ flux, source }: TracerProblem): Formula[] {
  return present([flux?.x, flux?.y, source]);
}

function usesTracers(formula: Formula): boolean {
  return formula.uses('u') || formula.tracers.length > 0;
}

/** The tracers' values are known only at the start. A term that needs one that is not given is left out. */
function probeTermsInTracers(
  problem: TransportProblem,
  points: Float64Array,
  values: readonly (Float64Array | undefined)[],
): void {
  const { start: t, backward } = problem.time;
  const tracers = values.map((column) => column ?? new Float64Array(points.length / 2));
  problem.tracers.forEach((tracer, own) => {
    for (const formula of termsOf(tracer).filter(usesTracers)) {
      const needed = formula.uses('u') ? [own, ...formula.tracers] : formula.tracers;
      if (needed.every((k) => values[k])) finiteValues(formula, points, { t, u: tracers[own], tracers, backward });
    }
  });
}

function probeDiffusion(diffusion: Formula, points: Float64Array, when: Circumstances): void {
  const values = finiteValues(diffusion, points, when);
  const bad = values.findIndex((value) => value < 0);
  if (bad < 0) return;
  const cause = `it is ${Number(values[bad].toPrecision(6))}${whereIs(diffusion, points, bad, when)}`;
  throw new ScenarioError(diffusion.place, `${cause}. Keep it at 0 or more, for example with max(..., 0).`);
}

/** An inflow needs no value where a velocity formula is known to let nothing in. */
function probeSide(problem: TransportProblem, side: number, points: Float64Array, when: Circumstances): void {
  const across = formulaVelocity(problem)?.[side < 2 ? 'x' : 'y'];
  for (const { boundary, flux } of problem.tracers) {
    const condition = boundary[SIDE_NAMES[side]];
    if (typeof condition === 'object')
      finiteValues('value' in condition ? condition.value : condition.flux, points, when);
    if (condition !== 'open' || !boundary.inflow) continue;
    const speeds = across && !flux ? valuesOf(across, points, when) : undefined;
    finiteValues(
      boundary.inflow,
      pointsWhere(points, (i) => !speeds || (side % 2 ? -speeds[i] : speeds[i]) > 0),
      when,
    );
  }
}

/** Refuses formulas that have no value over some part of the domain or of the run. It does not look at a table. */
export function probeFormulas(problem: TransportProblem): void {
  const { tracers, time } = problem;
  const points = innerPoints(problem);
  const sides = SIDE_NAMES.map((_, side) => sidePoints(problem, side));
  probeTermsInTracers(
    problem,
    points,
    tracers.map(({ initialFormula }) => initialFormula && finiteValues(initialFormula, points)),
  );
  const velocity = formulaVelocity(problem) ?? problem.addedVelocity;
  const terms = present([velocity?.x, velocity?.y, ...tracers.flatMap(termsOf)]).filter((term) => !usesTracers(term));
  const diffusions = tracers.flatMap(({ diffusion }) => (typeof diffusion === 'object' ? diffusion : []));
  for (const t of probeTimes(time)) {
    const when = { t, backward: time.backward };
    const isDue = (formula: Formula): boolean => t === time.start || formula.uses('t');
    for (const term of terms.filter(isDue)) finiteValues(term, points, when);
    for (const diffusion of diffusions.filter(isDue)) probeDiffusion(diffusion, points, when);
    if (t > time.start) for (const [side, onSide] of sides.entries()) probeSide(problem, side, onSide, when);
  }
}

/** The formulas that `probeFormulas` leaves out if an initial field is a table. */
export async function probeWithTables(problem: TransportProblem): Promise<void> {
  const points = innerPoints(problem);
  probeTermsInTracers(problem, points, await Promise.all(problem.tracers.map(({ initial }) => initial(points))));
}
