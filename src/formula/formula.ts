export type Variable = 'x' | 'y' | 't' | 'u';
/** In a tracer's source, u is its own value, and each other tracer is known by its number. */
export type Argument = Variable | number;
/** Half the width of a box along x, y or t. Only a formula's roughness uses it. */
export type Reach = 'dx' | 'dy' | 'dt';

/** Each variable is one number for all points, or one for each point. */
export type FormulaInputs = Readonly<
  Record<Variable, number | Float64Array> &
    Partial<Record<Reach, number | Float64Array>> & { tracers?: readonly number[] | readonly Float64Array[] }
>;

/** A formula in f32. An origin, offsets from it and extents are each x, y, t, u. */
export interface FormulaShader {
  /**
   * `fn NAME(offsets: vec4f, slot: u32) -> f32`. It needs shaders/formula.wgsl, `formula_constant(slot)`, and the array
   * `formula_tracers` if it uses other tracers.
   */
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
  /** The other tracers that it uses. */
  readonly tracers: readonly number[];
  /** True for every allowed variable if it is a function. */
  uses(variable: Variable): boolean;
  at(x: number, y: number, t: number, u: number, tracers?: readonly number[]): number;
  /** Writes `count` values to `out`. Any count works, and `out` may be one of the inputs. */
  evaluate(inputs: FormulaInputs, out: Float64Array, count: number): void;
  /** Symbolic for a formula, by differences for a function. */
  derivative(argument: Argument): Formula;
  /** A bound on what samples may miss of it within the reaches of a point. Null for a function. */
  roughness(): Formula | null;
  /** The same between two times, in which its comparisons of t alone may be decided. Equal results are one object. */
  during(from: number, to: number): Formula;
  /** The same with -t for t. */
  reversed(): Formula;
  /** The formulas that it is the sum of. */
  summands(): Formula[];
  /** Null for a function. */
  wgsl(name: string): FormulaShader | null;
}

export interface FormulaContext {
  /** Where the formula came from, for messages: `velocity.x`. */
  readonly place: string;
  /** The variables that it may use. A function gets them as its arguments, in this order. */
  readonly variables: readonly Variable[];
  /** In a tracer's source, the names of all the tracers stand in the place of u. A function gets them in one object. */
  readonly tracers?: {
    readonly names: readonly string[];
    /** -1 in a definition, which belongs to no tracer. */
    readonly own: number;
    /** In a flux only the tracer's own value is known, by its name or as u. */
    readonly ownOnly?: boolean;
  };
  /** The user's own parts. It may use one only if that depends on nothing but its variables and tracers. */
  readonly definitions?: Readonly<Record<string, Formula>>;
  /** Formulas in text that it may use by name. */
  readonly parts?: Readonly<Record<string, Formula>>;
}
