import { gainsOf } from '../../backend/transport/cpu/sample.js';
import { startPaths, Tracer } from '../../backend/transport/flow/trace.js';
import type { Model, Parcels, Samples, TimeSpan } from '../../backend/transport/types.js';
import type { Level } from '../level.js';

/**
 * Across a narrow source in a flow, the field rises steeply, and the next step's gain falls just as steeply, so that their
 * sum is level. The gain is exact and the old field interpolated, so each step would leave a ripple behind. This clamps a
 * new value to those that the nodes around its foot come to, widened by any gain that none of them has.
 */
export class GainLimiter {
  private readonly carried: Pick<Parcels, 'values' | 'sources'>;

  /** For a span of one step with no diffusion. Following nodes have been carried already. */
  constructor(
    model: Model,
    private readonly level: Level,
    { start, end, substeps }: TimeSpan,
    parcels?: Parcels,
  ) {
    this.carried = parcels ?? carry(model, level, { from: start, to: end, substeps });
  }

  /** `triangles` hold the samples' feet. What came in through a side has no such neighbours. */
  limit(samples: Samples, triangles: Int32Array, hasEntered: (point: number) => boolean): Samples {
    const { corners, rings, ringStarts } = this.level.mesh;
    const { values, sources } = this.carried;
    const limited = samples.values.map((value, i) => {
      if (hasEntered(i)) return value;
      let [low, high, leastGain, mostGain] = [Infinity, -Infinity, Infinity, -Infinity];
      for (let k = 0; k < 3; k++) {
        const corner = corners[triangles[i] + k];
        for (let at = ringStarts[corner]; at < ringStarts[corner + 1]; at++) {
          low = Math.min(low, values[rings[at]]);
          high = Math.max(high, values[rings[at]]);
          leastGain = Math.min(leastGain, sources[rings[at]]);
          mostGain = Math.max(mostGain, sources[rings[at]]);
        }
      }
      const gain = samples.sources[i];
      // Where the nodes gain alike, the interpolation has limits of its own that spare smooth peaks.
      if (!(mostGain - leastGain > high - low)) return value;
      return Math.max(low + Math.min(0, gain - leastGain), Math.min(high + Math.max(0, gain - mostGain), value));
    });
    return { ...samples, values: limited };
  }
}

function carry(
  model: Model,
  level: Level,
  leg: { from: number; to: number; substeps: number },
): Pick<Parcels, 'values' | 'sources'> {
  const paths = { ...startPaths(level.mesh.points), values: level.values.slice() };
  new Tracer(model).trace(paths, { ...leg, passesSides: true, scale: level.scale });
  return { values: paths.values, ...gainsOf(level.values, paths.values) };
}
