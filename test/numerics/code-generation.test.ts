import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WgslWriter, wgslNumber } from '../../src/backend/webgpu/wgsl-writer.js';
import { mergeNetwork, sortNetwork } from '../../src/numerics/sorting-network.js';
import { UnrolledMachine } from '../../src/numerics/unrolled-machine.js';
import { FunctionBuilder } from '../../src/numerics/wasm/function-builder.js';
import { f64x2, i32 } from '../../src/numerics/wasm/instructions.js';
import { compileModule, createMemory, instantiate } from '../../src/numerics/wasm/module.js';
import { SimdArithmetic } from '../../src/numerics/wasm/simd-arithmetic.js';
import { randomArray } from '../backend/reference.js';

function inWasm(operation: string, numbers: Float64Array): Float64Array {
  const builder = new FunctionBuilder(['i32']);
  const math = new SimdArithmetic(builder);
  const apply = (at) => builder.emit(f64x2.store(at, math[operation](math.keep(f64x2.load(at)))));
  builder.loop(0, i32.multiply(builder.parameters[0], 8), apply, 16);
  const memory = createMemory(numbers.byteLength);
  const data = new Float64Array(memory.buffer, 0, numbers.length);
  data.set(numbers);
  instantiate(compileModule({ run: builder }), memory).run(numbers.length);
  return data;
}

function worstRelativeError(operation: string, numbers: Float64Array): number {
  const errors = inWasm(operation, numbers).map((y, i) => Math.abs(y / Math[operation](numbers[i]) - 1));
  return Math.max(...errors);
}

test('the SIMD logarithm and exponential are good to the last digits', () => {
  expect(worstRelativeError('log', randomArray(20_000, 1, -700, 700).map(Math.exp))).toBeLessThan(1e-15);
  expect(worstRelativeError('log', randomArray(20_000, 2, 0.5, 2))).toBeLessThan(1e-15);
  expect(worstRelativeError('exp', randomArray(20_000, 3, -700, 700))).toBeLessThan(1e-15);
  expect([...inWasm('log', Float64Array.of(1, 1))]).toEqual([0, 0]);
  expect([...inWasm('exp', Float64Array.of(0, -1e9))]).toEqual([1, 0]);
});

test('more memory than WebAssembly has is refused with a remedy', () => {
  expect(() => createMemory(5 * 2 ** 30)).toThrow('5.0 GiB of WebAssembly memory, and the limit is 4. Split');
});

test('the networks sort and merge lists of any lengths', () => {
  const exchange = (a, b) => [Math.min(a, b), Math.max(a, b)];
  const sorted = (list) => list.toSorted((a, b) => a - b);
  const lists = fc.array(fc.nat(20), { maxLength: 40, size: 'max' });
  const holds = (a, b) => {
    expect(sortNetwork(a, exchange)).toEqual(sorted(a));
    expect(mergeNetwork(sorted(a), sorted(b), exchange)).toEqual(sorted([...a, ...b]));
  };
  fc.assert(fc.property(lists, lists, holds), { seed: 1 });
});

test('a WGSL literal is short and gives back the same f32', () => {
  expect([0.1, -2, 1e-30, 1e300].map(wgslNumber)).toEqual(['0.1f', '-2f', '1e-30f', '3.4e+38f']);
  const holds = (x) => Math.fround(Number.parseFloat(wgslNumber(x))) === x;
  fc.assert(fc.property(fc.float({ min: -(2 ** 127), max: 2 ** 127, noNaN: true }), holds), { seed: 2 });
});

test('WGSL keeps the order of operations, names what is used twice, and drops what is not used', () => {
  const w = new WgslWriter();
  const twice = w.add('a', 'b');
  w.log('unused');
  const quotient = w.divide(w.subtract('c', w.subtract('d', twice)), w.multiply(twice, 'e'));
  w.statement(`return ${quotient};`);
  expect(String(w)).toBe('  let t_1 = a + b;\n  return (c - (d - t_1)) / (t_1 * e);');
});

test('unrolling folds constants and emits nothing twice', () => {
  const w = new WgslWriter();
  const m = new UnrolledMachine(w);
  const total = m.variable('total', m.constant(0));
  m.loop(0, 3, (i) => total.set(m.add(total.get(), m.multiply(m.sqrt(m.constant(i * i)), m.exp('x')))));
  w.statement(`return ${total.get()};`);
  expect(String(w)).toBe('  let t_1 = exp(x);\n  return t_1 + 2f * t_1;');
});
