import { parseFormula } from '../../src/formula/parse.js';

export const parse = (text: string) => parseFormula(text, { place: 'source', variables: ['x', 'y', 't', 'u'] });

type Reference = (x: number, y: number, t: number, u: number) => number;

/** 2/sqrt(pi) exp(-a^2) sum 2^k a^(2k+1) / (2k+1)!!, a series that the product does not use. */
function otherErf(a: number): number {
  let sum = 0;
  for (let k = 1, term = a; k < 100; term *= (2 * a * a) / (2 * k++ + 1)) sum += term;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-a * a) * sum;
}

/** Every operator and function, each beside the same thing in JavaScript. All are finite on [-2, 2]^4. */
export const CASES: [string, Reference][] = [
  ['x + y*t - u/3', (x, y, t, u) => x + y * t - u / 3],
  ['-x^2 + 2^-y', (x, y) => -(x ** 2) + 2 ** -y],
  ['x^7 - (3 + y)^-3 + u**2', (x, y, _, u) => x ** 7 - (3 + y) ** -3 + u ** 2],
  ['(2.5 + x)^y + (3 + u)^1.5', (x, y, _, u) => (2.5 + x) ** y + (3 + u) ** 1.5],
  ['(x - 3)^floor(y)', (x, y) => (x - 3) ** Math.floor(y)],
  [
    'sin(pi*x)^2 * sin(2*pi*y) * cos(pi*t/8)',
    (x, y, t) => Math.sin(Math.PI * x) ** 2 * Math.sin(2 * Math.PI * y) * Math.cos((Math.PI * t) / 8),
  ],
  ['tan(x/2) + atan2(y, u)', (x, y, _, u) => Math.tan(x / 2) + Math.atan2(y, u)],
  ['sinh(x) * cosh(y) - tanh(3*u)', (x, y, _, u) => Math.sinh(x) * Math.cosh(y) - Math.tanh(3 * u)],
  ['exp(-x*y) + log(2.1 + u) + sqrt(3 + t)', (x, y, t, u) => Math.exp(-x * y) + Math.log(2.1 + u) + Math.sqrt(3 + t)],
  ['abs(x) * min(y, t, u) + max(x, u)', (x, y, t, u) => Math.abs(x) * Math.min(y, t, u) + Math.max(x, u)],
  ['hypot(x, y) + hypot(x, t, u)', (x, y, t, u) => Math.hypot(x, y) + Math.hypot(x, t, u)],
  [
    'x < y && !(t >= u) || x > 1 ? x*u : y <= 0 ? t^2 : -1',
    (x, y, t, u) => ((x < y && !(t >= u)) || x > 1 ? x * u : y <= 0 ? t ** 2 : -1),
  ],
  [
    '(floor(x) == floor(y)) + 2*(floor(t) != 0)',
    (x, y, t) => Number(Math.floor(x) === Math.floor(y)) + 2 * Number(Math.floor(t) !== 0),
  ],
  ['x > 0 ? log(x + 1e-3) : sqrt(-x + 1e-3)', (x) => (x > 0 ? Math.log(x + 1e-3) : Math.sqrt(-x + 1e-3))],
  ['u^2 / (u^2 + 0.5*(1 - u)^2)', (_x, _y, _t, u) => u ** 2 / (u ** 2 + 0.5 * (1 - u) ** 2)],
  ['asin(x/2.5) + acos(y/2.5) * atan(3*u)', (x, y, _, u) => Math.asin(x / 2.5) + Math.acos(y / 2.5) * Math.atan(3 * u)],
  ['erf(2*x) - u * erfc(y + t)', (x, y, t, u) => otherErf(2 * x) - u * (1 - otherErf(y + t))],
  ['sign(x) * y + mod(t, 0.7) + mod(x, -1.5)', (x, y, t) => Math.sign(x) * y + ((t + 7) % 0.7) + ((x - 3) % 1.5)],
  ['t', (_x, _y, t) => t],
  ['-1.5e0', () => -1.5],
];

/** Evenly spread numbers in (-2, 2); each `stream` is unrelated to the others. */
export function spread(count: number, stream: number): Float64Array {
  const stride = Math.sqrt([2, 3, 5, 7][stream]);
  return Float64Array.from({ length: count }, (_, i) => 4 * (((i + 1) * stride) % 1) - 2);
}
