import { type Term, termsOf } from './graph.js';
import type { Operation } from './operations.js';

const LARGEST_F32 = 3.4028234e38;

/** The name of a function, or the expression for given operands. */
const FORMS: Readonly<Record<Operation, string | ((a: string, b: string, c: string) => string)>> = {
  add: (a, b) => `${a} + ${b}`,
  subtract: (a, b) => `${a} - ${b}`,
  multiply: (a, b) => `${a} * ${b}`,
  divide: (a, b) => `${a} / ${b}`,
  strongProduct: (a, b) => `select(${a} * ${b}, 0f, ${a} == 0f || ${b} == 0f)`,
  negate: (a) => `-${a}`,
  power: 'formula_pow',
  less: (a, b) => `f32(${a} < ${b})`,
  atMost: (a, b) => `f32(${a} <= ${b})`,
  equal: (a, b) => `f32(${a} == ${b})`,
  and: (a, b) => `f32(${a} != 0f && ${b} != 0f)`,
  or: (a, b) => `f32(${a} != 0f || ${b} != 0f)`,
  select: (a, b, c) => `select(${c}, ${b}, ${a} != 0f)`,
  sin: 'formula_sin',
  cos: 'formula_cos',
  tan: 'formula_tan',
  atan2: 'formula_atan2',
  sinh: 'formula_sinh',
  cosh: 'formula_cosh',
  tanh: 'formula_tanh',
  exp: 'formula_exp',
  log: 'formula_log',
  sqrt: 'sqrt',
  abs: 'abs',
  sign: 'sign',
  floor: 'floor',
  min: 'min',
  max: 'max',
  hypot: 'formula_hypot',
};

/** A literal beyond the range of f32 would stop the shader from compiling. */
function literal(value: number): string {
  const single = Math.fround(Math.max(-LARGEST_F32, Math.min(LARGEST_F32, value))) || 0;
  const digits = `${Number(Math.min(Math.abs(single), LARGEST_F32).toPrecision(9))}f`;
  return single < 0 ? `(-${digits})` : digits;
}

/** A WGSL function of x, y, t and u. It is written from the parsed terms, so none of the user's text gets into it. */
export function toWgsl(root: Term, name: string): string {
  const names = new Map<Term, string>();
  const lines: string[] = [];
  for (const term of termsOf(root)) {
    if (term.kind === 'constant') names.set(term, literal(term.value));
    else if (term.kind === 'variable') names.set(term, term.name);
    else {
      const operands = term.operands.map((operand) => names.get(operand) as string);
      const form = FORMS[term.operation];
      const code =
        typeof form === 'string' ? `${form}(${operands.join(', ')})` : form(operands[0], operands[1], operands[2]);
      names.set(term, `v${lines.length}`);
      lines.push(`  let v${lines.length} = ${code};\n`);
    }
  }
  return `fn ${name}(x: f32, y: f32, t: f32, u: f32) -> f32 {\n${lines.join('')}  return ${names.get(root)};\n}\n`;
}
