import {
  changesOnPaths,
  type Field,
  type Model,
  NeedsCpu,
  type StencilTally,
  type Sums,
  type TimeSpan,
  type TracerSamples,
} from '../types.js';
import { FAULT_WEIGHTS, OUTCOMES } from './layout.js';
import { type Normalisation, normalise } from './normalise.js';

export const UNDEFINED_NOTICE = 'A formula has no value in f32 at some points, so those steps are taken on the CPU.';
const STENCIL_NOTICE = 'f32 cannot solve many of the stencils, so those steps are taken on the CPU.';
/** Within a span, up to this share of the stencils may give way to linear interpolation because f32 cannot solve them. */
const MOST_DOUBTFUL = 1e-3;
/** A value this near to a bound, in units of the field's scale, passed it only by rounding. */
const ROUNDING = 1e-6;

/** A change that takes all of a value is rounded, which must not carry the value past zero. */
function withChange(value: number, change: number): number {
  const sum = value + change;
  return sum / value < 0 && sum / value > -ROUNDING ? 0 : sum;
}

/** The stencils that the rows of sums count. It throws if they tell of faults that the CPU must make good. */
export function tallyOf(rows: Float32Array): StencilTally {
  let [total, doubtful, unsolved] = [0, 0, 0];
  for (let at = 0; at < rows.length; at += 4) {
    const faults = rows[at + 3];
    if (!(faults < FAULT_WEIGHTS.UNDEFINED_WEIGHT)) throw new NeedsCpu(UNDEFINED_NOTICE);
    total += rows[at + 2];
    if (faults === 0) continue;
    doubtful += Math.floor(faults / FAULT_WEIGHTS.DOUBT_WEIGHT);
    unsolved += faults % FAULT_WEIGHTS.DOUBT_WEIGHT;
  }
  if (doubtful > 1 + MOST_DOUBTFUL * total) throw new NeedsCpu(STENCIL_NOTICE);
  return { total, redoneInF64: 0, unsolved: unsolved + doubtful };
}

/** Brings one tracer's numbers back from the device. They are added to the host's f64 where that keeps digits. */
export class Decoder {
  private readonly normalisation: Normalisation;
  /** True if the nodes are only carried, and if nothing changes their values either. */
  private readonly isCarried: boolean;
  private readonly isKept: boolean;

  constructor(
    model: Model,
    private readonly field: Field,
    span: TimeSpan,
    tracer: number,
  ) {
    this.normalisation = normalise(model, field);
    this.isCarried = (model.follows || span.steps === 0) && !span.tracers[tracer].diffusion;
    this.isKept = this.isCarried && !changesOnPaths(model, span);
  }

  /** Nodes that are only carried keep their f64 values, plus what they gained. */
  values(rounded: Float32Array, stride = 1): Float64Array {
    const { offset, unit } = this.normalisation;
    const { values } = this.field;
    if (this.isKept || rounded.length === 0) return values;
    const restored = new Float64Array(values.length);
    for (let node = 0; node < values.length; node++) {
      const now = rounded[stride * node];
      restored[node] = this.isCarried
        ? withChange(values[node], unit * (now - Math.fround((values[node] - offset) / unit)))
        : this.snap(offset + unit * now);
    }
    return restored;
  }

  parcels(results: Float32Array): TracerSamples {
    const { unit } = this.normalisation;
    const [sources, dilation] = [0, 1].map(() => new Float64Array(results.length / 4));
    for (let node = 0; node < sources.length; node++) {
      if (!(Math.abs(results[4 * node]) < 1e35)) throw new NeedsCpu(UNDEFINED_NOTICE);
      sources[node] = unit * results[4 * node + 1];
      dilation[node] = unit * results[4 * node + 2];
    }
    return { values: this.values(results, 4), sources, dilation };
  }

  /** Fills in the samples from `first` on. `upstream` holds the values from which the latest step set out. */
  samples(feet: Float32Array, results: Float32Array, upstream: Float64Array, into: TracerSamples, first: number): void {
    const { offset, unit } = this.normalisation;
    const { corners } = this.field.mesh;
    for (let at = 0, i = first; at < feet.length; at += 4, i++) {
      into.values[i] = this.snap(
        feet[at + 3] === OUTCOMES.ENTERED
          ? offset + unit * results[at]
          : withChange(upstream[corners[4 * feet[at + 2]]], unit * results[at + 3]),
      );
      into.sources[i] = unit * results[at + 1];
      into.dilation[i] = unit * results[at + 2];
    }
  }

  sums(nodeSums: Float32Array, sideSums: Float32Array, exchanges: Float32Array): Sums {
    const { unit } = this.normalisation;
    let [sources, dilation] = [0, 0];
    for (let at = 0; at < nodeSums.length; at += 4) {
      sources += nodeSums[at];
      dilation += nodeSums[at + 1];
    }
    const [outflow, inflow] = [0, 1].map((at) =>
      new Float64Array(sideSums.length / 4).map((_, i) => unit * sideSums[4 * i + at]),
    );
    const exchanged = unit * exchanges.reduce((sum, mass) => sum + mass, 0);
    return { outflow, inflow, exchanged, sources: unit * sources, dilation: unit * dilation };
  }

  /** Rounding must not carry a value past the field's range. */
  private snap(value: number): number {
    const { bounds, scale } = this.field;
    const inside = Math.max(bounds[0], Math.min(bounds[1], value));
    return Math.abs(value - inside) <= ROUNDING * scale ? inside : value;
  }
}
