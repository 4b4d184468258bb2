import { type Code, f64, i32, type Operand } from './instructions.js';

const integer = (operand: Operand): Code => (typeof operand === 'number' ? i32.constant(operand) : operand);
const double = (operand: Operand): Code => (typeof operand === 'number' ? f64.constant(operand) : operand);

export const RETURN: Code = [0x0f];

/** `i32`, with what code that walks a mesh needs besides. */
export const int = {
  ...i32,
  differs: (a: Operand, b: Operand): Code => [...integer(a), ...integer(b), 0x47],
  isNegative: (a: Code): Code => i32.shiftRight(a, 31),
  /** Towards zero, and saturating. */
  fromReal: (a: Code): Code => [...a, 0xfc, 2],
  /** Adds to the integer at an address, in one step for all threads, and gives what it was before. */
  fetchAdd: (address: Operand, step: Operand): Code => [...integer(address), ...integer(step), 0xfe, 0x1e, 2, 0],
} as const;

/** `f64`, likewise. */
export const real = {
  ...f64,
  divide: (a: Operand, b: Operand): Code => [...double(a), ...double(b), 0xa3],
  min: (a: Operand, b: Operand): Code => [...double(a), ...double(b), 0xa4],
  max: (a: Operand, b: Operand): Code => [...double(a), ...double(b), 0xa5],
  sqrt: (a: Code): Code => [...a, 0x9f],
} as const;
