import { BUILT_INS, FUNCTION_NAMES } from './built-ins.js';
import type { Graph, Term } from './graph.js';
import type { Operation } from './operations.js';
import type { Fail, Syntax } from './syntax.js';

type Binary = Extract<Syntax, { type: 'BinaryExpression' }>;

/** The term that a name stands for. It is told where the name is, for messages. */
export type Meaning = (start: number) => Term;

const OPERATIONS: Readonly<Record<string, Operation>> = {
  '+': 'add',
  '-': 'subtract',
  '*': 'multiply',
  '/': 'divide',
  '^': 'power',
  '<': 'less',
  '<=': 'atMost',
  '==': 'equal',
  '&&': 'and',
  '||': 'or',
};
const OTHER_SPELLINGS = new Map([
  ['ln', 'log(x)'],
  ['log10', 'log(x)/log(10)'],
  ['pow', 'a^b'],
  ['e', 'exp(1)'],
  ['arctan', 'atan(x)'],
  ['arcsin', 'asin(x)'],
  ['arccos', 'acos(x)'],
  ['sech', '1/cosh(x)'],
  ['sgn', 'sign(x)'],
  ['ceil', '-floor(-x)'],
  ['round', 'floor(x + 0.5)'],
  ['if', 'condition ? a : b'],
  ['r', 'hypot(x, y)'],
  ['lon', 'x'],
  ['lat', 'y'],
]);

function isOrdering(node: Syntax): boolean {
  return node.type === 'BinaryExpression' && /^[<>]/.test(node.operator);
}

/** Checks the names in a syntax tree and turns it into terms. */
export class Lowering {
  private readonly graph: Graph;
  private readonly names: ReadonlyMap<string, Meaning>;
  private readonly fail: Fail;

  constructor(graph: Graph, names: ReadonlyMap<string, Meaning>, fail: Fail) {
    this.graph = graph;
    this.names = names;
    this.fail = fail;
  }

  term(node: Syntax): Term {
    const { graph } = this;
    const start = node.start ?? 0;
    switch (node.type) {
      case 'Literal':
        return typeof node.value === 'number'
          ? this.finite(graph.constant(node.value), start)
          : this.name(node.raw, start);
      case 'Identifier':
        return this.name(node.name, start);
      case 'UnaryExpression': {
        const operand = this.term(node.argument);
        if (node.operator === '!') return this.not(operand);
        return node.operator === '-' ? graph.make('negate', operand) : operand;
      }
      case 'BinaryExpression':
        return this.chain(node);
      case 'ConditionalExpression':
        return graph.make('select', this.term(node.test), this.term(node.consequent), this.term(node.alternate));
      case 'CallExpression':
        return this.finite(this.call(node.name, node.arguments, start), start);
      default:
        return this.name('this', start);
    }
  }

  /** A long sum leans to the left, deeper than the call stack would go. */
  private chain(top: Binary): Term {
    const links: Binary[] = [];
    let first: Syntax = top;
    for (; first.type === 'BinaryExpression'; first = first.left) links.push(first);
    let value = this.term(first);
    for (const link of links.reverse()) {
      const start = link.right.start ?? first.start ?? 0;
      if (isOrdering(link) && isOrdering(link.left) && !link.left.grouped) {
        this.fail(start, 'comparisons do not chain. Write a < x && x < b.');
      }
      value = this.finite(this.binary(link.operator, value, this.term(link.right)), start);
    }
    return value;
  }

  private binary(operator: string, a: Term, b: Term): Term {
    if (operator === '!=') return this.not(this.binary('==', a, b));
    if (operator.startsWith('>')) return this.binary(operator.replace('>', '<'), b, a);
    return this.graph.make(OPERATIONS[operator], a, b);
  }

  private not(term: Term): Term {
    return this.graph.make('equal', term, this.graph.constant(0));
  }

  private call(name: string, nodes: Syntax[], start: number): Term {
    const builtIn = BUILT_INS.get(name);
    if (!builtIn) {
      const isValue = name === 'pi' || this.names.has(name);
      const remedy = isValue ? `Write ${name}*(...) for a product.` : this.respelling(name);
      this.fail(start, `"${name}" is not a function. ${remedy ?? `The functions are ${FUNCTION_NAMES.join(', ')}.`}`);
    }
    const operands = nodes.map((node) => this.term(node));
    if (builtIn.arity === 1) {
      if (operands.length === 1) return builtIn.lower(this.graph, operands[0], operands[0]);
      this.fail(
        start,
        `${name} takes one argument, not ${operands.length}. Write ${name}(a), with a point in decimals.`,
      );
    }
    if (operands.length < 2 || (builtIn.arity === 2 && operands.length > 2)) {
      this.fail(start, `${name} takes two arguments, not ${operands.length}. Write ${name}(a, b).`);
    }
    return operands.reduce((a, b) => builtIn.lower(this.graph, a, b));
  }

  private name(name: string, start: number): Term {
    if (name === 'pi') return this.graph.constant(Math.PI);
    const meaning = this.names.get(name);
    if (meaning) return meaning(start);
    if (BUILT_INS.has(name)) this.fail(start, `${name} is a function. Write ${name}(...).`);
    const known = [...this.names.keys()].join(', ') || 'numbers';
    const remedy = this.respelling(name) ?? `This formula can use ${known} and pi.`;
    return this.fail(start, `"${name}" is not known here. ${remedy}`);
  }

  private respelling(name: string): string | undefined {
    const lower = name.toLowerCase();
    const spelling = [...FUNCTION_NAMES, ...this.names.keys(), 'pi'].includes(lower)
      ? lower
      : OTHER_SPELLINGS.get(lower);
    return spelling && spelling !== name ? `Write ${spelling}.` : undefined;
  }

  private finite(term: Term, start: number): Term {
    if (term.kind !== 'constant' || Number.isFinite(term.value)) return term;
    return this.fail(
      start,
      `this part comes to ${term.value}. Check it for a zero divisor or an argument out of range.`,
    );
  }
}
