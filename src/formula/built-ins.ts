import type { Graph, Term } from './graph.js';
import type { Operation } from './operations.js';

/** A function that formulas can call. One of `many` arguments is applied to two at a time. */
interface BuiltIn {
  readonly arity: 1 | 2 | 'many';
  lower(graph: Graph, a: Term, b: Term): Term;
}

function operations(arity: BuiltIn['arity'], ...names: Operation[]): [string, BuiltIn][] {
  return names.map((name) => [
    name,
    { arity, lower: (graph, a, b) => (arity === 1 ? graph.make(name, a) : graph.make(name, a, b)) },
  ]);
}

/** sqrt(1 - a^2), factored so that it keeps its digits near 1 and -1. */
function otherLeg(graph: Graph, a: Term): Term {
  const one = graph.constant(1);
  return graph.make('sqrt', graph.make('multiply', graph.make('subtract', one, a), graph.make('add', one, a)));
}

/** a - b floor(a/b), which has the sign of b. */
function modulo(graph: Graph, a: Term, b: Term): Term {
  return graph.make('subtract', a, graph.make('multiply', b, graph.make('floor', graph.make('divide', a, b))));
}

export const BUILT_INS: ReadonlyMap<string, BuiltIn> = new Map<string, BuiltIn>([
  ...operations(1, 'sin', 'cos', 'tan'),
  ['asin', { arity: 1, lower: (graph, a) => graph.make('atan2', a, otherLeg(graph, a)) }],
  ['acos', { arity: 1, lower: (graph, a) => graph.make('atan2', otherLeg(graph, a), a) }],
  ['atan', { arity: 1, lower: (graph, a) => graph.make('atan2', a, graph.constant(1)) }],
  ...operations(1, 'sinh', 'cosh', 'tanh', 'exp', 'log', 'sqrt', 'erf', 'erfc', 'abs', 'sign', 'floor'),
  ['mod', { arity: 2, lower: modulo }],
  ...operations(2, 'atan2'),
  ...operations('many', 'min', 'max', 'hypot'),
]);

export const FUNCTION_NAMES: readonly string[] = [...BUILT_INS.keys()];
