import { describe, expect, test } from 'vitest';
import { wrapFunction } from '../../src/formula/function.js';
import { CASES, parse, spread } from './cases.js';

const NAMES = ['x', 'y', 't', 'u'] as const;

describe.each(CASES)('%s', (text, reference) => {
  test('agrees with JavaScript for each mix of shared and pointwise inputs', () => {
    const formula = parse(text);
    const count = 601;
    const arrays = NAMES.map((_, k) => spread(count, k));
    let worst = 0;
    for (let varying = 0; varying < 16; varying++) {
      const [x, y, t, u] = arrays.map((array, k) => (varying & (1 << k) ? array : array[varying]));
      const out = new Float64Array(count + 1).fill(42);
      formula.evaluate({ x, y, t, u }, out, count);
      expect(out[count]).toBe(42);
      for (let i = 0; i < count; i++) {
        const [a, b, c, d] = [x, y, t, u].map((input) => (typeof input === 'number' ? input : input[i]));
        const expected = reference(a, b, c, d);
        worst = Math.max(worst, Math.abs(out[i] - expected) / (1 + Math.abs(expected)));
      }
    }
    expect(worst).toBeLessThan(1e-14);
  });

  test('has first and second derivatives that agree with differences', () => {
    const formula = parse(text);
    const arrays = NAMES.map((_, k) => spread(12, k));
    const h = 1e-6;
    let worst = 0;
    NAMES.forEach((name, k) => {
      const first = formula.derivative(name);
      const second = first.derivative(name);
      for (let i = 0; i < 12; i++) {
        const at = (shift) => arrays.map((array, j) => array[i] + (j === k ? shift : 0));
        const slope = (reference(...at(h)) - reference(...at(-h))) / (2 * h);
        const curvature = (first.at(...at(h)) - first.at(...at(-h))) / (2 * h);
        worst = Math.max(
          worst,
          Math.abs(first.at(...at(0)) - slope) / (1 + Math.abs(slope)),
          Math.abs(second.at(...at(0)) - curvature) / (1 + Math.abs(curvature)),
        );
      }
    });
    expect(worst).toBeLessThan(1e-7);
  });
});

test.each([
  ['-x^2', -9],
  ['(-x)^2', 9],
  ['2^x^2', 512],
  ['2*x^2', 18],
  ['x - 1 - 1', 1],
  ['x / 2 / 3', 0.5],
  ['x>0?.5:1', 0.5],
  ['1 + x > 3 && 0 || 1', 1],
  ['(0 < x) < 1', 0],
  ['x\u00a0+\n1', 4],
  [`${'x+'.repeat(4999)}x`, 15000],
])('precedence and spelling, case %#', (text, value) => {
  expect(parse(text).at(3, 0, 0, 0)).toBe(value);
});

test('slopes are finite where a zero meets an infinity', () => {
  for (const text of ['u*sqrt(u)', 'abs(u)^1.5', 'hypot(u, x)'])
    expect(parse(text).derivative('u').at(0, 0, 0, 0)).toBe(0);
  expect(parse('max(u, 0)^1.5').derivative('u').derivative('u').at(0, 0, 0, -1)).toBe(0);
});

test('folding shows what a derivative depends on', () => {
  expect(parse('3*u + x*u').derivative('u').uses('u')).toBe(false);
  expect(parse('3*u + x*u').derivative('u').uses('x')).toBe(true);
  expect(parse('u^2/2').derivative('u').uses('u')).toBe(true);
});

test('the result may overwrite an input', () => {
  const x = spread(700, 0);
  const expected = x.map((value) => value * value + value);
  parse('x^2 + x').evaluate({ x, y: 0, t: 0, u: 0 }, x, x.length);
  expect(x).toEqual(expected);
});

function over(text: string, x: Float64Array): Float64Array {
  const out = new Float64Array(x.length);
  parse(text).evaluate({ x, y: 0, t: 0, u: 0 }, out, x.length);
  return out;
}

test.each(['sin', 'cos'])('%s of an array agrees with the engine to rounding', (name) => {
  const scattered = spread(20_000, 0).map((value, i) => value * 10 ** ((i % 12) - 4));
  const angles = Float64Array.from([...scattered, Math.PI, Math.PI / 2, 1e300]);
  const errors = over(`${name}(x)`, angles).map((value, i) => Math.abs(value / Math[name](angles[i]) - 1));
  expect(Math.max(...errors)).toBeLessThan(5e-16);
  const special = Float64Array.of(0, Infinity, Number.NaN);
  expect(over(`${name}(x)`, special)).toEqual(special.map(Math[name]));
});

test('arrays and single points agree on zeros, infinities and NaN', () => {
  const x = Float64Array.of(0, -1, 1e200, 1e-200, Infinity, Number.NaN);
  const choices = ['x ? 1/x : 2', 'x < 1', 'x <= 0', 'x == x', 'min(x, 1)', 'max(1, x)', 'x && 1'];
  for (const text of [...choices, 'hypot(x, x)', 'sqrt(x)', '-abs(x)']) {
    expect(over(text, x), text).toEqual(x.map((value) => parse(text).at(value, 0, 0, 0)));
  }
  expect(parse('hypot(3*x, 4*x)/x').at(1e200, 0, 0, 0)).toBeCloseTo(5, 14);
});

test('a formula with hundreds of constants does not disturb others', () => {
  const x = spread(300, 0);
  const [small, out] = [parse('2*x + 1'), new Float64Array(300)];
  small.evaluate({ x, y: 0, t: 0, u: 0 }, out, 300);
  const sum = over(Array.from({ length: 600 }, (_, k) => `${k}*x`).join('+'), x);
  expect(Math.max(...sum.map((value, i) => Math.abs(value / x[i] / 179_700 - 1)))).toBeLessThan(1e-13);
  small.evaluate({ x, y: 0, t: 0, u: 0 }, out, 300);
  expect(out).toEqual(x.map((value) => 2 * value + 1));
});

describe('a function in the place of a formula', () => {
  const flux = wrapFunction((u) => u ** 2.5, { place: 'flux.x', variables: ['u'] });

  test('gets its own variables and has no shader', () => {
    const out = new Float64Array(2);
    flux.evaluate({ x: 7, y: 7, t: 7, u: Float64Array.of(1, 4) }, out, 2);
    expect([...out]).toEqual([1, 32]);
    expect([flux.uses('u'), flux.uses('x'), flux.wgsl('f')]).toEqual([true, false, null]);
  });

  test('is differentiated by differences, also at the edge of its domain', () => {
    expect(flux.derivative('u').at(0, 0, 0, 4)).toBeCloseTo(20, 8);
    expect(flux.derivative('u').derivative('u').at(0, 0, 0, 4)).toBeCloseTo(7.5, 4);
    expect(flux.derivative('u').at(0, 0, 0, 0)).toBeCloseTo(0, 6);
  });
});
