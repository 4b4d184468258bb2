import jsep from 'jsep';

export const MAX_FORMULA_LENGTH = 10_000;
export const MAX_FORMULA_NESTING = 100;

/** The parts of jsep's tree that a formula can hold. `start` is the index of a token in the text. */
export type Syntax = { start?: number; grouped?: boolean } & (
  | { type: 'Literal'; value: unknown; raw: string }
  | { type: 'Identifier'; name: string }
  | { type: 'UnaryExpression'; operator: string; argument: Syntax }
  | { type: 'BinaryExpression'; operator: string; left: Syntax; right: Syntax }
  | { type: 'ConditionalExpression'; test: Syntax; consequent: Syntax; alternate: Syntax }
  | { type: 'CallExpression'; name: string; arguments: Syntax[] }
);

/** Reports a fault at an index of the text. */
export type Fail = (index: number, message: string) => never;

/** jsep exports its parser class without types. */
declare class JsepParser {
  constructor(text: string);
  readonly expr: string;
  readonly char: string;
  index: number;
  gobbleSpaces(): void;
  gobbleExpression(): Syntax | false;
  gobbleBinaryOp(): string | false;
  gobbleToken(): Syntax | false;
  gobbleTokenProperty(node: Syntax): Syntax;
  gobbleGroup(): Syntax;
  throwError(message: string): never;
}
const { Jsep } = jsep as unknown as { Jsep: typeof JsepParser };

const OPERATORS = new Set(['+', '-', '*', '/', '<', '<=', '>', '>=', '==', '!=', '&&', '||']);
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/^(=|===)$/, 'Give only the right-hand side, and compare with ==.'],
  [/^(&|and)$/, 'Write && for "and".'],
  [/^(\||or)$/, 'Write || for "or", and abs(x) for |x|.'],
  [/^%$/, 'Write mod(a, b) for a remainder.'],
  [/^[[\]{}]$/, 'Group with ( and ).'],
  [/^[−–—]$/, 'Write the plain minus sign, -.'],
  [/^[×·⋅]$/, 'Multiply with *.'],
  [/^[²³]$/, 'Write powers with ^, as in x^2.'],
  [/^π$/, 'Write pi.'],
  [/^[≤≥≠]$/, 'Write <=, >= or !=.'],
  [/^,$/, 'Write decimals with a point, as in 0.5.'],
  [/^\)$/, 'Remove it, or add the missing "(".'],
  [/^\.$/, 'Write numbers as in 1.5e-3, and functions without a prefix, as in sin(x).'],
  [/^[\w(]/, 'Put an operator before it, as in 2*x.'],
];

function unexpected(token: string): string {
  const remedy = REMEDIES.find(([pattern]) => pattern.test(token))?.[1];
  return `unexpected ${JSON.stringify(token)}. ${remedy ?? 'The operators are + - * / ^ < <= > >= == != && || ! and ?:.'}`;
}

/** jsep's settings are global to a page, so the grammar is changed by overriding its methods instead. */
class FormulaParser extends Jsep {
  private depth = 0;
  private readonly fail: Fail;

  constructor(text: string, fail: Fail) {
    super(text);
    this.fail = fail;
  }

  whole(): Syntax {
    const node = this.operand();
    return this.char === '' ? node : this.failHere();
  }

  override gobbleExpression(): Syntax | false {
    return this.nested(() => super.gobbleExpression());
  }

  /** Powers are read as part of a token, so that they bind tighter than a sign: -x^2 is -(x^2). */
  override gobbleToken(): Syntax {
    this.gobbleSpaces();
    const start = this.index;
    const signed = /[-+!]/.test(this.char);
    const left = signed ? this.nested(() => super.gobbleToken()) : super.gobbleToken();
    if (!left)
      return this.fail(start, `a number, a variable or "(" is missing ${this.char ? 'here' : 'at the end'}. Add one.`);
    left.start = start;
    this.gobbleSpaces();
    const power = ['^', '**'].find((sign) => this.expr.startsWith(sign, this.index));
    if (!power) return left;
    this.index += power.length;
    return { type: 'BinaryExpression', operator: '^', left, right: this.nested(() => this.gobbleToken()), start };
  }

  override gobbleBinaryOp(): string | false {
    const operator = super.gobbleBinaryOp();
    return !operator || OPERATORS.has(operator)
      ? operator
      : this.fail(this.index - operator.length, unexpected(operator));
  }

  /** Only a call may follow a name: there are no members or indices. */
  override gobbleTokenProperty(node: Syntax): Syntax {
    this.gobbleSpaces();
    if (node.type !== 'Identifier' || node.grouped || this.char !== '(') return node;
    const opening = this.index;
    const operands: Syntax[] = [];
    do {
      this.index++;
      operands.push(this.operand());
    } while (this.expr[this.index] === ',');
    this.close(opening);
    return { type: 'CallExpression', name: node.name, arguments: operands };
  }

  override gobbleGroup(): Syntax {
    const opening = this.index++;
    const node = this.operand();
    this.close(opening);
    return { ...node, grouped: true };
  }

  override throwError(message: string): never {
    if (message === 'Expected :') {
      if (this.char === '') this.fail(this.index, '"?" has no ":". Write condition ? a : b.');
    } else if (message.startsWith('Expected exponent')) {
      this.fail(this.index, 'the exponent has no digits. Write numbers as in 1.5e-3, and products as in 2*exp(x).');
    }
    return this.failHere();
  }

  private operand(): Syntax {
    return this.gobbleExpression() || this.failHere();
  }

  private close(opening: number): void {
    if (this.char === '') this.fail(opening, 'this "(" is never closed. Add ")".');
    if (this.char !== ')') this.failHere();
    this.index++;
  }

  private failHere(): never {
    return this.fail(this.index, unexpected(/^\w+/.exec(this.expr.slice(this.index))?.[0] ?? (this.char || 'end')));
  }

  private nested<T>(read: () => T): T {
    if (this.depth++ > MAX_FORMULA_NESTING) {
      this.fail(this.index, `it is nested more than ${MAX_FORMULA_NESTING} deep. Flatten it, or give a function.`);
    }
    const node = read();
    this.depth--;
    return node;
  }
}

export function readSyntax(text: string, fail: Fail): Syntax {
  if (text.length > MAX_FORMULA_LENGTH) {
    fail(MAX_FORMULA_LENGTH, `it has ${text.length} characters, and the limit is ${MAX_FORMULA_LENGTH}. Shorten it.`);
  }
  if (text.trim() === '') fail(0, 'the formula is empty. Write 0 for nothing.');
  const foreign = /[^\w\s.+\-*/^()<>=!&|?:,]/u.exec(text);
  if (foreign) fail(foreign.index, unexpected(foreign[0]));
  // Text pasted from a page brings non-breaking spaces.
  return new FormulaParser(text.replace(/\s/g, ' '), fail).whole();
}
