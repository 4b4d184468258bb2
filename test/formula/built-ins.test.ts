import { expect, test } from 'vitest';
import { parse } from './cases.js';

// The values are those of Python's math module.
test.each([
  [-3.0, -0.9999779095030014, 1.9999779095030015],
  [1e-12, 1.1283791670955126e-12, 0.9999999999988716],
  [0.3, 0.3286267594591274, 0.6713732405408726],
  [0.999, 0.8422852702064969, 0.15771472979350307],
  [1.0, 0.8427007929497149, 0.15729920705028513],
  [1.3, 0.9340079449406524, 0.06599205505934755],
  [2.5, 0.999593047982555, 0.0004069520174449589],
  [5.7, 0.9999999999999992, 7.566211621862487e-16],
  [12.1, 1.0, 1.2081306636495034e-65],
  [26.3, 1.0, 8.590249058794047e-303],
])('erf and erfc of %d are right to the last digits', (x, erf, erfc) => {
  expect(Math.abs(parse('erf(x)').at(x, 0, 0, 0) / erf - 1)).toBeLessThan(1e-15);
  expect(Math.abs(parse('erfc(x)').at(x, 0, 0, 0) / erfc - 1)).toBeLessThan(2e-15);
});

test('the ends of the ranges have their values', () => {
  const at = (text, x) => parse(text).at(x, 0, 0, 0);
  expect([at('erf(x)', -Infinity), at('erfc(x)', Infinity), at('erfc(x)', -40)]).toEqual([-1, 0, 2]);
  expect([at('asin(x)', 1), at('acos(x)', -1), at('acos(x)', 1)]).toEqual([Math.PI / 2, Math.PI, 0]);
  expect([at('erf(x)', Number.NaN), at('asin(x)', 1.1)]).toEqual([Number.NaN, Number.NaN]);
  expect([at('mod(x, 3)', -1), at('mod(x, -3)', 1)]).toEqual([2, -2]);
});

test('sign and mod may jump, and the others do not', () => {
  const texts = ['sign(x)', 'mod(y, 2)', 'atan2(y, x)', 'asin(x)', 'acos(x)', 'atan(x)', 'erf(x)', 'sign(t) * x'];
  expect(texts.filter((text) => parse(text).mayJump)).toEqual(texts.slice(0, 3));
});
