import { polynomial } from '../numerics/expressions.js';
import { FunctionBuilder } from '../numerics/wasm/function-builder.js';
import { bits, type Code, f64x2, i32 } from '../numerics/wasm/instructions.js';
import { compileModule, createMemory, instantiate, type WasmFunctions } from '../numerics/wasm/module.js';
import { SimdArithmetic } from '../numerics/wasm/simd-arithmetic.js';
import { LOOPS, type Loop, type Operation } from './operations.js';

/** Points in one pass. The registers of a usual formula then stay in the first-level cache. */
export const BLOCK = 256;
const USUAL_REGISTERS = 64;

/** pi/2 in three parts. The first two have 33 bits, so their products with a count below 2^20 are exact. */
const QUARTER_TURN = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];
const LARGEST_REDUCIBLE = 1e6;
const LARGEST_EXPONENT = 700;
/** Adding this rounds a double to a whole number, which then stands in its low bits. */
const ROUNDER = 1.5 * 2 ** 52;

type Form = (math: SimdArithmetic, a: Code, b: Code, c: Code) => Code;

/** 1/first!, -1/(first + 2)!, ...: enough for full precision up to pi/4. */
function taylorTail(first: number): number[] {
  const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
  return Array.from({ length: 7 }, (_, k) => (-1) ** k / factorial(first + 2 * k));
}

function blend(mask: Code, ifSet: Code, otherwise: Code): Code {
  return bits.xor(otherwise, bits.and(bits.xor(otherwise, ifSet), mask));
}

/** sin(angle + quarters pi/2). */
function shiftedSine(math: SimdArithmetic, angle: Code, quarters: number): Code {
  const rounder = math.constant(ROUNDER + quarters);
  const quadrant = math.add(math.multiply(angle, math.constant(2 / Math.PI)), rounder);
  const count = math.subtract(quadrant, rounder);
  const r = QUARTER_TURN.reduce((rest, part) => math.subtract(rest, math.multiply(count, math.constant(part))), angle);
  const z = math.multiply(r, r);
  const sine = math.subtract(r, math.multiply(math.multiply(r, z), polynomial(math, taylorTail(3), z)));
  const drop = math.multiply(z, polynomial(math, [0.5, ...taylorTail(4).map((term) => -term)], z));
  const odd = bits.subtract(math.constant(0), bits.shiftRight(bits.shiftLeft(quadrant, 63), 63));
  const size = blend(odd, math.subtract(math.constant(1), drop), sine);
  return bits.xor(size, bits.shiftLeft(bits.shiftRight(quadrant, 1), 63));
}

const isZero = (math: SimdArithmetic, a: Code): Code => f64x2.equal(a, math.constant(0));

/** The operations that gain from working on two numbers at once. */
const FORMS: Readonly<Partial<Record<Operation, Form>>> = {
  add: (_, a, b) => f64x2.add(a, b),
  subtract: (_, a, b) => f64x2.subtract(a, b),
  multiply: (_, a, b) => f64x2.multiply(a, b),
  divide: (_, a, b) => f64x2.divide(a, b),
  strongProduct: (math, a, b) =>
    blend(bits.or(isZero(math, a), isZero(math, b)), math.constant(0), math.multiply(a, b)),
  negate: (math, a) => f64x2.multiply(a, math.constant(-1)),
  sqrt: (_, a) => f64x2.sqrt(a),
  abs: (_, a) => f64x2.abs(a),
  less: (math, a, b) => bits.and(f64x2.less(a, b), math.constant(1)),
  atMost: (math, a, b) => bits.and(f64x2.atMost(a, b), math.constant(1)),
  select: (math, a, b, c) => blend(isZero(math, a), c, b),
  // Either instruction keeps a NaN in its first operand only.
  min: (_, a, b) => blend(f64x2.equal(b, b), f64x2.min(a, b), b),
  max: (_, a, b) => blend(f64x2.equal(b, b), f64x2.max(a, b), b),
  exp: (math, a) => math.exp(a),
  sin: (math, a) => shiftedSine(math, a, 0),
  cos: (math, a) => shiftedSine(math, a, 1),
};

function loopOf(form: Form): FunctionBuilder {
  const builder = new FunctionBuilder(['i32', 'i32', 'i32', 'i32', 'i32']);
  const [bytes, out, ...operands] = builder.parameters;
  const math = new SimdArithmetic(builder);
  const pair = (offset: Code): void => {
    const [a, b, c] = operands.map((address) => f64x2.load(i32.add(address, offset)));
    builder.emit(f64x2.store(i32.add(out, offset), form(math, math.keep(a), b, c)));
  };
  builder.loop(0, bytes, pair, 16);
  return builder;
}

/** Registers in WebAssembly memory, with loops over them. They hold nothing between two evaluations. */
export class Workspace {
  private static shared: Workspace | undefined;
  readonly registers: readonly Float64Array[];
  private readonly functions: WasmFunctions;

  /** Formulas share one workspace, since an engine allows only so many memories. */
  static withRegisters(count: number): Workspace {
    if (!Workspace.shared || Workspace.shared.registers.length < count) {
      Workspace.shared = new Workspace(Math.max(USUAL_REGISTERS, 2 * count));
    }
    return Workspace.shared;
  }

  private constructor(count: number) {
    const memory = createMemory(8 * BLOCK * count);
    const loops = Object.entries(FORMS).map(([name, form]) => [name, loopOf(form)]);
    this.functions = instantiate(compileModule(Object.fromEntries(loops)), memory);
    this.registers = Array.from({ length: count }, (_, k) => new Float64Array(memory.buffer, 8 * BLOCK * k, BLOCK));
  }

  /** The fastest loop for an operation on these registers. Its result must not be one of its operands. */
  loop(operation: Operation): Loop {
    const simd = this.functions[operation];
    if (!simd) return LOOPS[operation];
    const loop: Loop = (n, out, a, b, c) => simd(8 * n, out.byteOffset, a.byteOffset, b.byteOffset, c.byteOffset);
    if (operation !== 'sin' && operation !== 'cos' && operation !== 'exp') return loop;
    const [least, most] = operation === 'exp' ? [-Infinity, LARGEST_EXPONENT] : [-LARGEST_REDUCIBLE, LARGEST_REDUCIBLE];
    return (n, out, a, b, c) => {
      loop(n, out, a, b, c);
      for (let i = 0; i < n; i++) if (!(a[i] >= least && a[i] <= most)) out[i] = Math[operation](a[i]);
    };
  }
}
