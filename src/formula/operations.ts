import { erf, erfc } from '../numerics/error-function.js';

/** Applies one operation to the first `n` entries of its operands. */
export type Loop = (n: number, out: Float64Array, a: Float64Array, b: Float64Array, c: Float64Array) => void;

export type Operation =
  | 'add'
  | 'subtract'
  | 'multiply'
  | 'divide'
  | 'strongProduct'
  | 'negate'
  | 'power'
  | 'less'
  | 'atMost'
  | 'equal'
  | 'and'
  | 'or'
  | 'select'
  | 'sin'
  | 'cos'
  | 'tan'
  | 'atan2'
  | 'sinh'
  | 'cosh'
  | 'tanh'
  | 'erf'
  | 'erfc'
  | 'exp'
  | 'log'
  | 'sqrt'
  | 'abs'
  | 'sign'
  | 'floor'
  | 'min'
  | 'max'
  | 'hypot';

/** `Math.hypot` is several times slower, and is needed only where the squares overflow or vanish. */
function hypot(a: number, b: number): number {
  const square = a * a + b * b;
  return square > 1e-290 && square < 1e290 ? Math.sqrt(square) : Math.hypot(a, b);
}

/** Each operation has a loop of its own, so that the engine compiles it with no call or branch inside. */
export const LOOPS: Readonly<Record<Operation, Loop>> = {
  add(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] + b[i];
  },
  subtract(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] - b[i];
  },
  multiply(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] * b[i];
  },
  divide(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] / b[i];
  },
  // Zero wins over infinity, so that the slope of max(u, 0)^0.5 is zero where u < 0.
  strongProduct(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] === 0 || b[i] === 0 ? 0 : a[i] * b[i];
  },
  negate(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = -a[i];
  },
  power(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] ** b[i];
  },
  less(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] < b[i] ? 1 : 0;
  },
  atMost(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] <= b[i] ? 1 : 0;
  },
  equal(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] === b[i] ? 1 : 0;
  },
  and(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] !== 0 && b[i] !== 0 ? 1 : 0;
  },
  or(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = a[i] !== 0 || b[i] !== 0 ? 1 : 0;
  },
  select(n, out, a, b, c) {
    for (let i = 0; i < n; i++) out[i] = a[i] !== 0 ? b[i] : c[i];
  },
  sin(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.sin(a[i]);
  },
  cos(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.cos(a[i]);
  },
  tan(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.tan(a[i]);
  },
  atan2(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = Math.atan2(a[i], b[i]);
  },
  sinh(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.sinh(a[i]);
  },
  cosh(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.cosh(a[i]);
  },
  tanh(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.tanh(a[i]);
  },
  erf(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = erf(a[i]);
  },
  erfc(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = erfc(a[i]);
  },
  exp(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.exp(a[i]);
  },
  log(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.log(a[i]);
  },
  sqrt(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.sqrt(a[i]);
  },
  abs(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.abs(a[i]);
  },
  sign(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.sign(a[i]);
  },
  floor(n, out, a) {
    for (let i = 0; i < n; i++) out[i] = Math.floor(a[i]);
  },
  min(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = Math.min(a[i], b[i]);
  },
  max(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = Math.max(a[i], b[i]);
  },
  hypot(n, out, a, b) {
    for (let i = 0; i < n; i++) out[i] = hypot(a[i], b[i]);
  },
};

const operands = [new Float64Array(1), new Float64Array(1), new Float64Array(1)] as const;

/** The operation on single numbers. */
export function apply(operation: Operation, a: number, b = 0, c = 0): number {
  operands[0][0] = a;
  operands[1][0] = b;
  operands[2][0] = c;
  LOOPS[operation](1, operands[0], operands[0], operands[1], operands[2]);
  return operands[0][0];
}
