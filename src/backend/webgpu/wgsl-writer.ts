import type { Operations } from '../../numerics/machine.js';

/** A value that is used once is written where it is used, as long as the line stays about this short. */
const MAX_INLINE_LENGTH = 90;
const LARGEST_F32 = 3.4e38;
const OPERATOR_PRECEDENCE: Readonly<Record<string, number>> = { ' + ': 0, ' - ': 0, ' * ': 1, ' / ': 1 };
const INNERMOST_BRACKETS = /[([][^()[\]]*[)\]]/;
const PLACEHOLDER = /#\d+/g;

interface Line {
  readonly text: string;
  readonly indent: number;
  /** How many statements came before. A value may move to a later line only if no statement lies between. */
  readonly epoch: number;
  /** The placeholder of the value that this line defines, if it defines one. */
  readonly defines?: string;
}

/** An f32 literal. */
export function wgslNumber(value: number): string {
  const rounded = Math.fround(Math.max(-LARGEST_F32, Math.min(LARGEST_F32, value)));
  let digits = 1;
  while (digits < 9 && Math.fround(Number(rounded.toPrecision(digits))) !== rounded) digits++;
  return `${Number(rounded.toPrecision(digits))}f`;
}

/**
 * Writes the body of a WGSL function. Operands are WGSL terms or results of earlier operations. Results are
 * placeholders, good only in text given to this writer, which names them and drops the unused ones in `toString`.
 */
export class WgslWriter implements Operations<string> {
  private readonly lines: Line[] = [];
  private readonly labels = new Map<string, string>();
  private readonly nameCounts = new Map<string, number>();
  private indent = 1;
  private epoch = 0;

  readonly constant = wgslNumber;
  readonly add = (a: string, b: string): string => this.define(`${a} + ${b}`);
  readonly subtract = (a: string, b: string): string => this.define(`${a} - ${b}`);
  readonly multiply = (a: string, b: string): string => this.define(`${a} * ${b}`);
  readonly divide = (a: string, b: string): string => this.define(`${a} / ${b}`);
  readonly min = (a: string, b: string): string => this.define(`min(${a}, ${b})`);
  readonly max = (a: string, b: string): string => this.define(`max(${a}, ${b})`);
  readonly sqrt = (a: string): string => this.define(`sqrt(${a})`);
  readonly log = (a: string): string => this.define(`log(${a})`);
  readonly exp = (a: string): string => this.define(`exp(${a})`);
  readonly abs = (a: string): string => this.define(`abs(${a})`);

  withSign(magnitude: string, source: string): string {
    return this.define(`select(0f - ${magnitude}, ${magnitude}, ${source} >= 0f)`);
  }

  /** The value of any WGSL expression without side effects. */
  define(expression: string): string {
    const defines = `#${this.lines.length}`;
    this.lines.push({ text: expression, indent: this.indent, epoch: this.epoch, defines });
    return defines;
  }

  label(value: string, name: string): void {
    if (!this.labels.has(value)) this.labels.set(value, name);
  }

  comment(text: string): void {
    this.statement(`// ${text}`);
  }

  statement(text: string): void {
    this.lines.push({ text, indent: this.indent, epoch: this.epoch++ });
  }

  block(head: string, body: () => void): void {
    this.statement(`${head} {`);
    this.indent++;
    body();
    this.indent--;
    this.statement('}');
  }

  toString(): string {
    const uses = this.countUses();
    const epochOfUse = new Map<string, number>();
    const live = this.lines.filter((line: Line): boolean => !line.defines || uses.has(line.defines));
    for (const line of live) for (const value of placeholders(line)) epochOfUse.set(value, line.epoch);

    const terms = new Map<string, string>();
    const output: string[] = [];
    for (const line of live) {
      const text = substitute(line.text, terms);
      const value = line.defines;
      const margin = '  '.repeat(line.indent);
      if (value === undefined) {
        output.push(margin + text);
      } else if (uses.get(value) === 1 && epochOfUse.get(value) === line.epoch && this.fitsInline(value, text)) {
        terms.set(value, text);
      } else {
        const name = this.uniqueName(this.labels.get(value) ?? 't');
        terms.set(value, name);
        output.push(`${margin}let ${name} = ${text};`);
      }
    }
    return output.join('\n');
  }

  protected get lineCount(): number {
    return this.lines.length;
  }

  protected uniqueName(name: string): string {
    const count = (this.nameCounts.get(name) ?? 0) + 1;
    this.nameCounts.set(name, count);
    return `${name}_${count}`;
  }

  private fitsInline(value: string, text: string): boolean {
    return !this.labels.has(value) && text.length <= MAX_INLINE_LENGTH;
  }

  /** How often each value is used by the statements, directly or through other values. */
  private countUses(): Map<string, number> {
    const uses = new Map<string, number>();
    for (const line of this.lines.toReversed()) {
      if (line.defines && !uses.has(line.defines)) continue;
      for (const value of placeholders(line)) uses.set(value, (uses.get(value) ?? 0) + 1);
    }
    return uses;
  }
}

function placeholders(line: Line): string[] {
  return line.text.match(PLACEHOLDER) ?? [];
}

/** 0 for a sum, 1 for a product, and 2 for a term that never needs parentheses. */
function precedence(expression: string): number {
  let outside = expression;
  while (INNERMOST_BRACKETS.test(outside)) outside = outside.replace(INNERMOST_BRACKETS, '');
  if (/ [-+] /.test(outside)) return 0;
  return / [*/] /.test(outside) ? 1 : 2;
}

/** Replaces placeholders by their terms, in parentheses wherever the order of operations would otherwise change. */
function substitute(text: string, terms: ReadonlyMap<string, string>): string {
  return text.replace(PLACEHOLDER, (value: string, at: number): string => {
    const term = terms.get(value) ?? value;
    const before = OPERATOR_PRECEDENCE[text.slice(Math.max(0, at - 3), at)] ?? -1;
    const after = OPERATOR_PRECEDENCE[text.slice(at + value.length, at + value.length + 3)] ?? -1;
    const own = precedence(term);
    return own <= before || own < after ? `(${term})` : term;
  });
}
