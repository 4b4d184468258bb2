import { type Graph, type Term, termsOf, VARIABLE_BITS } from './graph.js';
import type { Operation } from './operations.js';

type Operand = Term | number;

/** What a term can be within a box, and how much of that range may hide between samples. */
interface Enclosure {
  readonly low: Term;
  readonly high: Term;
  readonly rough: Term;
}

const SPACE_TIME = VARIABLE_BITS.x | VARIABLE_BITS.y | VARIABLE_BITS.t;
/** Three samples follow exp, sin and their kin while the argument varies by this much, and 1 / a over this factor. */
const SMOOTH_RANGE = 2;
/** It stands in for zero under a division or a logarithm, and is within the range of f32. */
const TINY = 1e-30;

/**
 * A bound on how far `root` may stray from a smooth function within x +- dx, y +- dy and t +- dt, at one u. It is
 * interval arithmetic, written out as terms. Only a comparison that may switch, a kink, or a function whose argument
 * varies widely is rough, and its share of the range is passed on to what is made from it.
 */
export function roughnessOf(graph: Graph, root: Term): Term {
  const intervals = new Intervals(graph);
  const known = new Map<Term, Enclosure>();
  for (const term of termsOf(root)) {
    const operands = term.kind === 'operation' ? term.operands.map((operand) => known.get(operand) as Enclosure) : [];
    known.set(term, intervals.enclose(term, operands));
  }
  return (known.get(root) as Enclosure).rough;
}

class Intervals {
  private readonly zero: Enclosure;

  constructor(private readonly graph: Graph) {
    const zero = graph.constant(0);
    this.zero = { low: zero, high: zero, rough: zero };
  }

  enclose(term: Term, [a, b, c]: Enclosure[]): Enclosure {
    if (term.kind === 'constant' || !(term.uses & SPACE_TIME)) return this.point(term);
    if (term.kind === 'variable') {
      const reach = this.graph.variable(`d${term.name as 'x' | 'y' | 't'}`);
      return { ...this.zero, low: this.of('subtract', term, reach), high: this.of('add', term, reach) };
    }
    const { operation } = term;
    switch (operation) {
      case 'add':
        return this.sum(a, b);
      case 'subtract':
        return this.sum(a, this.negative(b));
      case 'negate':
        return this.negative(a);
      case 'multiply':
      case 'strongProduct':
        return a === b ? this.product(this.size(a), this.size(a), true) : this.product(a, b);
      case 'divide':
        return this.product(a, this.reciprocal(b));
      case 'power':
        return this.power(a, b);
      case 'exp':
      case 'sinh':
      case 'tanh':
      case 'erf':
        return this.curved(operation, a);
      case 'erfc': {
        const { low, high, rough } = this.curved(operation, a);
        return { low: high, high: low, rough: this.of('negate', rough) };
      }
      case 'cosh':
        return this.curved(operation, this.size(a));
      case 'log':
        return this.logarithm(a);
      case 'sqrt':
        return this.inherit(this.of('sqrt', this.of('max', a.low, 0)), this.of('sqrt', this.of('max', a.high, 0)), a);
      case 'sin':
      case 'cos':
        return this.wave(operation, a);
      case 'tan':
        return this.product(this.wave('sin', a), this.reciprocal(this.wave('cos', a)));
      case 'atan2':
        return this.angle(a, b);
      case 'hypot': {
        const { low, high } = this.rising('hypot', this.size(a), this.size(b));
        return { low, high, rough: this.of('add', a.rough, b.rough) };
      }
      case 'abs':
        return { ...this.size(a), rough: this.larger(a, this.negative(a)).rough };
      case 'max':
        return this.larger(a, b);
      case 'min':
        return this.negative(this.larger(this.negative(a), this.negative(b)));
      case 'sign':
      case 'floor':
        return this.rising(operation, a);
      case 'less':
      case 'atMost':
        return this.whollyRough(this.of(operation, a.high, b.low), this.of(operation, a.low, b.high));
      case 'equal':
        return this.equality(a, b);
      case 'and':
      case 'or':
        return this.rising(operation, this.truth(a), this.truth(b));
      case 'select':
        return this.choice(this.truth(a), b, c);
    }
  }

  private of(operation: Operation, ...operands: Operand[]): Term {
    const { graph } = this;
    return graph.make(operation, ...operands.map((a) => (typeof a === 'number' ? graph.constant(a) : a)));
  }

  private point(term: Term): Enclosure {
    return { ...this.zero, low: term, high: term };
  }

  private width({ low, high }: Pick<Enclosure, 'low' | 'high'>): Term {
    return this.of('subtract', high, low);
  }

  private whollyRough(low: Term, high: Term): Enclosure {
    return { low, high, rough: this.width({ low, high }) };
  }

  /** An operation that rises with each operand, in jumps. */
  private rising(operation: Operation, ...operands: Enclosure[]): Enclosure {
    const [low, high] = (['low', 'high'] as const).map((end) => this.of(operation, ...operands.map((a) => a[end])));
    return this.whollyRough(low, high);
  }

  /** A function of `a` is rough by the same share of its range, or wholly where `isWide`. */
  private inherit(low: Term, high: Term, a: Enclosure, isWide: Operand = 0): Enclosure {
    const share = this.of('select', isWide, 1, this.of('divide', a.rough, this.of('max', this.width(a), TINY)));
    return { low, high, rough: this.of('strongProduct', this.width({ low, high }), share) };
  }

  private sum(a: Enclosure, b: Enclosure): Enclosure {
    return { ...this.rising('add', a, b), rough: this.of('add', a.rough, b.rough) };
  }

  private negative({ low, high, rough }: Enclosure): Enclosure {
    return { low: this.of('negate', high), high: this.of('negate', low), rough };
  }

