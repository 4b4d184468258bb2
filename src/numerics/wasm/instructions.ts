/** WebAssembly instructions as bytes. An expression is the code that leaves its value on the stack. */
export type Code = readonly number[];
/** Where an instruction takes an operand, a number stands for a constant of the right type. */
export type Operand = Code | number;

type Unary = (a: Operand) => Code;
type Binary = (a: Operand, b: Operand) => Code;
type Load = (address: Operand, offset?: number) => Code;
type Store = (address: Operand, value: Operand, offset?: number) => Code;
type Constant = (value: number) => Code;

export function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...unsigned(Math.floor(value / 128))];
}

function signed(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

function doubleBytes(value: number): number[] {
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, value, true);
  return [...new Uint8Array(view.buffer)];
}

const simd = (opcode: number): Code => [0xfd, ...unsigned(opcode)];
const integer: Constant = (value: number): Code => [0x41, ...signed(value | 0)];
const double: Constant = (value: number): Code => [0x44, ...doubleBytes(value)];
const pair: Constant = (value: number): Code => [...simd(12), ...doubleBytes(value), ...doubleBytes(value)];
const code = (constant: Constant, operand: Operand): Code =>
  typeof operand === 'number' ? constant(operand) : operand;

function unary(constant: Constant, opcode: Code): Unary {
  return (a: Operand): Code => code(constant, a).concat(opcode);
}

function binary(constant: Constant, opcode: Code, second: Constant = constant): Binary {
  return (a: Operand, b: Operand): Code => code(constant, a).concat(code(second, b), opcode);
}

function load(opcode: Code): Load {
  return (address: Operand, offset = 0): Code => code(integer, address).concat(opcode, 0, unsigned(offset));
}

function store(constant: Constant, opcode: Code): Store {
  return (address: Operand, value: Operand, offset = 0): Code =>
    code(integer, address).concat(code(constant, value), opcode, 0, unsigned(offset));
}

export const RETURN: Code = [0x0f];

/** 32-bit integers. Comparisons are unsigned, so that addresses above 2 GiB compare rightly, and give 0 or 1. */
export const i32 = {
  constant: integer,
  load: load([0x28]),
  store: store(integer, [0x36]),
  isZero: unary(integer, [0x45]),
  equal: binary(integer, [0x46]),
  differs: binary(integer, [0x47]),
  less: binary(integer, [0x49]),
  greater: binary(integer, [0x4b]),
  trailingZeros: unary(integer, [0x68]),
  add: binary(integer, [0x6a]),
  subtract: binary(integer, [0x6b]),
  multiply: binary(integer, [0x6c]),
  and: binary(integer, [0x71]),
  or: binary(integer, [0x72]),
  xor: binary(integer, [0x73]),
  shiftLeft: binary(integer, [0x74]),
  shiftRight: binary(integer, [0x76]),
  select: (condition: Code, ifTrue: Operand, ifFalse: Operand): Code =>
    code(integer, ifTrue).concat(code(integer, ifFalse), condition, 0x1b),
  isNegative: (a: Code): Code => i32.shiftRight(a, 31),
  /** Towards zero, and saturating. */
  fromReal: unary(double, [0xfc, 2]),
  /** Adds to the integer at an address, in one step for all threads, and gives what it was before. */
  fetchAdd: binary(integer, [0xfe, 0x1e, 2, 0]),
} as const;

export const f64 = {
  constant: double,
  load: load([0x2b]),
  /** Of an f32. */
  loadSingle: (address: Operand, offset = 0): Code => load([0x2a])(address, offset).concat(0xbb),
  store: store(double, [0x39]),
  equal: binary(double, [0x61]),
  less: binary(double, [0x63]),
  greater: binary(double, [0x64]),
  atMost: binary(double, [0x65]),
  add: binary(double, [0xa0]),
  subtract: binary(double, [0xa1]),
  multiply: binary(double, [0xa2]),
  divide: binary(double, [0xa3]),
  min: binary(double, [0xa4]),
  max: binary(double, [0xa5]),
  sqrt: unary(double, [0x9f]),
} as const;

/** Two doubles at once. Comparisons give a mask of all ones or all zeros in each lane. */
export const f64x2 = {
  constant: pair,
  load: load(simd(0)),
  loadSplat: load(simd(10)),
  /** Loads the first lane and clears the second. */
  loadFirst: load(simd(93)),
  store: store(pair, simd(11)),
  loadLane: (address: Operand, into: Code, lane: number, offset = 0): Code =>
    store(pair, simd(87))(address, into, offset).concat(lane),
  storeLane: (address: Operand, value: Code, lane: number, offset = 0): Code =>
    store(pair, simd(91))(address, value, offset).concat(lane),
  splat: unary(double, simd(20)),
  lane: (a: Code, lane: number): Code => a.concat(simd(33), lane),
  less: binary(pair, simd(73)),
  greater: binary(pair, simd(74)),
  atMost: binary(pair, simd(75)),
  equal: binary(pair, simd(71)),
  abs: unary(pair, simd(236)),
  sqrt: unary(pair, simd(239)),
  add: binary(pair, simd(240)),
  subtract: binary(pair, simd(241)),
  multiply: binary(pair, simd(242)),
  divide: binary(pair, simd(243)),
  // The pseudo-minimum and -maximum are one machine instruction each. They keep a NaN only in the first operand.
  min: binary(pair, simd(246)),
  max: binary(pair, simd(247)),
} as const;

/** The same two lanes, taken as 64-bit integers. */
export const bits = {
  and: binary(pair, simd(78)),
  or: binary(pair, simd(80)),
  xor: binary(pair, simd(81)),
  /** The top bits of the lanes, as an i32. */
  mask: unary(pair, simd(196)),
  shiftLeft: binary(pair, simd(203), integer),
  shiftRight: binary(pair, simd(205), integer),
  add: binary(pair, simd(206)),
  subtract: binary(pair, simd(209)),
} as const;

/** The same 16 bytes, taken as four 32-bit integers. */
export const i32x4 = {
  lane: (a: Code, lane: number): Code => a.concat(simd(27), lane),
  withLane: (a: Code, lane: number, value: Code): Code => a.concat(value, simd(28), lane),
} as const;
