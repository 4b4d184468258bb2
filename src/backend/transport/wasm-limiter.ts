import type { FunctionBuilder, Local } from '../../numerics/wasm/function-builder.js';
import { type Code, f64, f64x2 } from '../../numerics/wasm/instructions.js';
import { JUMP_FULL, JUMP_ONSET, type Limiter, PEAK_SLACK, sparesPeaks } from './limiter.js';
import { headerReal, PENDING } from './wasm-layout.js';

/** The least and the greatest of some nodes' values, in lane 0, and indicators, in lane 1. */
export interface Spread {
  readonly least: Local;
  readonly most: Local;
}

const { lane } = f64x2;

/** Stores the range that the result must keep to. Its width tells whether the stencil is worth a solve. */
export function storeLimits(f: FunctionBuilder, limiter: Limiter, near: Spread, whole: Spread, pending: Code): Code {
  const low = f.local('f64', lane(near.least, 0));
  const high = f.local('f64', lane(near.most, 0));
  if (sparesPeaks(limiter)) {
    const [least, most] = [lane(whole.least, 1), lane(whole.most, 1)];
    const widened = (limit: Code, indicator: Code): Code => f64.add(limit, f64.multiply(PEAK_SLACK, indicator));
    f.when(f64.greater(least, 0), () => f.set(high, f64.min(headerReal('high'), widened(high, least))));
    f.when(f64.less(most, 0), () => f.set(low, f64.max(headerReal('low'), widened(low, most))));
  }
  f.emit(f64.store(pending, limiter === 'none' ? -Infinity : low, PENDING.low));
  f.emit(f64.store(pending, limiter === 'none' ? Infinity : high, PENDING.high));
  return f64.subtract(high, low);
}

/** z / sqrt(1 + bend z^2). The same with the opposite bend is its inverse. */
function bent(z: Code, bend: Code): Code {
  return f64.divide(z, f64.sqrt(f64.add(1, f64.multiply(bend, f64.multiply(z, z)))));
}

/** At a jump, replaces the values at these offsets from `input` by their stretched form. */
export function stretchAtJump(
  f: FunctionBuilder,
  whole: Spread,
  input: Code,
  offsets: readonly number[],
  pending: Code,
): void {
  const range = f.local('f64', f64.subtract(lane(whole.most, 0), lane(whole.least, 0)));
  const wiggle = f64.divide(f64.min(lane(whole.most, 1), f64.subtract(0, lane(whole.least, 1))), range);
  const jump = f64.min(1, f64.divide(f64.subtract(wiggle, JUMP_ONSET), JUMP_FULL - JUMP_ONSET));
  const bend = f.local(
    'f64',
    f64.divide(f64.multiply(f64.multiply(4, headerReal('sharpening')), jump), f64.multiply(range, range)),
  );
  f.emit(f64.store(pending, bend, PENDING.bend));
  f.when(f64.greater(bend, 0), () => {
    const middle = f.local('f64', f64.add(lane(whole.least, 0), f64.multiply(0.5, range)));
    f.emit(f64.store(pending, middle, PENDING.middle));
    const opposite = f.local('f64', f64.subtract(0, bend));
    for (const offset of offsets) {
      const z = f.local('f64', f64.subtract(f64.load(input, offset), middle));
      f.emit(f64.store(input, bent(z, opposite), offset));
    }
  });
}

/** Undoes the stretch, and clamps. */
export function limited(f: FunctionBuilder, interpolated: Code, pending: Code): Code {
  const value = f.local('f64', interpolated);
  const bend = f.local('f64', f64.load(pending, PENDING.bend));
  f.when(f64.greater(bend, 0), () => f.set(value, f64.add(f64.load(pending, PENDING.middle), bent(value, bend))));
  return f64.max(f64.load(pending, PENDING.low), f64.min(f64.load(pending, PENDING.high), value));
}
