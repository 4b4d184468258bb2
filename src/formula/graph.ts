import type { Argument, Reach, Variable } from './formula.js';
import { apply, type Operation } from './operations.js';

export const VARIABLE_BITS: Readonly<Record<Variable | Reach | 'tracers', number>> = {
  x: 1,
  y: 2,
  t: 4,
  u: 8,
  dx: 16,
  dy: 32,
  dt: 64,
  tracers: 128,
};

export function bitOf(name: Argument | Reach): number {
  return VARIABLE_BITS[typeof name === 'number' ? 'tracers' : name];
}

type TermBody =
  | { readonly kind: 'constant'; readonly value: number }
  | { readonly kind: 'variable'; readonly name: Argument | Reach }
  | { readonly kind: 'operation'; readonly operation: Operation; readonly operands: readonly Term[] };

export type Term = TermBody & {
  /** Higher than the id of every operand. */
  readonly id: number;
  /** The bits of the variables that it depends on. */
  readonly uses: number;
};

const COMMUTATIVE: ReadonlySet<Operation> = new Set(['add', 'multiply', 'strongProduct', 'equal', 'and', 'or']);
const LARGEST_PRODUCT_POWER = 64;

function constantOf(term: Term | undefined): number | undefined {
  return term?.kind === 'constant' ? term.value : undefined;
}

/** Makes terms. Equal terms are one object, and what is known beforehand is folded. */
export class Graph {
  private readonly terms = new Map<string, Term>();

  constant(value: number): Term {
    return this.intern(`${value}`, { kind: 'constant', value }, 0);
  }

  variable(name: Argument | Reach): Term {
    return this.intern(`variable ${name}`, { kind: 'variable', name }, bitOf(name));
  }

  /** Makes a term of any graph in this one. `replacements` stand for its variables. */
  copy(root: Term, replacements?: ReadonlyMap<Argument | Reach, Term>): Term {
    const copies = new Map<Term, Term>();
    for (const term of termsOf(root)) {
      if (term.kind === 'constant') copies.set(term, this.constant(term.value));
      else if (term.kind === 'variable') copies.set(term, replacements?.get(term.name) ?? this.variable(term.name));
      else copies.set(term, this.make(term.operation, ...term.operands.map((operand) => copies.get(operand) as Term)));
    }
    return copies.get(root) as Term;
  }

  make(operation: Operation, ...operands: Term[]): Term {
    const uses = operands.reduce((bits, operand) => bits | operand.uses, 0);
    if (uses === 0) {
      const [a, b, c] = operands.map(constantOf);
      return this.constant(apply(operation, a as number, b, c));
    }
    // A constant goes last, where `simplify` looks for it.
    if (COMMUTATIVE.has(operation)) operands.sort((a, b) => Number(!a.uses) - Number(!b.uses) || a.id - b.id);
    const key = `${operation} ${operands.map((operand) => operand.id)}`;
    return this.simplify(operation, operands) ?? this.intern(key, { kind: 'operation', operation, operands }, uses);
  }

  private simplify(operation: Operation, [a, b, c]: Term[]): Term | undefined {
    const left = constantOf(a);
    const right = constantOf(b);
    switch (operation) {
      case 'add':
        return right === 0 ? a : undefined;
      case 'subtract':
        if (left === 0) return this.make('negate', b);
        return right === 0 ? a : undefined;
      case 'strongProduct':
        return Number.isFinite(right) ? this.make('multiply', a, b) : undefined;
      case 'multiply':
        if (right === 0) return b;
        if (right === -1) return this.make('negate', a);
        return right === 1 ? a : undefined;
      case 'divide':
        if (left === 0) return a;
        return right === 1 ? a : undefined;
      case 'negate':
        return a.kind === 'operation' && a.operation === 'negate' ? a.operands[0] : undefined;
      case 'power':
        return right === undefined ? undefined : this.constantPower(a, right);
      case 'select':
        if (left !== undefined) return left !== 0 ? b : c;
        return b === c ? b : undefined;
      default:
        return undefined;
    }
  }

  private constantPower(base: Term, exponent: number): Term | undefined {
    if (exponent === 0.5) return this.make('sqrt', base);
    if (!Number.isInteger(exponent) || Math.abs(exponent) > LARGEST_PRODUCT_POWER) return undefined;
    if (exponent === 0) return this.constant(1);
    if (exponent === 1) return base;
    if (exponent < 0) return this.make('divide', this.constant(1), this.make('power', base, this.constant(-exponent)));
    const half = this.make('power', base, this.constant(exponent >> 1));
    const square = this.make('multiply', half, half);
    return exponent % 2 ? this.make('multiply', square, base) : square;
  }

  private intern(key: string, body: TermBody, uses: number): Term {
    let term = this.terms.get(key);
    if (!term) {
      term = { ...body, id: this.terms.size, uses };
      this.terms.set(key, term);
    }
    return term;
  }
}

/** Every term that `root` needs, each after its operands. */
export function termsOf(root: Term): Term[] {
  const found = new Set([root]);
  for (const term of found) {
    if (term.kind === 'operation') for (const operand of term.operands) found.add(operand);
  }
  return [...found].sort((a, b) => a.id - b.id);
}
