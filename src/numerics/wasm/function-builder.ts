import { type Code, f64x2, i32, type Operand, unsigned } from './instructions.js';

export const TYPE_CODES = { i32: 0x7f, f64: 0x7c, v128: 0x7b } as const;
export type ValueType = keyof typeof TYPE_CODES;

/** A local variable. As code, it reads the variable. */
export type Local = Code & { readonly index: number };

const [BLOCK, LOOP, IF, END, BRANCH, BRANCH_IF, CALL, GET, SET, VOID] = [2, 3, 4, 11, 12, 13, 16, 0x20, 0x21, 0x40];

/** Writes one WebAssembly function, statement by statement. It returns nothing: results go to memory. */
export class FunctionBuilder {
  readonly parameterTypes: readonly ValueType[];
  readonly parameters: readonly Local[];
  private readonly localTypes: ValueType[] = [];
  private readonly constants = new Map<number, Local>();
  private readonly prologue: number[] = [];
  private readonly body: number[] = [];
  private depth = 0;

  constructor(parameterTypes: readonly ValueType[]) {
    this.parameterTypes = parameterTypes;
    this.parameters = parameterTypes.map((_: ValueType, index: number): Local => localAt(index));
  }

  emit(code: Code): void {
    for (const byte of code) this.body.push(byte);
  }

  local(type: ValueType, initial?: Code): Local {
    const local = localAt(this.parameters.length + this.localTypes.push(type) - 1);
    if (initial) this.set(local, initial);
    return local;
  }

  integer(initial: Operand): Local {
    return this.local('i32', typeof initial === 'number' ? i32.constant(initial) : initial);
  }

  /** A constant in both lanes. It is made once, on entry, since making one takes several machine instructions. */
  pair(value: number): Local {
    const known = this.constants.get(value);
    if (known) return known;
    const local = this.local('v128');
    this.prologue.push(...f64x2.constant(value), SET, ...unsigned(local.index));
    this.constants.set(value, local);
    return local;
  }

  set(local: Local, value: Code): void {
    this.emit(value);
    this.body.push(SET, ...unsigned(local.index));
  }

  increase(local: Local, step: Operand): void {
    this.set(local, i32.add(local, step));
  }

  when(condition: Code, body: () => void): void {
    this.emit(condition);
    this.nested(IF, body);
  }

  /** Repeats `body` until it leaves by `exitIf`. */
  repeat(body: (exitIf: (condition: Code) => void) => void): void {
    this.nested(BLOCK, (): void => {
      const outside = this.depth;
      this.nested(LOOP, (): void => {
        body((condition: Code): void => this.emit([...condition, BRANCH_IF, this.depth - outside]));
        this.emit([BRANCH, 0]);
      });
    });
  }

  /** Runs `body` for i = from, from + step, ... below `to`. */
  loop(from: Operand, to: Operand, body: (i: Local) => void, step = 1): void {
    const counter = this.integer(from);
    const end = this.integer(to);
    this.when(i32.less(counter, end), (): void => {
      this.nested(LOOP, (): void => {
        body(counter);
        this.increase(counter, step);
        this.emit([...i32.less(counter, end), BRANCH_IF, 0]);
      });
    });
  }

  /** Calls the function at this place in the module's list. */
  call(index: number, ...operands: Code[]): void {
    this.emit([...operands.flat(), CALL, ...unsigned(index)]);
  }

  encode(): number[] {
    const locals = this.localTypes.flatMap((type: ValueType): number[] => [1, TYPE_CODES[type]]);
    return unsigned(this.localTypes.length).concat(locals, this.prologue, this.body, END);
  }

  private nested(opcode: number, body: () => void): void {
    this.emit([opcode, VOID]);
    this.depth++;
    body();
    this.depth--;
    this.emit([END]);
  }
}

function localAt(index: number): Local {
  return Object.assign([GET, ...unsigned(index)], { index });
}
