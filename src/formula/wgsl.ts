import type { FormulaShader, Variable } from './formula.js';
import { type Term, termsOf } from './graph.js';
import type { Operation } from './operations.js';

const LARGEST_F32 = 3.4028234e38;
const SMALLEST_F32 = 1.2e-38;
const VARIABLES: readonly Variable[] = ['x', 'y', 't', 'u'];
/** A sum this many times its own variation has lost six of f32's bits. */
const MOST_OFFSET = 64;

type Form = string | ((a: string, b: string, c: string) => string);

/**
 * The name of a function, or the expression for given operands. None has || or &&, since those branch, and many branches
 * take minutes to compile.
 */
const FORMS: Readonly<Record<Exclude<Operation, 'add' | 'subtract' | 'negate'>, Form>> = {
  multiply: (a, b) => `${a} * ${b}`,
  divide: (a, b) => `${a} / ${b}`,
  strongProduct: (a, b) => `select(${a} * ${b}, 0f, (${a} == 0f) | (${b} == 0f))`,
  power: 'formula_pow',
  less: (difference) => `f32(${difference} < 0f)`,
  atMost: (difference) => `f32(${difference} <= 0f)`,
  equal: (difference) => `f32(${difference} == 0f)`,
  and: (a, b) => `f32((${a} != 0f) & (${b} != 0f))`,
  or: (a, b) => `f32((${a} != 0f) | (${b} != 0f))`,
  select: (a, b, c) => `select(${c}, ${b}, ${a} != 0f)`,
  sin: 'formula_sin',
  cos: 'formula_cos',
  tan: 'formula_tan',
  atan2: 'formula_atan2',
  sinh: 'formula_sinh',
  cosh: 'formula_cosh',
  tanh: 'formula_tanh',
  erf: 'formula_erf',
  erfc: 'formula_erfc',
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

/** When an operation has no finite value. */
const FAULTS: Readonly<Partial<Record<Operation, (a: string, b: string) => string>>> = {
  divide: (_, b) => `${b} == 0f`,
  power: (a, b) => `((${a} < 0f) & (${b} != floor(${b}))) | ((${a} == 0f) & (${b} < 0f))`,
  log: (a) => `${a} <= 0f`,
  sqrt: (a) => `${a} < 0f`,
};

/** base(origin) + slopes . offsets + rest, and the condition under which the rest has no value. */
interface Affine {
  base(origin: readonly number[]): number;
  readonly slopes: readonly number[];
  readonly rest?: string;
  readonly fault?: string;
}

const NO_SLOPES = [0, 0, 0, 0];

/** A literal beyond the range of f32 would stop the shader from compiling. */
function literal(value: number): string {
  const single = Math.fround(Math.max(-LARGEST_F32, Math.min(LARGEST_F32, value))) || 0;
  const digits = `${Number(Math.min(Math.abs(single), LARGEST_F32).toPrecision(9))}f`;
  return single < 0 ? `(-${digits})` : digits;
}

function anyOf(conditions: readonly (string | undefined)[]): string | undefined {
  return [...new Set(conditions)].flatMap((condition) => (condition ? `(${condition})` : [])).join(' | ') || undefined;
}

/**
 * Writes a formula as a function of the variables' offsets from an origin. Sums of multiples of the variables take
 * their value at the origin from the host, in f64, so that x - 500050 or sin(w t) keep their digits however large x and
 * t are. It works from the parsed terms, so none of the user's text gets into the code.
 */
class ShaderWriter {
  readonly lines: string[] = [];
  readonly bases: { readonly sum: Affine; readonly isAngle: boolean }[] = [];
  underflows = false;
  private readonly sums = new Map<Term, Affine>();
  private readonly names = [new Map<Affine, string>(), new Map<Affine, string>()];

  add(term: Term): Affine {
    const sum = this.sumOf(term);
    this.sums.set(term, sum);
    return sum;
  }

  /** The name of a sum's value. */
  valueOf(sum: Affine, isAngle = false): string {
    const known = this.names[Number(isAngle)].get(sum);
    if (known) return known;
    const parts = sum.slopes.flatMap((slope, k) => (slope === 0 ? [] : `${this.number(slope)} * at.${'xyzw'[k]}`));
    const constant = sum.base(NO_SLOPES);
    if (parts.length > 0) parts.push(`formula_constant(slot + ${this.bases.push({ sum, isAngle }) - 1}u)`);
    else if (constant !== 0 || !sum.rest) parts.push(this.number(constant));
    if (sum.rest) parts.push(sum.rest);
    const name = parts.length === 1 && sum.rest ? sum.rest : this.define(parts.join(' + '));
    this.names[Number(isAngle)].set(sum, name);
    return name;
  }

  private sumOf(term: Term): Affine {
    if (term.kind === 'constant') return { base: () => term.value, slopes: NO_SLOPES };
    if (term.kind === 'variable') {
      if (typeof term.name === 'number')
        return { base: () => 0, slopes: NO_SLOPES, rest: `formula_tracers[${term.name}]` };
      const k = VARIABLES.indexOf(term.name.at(-1) as Variable);
      if (term.name !== VARIABLES[k]) return { base: () => 0, slopes: NO_SLOPES, rest: `formula_reach.${'xyz'[k]}` };
      return { base: (origin) => origin[k], slopes: NO_SLOPES.with(k, 1) };
    }
    const { operation } = term;
    const operands = term.operands.map((operand) => this.sums.get(operand) as Affine);
    const [a, b, c] = operands;
    const factor = term.operands[1]?.kind === 'constant' ? term.operands[1].value : Number.NaN;
    if (operation === 'add' || operation === 'subtract') return this.combine(a, b, operation === 'add' ? 1 : -1);
    if (operation === 'negate') return this.scale(a, (value) => -value);
    if (operation === 'multiply' && Number.isFinite(factor)) return this.scale(a, (value) => value * factor);
    if (operation === 'divide' && Number.isFinite(1 / factor)) return this.scale(a, (value) => value / factor);

    const compares = operation === 'less' || operation === 'atMost' || operation === 'equal';
    const isAngle = operation === 'sin' || operation === 'cos' || operation === 'tan';
    const [x, y, z] = (compares ? [this.combine(a, b, -1)] : operands).map((sum) => this.valueOf(sum, isAngle));
    const form = FORMS[operation];
    const rest = this.define(typeof form === 'string' ? `${form}(${y ? `${x}, ${y}` : x})` : form(x, y, z));
    // The branch that is not taken may have no value.
    const chosen = operation === 'select' && (b.fault ?? c.fault);
    const inherited = chosen
      ? [a.fault, `select(${c.fault ?? false}, ${b.fault ?? false}, ${x} != 0f)`]
      : operands.map((sum) => sum.fault);
    const fault = anyOf([...inherited, FAULTS[operation]?.(x, y)]);
    return { base: () => 0, slopes: NO_SLOPES, rest, fault: fault && this.define(fault) };
  }

  private combine(a: Affine, b: Affine, sign: 1 | -1): Affine {
    const fault = a.fault && b.fault ? this.define(`${a.fault} | ${b.fault}`) : (a.fault ?? b.fault);
    return {
      base: remembered((origin) => a.base(origin) + sign * b.base(origin)),
      slopes: a.slopes.map((slope, k) => slope + sign * b.slopes[k]),
      rest: b.rest ? this.define(`${a.rest ?? '0f'} ${sign > 0 ? '+' : '-'} ${b.rest}`) : a.rest,
      fault,
    };
  }

  private scale({ base, slopes, rest, fault }: Affine, times: (value: number) => number): Affine {
    const scaled = rest && this.define(`${this.number(times(1))} * ${rest}`);
    return { base: remembered((origin) => times(base(origin))), slopes: slopes.map(times), rest: scaled, fault };
  }

  private number(value: number): string {
    if (Number.isNaN(value) || (value !== 0 && Math.abs(value) < SMALLEST_F32)) this.underflows = true;
    return literal(value);
  }

  private define(code: string): string {
    return `v${this.lines.push(`  let v${this.lines.length} = ${code};\n`) - 1}`;
  }
}

/** Terms are shared, so without this the work could double at each level. */
function remembered(base: Affine['base']): Affine['base'] {
  let last: readonly number[] | undefined;
  let value = 0;
  return (origin) => {
    if (origin !== last) [value, last] = [base(origin), origin];
    return value;
  };
}

export function toWgsl(root: Term, name: string): FormulaShader {
  const writer = new ShaderWriter();
  const sum = termsOf(root)
    .map((term) => writer.add(term))
    .at(-1) as Affine;
  const result = writer.valueOf(sum);
  const flag = sum.fault ? `  formula_undefined |= ${sum.fault};\n` : '';
  return {
    code: `fn ${name}(at: vec4f, slot: u32) -> f32 {\n${writer.lines.join('')}${flag}  return ${result};\n}\n`,
    constants: (origin) =>
      writer.bases.map(({ sum, isAngle }) => {
        const base = Math.max(-LARGEST_F32, Math.min(LARGEST_F32, sum.base(origin)));
        return isAngle && Math.abs(base) > Math.PI ? Math.atan2(Math.sin(base), Math.cos(base)) : base;
      }),
    fitsF32: (origin, extents) =>
      !writer.underflows &&
      writer.bases.every(({ sum: { base, slopes }, isAngle }) => {
        const most =
          MOST_OFFSET * slopes.reduce((total, slope, k) => total + (slope && Math.abs(slope) * extents[k]), 0);
        // A large constant of the formula's own is no loss: it is the origin's share that hides the variation.
        return isAngle || Math.abs(base(origin)) <= most || Math.abs(base(origin) - base(NO_SLOPES)) <= most;
      }),
  };
}
