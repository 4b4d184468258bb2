import type { Formula, FormulaContext, Variable } from '../formula/formula.js';
import { wrapFunction } from '../formula/function.js';
import { parseFormula } from '../formula/parse.js';
import type { PointValues } from '../transport/problem.js';
import type { Constant } from './scenario.js';
import { ScenarioError } from './scenario-error.js';

export type AnyExpression = string | number | ((...variables: never) => number);
/** The compiled entries of `define`. */
export type Definitions = Readonly<Record<string, Formula>>;

export const PLANE: readonly Variable[] = ['x', 'y'];
export const SPACE_TIME: readonly Variable[] = ['x', 'y', 't'];

export function compile(
  expression: AnyExpression,
  place: string,
  variables: readonly Variable[],
  definitions?: Definitions,
  tracers?: FormulaContext['tracers'],
): Formula {
  return typeof expression === 'function'
    ? wrapFunction(expression, { place, variables, tracers: tracers?.ownOnly ? undefined : tracers })
    : parseFormula(String(expression), { place, variables, definitions, tracers });
}

export function constantOf(value: Constant, place: string, definitions: Definitions): number {
  return typeof value === 'number' ? value : compile(value, place, [], definitions).at(0, 0, 0, 0);
}

export function aboveZero(value: number, place: string): number {
  if (value > 0 && Number.isFinite(value)) return value;
  throw new ScenarioError(place, `it cannot be ${value}. Give a number above 0.`);
}

export function atLeastZero(value: number, place: string): number {
  if (value >= 0) return value;
  throw new ScenarioError(place, `it cannot be ${value}. Give a number, 0 or more.`);
}

/** What a formula is evaluated at, besides its points. */
export interface Circumstances {
  readonly t?: number;
  readonly u?: Float64Array;
  readonly tracers?: readonly Float64Array[];
  /** True if the formula is in the time -t. */
  readonly backward?: boolean;
}

/** The formula at x, y pairs. */
export function valuesOf(
  formula: Formula,
  points: Float64Array,
  { t = 0, u, tracers }: Circumstances = {},
): Float64Array {
  const count = points.length / 2;
  const x = new Float64Array(count);
  const y = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    x[i] = points[2 * i];
    y[i] = points[2 * i + 1];
  }
  const values = new Float64Array(count);
  formula.evaluate({ x, y, t, u: u ?? 0, tracers }, values, count);
  return values;
}

/** " at x = 1, t = 2" for one of the points, with only the variables that the formula uses. */
export function whereIs(formula: Formula, points: Float64Array, index: number, circumstances: Circumstances): string {
  const { t = 0, u, backward } = circumstances;
  const point = { x: points[2 * index], y: points[2 * index + 1], t: backward ? -t : t, u: u?.[index] ?? 0 };
  const used = Object.entries(point).filter(([name]) => formula.uses(name as Variable));
  const where = used.map(([name, value]) => `${name} = ${Number(value.toPrecision(6))}`).join(', ');
  return where && ` at ${where}`;
}

/** A value that is not finite is the user's fault, and is reported with its place. Inside `solid` it counts as 0. */
export function finiteValues(
  formula: Formula,
  points: Float64Array,
  circumstances: Circumstances = {},
  solid?: Formula,
): Float64Array {
  const values = valuesOf(formula, points, circumstances);
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    if (!solid?.at(points[2 * i], points[2 * i + 1], 0, 0)) {
      const cause = `it is ${values[i]}${whereIs(formula, points, i, circumstances)}`;
      throw new ScenarioError(formula.place, `${cause}. Make it finite there, for example with max(...) or a ? b : c.`);
    }
    values[i] = 0;
  }
  return values;
}

export function fieldOf(formula: Formula, solid?: Formula): PointValues {
  return (points) => finiteValues(formula, points, {}, solid);
}
