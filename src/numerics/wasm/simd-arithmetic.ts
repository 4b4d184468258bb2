import { polynomial } from '../expressions.js';
import type { Operations } from '../machine.js';
import type { FunctionBuilder } from './function-builder.js';
import { bits, type Code, f64x2 } from './instructions.js';

/** A Chebyshev fit of (2 atanh(s) / s - 2) / s^2 as a polynomial in s^2, for |s| <= 3 - sqrt(8). */
const ATANH_TAIL = [
  0.666666666666667, 0.3999999999989889, 0.28571428626253836, 0.22222211089379493, 0.18182892432537032,
  0.15331611722050653, 0.14617807153462828,
];
/** 1, 1, then a Chebyshev fit of (exp(r) - 1 - r) / r^2 for |r| <= ln(2) / 2. */
const EXP_SERIES = [
  1, 1, 0.5000000000000001, 0.16666666666666669, 0.041666666666623824, 0.008333333333330039, 0.0013888888917367081,
  0.00019841269863171557, 2.4801521057868204e-5, 2.7557268276905696e-6, 2.7620201591031547e-7, 2.5100472505694996e-8,
];
/** ln 2 in two parts. The first is so short that its product with an exponent is exact. */
const LN2_HEAD = 45426 / 65536;
const LN2_TAIL = 1.4286068203094173e-6;
/** Adding this rounds a double to a whole number, which then stands in its low bits. */
const ROUNDER = 1.5 * 2 ** 52;
const EXP_LIMIT = 708;

/** Arithmetic on two doubles at once. Every result is kept in a local of the function being built. */
export class SimdArithmetic implements Operations<Code> {
  private readonly builder: FunctionBuilder;

  constructor(builder: FunctionBuilder) {
    this.builder = builder;
  }

  keep(value: Code): Code {
    return this.builder.local('v128', value);
  }

  constant(value: number): Code {
    return this.builder.pair(value);
  }

  add(a: Code, b: Code): Code {
    return this.keep(f64x2.add(a, b));
  }

  subtract(a: Code, b: Code): Code {
    return this.keep(f64x2.subtract(a, b));
  }

  multiply(a: Code, b: Code): Code {
    return this.keep(f64x2.multiply(a, b));
  }

  divide(a: Code, b: Code): Code {
    return this.keep(f64x2.divide(a, b));
  }

  min(a: Code, b: Code): Code {
    return this.keep(f64x2.min(a, b));
  }

  max(a: Code, b: Code): Code {
    return this.keep(f64x2.max(a, b));
  }

  sqrt(a: Code): Code {
    return this.keep(f64x2.sqrt(a));
  }

  abs(a: Code): Code {
    return this.keep(f64x2.abs(a));
  }

  withSign(magnitude: Code, source: Code): Code {
    return this.keep(bits.or(magnitude, bits.shiftLeft(bits.shiftRight(source, 63), 63)));
  }

  /** For a normal x > 0. With x = 2^e m and m within sqrt(2) of 1, ln x = e ln 2 + 2 atanh((m - 1) / (m + 1)). */
  log(x: Code): Code {
    const one = this.constant(1);
    const biased = this.keep(bits.shiftRight(bits.add(x, bits.subtract(one, this.constant(Math.SQRT1_2))), 52));
    const exponent = this.subtract(bits.or(biased, this.constant(2 ** 52)), this.constant(2 ** 52 + 1023));
    const m = this.keep(bits.subtract(bits.add(x, one), bits.shiftLeft(biased, 52)));
    const s = this.divide(f64x2.subtract(m, one), f64x2.add(m, one));
    const series = this.series([2, ...ATANH_TAIL], this.multiply(s, s));
    return this.add(f64x2.multiply(exponent, this.constant(Math.LN2)), f64x2.multiply(s, series));
  }

  /** exp x = 2^k exp(x - k ln 2). It is 0 below -708, where subnormal numbers would slow all that follows. */
  exp(argument: Code): Code {
    const x = this.min(f64x2.max(argument, this.constant(-EXP_LIMIT)), this.constant(EXP_LIMIT));
    const rounded = this.add(f64x2.multiply(x, this.constant(Math.LOG2E)), this.constant(ROUNDER));
    const k = this.subtract(rounded, this.constant(ROUNDER));
    const coarse = f64x2.subtract(x, f64x2.multiply(k, this.constant(LN2_HEAD)));
    const r = this.subtract(coarse, f64x2.multiply(k, this.constant(LN2_TAIL)));
    const scaled = bits.add(this.series(EXP_SERIES, r), bits.shiftLeft(rounded, 52));
    return this.keep(bits.and(scaled, f64x2.greater(x, this.constant(-EXP_LIMIT))));
  }

  /** Machine code has no reader, so names and comments are dropped. */
  label(): void {}

  comment(): void {}

  /** The even and the odd terms are summed apart, which halves the chain of operations that wait for each other. */
  private series(coefficients: readonly number[], x: Code): Code {
    const square = this.multiply(x, x);
    const [even, odd] = [0, 1].map((parity: number): Code => {
      const half = coefficients.filter((_: number, i: number): boolean => i % 2 === parity);
      return polynomial(this, half, square);
    });
    return f64x2.add(even, f64x2.multiply(x, odd));
  }
}
