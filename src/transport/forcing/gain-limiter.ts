import { gainsOf } from '../../backend/transport/cpu/sample.js';
import { startPaths, Tracer } from '../../backend/transport/flow/trace.js';
import type { Model, Parcels, PendingValues, Samples, TimeSpan, TracerSamples } from '../../backend/transport/types.js';
import { onBoundary } from '../../geometry/region/rectangle.js';
import type { Level, Levels } from '../level.js';

/**
 * Across a narrow source in a flow the field rises steeply, and the next step's gain falls just as steeply, so that their
 * sum is level. The gain is exact and the old field interpolated, so each step would leave a ripple behind. The function
 * that this returns clamps a new value of the `sharp` tracers to those that the nodes around its foot come to, widened by any gain that none of
 * them has. It is null for spans that leave no ripples, or whose nodes cannot be carried so simply.
 */
export function gainLimiter(
  model: Model,
  old: Levels,
  span: TimeSpan,
  sharp: readonly boolean[],
  parcels?: Parcels,
): ((pending: PendingValues) => PendingValues) | null {
  const ripples = model.tracers.map(({ limiter }, k) => sharp[k] && limiter.clamps && !span.tracers[k].diffusion);
  if (!model.flow || span.steps > 1 || !ripples.includes(true) || model.tracers.some(({ flux }) => flux)) return null;
  const carried = parcels?.tracers ?? carry(model, old, span);
  return (pending) => ({
    ...pending,
    async begin(isNeeded): Promise<() => Promise<Samples>> {
      const finish = await pending.begin(isNeeded);
      return async () => {
        const { tracers, stencils } = await finish();
        return {
          tracers: tracers.map((own, k) => (ripples[k] ? limit(old[k], carried[k], pending, own) : own)),
          stencils,
        };
      };
    },
  });
}

function carry(model: Model, old: Levels, { start, end, substeps, dilates }: TimeSpan): TracerSamples[] {
  const { points, count } = old[0].mesh;
  const growth = model.conservative && dilates ? new Float64Array(count) : undefined;
  const paths = { ...startPaths(points), values: old.map(({ values }) => values.slice()), growth };
  const leg = { from: start, to: end, substeps, passesSides: true, scales: old.map(({ scale }) => scale) };
  new Tracer(
    model,
    model.tracers.map(({ source }) => source),
  ).trace(paths, leg);
  return old.map(({ values }, k) => gainsOf(model, values, paths.values[k], growth));
}

function limit(
  { mesh, neighbours: { rings, ringStarts } }: Level,
  { values, sources }: TracerSamples,
  { feet, triangles }: PendingValues,
  samples: TracerSamples,
): TracerSamples {
  const { corners } = mesh;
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
