import type { Kernel } from '../../kernels/kernel.js';
import { dot, times } from '../../numerics/expressions.js';
import { WgslWriter } from '../webgpu/wgsl-writer.js';
import { expressParts, partCount, type SumKind } from './sums.js';

/** Variances are in units of the square of this. */
const ROUNDING = 2 ** -23;
/** On two adapters and fifteen kernels, errors stayed below 4 standard deviations, or 8 far out in a kernel's tail. */
const DEVIATIONS = 8;
/** Kernels do not express their third derivative, which can be this many times the second over t. */
const THIRD_DERIVATIVE = 16;
/** A variance below the square of this may have been flushed to zero. */
const UNDERFLOW = 1e-16;
const UNITS = 2 ** 30;

/**
 * WGSL for `Point`, `PARTS` and `term`: the kernel and its derivatives for one pair of points, each with the variance
 * of its rounding error. That comes from the size of the part, and from its rate of change times the blur in t.
 */
export function termSource(kind: SumKind): string {
  const { kernel, dimension, order } = kind;
  const w = new WgslWriter();
  const named = (name: string, value: string): string => {
    w.label(value, name);
    return value;
  };
  const square = (value: string): string => w.multiply(value, value);
  const gained = (value: string): string => w.multiply('gain', value);
  const y = Array.from({ length: dimension }, (_: unknown, a: number): string =>
    named('offset', w.define(`unit * f32(point[${a}] - centre[${a}])`)),
  );
  const s = named('square', dot(w, y, y));
  const parts = expressParts(w, kind, y, s).map(gained);

  // Points that were rounded to one place may have been this far apart.
  const apart = named('apart', w.max(s, square('unit')));
  const blur = named('blur', w.add(apart, square(w.multiply('unit', w.constant(1 / ROUNDING)))));
  const slope = named('slope_squared', square(gained(kernel.expressSlope(w, apart))));
  const bend = named('bend_squared', w.add(slope, square(gained(kernel.expressCurvature(w, apart)))));
  const variances = [
    w.add(square(parts[0]), w.multiply(w.multiply(slope, apart), blur)),
    w.multiply(bend, blur),
    w.multiply(times(w, THIRD_DERIVATIVE ** 2, bend), w.divide(blur, apart)),
  ].slice(0, order + 1);
  const pairs = parts.map((part: string, p: number): string => {
    const variance = variances[Math.ceil(p / dimension)];
    // On a sphere, this part is a second derivative times the squared distance.
    return `vec2f(${part}, ${kind.sphere && p === dimension + 2 ? w.multiply(variance, square(apart)) : variance})`;
  });
  w.statement(`return array(${pairs.join(', ')});`);

  return `// Coordinates are whole numbers, so that their differences are exact wherever the points lie.
alias Point = array<i32, ${dimension}>;
const PARTS = ${partCount(kind)}u;

// ${kernel.name}
fn term(point: Point, centre: Point, unit: f32, gain: f32) -> array<vec2f, PARTS> {
${w}
}
`;
}

/** How far off a result may be, in the shader's units. Infinite if the shader overflowed. */
export function errorFrom(value: number, variance: number): number {
  const error = DEVIATIONS * ROUNDING * Math.sqrt(variance) + UNDERFLOW;
  return error < Infinity && Number.isFinite(value) ? error : Infinity;
}

/** How some points and the kernel among them are given to a shader. */
export interface Lattice {
  readonly low: readonly number[];
  readonly unit: number;
  readonly gain: number;
  /** False if the kernel would leave the range of f32, which a shader need not notice. */
  readonly usable: boolean;
}

export function latticeFor(kernel: Kernel, dimension: number, sets: readonly Float64Array[]): Lattice {
  const low: number[] = [];
  let side = 0;
  for (let a = 0; a < dimension; a++) {
    let least = Infinity;
    let most = -Infinity;
    for (const points of sets) {
      for (let i = a; i < points.length; i += dimension) {
        if (points[i] < least) least = points[i];
        if (points[i] > most) most = points[i];
      }
    }
    low.push(least);
    side = Math.max(side, most - least);
  }
  side ||= 1;
  const farthest = side * Math.sqrt(dimension);
  const peak = Math.max(...[0, farthest / 2, farthest].map((t: number): number => Math.abs(kernel.value(t))));
  const usable = peak > 1e-28 && peak < 1e28 && side > 1e-9 && side < 1e15;
  return { low, usable, unit: Math.fround(side / UNITS), gain: usable ? 2 ** -Math.round(Math.log2(peak)) : 1 };
}

/** Writes the points as whole numbers to `out`, from the word `at` on. */
export function roundPoints({ low, unit }: Lattice, points: Float64Array, out: Int32Array, at: number): void {
  const scale = 1 / unit;
  for (let a = 0; a < low.length; a++) {
    const origin = low[a];
    for (let i = a; i < points.length; i += low.length) out[at + i] = (points[i] - origin) * scale + 0.5;
  }
}
