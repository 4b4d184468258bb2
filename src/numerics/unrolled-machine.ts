import { numberArithmetic } from './expressions.js';
import type { Index, Machine, Operations, Variable, Vector } from './machine.js';

type Unary = 'sqrt' | 'log' | 'exp';
type Binary = 'add' | 'subtract' | 'multiply' | 'divide' | 'min' | 'max';

/**
 * Turns loops and arrays into straight-line code: loops run while the code is generated, and every array entry is a
 * value of its own. Operations on constants are folded, and no operation is emitted twice.
 */
export class UnrolledMachine<T> implements Machine<T> {
  private readonly target: Operations<T>;
  private readonly constants = new Map<T, number>();
  private readonly ids = new Map<T, number>();
  private readonly emitted = new Map<string, T>();

  constructor(target: Operations<T>) {
    this.target = target;
  }

  constant(value: number): T {
    const result = this.once(String(value), (): T => this.target.constant(value));
    this.constants.set(result, value);
    return result;
  }

  add(a: T, b: T): T {
    if (this.constants.get(a) === 0) return b;
    return this.constants.get(b) === 0 ? a : this.binary('add', a, b);
  }

  subtract(a: T, b: T): T {
    return this.constants.get(b) === 0 ? a : this.binary('subtract', a, b);
  }

  multiply(a: T, b: T): T {
    if (this.constants.get(a) === 0 || this.constants.get(b) === 1) return a;
    if (this.constants.get(b) === 0 || this.constants.get(a) === 1) return b;
    return this.id(a) < this.id(b) ? this.binary('multiply', a, b) : this.binary('multiply', b, a);
  }

  divide(a: T, b: T): T {
    return this.binary('divide', a, b);
  }

  min(a: T, b: T): T {
    return this.binary('min', a, b);
  }

  max(a: T, b: T): T {
    return this.binary('max', a, b);
  }

  sqrt(a: T): T {
    return this.unary('sqrt', a);
  }

  log(a: T): T {
    return this.unary('log', a);
  }

  exp(a: T): T {
    return this.unary('exp', a);
  }

  abs(a: T): T {
    const known = this.constants.get(a);
    return known === undefined ? this.target.abs(a) : this.constant(Math.abs(known));
  }

  withSign(magnitude: T, source: T): T {
    return (this.constants.get(source) ?? -1) >= 0 ? magnitude : this.target.withSign(magnitude, source);
  }

  label(value: T, name: string): void {
    this.target.label(value, name);
  }

  comment(text: string): void {
    this.target.comment(text);
  }

  vector(name: string, length: number): Vector<T> {
    const entries = new Array<T>(length);
    return {
      get: (index: Index): T => entries[index as number],
      set: (index: Index, value: T): void => {
        this.label(value, `${name}${index}`);
        entries[index as number] = value;
      },
    };
  }

  variable(_name: string, initial: T): Variable<T> {
    let current = initial;
    return {
      get: (): T => current,
      set: (value: T): void => {
        current = value;
      },
    };
  }

  loop(from: Index, to: Index, body: (i: Index) => void): void {
    for (let i = from as number; i < (to as number); i++) body(i);
  }

  private unary(operation: Unary, a: T): T {
    const known = this.constants.get(a);
    if (known !== undefined) return this.constant(numberArithmetic[operation](known));
    return this.once(`${operation} ${this.id(a)}`, (): T => this.target[operation](a));
  }

  private binary(operation: Binary, a: T, b: T): T {
    const left = this.constants.get(a);
    const right = this.constants.get(b);
    if (left !== undefined && right !== undefined) return this.constant(numberArithmetic[operation](left, right));
    return this.once(`${operation} ${this.id(a)} ${this.id(b)}`, (): T => this.target[operation](a, b));
  }

  private once(key: string, emit: () => T): T {
    const value = this.emitted.get(key) ?? emit();
    this.emitted.set(key, value);
    return value;
  }

  private id(value: T): number {
    const id = this.ids.get(value) ?? this.ids.size;
    this.ids.set(value, id);
    return id;
  }
}
