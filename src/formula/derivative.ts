import type { Argument } from './formula.js';
import { bitOf, type Graph, type Term, termsOf } from './graph.js';

type OperationTerm = Extract<Term, { kind: 'operation' }>;

/** The derivative of `root`. Jumps count as flat, and a kink takes the slope of one side, or zero. */
export function differentiate(graph: Graph, root: Term, argument: Argument): Term {
  const slopes = new Map<Term, Term>();
  const slopeOf = (term: Term): Term => slopes.get(term) ?? graph.constant(0);
  for (const term of termsOf(root)) {
    if (!(term.uses & bitOf(argument))) continue;
    if (term.kind === 'operation') slopes.set(term, chainRule(graph, term, term.operands.map(slopeOf)));
    if (term.kind === 'variable' && term.name === argument) slopes.set(term, graph.constant(1));
  }
  return slopeOf(root);
}

function chainRule(graph: Graph, term: OperationTerm, [da, db, dc]: Term[]): Term {
  const [a, b] = term.operands;
  const one = graph.constant(1);
  const times = (p: Term, q: Term): Term => graph.make('strongProduct', p, q);
  const plus = (p: Term, q: Term): Term => graph.make('add', p, q);
  const minus = (p: Term, q: Term): Term => graph.make('subtract', p, q);
  const square = (p: Term): Term => graph.make('multiply', p, p);
  const over = (p: Term, q: Term): Term => times(p, graph.make('divide', one, q));
  switch (term.operation) {
    case 'add':
      return plus(da, db);
    case 'subtract':
      return minus(da, db);
    case 'negate':
      return graph.make('negate', da);
    case 'multiply':
    case 'strongProduct':
      return plus(times(da, b), times(a, db));
    case 'divide':
      return over(minus(da, times(term, db)), b);
    case 'power':
      return plus(
        times(da, times(b, graph.make('power', a, minus(b, one)))),
        times(db, times(term, graph.make('log', a))),
      );
    case 'select':
      return graph.make('select', a, db, dc);
    case 'sin':
      return times(da, graph.make('cos', a));
    case 'cos':
      return graph.make('negate', times(da, graph.make('sin', a)));
    case 'tan':
      return times(da, plus(one, square(term)));
    case 'atan2':
      return over(minus(times(b, da), times(a, db)), plus(square(a), square(b)));
    case 'sinh':
      return times(da, graph.make('cosh', a));
    case 'cosh':
      return times(da, graph.make('sinh', a));
    case 'tanh':
      return times(da, minus(one, square(term)));
    case 'erf':
    case 'erfc': {
      const height = graph.constant((term.operation === 'erf' ? 2 : -2) / Math.sqrt(Math.PI));
      return times(da, times(graph.make('exp', graph.make('negate', square(a))), height));
    }
    case 'exp':
      return times(da, term);
    case 'log':
      return over(da, a);
    case 'sqrt':
      return over(da, plus(term, term));
    case 'abs':
      return times(da, graph.make('sign', a));
    case 'min':
      return graph.make('select', graph.make('atMost', a, b), da, db);
    case 'max':
      return graph.make('select', graph.make('atMost', b, a), da, db);
    case 'hypot':
      return over(plus(times(a, da), times(b, db)), term);
    case 'less':
    case 'atMost':
    case 'equal':
    case 'and':
    case 'or':
    case 'sign':
    case 'floor':
      return graph.constant(0);
  }
}
