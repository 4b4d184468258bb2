import type { Arithmetic } from '../numerics/arithmetic.js';
import { awayFromZero, polynomial, times, wholePower } from '../numerics/expressions.js';
import type { Kernel } from './kernel.js';

/** The Matern and Wendland functions, and all their derivatives, are a weight w(t) times a polynomial. */
interface WeightedPolynomial {
  readonly coefficients: readonly number[];
  weight(t: number): number;
  expressWeight<T>(math: Arithmetic<T>, t: T): T;
  differentiate(): WeightedPolynomial;
}

type RadialFunctions = Pick<
  Kernel,
  'value' | 'derivative' | 'secondDerivative' | 'express' | 'expressSlope' | 'expressCurvature'
>;

/** exp(-rate t) Q(t), whose derivative is exp(-rate t) (Q' - rate Q). */
function decaying(rate: number, coefficients: readonly number[]): WeightedPolynomial {
  return {
    coefficients,
    weight: (t: number): number => Math.exp(-rate * t),
    expressWeight: <T>(math: Arithmetic<T>, t: T): T => math.exp(times(math, -rate, t)),
    differentiate: (): WeightedPolynomial =>
      decaying(
        rate,
        coefficients.map((c: number, i: number): number => (i + 1) * (coefficients[i + 1] ?? 0) - rate * c),
      ),
  };
}

/** (1 - t)^p Q(t) for t < 1, whose derivative is (1 - t)^(p - 1) ((1 - t) Q' - p Q). */
function truncated(p: number, coefficients: readonly number[]): WeightedPolynomial {
  return {
    coefficients,
    weight(t: number): number {
      if (t >= 1) return 0;
      let product = 1;
      for (let k = 0; k < p; k++) product *= 1 - t;
      return product;
    },
    expressWeight<T>(math: Arithmetic<T>, t: T): T {
      const inside = math.max(math.subtract(math.constant(1), t), math.constant(0));
      // The zeroth power is a step: 1 inside the support and 0 outside.
      return p > 0 ? wholePower(math, inside, p) : math.divide(inside, awayFromZero(math, inside));
    },
    differentiate: (): WeightedPolynomial =>
      truncated(
        p - 1,
        coefficients.map((c: number, i: number): number => (i + 1) * (coefficients[i + 1] ?? 0) - (p + i) * c),
      ),
  };
}

function evaluate(f: WeightedPolynomial, t: number): number {
  let sum = 0;
  for (let i = f.coefficients.length - 1; i >= 0; i--) sum = sum * t + f.coefficients[i];
  return f.weight(t) * sum;
}

function express<T>(math: Arithmetic<T>, f: WeightedPolynomial, t: T): T {
  return math.multiply(f.expressWeight(math, t), polynomial(math, f.coefficients, t));
}

function radialFunctions(f: WeightedPolynomial): RadialFunctions {
  const first = f.differentiate();
  const second = first.differentiate();
  const flatAtOrigin = first.coefficients[0] === 0;
  return {
    value: (t: number): number => evaluate(f, t),
    derivative: (t: number): number => evaluate(first, t),
    secondDerivative: (t: number): number => evaluate(second, t),
    express: <T>(math: Arithmetic<T>, s: T): T => express(math, f, math.sqrt(s)),
    expressSlope<T>(math: Arithmetic<T>, s: T): T {
      if (flatAtOrigin) return express(math, { ...first, coefficients: first.coefficients.slice(1) }, math.sqrt(s));
      const t = math.sqrt(awayFromZero(math, s));
      return math.divide(express(math, first, t), t);
    },
    expressCurvature: <T>(math: Arithmetic<T>, s: T): T => express(math, second, math.sqrt(s)),
  };
}

/** The Matern function of smoothness nu, with the usual argument sqrt(2 nu) t. */
export function maternKernel(name: string, smoothness: 0.5 | 1.5 | 2.5): Kernel {
  const rate = Math.sqrt(2 * smoothness);
  return {
    name,
    shape: { family: 'matern', smoothness },
    order: 0,
    sign: 1,
    maxDimension: Infinity,
    scaleInvariant: false,
    compact: false,
    continuity: 2 * smoothness - 1,
    ...radialFunctions(decaying(rate, [1, rate, 5 / 3].slice(0, smoothness + 0.5))),
  };
}

export const MAX_WENDLAND_SMOOTHNESS = 3;

/** (1 - t)^l with l = floor(maxDimension / 2) + k + 1, integrated k times against t and scaled to 1 at the origin. */
export function wendlandKernel(name: string, maxDimension: number, k: number): Kernel {
  const l = Math.floor(maxDimension / 2) + k + 1;
  const coefficients = [
    [1],
    [1, l + 1],
    [1, l + 2, ((l + 1) * (l + 3)) / 3],
    [1, l + 3, (2 * l * l + 12 * l + 15) / 5, ((l + 1) * (l + 3) * (l + 5)) / 15],
  ][k];
  return {
    name,
    shape: { family: 'wendland', maxDimension, smoothness: k },
    order: 0,
    sign: 1,
    maxDimension,
    scaleInvariant: false,
    compact: true,
    continuity: 2 * k,
    ...radialFunctions(truncated(l + k, coefficients)),
  };
}