  private size({ low, high, rough }: Enclosure): Enclosure {
    const nearest = this.of('max', this.of('max', low, this.of('negate', high)), 0);
    return { low: nearest, high: this.of('max', high, this.of('negate', low)), rough };
  }

  private product(a: Enclosure, b: Enclosure, arePositive = false): Enclosure {
    const times = (p: Term, q: Term): Term => this.of('strongProduct', p, q);
    const rough = this.of('add', times(this.size(a).high, b.rough), times(this.size(b).high, a.rough));
    const factor = b.low === b.high && b.low.kind === 'constant' ? b.low.value : 0;
    const corners = [times(a.low, b.low), times(a.high, b.high)];
    if (factor < 0) return { low: corners[1], high: corners[0], rough };
    if (factor > 0 || arePositive) return { low: corners[0], high: corners[1], rough };
    const all = [...new Set([...corners, times(a.low, b.high), times(a.high, b.low)])];
    const [low, high] = (['min', 'max'] as const).map((end) => all.reduce((p, q) => this.of(end, p, q)));
    return { low, high, rough };
  }

  private spansFactors(a: Enclosure): Term {
    const { low, high } = this.size(a);
    return this.of('less', this.of('multiply', low, SMOOTH_RANGE), high);
  }

  private reciprocal(a: Enclosure): Enclosure {
    if (a.low === a.high) return this.point(this.of('divide', 1, a.low));
    const holdsZero = this.of('atMost', this.size(a).low, 0);
    const low = this.of('divide', 1, this.of('select', holdsZero, -TINY, a.high));
    const high = this.of('divide', 1, this.of('select', holdsZero, TINY, a.low));
    return this.inherit(low, high, a, this.spansFactors(a));
  }

  private logarithm(a: Enclosure): Enclosure {
    const [low, high] = [a.low, a.high].map((end) => this.of('log', this.of('max', end, TINY)));
    return this.inherit(low, high, a, this.spansFactors(a));
  }

  private curved(operation: Operation, a: Enclosure): Enclosure {
    const isWide = this.of('less', SMOOTH_RANGE, this.width(a));
    return this.inherit(this.of(operation, a.low), this.of(operation, a.high), a, isWide);
  }

  /** A negative base has a power of either sign, unless the exponent is known to be even or to allow no such base. */
  private power(a: Enclosure, b: Enclosure): Enclosure {
    const size = this.curved('exp', this.product(b, this.logarithm(this.size(a))));
    if (b.low.kind === 'constant' && Math.abs(b.low.value % 2) !== 1) return size;
    return { ...size, low: this.of('select', this.of('less', a.low, 0), this.of('negate', size.high), size.low) };
  }

  /** Taylor's bound about the middle. */
  private wave(operation: 'sin' | 'cos', a: Enclosure): Enclosure {
    const middle = this.of('multiply', this.of('add', a.low, a.high), 0.5);
    const radius = this.of('multiply', this.width(a), 0.5);
    const slope = this.of('abs', this.of(operation === 'sin' ? 'cos' : 'sin', middle));
    const swing = this.of('multiply', radius, this.of('add', slope, this.of('multiply', radius, 0.5)));
    const value = this.of(operation, middle);
    const low = this.of('max', this.of('subtract', value, swing), -1);
    const high = this.of('min', this.of('add', value, swing), 1);
    return this.inherit(low, high, a, this.of('less', SMOOTH_RANGE, this.width(a)));
  }

  /** Away from its cut, the extremes of atan2 lie at corners. */
  private angle(a: Enclosure, b: Enclosure): Enclosure {
    const isCut = this.of('and', this.of('atMost', this.size(a).low, 0), this.of('atMost', b.low, 0));
    const corners = [a.low, a.high].flatMap((p) => [b.low, b.high].map((q) => this.of('atan2', p, q)));
    const [least, most] = (['min', 'max'] as const).map((end) => corners.reduce((p, q) => this.of(end, p, q)));
    const [low, high] = [this.of('select', isCut, -Math.PI, least), this.of('select', isCut, Math.PI, most)];
    return this.inherit(low, high, this.sum(a, b), this.of('less', 1, this.width({ low, high })));
  }

  /** The overlap of the two ranges bounds what a kink can hide. */
  private larger(a: Enclosure, b: Enclosure): Enclosure {
    const [aWins, bWins] = [this.of('subtract', a.high, b.low), this.of('subtract', b.high, a.low)];
    const overlap = this.of('max', this.of('min', aWins, bWins), 0);
    const shown = (wins: Term, rough: Term): Term => this.of('strongProduct', this.of('less', 0, wins), rough);
    const { low, high, rough: width } = this.rising('max', a, b);
    const rough = this.of('add', overlap, this.of('add', shown(aWins, a.rough), shown(bWins, b.rough)));
    return { low, high, rough: this.of('min', width, rough) };
  }

  private equality(a: Enclosure, b: Enclosure): Enclosure {
    const surely = this.of('and', this.of('atMost', a.high, b.low), this.of('atMost', b.high, a.low));
    return this.whollyRough(surely, this.of('and', this.of('atMost', a.low, b.high), this.of('atMost', b.low, a.high)));
  }

  private truth(a: Enclosure): Enclosure {
    const { low, high } = this.size(a);
    return this.whollyRough(this.of('less', 0, low), this.of('less', 0, high));
  }

  private choice(test: Enclosure, b: Enclosure, c: Enclosure): Enclosure {
    const either = this.whollyRough(this.of('min', b.low, c.low), this.of('max', b.high, c.high));
    const [low, high, rough] = (['low', 'high', 'rough'] as const).map((part) =>
      this.of('select', test.low, b[part], this.of('select', test.high, either[part], c[part])),
    );
    return { low, high, rough };
  }
}
