import { InputError } from '../errors.js';
import { differentiate } from './derivative.js';
import type { Argument, Formula, FormulaContext, FormulaInputs, FormulaShader, Variable } from './formula.js';
import { combineFunctions } from './function.js';
import { Graph, type Term, termsOf, VARIABLE_BITS } from './graph.js';
import { Lowering } from './lower.js';
import type { Operation } from './operations.js';
import { Program } from './program.js';
import { roughnessOf } from './roughness.js';
import { readSyntax } from './syntax.js';
import { toWgsl } from './wgsl.js';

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

const JUMPS: readonly Operation[] = ['less', 'atMost', 'equal', 'floor', 'atan2'];
const single = new Float64Array(1);

class ParsedFormula implements Formula {
  readonly place: string;
  readonly tracers: readonly number[];
  readonly root: Term;
  private readonly graph: Graph;
  private readonly programs: (Program | undefined)[] = new Array(256).fill(undefined);
  /** The formulas made of the same graph, which keep their programs. */
  private readonly relatives: Map<Term, ParsedFormula>;
  private knownRoughness?: Formula;

  constructor(place: string, graph: Graph, root: Term, relatives = new Map<Term, ParsedFormula>()) {
    this.relatives = relatives;
    this.place = place;
    this.graph = graph;
    this.root = root;
    const terms = root.uses & VARIABLE_BITS.tracers ? termsOf(root) : [];
    this.tracers = terms.flatMap((term) =>
      term.kind === 'variable' && typeof term.name === 'number' ? term.name : [],
    );
  }

  get mayJump(): boolean {
    const inSpace = VARIABLE_BITS.x | VARIABLE_BITS.y;
    return termsOf(this.root).some(
      (term) => term.kind === 'operation' && term.uses & inSpace && JUMPS.includes(term.operation),
    );
  }

  uses(variable: Variable): boolean {
    return (this.root.uses & VARIABLE_BITS[variable]) !== 0;
  }

  at(x: number, y: number, t: number, u: number, tracers?: readonly number[]): number {
    this.evaluate({ x, y, t, u, tracers }, single, 1);
    return single[0];
  }

  evaluate(inputs: FormulaInputs, out: Float64Array, count: number): void {
    const varying =
      (typeof inputs.x === 'number' ? 0 : VARIABLE_BITS.x) |
      (typeof inputs.y === 'number' ? 0 : VARIABLE_BITS.y) |
      (typeof inputs.t === 'number' ? 0 : VARIABLE_BITS.t) |
      (typeof inputs.u === 'number' ? 0 : VARIABLE_BITS.u) |
      (typeof inputs.dx === 'object' ? VARIABLE_BITS.dx : 0) |
      (typeof inputs.dy === 'object' ? VARIABLE_BITS.dy : 0) |
      (typeof inputs.dt === 'object' ? VARIABLE_BITS.dt : 0) |
      (typeof inputs.tracers?.[0] === 'object' ? VARIABLE_BITS.tracers : 0);
    this.programs[varying] ??= new Program(this.root, varying);
    this.programs[varying].run(inputs, out, count);
  }

  derivative(argument: Argument): Formula {
    return this.withRoot(differentiate(this.graph, this.root, argument));
  }

  reversed(): Formula {
    const { graph } = this;
    return this.withRoot(graph.copy(this.root, graph.make('negate', graph.variable('t'))));
  }

  roughness(): Formula {
    this.knownRoughness ??= this.withRoot(roughnessOf(this.graph, this.root));
    return this.knownRoughness;
  }

  during(from: number, to: number): Formula {
    const { graph } = this;
    const box = { x: 0, y: 0, t: (from + to) / 2, u: 0, dt: (to - from) / 2 };
    const decided = new Map<Term, Term>();
    for (const term of termsOf(this.root)) {
      if (term.kind !== 'operation') continue;
      const isSwitch = term.uses === VARIABLE_BITS.t && JUMPS.includes(term.operation) && term.operation !== 'atan2';
      if (isSwitch) this.withRoot(term).roughness().evaluate(box, single, 1);
      const operands = term.operands.map((operand) => decided.get(operand) ?? operand);
      const isDecided = isSwitch && single[0] === 0;
      decided.set(
        term,
        isDecided ? graph.constant(this.withRoot(term).at(0, 0, box.t, 0)) : graph.make(term.operation, ...operands),
      );
    }
    return this.withRoot(decided.get(this.root) ?? this.root);
  }

  summands(): Formula[] {
    const found: Term[] = [];
    const waiting: [Term, boolean][] = [[this.root, false]];
    for (const [term, isNegated] of waiting) {
      const [operation, [a, b]] = term.kind === 'operation' ? [term.operation, term.operands] : [null, []];
      if (operation === 'negate') waiting.push([a, !isNegated]);
      else if (operation === 'add') waiting.push([a, isNegated], [b, isNegated]);
      else if (operation === 'subtract') waiting.push([a, isNegated], [b, !isNegated]);
      else found.push(isNegated ? this.graph.make('negate', term) : term);
    }
    return found.map((term) => this.withRoot(term));
  }

  plus(other: ParsedFormula): ParsedFormula {
    return this.withRoot(
      this.graph.make('add', this.root, other.graph === this.graph ? other.root : this.graph.copy(other.root)),
    );
  }

  wgsl(name: string): FormulaShader {
    return toWgsl(this.root, name);
  }

  private withRoot(root: Term): ParsedFormula {
    const formula = this.relatives.get(root) ?? new ParsedFormula(this.place, this.graph, root, this.relatives);
    this.relatives.set(root, formula);
    return formula;
  }
}

/** Null if there are none. */
export function sumOf(summands: readonly Formula[]): Formula | null {
  if (summands.length === 0) return null;
  return summands.reduce((a, b) =>
    a instanceof ParsedFormula && b instanceof ParsedFormula ? a.plus(b) : combineFunctions(a, b, (p, q) => p + q),
  );
}

export function productOf(a: Formula, b: Formula | number): Formula {
  const other = typeof b === 'number' ? parseFormula(String(b), { place: a.place, variables: [] }) : b;
  return a instanceof ParsedFormula && other instanceof ParsedFormula
    ? parseFormula('a * b', { place: a.place, variables: [], parts: { a, b: other } })
    : combineFunctions(a, other, (p, q) => p * q);
}

/** Parses a formula, or throws a `FormulaError`. The text is never run as code. */
export function parseFormula(text: string, { place, variables, tracers, parts = {} }: FormulaContext): Formula {
  const fail = (index: number, reason: string): never => {
    throw new FormulaError(place, index + 1, reason);
  };
  const graph = new Graph();
  const names = new Map<string, Term>();
  for (const name of variables) if (name !== 'u' || !tracers) names.set(name, graph.variable(name));
  for (const [k, name] of tracers?.names.entries() ?? []) names.set(name, graph.variable(k === tracers?.own ? 'u' : k));
  for (const [name, part] of Object.entries(parts)) names.set(name, graph.copy((part as ParsedFormula).root));
  return new ParsedFormula(place, graph, new Lowering(graph, names, fail).term(readSyntax(text, fail)));
}
