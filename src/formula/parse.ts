import { InputError } from '../errors.js';
import { differentiate } from './derivative.js';
import type { Formula, FormulaInputs, FormulaShader, Variable } from './formula.js';
import { Graph, type Term, VARIABLE_BITS } from './graph.js';
import { Lowering } from './lower.js';
import { Program } from './program.js';
import { readSyntax } from './syntax.js';
import { toWgsl } from './wgsl.js';

export interface FormulaContext {
  /** Where the formula came from, for messages: `velocity.x`. */
  readonly place: string;
  /** The variables that it may use. A function gets them as its arguments, in this order. */
  readonly variables: readonly Variable[];
}

/** A fault in the text of a formula. */
export class FormulaError extends InputError {
  readonly place: string;
  /** Counted from 1. */
  readonly column: number;
  /** The cause and the remedy, without the place. */
  readonly reason: string;

  constructor(place: string, column: number, reason: string) {
    super(`${place}, column ${column}: ${reason}`);
    this.place = place;
    this.column = column;
    this.reason = reason;
  }
}

const single = new Float64Array(1);

class ParsedFormula implements Formula {
  readonly place: string;
  private readonly graph: Graph;
  private readonly root: Term;
  private readonly programs: (Program | undefined)[] = new Array(16).fill(undefined);

  constructor(place: string, graph: Graph, root: Term) {
    this.place = place;
    this.graph = graph;
    this.root = root;
  }

  uses(variable: Variable): boolean {
    return (this.root.uses & VARIABLE_BITS[variable]) !== 0;
  }

  at(x: number, y: number, t: number, u: number): number {
    this.evaluate({ x, y, t, u }, single, 1);
    return single[0];
  }

  evaluate(inputs: FormulaInputs, out: Float64Array, count: number): void {
    const varying =
      (typeof inputs.x === 'number' ? 0 : VARIABLE_BITS.x) |
      (typeof inputs.y === 'number' ? 0 : VARIABLE_BITS.y) |
      (typeof inputs.t === 'number' ? 0 : VARIABLE_BITS.t) |
      (typeof inputs.u === 'number' ? 0 : VARIABLE_BITS.u);
    this.programs[varying] ??= new Program(this.root, varying);
    this.programs[varying].run(inputs, out, count);
  }

  derivative(variable: Variable): Formula {
    return new ParsedFormula(this.place, this.graph, differentiate(this.graph, this.root, variable));
  }

  wgsl(name: string): FormulaShader {
    return toWgsl(this.root, name);
  }
}

/** Parses a formula, or throws a `FormulaError`. The text is never run as code. */
export function parseFormula(text: string, { place, variables }: FormulaContext): Formula {
  const fail = (index: number, reason: string): never => {
    throw new FormulaError(place, index + 1, reason);
  };
  const graph = new Graph();
  return new ParsedFormula(place, graph, new Lowering(graph, variables, fail).term(readSyntax(text, fail)));
}
