import { InputError } from '../errors.js';
import { differentiate } from './derivative.js';
import type { Argument, Formula, FormulaContext, FormulaInputs, FormulaShader, Variable } from './formula.js';
import { combineFunctions } from './function.js';
import { Graph, type Term, termsOf, VARIABLE_BITS } from './graph.js';
import { Lowering, type Meaning } from './lower.js';
import type { Operation } from './operations.js';
import { Program } from './program.js';
import { roughnessOf } from './roughness.js';
import { type Fail, readSyntax } from './syntax.js';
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

const STEPS: readonly Operation[] = ['less', 'atMost', 'equal', 'floor', 'sign'];

/** atan2(a, b) jumps where a changes sign and b is negative, which it never does as asin, acos or atan. */
function isJump(term: Term): boolean {
  if (term.kind !== 'operation') return false;
  const isNeverNegative = (operand: Term): boolean =>
    operand.kind === 'constant' ? operand.value > 0 : operand.kind === 'operation' && operand.operation === 'sqrt';
  return term.operation === 'atan2' ? !term.operands.some(isNeverNegative) : STEPS.includes(term.operation);
}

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
    return termsOf(this.root).some((term) => term.uses & inSpace && isJump(term));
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
    return this.withRoot(graph.copy(this.root, new Map([['t', graph.make('negate', graph.variable('t'))]])));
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
      const isSwitch = term.uses === VARIABLE_BITS.t && STEPS.includes(term.operation);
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

/** What a definition depends on, and the formula that uses it may not. */
function barredInput(part: Formula, { variables, tracers }: FormulaContext): string | undefined {
  const variable = (['x', 'y', 't', 'u'] as const).find((name) => part.uses(name) && !variables.includes(name));
  if (variable) return variable;
  if (!tracers) return part.tracers.length > 0 ? 'a tracer' : undefined;
  return tracers.ownOnly ? tracers.names[part.tracers.find((k) => k !== tracers.own) ?? -1] : undefined;
}

function namesIn(graph: Graph, context: FormulaContext, fail: Fail): Map<string, Meaning> {
  const { variables, tracers, definitions = {}, parts = {} } = context;
  const known = new Map<string, Term>();
  const knowsU = !tracers || (!tracers.names.includes('u') && (tracers.ownOnly || tracers.own < 0));
  for (const name of variables) if (name !== 'u' || knowsU) known.set(name, graph.variable(name));
  for (const [k, name] of tracers?.names.entries() ?? []) {
    if (k === tracers?.own) known.set(name, graph.variable('u'));
    else if (!tracers?.ownOnly) known.set(name, graph.variable(k));
  }
  const names = new Map<string, Meaning>([...known].map(([name, term]) => [name, (): Term => term]));
  for (const [name, part] of Object.entries(parts)) names.set(name, () => graph.copy((part as ParsedFormula).root));
  for (const [name, part] of Object.entries(definitions)) {
    names.set(name, (start) => {
      const barred = barredInput(part, context);
      const remedy = known.size > 0 ? `Use only ${[...known.keys()].join(', ')} here.` : 'Use only constants here.';
      if (barred) fail(start, `"${name}" depends on ${barred}, which this formula cannot. ${remedy}`);
      return graph.copy((part as ParsedFormula).root, tracers && new Map([[tracers.own, graph.variable('u')]]));
    });
  }
  return names;
}

/** Parses a formula, or throws a `FormulaError`. The text is never run as code. */
export function parseFormula(text: string, context: FormulaContext): Formula {
  const fail: Fail = (index, reason) => {
    throw new FormulaError(context.place, index + 1, reason);
  };
  const graph = new Graph();
  const lowering = new Lowering(graph, namesIn(graph, context, fail), fail);
  return new ParsedFormula(context.place, graph, lowering.term(readSyntax(text, fail)));
}
