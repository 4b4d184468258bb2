import type { Formula, Variable } from '../formula/formula.js';
import { wrapFunction } from '../formula/function.js';
import { parseFormula } from '../formula/parse.js';
import type { FormulaPair, PointValues } from '../transport/problem.js';
import type { Scenario } from './scenario.js';
import { ScenarioError } from './scenario-error.js';

type AnyExpression = string | number | ((...variables: never) => number);

export const PLANE: readonly Variable[] = ['x', 'y'];
const SPACE_TIME: readonly Variable[] = ['x', 'y', 't'];

/** The formulas of a scenario. One is absent if its key is, or if a file takes its place. */
export interface ScenarioFormulas {
  readonly velocity?: FormulaPair;
  readonly flux?: FormulaPair;
  readonly source?: Formula;
  readonly inflow?: Formula;
  readonly initial?: Formula;
  readonly exact?: Formula;
}

export function compile(expression: AnyExpression, place: string, variables: readonly Variable[]): Formula {
  return typeof expression === 'function'
    ? wrapFunction(expression, { place, variables })
    : parseFormula(String(expression), { place, variables });
}

export function compileFormulas({ velocity, flux, source, boundary, initial, exact }: Scenario): ScenarioFormulas {
  const one = (expression: AnyExpression | undefined, place: string, variables = SPACE_TIME): Formula | undefined =>
    expression === undefined ? undefined : compile(expression, place, variables);
  const pair = (both: Record<'x' | 'y', AnyExpression>, place: string, variables = SPACE_TIME): FormulaPair => ({
    x: compile(both.x, `${place}.x`, variables),
    y: compile(both.y, `${place}.y`, variables),
  });
  return {
    velocity: velocity && !('file' in velocity) ? pair(velocity, 'velocity') : undefined,
    flux: flux && pair(flux, 'flux', ['u']),
    source: one(source, 'source', [...SPACE_TIME, 'u']),
    inflow: one(boundary?.inflow, 'boundary.inflow'),
    initial: typeof initial === 'object' ? undefined : compile(initial, 'initial', PLANE),
    exact: typeof exact === 'object' ? one(exact.formula, 'exact.formula') : one(exact, 'exact'),
  };
}

/** The formula at x, y pairs. A value that is not finite is the user's fault, and is reported with its place. */
export function finiteValues(formula: Formula, points: Float64Array, t: number, u: Float64Array | 0 = 0): Float64Array {
  const count = points.length / 2;
  const x = new Float64Array(count);
  const y = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    x[i] = points[2 * i];
    y[i] = points[2 * i + 1];
  }
  const values = new Float64Array(count);
  formula.evaluate({ x, y, t, u }, values, count);
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad < 0) return values;

  const point = Object.entries({ x: x[bad], y: y[bad], t, u: u === 0 ? u : u[bad] });
  const used = point.filter(([name]) => formula.uses(name as Variable));
  const where = used.map(([name, value]) => `${name} = ${Number(value.toPrecision(6))}`).join(', ');
  throw new ScenarioError(
    formula.place,
    `it is ${values[bad]}${where && ` at ${where}`}. Make it finite there, for example with max(...) or a ? b : c.`,
  );
}

export function fieldOf(formula: Formula): PointValues {
  return (points) => finiteValues(formula, points, 0);
}
