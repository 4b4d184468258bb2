import fc from 'fast-check';
import jsep from 'jsep';
import { expect, test } from 'vitest';
import { FormulaError, parseFormula } from '../../src/formula/parse.js';
import { parse } from './cases.js';

function faultOf(text: string): FormulaError {
  try {
    parseFormula(text, { place: 'initial', variables: ['x', 'y'] });
  } catch (error) {
    if (error instanceof FormulaError) return error;
    throw error;
  }
  throw new Error(`${text} was accepted`);
}

test.each([
  ['', 1, 'empty'],
  ['2x', 2, '2*x'],
  ['x (y + 1)', 1, 'x*(...)'],
  ['1 + sin(x', 8, 'never closed'],
  ['x + 1)', 6, 'missing "("'],
  ['x *', 4, 'missing at the end'],
  ['0 < x < 1', 9, 'a < x && x < b'],
  ['x + t', 5, 'can use x, y and pi'],
  ['1 + Sin(x)', 5, 'Write sin.'],
  ['ln(x)', 1, 'log(x)'],
  ['0,5 * x', 2, 'decimals with a point'],
  ['exp(0,5)', 1, 'one argument'],
  ['max(1 2)', 7, 'operator'],
  ['atan2(x)', 1, 'two arguments'],
  ['u = x', 3, 'right-hand side'],
  ['x − 1', 3, 'plain minus'],
  ['x % 2', 3, 'mod(a, b)'],
  ['x > 0 ? 1', 10, 'a : b'],
  ['x + sqrt(-1)', 5, 'NaN'],
  ['1e999', 1, 'Infinity'],
  ['constructor', 1, 'not known'],
  ['toString(x)', 1, 'not a function'],
  ['x.constructor', 2, 'unexpected "."'],
  ['x; return 1', 2, 'unexpected ";"'],
  ['1 } fn main() {', 3, 'unexpected "}"'],
  ['x /* y */', 4, 'missing here'],
])('%j is refused at column %i', (text, column, remedy) => {
  const fault = faultOf(text);
  expect(fault.reason).toContain(remedy);
  expect(fault.message).toBe(`initial, column ${column}: ${fault.reason}`);
});

test('length and nesting have limits', () => {
  expect(faultOf(`${'x+'.repeat(5000)}x`).reason).toContain('limit is 10000');
  for (const opening of ['(', '-', 'sin(', '2^', 'x?1:']) {
    expect(faultOf(`${opening.repeat(2000)}x`).reason).toContain('nested more than 100');
  }
  expect(parse(`${'('.repeat(100)}x${')'.repeat(100)}`).at(2, 0, 0, 0)).toBe(2);
});

test('other users of jsep on the page keep its grammar', () => {
  parse('x^2');
  expect(jsep('1 + 2 ^ 3').operator).toBe('^');
});

test('any text is either refused with a place or gives a shader of known words', () => {
  const tokens =
    'x y t u pi 0 1 2.5 1e3 . e + - * / ^ ** ( ) , ? : < <= == != && || ! sin( min( hypot( log( this true [ " ; _ $ é';
  const texts = fc.array(fc.constantFrom(' ', ...tokens.split(' '), 'x', 'x', '(x)', '+y'), { maxLength: 9 });
  const words =
    /\b(fn|f|f32|let|return|select|v\d+|at|[xyzw]|vec4f|slot|u32|false|floor|formula_[a-z2]+|min|sqrt|[\d.]+(e[-+]\d+)?[fu])\b/g;
  let accepted = 0;
  fc.assert(
    fc.property(texts, (parts) => {
      const text = parts.join('');
      let shader: string | null;
      try {
        shader = parse(text).derivative('x').wgsl('f').code;
      } catch (error) {
        return error instanceof FormulaError && error.column >= 1 && error.column <= text.length + 1;
      }
      accepted++;
      return !/\w/.test(String(shader).replace(words, ''));
    }),
    { seed: 1, numRuns: 10_000 },
  );
  expect(accepted).toBeGreaterThan(300);
});
