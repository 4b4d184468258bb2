export type Variable = 'x' | 'y' | 't' | 'u';

/** Each variable is one number for all points, or one for each point. */
export type FormulaInputs = Readonly<Record<Variable, number | Float64Array>>;

/** A user's formula or function of x, y, t and u. */
export interface Formula {
  /** Where it came from, for messages: `velocity.x`. */
  readonly place: string;
  /** True for every allowed variable if it is a function. */
  uses(variable: Variable): boolean;
  at(x: number, y: number, t: number, u: number): number;
  /** Writes `count` values to `out`. Any count works, and `out` may be one of the inputs. */
  evaluate(inputs: FormulaInputs, out: Float64Array, count: number): void;
  /** Symbolic for a formula, by differences for a function. */
  derivative(variable: Variable): Formula;
  /** `fn NAME(x: f32, y: f32, t: f32, u: f32) -> f32`, or null for a function. It needs shaders/formula.wgsl. */
  wgsl(name: string): string | null;
}
