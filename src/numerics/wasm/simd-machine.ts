import type { Index, Machine, Variable, Vector } from '../machine.js';
import type { FunctionBuilder, Local } from './function-builder.js';
import { type Code, f64x2, i32 } from './instructions.js';
import { SimdArithmetic } from './simd-arithmetic.js';

/** One value of each of several problems, two problems to an entry. */
export type Lanes = readonly Code[];

type Unary = 'sqrt' | 'log' | 'exp' | 'abs';
type Binary = 'add' | 'subtract' | 'multiply' | 'divide' | 'min' | 'max' | 'withSign';

/**
 * Loops and arrays in WebAssembly, for 2 * width problems in step. More than one pair at a time shares the cost of
 * the loops and gives the processor independent sums to overlap.
 */
export class SimdMachine implements Machine<Lanes> {
  /** The memory that the vectors made so far need, from the address `scratch` on. */
  scratchBytes = 0;
  private readonly builder: FunctionBuilder;
  private readonly math: SimdArithmetic;
  private readonly scratch: Code;
  private readonly width: number;
  private readonly counters: Local[] = [];

  constructor(builder: FunctionBuilder, scratch: Code, width: number) {
    this.builder = builder;
    this.math = new SimdArithmetic(builder);
    this.scratch = scratch;
    this.width = width;
  }

  readonly add = this.binary('add');
  readonly subtract = this.binary('subtract');
  readonly multiply = this.binary('multiply');
  readonly divide = this.binary('divide');
  readonly min = this.binary('min');
  readonly max = this.binary('max');
  readonly withSign = this.binary('withSign');
  readonly sqrt = this.unary('sqrt');
  readonly log = this.unary('log');
  readonly exp = this.unary('exp');
  readonly abs = this.unary('abs');

  /** A value from the code for each pair of problems. */
  gather(pair: (index: number) => Code): Lanes {
    return Array.from({ length: this.width }, (_: unknown, index: number): Code => this.math.keep(pair(index)));
  }

  constant(value: number): Lanes {
    return new Array<Code>(this.width).fill(this.math.constant(value));
  }

  /** Machine code has no reader, so names and comments are dropped. */
  label(): void {}

  comment(): void {}

  vector(_name: string, length: number): Vector<Lanes> {
    const start = this.scratchBytes;
    this.scratchBytes += length * 16 * this.width;
    return {
      get: (index: Index): Lanes => {
        const [address, offset] = this.address(this.scratch, index, 16 * this.width);
        return this.gather((pair: number): Code => f64x2.load(address, start + offset + 16 * pair));
      },
      set: (index: Index, value: Lanes): void => {
        const [address, offset] = this.address(this.scratch, index, 16 * this.width);
        for (const [pair, code] of value.entries())
          this.builder.emit(f64x2.store(address, code, start + offset + 16 * pair));
      },
    };
  }

  variable(_name: string, initial: Lanes): Variable<Lanes> {
    const locals = initial.map((code: Code): Local => this.builder.local('v128', code));
    return {
      get: (): Lanes => this.gather((pair: number): Code => locals[pair]),
      set: (value: Lanes): void => {
        for (const [pair, local] of locals.entries()) this.builder.set(local, value[pair]);
      },
    };
  }

  loop(from: Index, to: Index, body: (i: Index) => void): void {
    this.builder.loop(this.integer(from), this.integer(to), (counter: Local): void => {
      body({ operation: 'counter', id: this.counters.push(counter) - 1 });
    });
  }

  /** base + stride * index, as code and a constant offset. Terms are added outermost first, to leave inner loops little. */
  address(base: Code, index: Index, stride: number): [Code, number] {
    if (typeof index === 'number') return [base, index * stride];
    if (index.operation !== 'add') return [i32.add(base, i32.multiply(this.integer(index), stride)), 0];
    const [outer, outerOffset] = this.address(base, index.left, stride);
    const [inner, innerOffset] = this.address(outer, index.right, stride);
    return [inner, outerOffset + innerOffset];
  }

  private integer(index: Index): Code {
    if (typeof index === 'number') return i32.constant(index);
    if (index.operation === 'counter') return this.counters[index.id];
    return i32[index.operation](this.integer(index.left), this.integer(index.right));
  }

  private unary(operation: Unary): (a: Lanes) => Lanes {
    return (a: Lanes): Lanes => a.map((x: Code): Code => this.math[operation](x));
  }

  private binary(operation: Binary): (a: Lanes, b: Lanes) => Lanes {
    return (a: Lanes, b: Lanes): Lanes => a.map((x: Code, pair: number): Code => this.math[operation](x, b[pair]));
  }
}
