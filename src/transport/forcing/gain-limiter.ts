import { gainsOf } from '../../backend/transport/cpu/sample.js';
import { startPaths, Tracer } from '../../backend/transport/flow/trace.js';
import type { Model, Parcels, PendingValues, Samples, TimeSpan } from '../../backend/transport/types.js';
import { onBoundary } from '../../geometry/region/rectangle.js';
import type { Level } from '../level.js';

type Carried = Pick<Parcels, 'values' | 'sources'>;

/**
 * Across a narrow source in a flow the field rises steeply, and the next step's gain falls just as steeply, so that their
 * sum is level. The gain is exact and the old field interpolated, so each step would leave a ripple behind. The function
 * that this returns clamps a new value to those that the nodes around its foot come to, widened by any gain that none of
 * them has. It is null for spans that leave no ripples, or whose nodes cannot be carried so simply.
 */
export function gainLimiter(
  model: Model,
  old: Level,
  span: TimeSpan,
  parcels?: Parcels,
): ((pending: PendingValues) => PendingValues) | null {
  if (!model.flow || model.flux || !model.limiter.clamps || span.diffusion || span.steps > 1) return null;
  const carried = parcels ?? carry(model, old, span);
  return (pending) => ({
    ...pending,
    async begin(isNeeded): Promise<() => Promise<Samples>> {
      const finish = await pending.begin(isNeeded);
      return async () => limit(old, carried, pending, await finish());
    },
  });
}

function carry(model: Model, { mesh, values, scale }: Level, { start, end, substeps }: TimeSpan): Carried {
  const paths = { ...startPaths(mesh.points), values: values.slice() };
  new Tracer(model).trace(paths, { from: start, to: end, substeps, passesSides: true, scale });
  return { values: paths.values, ...gainsOf(values, paths.values) };
}

function limit(
  { mesh }: Level,
  { values, sources }: Carried,
  { feet, triangles }: PendingValues,
  samples: Samples,
): Samples {
  const { corners, rings, ringStarts } = mesh;
  const limited = samples.values.map((value, i) => {
    // What came in through a side has no such neighbours.
    if (onBoundary(mesh.box, feet, i)) return value;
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
    // Where the nodes gain alike, the interpolation has limits of its own that spare smooth peaks.
    if (!(mostGain - leastGain > high - low)) return value;
    const gain = samples.sources[i];
    return Math.max(low + Math.min(0, gain - leastGain), Math.min(high + Math.max(0, gain - mostGain), value));
  });
  return { ...samples, values: limited };
}
