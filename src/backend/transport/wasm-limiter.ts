import type { FunctionBuilder, Local } from '../../numerics/wasm/function-builder.js';
import { type Code, f64x2 } from '../../numerics/wasm/instructions.js';
import { real } from '../../numerics/wasm/scalars.js';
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
    const widened = (limit: Code, indicator: Code): Code => real.add(limit, real.multiply(PEAK_SLACK, indicator));
    f.when(real.greater(least, 0), () => f.set(high, real.min(headerReal('high'), widened(high, least))));
    f.when(real.less(most, 0), () => f.set(low, real.max(headerReal('low'), widened(low, most))));
  }
  f.emit(real.store(pending, limiter === 'none' ? -Infinity : low, PENDING.low));
  f.emit(real.store(pending, limiter === 'none' ? Infinity : high, PENDING.high));
  return real.subtract(high, low);
}

/** z / sqrt(1 + bend z^2). The same with the opposite bend is its inverse. */
function bent(z: Code, bend: Code): Code {
  return real.divide(z, real.sqrt(real.add(1, real.multiply(bend, real.multiply(z, z)))));
}

/** At a jump, replaces the values at these offsets from `input` by their stretched form. */
export function stretchAtJump(
  f: FunctionBuilder,
  whole: Spread,
  input: Code,
  offsets: readonly number[],
  pending: Code,
): void {
  const range = f.local('f64', real.subtract(lane(whole.most, 0), lane(whole.least, 0)));
  const wiggle = real.divide(real.min(lane(whole.most, 1), real.subtract(0, lane(whole.least, 1))), range);
  const jump = real.min(1, real.divide(real.subtract(wiggle, JUMP_ONSET), JUMP_FULL - JUMP_ONSET));
  const bend = f.local(
    'f64',
    real.divide(real.multiply(real.multiply(4, headerReal('sharpening')), jump), real.multiply(range, range)),
  );
  f.emit(real.store(pending, bend, PENDING.bend));
  f.when(real.greater(bend, 0), () => {
    const middle = f.local('f64', real.add(lane(whole.least, 0), real.multiply(0.5, range)));
    f.emit(real.store(pending, middle, PENDING.middle));
    const opposite = f.local('f64', real.subtract(0, bend));
    for (const offset of offsets) {
      const z = f.local('f64', real.subtract(real.load(input, offset), middle));
      f.emit(real.store(input, bent(z, opposite), offset));
    }
  });
}

/** Undoes the stretch, and clamps. */
export function limited(f: FunctionBuilder, interpolated: Code, pending: Code): Code {
  const value = f.local('f64', interpolated);
  const bend = f.local('f64', real.load(pending, PENDING.bend));
  f.when(real.greater(bend, 0), () => f.set(value, real.add(real.load(pending, PENDING.middle), bent(value, bend))));
  return real.max(real.load(pending, PENDING.low), real.min(real.load(pending, PENDING.high), value));
}
