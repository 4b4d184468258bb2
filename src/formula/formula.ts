export type Variable = 'x' | 'y' | 't' | 'u';
/** Half the width of a box along x, y or t. Only a formula's roughness uses it. */
export type Reach = 'dx' | 'dy' | 'dt';

/** Each variable is one number for all points, or one for each point. */
export type FormulaInputs = Readonly<
  Record<Variable, number | Float64Array> & Partial<Record<Reach, number | Float64Array>>
>;

/** A formula in f32. An origin, offsets from it and extents are each x, y, t, u. */
export interface FormulaShader {
  /** `fn NAME(offsets: vec4f, slot: u32) -> f32`. It needs shaders/formula.wgsl, and `formula_constant(slot)`. */
  readonly code: string;
  /** What `formula_constant` must give, from the function's slot on. */
  constants(origin: readonly number[]): number[];
  /** False if f32 would blur how the variables vary over these extents. */
  fitsF32(origin: readonly number[], extents: readonly number[]): boolean;
}

/** A user's formula or function of x, y, t and u. */
export interface Formula {
  /** Where it came from, for messages: `velocity.x`. */
  readonly place: string;
  /** Whether it may be discontinuous in x or y. A function may. */
  readonly mayJump: boolean;
  /** True for every allowed variable if it is a function. */
  uses(variable: Variable): boolean;
  at(x: number, y: number, t: number, u: number): number;
  /** Writes `count` values to `out`. Any count works, and `out` may be one of the inputs. */
  evaluate(inputs: FormulaInputs, out: Float64Array, count: number): void;
  /** Symbolic for a formula, by differences for a function. */
  derivative(variable: Variable): Formula;
  /** A bound on what samples may miss of it within the reaches of a point. Null for a function. */
  roughness(): Formula | null;
  /** The same between two times, in which its comparisons of t alone may be decided. Equal results are one object. */
  during(from: number, to: number): Formula;
  /** The formulas that it is the sum of. */
  summands(): Formula[];
  /** Null for a function. */
  wgsl(name: string): FormulaShader | null;
}
