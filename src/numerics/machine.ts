import type { Arithmetic } from './arithmetic.js';

/** A whole number that is known while code is generated, or a formula in the counters of the enclosing loops. */
export type Index =
  | number
  | { readonly operation: 'counter'; readonly id: number }
  | { readonly operation: 'add' | 'subtract' | 'multiply' | 'shiftRight'; readonly left: Index; readonly right: Index };

export interface Vector<T> {
  get(index: Index): T;
  set(index: Index, value: T): void;
}

export interface Variable<T> {
  get(): T;
  set(value: T): void;
}

/** Arithmetic with what a factorization needs besides. */
export interface Operations<T> extends Arithmetic<T> {
  abs(a: T): T;
  /** A magnitude, which must not be negative, with the sign of `source`. */
  withSign(magnitude: T, source: T): T;
  /** Suggests a name for a value, for those who read the generated code. */
  label(value: T, name: string): void;
  comment(text: string): void;
}

/** An algorithm written against this runs as loops over arrays, or unrolls into straight-line code. */
export interface Machine<T> extends Operations<T> {
  vector(name: string, length: number): Vector<T>;
  variable(name: string, initial: T): Variable<T>;
  /** Runs `body` for from <= i < to. */
  loop(from: Index, to: Index, body: (i: Index) => void): void;
}

export function plus(left: Index, right: Index): Index {
  if (typeof left === 'number' && typeof right === 'number') return left + right;
  if (left === 0) return right;
  return right === 0 ? left : { operation: 'add', left, right };
}

export function minus(left: Index, right: Index): Index {
  return typeof left === 'number' && typeof right === 'number' ? left - right : { operation: 'subtract', left, right };
}

/** The place of entry (row, column) in a matrix stored row after row. */
export function inRows(row: Index, column: Index, width: number): Index {
  return plus(typeof row === 'number' ? row * width : { operation: 'multiply', left: row, right: width }, column);
}

/** The place of entry (row, column), column <= row, in a packed lower triangle. */
export function inTriangle(row: Index, column: Index): Index {
  if (typeof row === 'number') return plus((row * (row + 1)) / 2, column);
  const doubled: Index = { operation: 'multiply', left: row, right: plus(row, 1) };
  return plus({ operation: 'shiftRight', left: doubled, right: 1 }, column);
}

/** The sum of term(i) for from <= i < to. */
export function sumOver<T>(machine: Machine<T>, from: Index, to: Index, term: (i: Index) => T): T {
  const sum = machine.variable('sum', machine.constant(0));
  machine.loop(from, to, (i: Index): void => sum.set(machine.add(sum.get(), term(i))));
  return sum.get();
}

/** The largest of 0 and term(i) for from <= i < to. */
export function maxOver<T>(machine: Machine<T>, from: Index, to: Index, term: (i: Index) => T): T {
  const largest = machine.variable('largest', machine.constant(0));
  machine.loop(from, to, (i: Index): void => largest.set(machine.max(largest.get(), term(i))));
  return largest.get();
}

/** Sets out[i] = entry(i) for from <= i < to. */
export function fill<T>(machine: Machine<T>, out: Vector<T>, from: Index, to: Index, entry: (i: Index) => T): void {
  machine.loop(from, to, (i: Index): void => out.set(i, entry(i)));
}

/** The part of a vector that begins at `start`. */
export function tail<T>(vector: Vector<T>, start: Index): Vector<T> {
  return {
    get: (i: Index): T => vector.get(plus(start, i)),
    set: (i: Index, value: T): void => vector.set(plus(start, i), value),
  };
}
