import type { Kernel } from '../../kernels/kernel.js';
import { dot } from '../../numerics/expressions.js';
import type { Variable } from '../../numerics/machine.js';
import { FunctionBuilder, type Local } from '../../numerics/wasm/function-builder.js';
import { type Code, f64x2, i32 } from '../../numerics/wasm/instructions.js';
import { type Lanes, SimdMachine } from '../../numerics/wasm/simd-machine.js';
import { expressParts, partCount, type SumKind } from './sums.js';

/** Targets go through the centres in groups: this many for a panel of a matrix, and this many for a sum. */
export const PANEL_LANES = 4;
export const SUM_LANES = 8;

/** A group's coordinates, from targets stored point by point. */
function loadGroup(math: SimdMachine, address: Code, dimension: number): Lanes[] {
  return Array.from(
    { length: dimension },
    (_: unknown, axis: number): Lanes =>
      math.gather((pair: number): Code => {
        const offset = 8 * (2 * pair * dimension + axis);
        return f64x2.loadLane(address, f64x2.loadFirst(address, offset), 1, offset + 8 * dimension);
      }),
  );
}

function splat(f: FunctionBuilder, like: Lanes, address: Code, index: number): Lanes {
  const value = f.local('v128', f64x2.loadSplat(address, 8 * index));
  return like.map((): Code => value);
}

function offsetsFrom(f: FunctionBuilder, math: SimdMachine, group: Lanes[], centre: Code): Lanes[] {
  return group.map((x: Lanes, axis: number): Lanes => math.subtract(x, splat(f, x, centre, axis)));
}

/** panel(targets, centres, end, out): for each centre up to the address `end`, its kernel at one group of targets. */
export function panelFunction(kernel: Kernel, dimension: number): FunctionBuilder {
  const f = new FunctionBuilder(['i32', 'i32', 'i32', 'i32']);
  const [targets, centres, end, out] = f.parameters;
  const math = new SimdMachine(f, i32.constant(0), PANEL_LANES / 2);
  const group = loadGroup(math, targets, dimension);
  const column = (centre: Local): void => {
    const y = offsetsFrom(f, math, group, centre);
    for (const [pair, value] of kernel.express(math, dot(math, y, y)).entries())
      f.emit(f64x2.store(out, value, 16 * pair));
    f.increase(out, 8 * PANEL_LANES);
  };
  f.loop(centres, end, column, 8 * dimension);
  return f;
}

/**
 * sum(targets, centres, coefficients, out), with those three arrays end to end: writes each target's row of sums.
 * The last group is read and written in full, so `out` needs room for it.
 */
export function sumFunction(kind: SumKind): FunctionBuilder {
  const { dimension, columns } = kind;
  const width = columns * partCount(kind);
  const f = new FunctionBuilder(['i32', 'i32', 'i32', 'i32']);
  const [targets, centres, coefficients, out] = f.parameters;
  const math = new SimdMachine(f, i32.constant(0), SUM_LANES / 2);
  const sumGroup = (address: Local): void => {
    const group = loadGroup(math, address, dimension);
    const sums = Array.from({ length: width }, (): Variable<Lanes> => math.variable('sum', math.constant(0)));
    const row = f.integer(coefficients);
    const addCentre = (centre: Local): void => {
      const y = offsetsFrom(f, math, group, centre);
      const parts = expressParts(math, kind, y, dot(math, y, y));
      for (const [k, sum] of sums.entries()) {
        const coefficient = splat(f, y[0], row, Math.floor(k / parts.length));
        sum.set(math.add(sum.get(), math.multiply(parts[k % parts.length], coefficient)));
      }
      f.increase(row, 8 * columns);
    };
    f.loop(centres, coefficients, addCentre, 8 * dimension);
    for (const [k, sum] of sums.entries()) {
      const pairs = sum.get();
      for (let lane = 0; lane < SUM_LANES; lane++)
        f.emit(f64x2.storeLane(out, pairs[lane >> 1], lane & 1, 8 * (lane * width + k)));
    }
    f.increase(out, 8 * SUM_LANES * width);
  };
  f.loop(targets, centres, sumGroup, 8 * SUM_LANES * dimension);
  return f;
}

/** The operands of `sum`. */
export const JOB_WORDS = 4;

/** pack(slot, jobs): calls function 0, `sum`, for each row of the table at `slot`, whose places count from there. */
export function packFunction(): FunctionBuilder {
  const f = new FunctionBuilder(['i32', 'i32']);
  const [slot, jobs] = f.parameters;
  const runJob = (row: Local): void => {
    const place = (_: unknown, word: number): Code => i32.add(slot, i32.load(row, 4 * word));
    f.call(0, ...Array.from({ length: JOB_WORDS }, place));
  };
  f.loop(slot, i32.add(slot, i32.multiply(jobs, 4 * JOB_WORDS)), runJob, 4 * JOB_WORDS);
  return f;
}
