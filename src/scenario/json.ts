import { InputError } from '../errors.js';

const MAX_DEPTH = 20;
const SPACE = /[ \t\r\n]*/y;
const SCALAR = /(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?)(?![\w.])/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/^(\/[/*]|#)/, 'JSON has no comments. Remove this one, or put it in "description"'],
  [/^['‘’“”„]/, 'this is the wrong kind of quotation mark. Use plain double quotes, "'],
  [/^(True|False|None|NaN|-?Infinity)\b/, 'JSON does not have this word. Write true, false or a number'],
  [/^([-+]?\.\d|\+\d|-?0\d|-?\d+\.(?!\d)|−)/, 'JSON does not take this form of number. Write it as in -0.5 or 1e-3'],
  [/^[^\S \t\r\n]/, 'this is a special kind of space. Type a plain one'],
];

/** Finds the first fault in JSON text. `JSON.parse` often gives no place, and lets a repeated key pass. */
class JsonChecker {
  private index = 0;

  constructor(
    private readonly text: string,
    private readonly name: string,
  ) {}

  check(): void {
    this.value(0);
    if (this.peek() !== '') this.expected('the end of the file');
  }

  private value(depth: number): void {
    if (depth > MAX_DEPTH) this.fail(`it is nested more than ${MAX_DEPTH} deep, which no scenario is`);
    const first = this.peek();
    if (first === '{') {
      const keys = new Set<string>();
      this.entries('}', () => this.member(keys, depth));
    } else if (first === '[') this.entries(']', () => this.value(depth + 1));
    else if (first === '"') this.string();
    else if (!this.take(SCALAR)) this.expected('a value. Texts and formulas go in double quotes');
  }

  private entries(closing: string, entry: () => void): void {
    this.index++;
    while (this.peek() !== closing) {
      entry();
      if (this.peek() === closing) break;
      if (this.peek() !== ',') this.expected(`"," or "${closing}"`);
      const comma = this.index++;
      if (this.peek() === closing) this.fail(`JSON allows no comma before "${closing}". Remove it`, comma);
    }
    this.index++;
  }

  private member(keys: Set<string>, depth: number): void {
    if (this.peek() !== '"') this.expected('a key in double quotes');
    const start = this.index;
    const key = this.string();
    if (keys.has(key)) this.fail(`the key ${JSON.stringify(key.slice(0, 60))} is given twice. Remove one`, start);
    keys.add(key);
    if (this.peek() !== ':') this.expected('":"');
    this.index++;
    this.value(depth + 1);
  }

  private string(): string {
    const start = this.index++;
    for (let char = this.text[this.index]; char !== '"'; char = this.text[this.index]) {
      if (char === '\t') this.fail('JSON allows no tab inside quotes. Use a space');
      if (char === undefined || char < ' ') this.fail('this quote is not closed on its line. Add "', start);
      if (char !== '\\') this.index++;
      else if (!this.take(ESCAPE)) this.fail('a backslash must be doubled in JSON. In a path, / works everywhere');
    }
    return JSON.parse(this.text.slice(start, ++this.index));
  }

  private take(pattern: RegExp): boolean {
    pattern.lastIndex = this.index;
    if (!pattern.test(this.text)) return false;
    this.index = pattern.lastIndex;
    return true;
  }

  private peek(): string {
    this.take(SPACE);
    return this.text.charAt(this.index);
  }

  private expected(what: string): never {
    const rest = this.text.slice(this.index, this.index + 40);
    if (!rest) this.fail('the text ends too soon. Check that the file is whole, and that each bracket is closed');
    const remedy = REMEDIES.find(([pattern]) => pattern.test(rest))?.[1];
    return this.fail(remedy ?? `found ${JSON.stringify(/^\w+|./su.exec(rest)?.[0])} where JSON needs ${what}`);
  }

  private fail(reason: string, index: number = this.index): never {
    const lines = this.text.slice(0, index).split(/\r\n?|\n/);
    throw new InputError(
      `${this.name}, line ${lines.length}, column ${lines[lines.length - 1].length + 1}: ${reason}.`,
    );
  }
}

/** `JSON.parse`, with messages for people who type JSON by hand. */
export function parseJson(text: string, name: string): unknown {
  new JsonChecker(text, name).check();
  return JSON.parse(text);
}
