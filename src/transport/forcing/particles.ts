import { startPaths, Tracer } from '../../backend/transport/flow/trace.js';
import type { Model } from '../../backend/transport/types.js';
import { placeOf, type Supply, suppliedMass } from './feed.js';
import { between, type Cell, STRIDES } from './survey.js';

/** Samples of what a feed brings, where the flow has carried them by the end of its window. */
export interface Particles {
  readonly points: Float64Array;
  /** When each was brought, and when it left the domain, or NaN. */
  readonly times: Float64Array;
  readonly exitTimes: Float64Array;
  /** Of a source, as it was brought. */
  readonly masses: Float64Array;
  /** The integral of div v along each path. */
  readonly growth: Float64Array;
}

/** About `count` particles in proportion to the feed's size, and at least one in each of the cells `marked`. */
export function particlesOf(
  model: Model,
  supply: Supply,
  count: number,
  marked: ReadonlySet<Cell>,
  substeps: number,
): Particles {
  const { feed, window, survey } = supply;
  const [places, moments, parts]: number[][] = [[], [], []];
  let owed = 0;
  for (const cell of survey.cells) {
    const { low, high, mean, volume } = cell;
    owed += (count * Math.abs(mean - survey.base) * volume) / survey.size || 0;
    const share = Math.max(Math.floor(owed), Number(marked.has(cell)));
    owed -= Math.floor(owed);
    for (let k = 0; k < share; k++) {
      const [x, y, t] = STRIDES.map((stride, axis) =>
        between(low[axis], high[axis], (0.5 + parts.length * stride) % 1),
      );
      places.push(placeOf(feed, 0, x), placeOf(feed, 1, y));
      moments.push(between(...window, t));
      parts.push(suppliedMass(supply, (mean * volume) / share));
    }
  }
  const times = Float64Array.from(moments);
  const paths = { ...startPaths(Float64Array.from(places)), growth: new Float64Array(times.length) };
  new Tracer({ ...model, source: null }).trace(paths, { from: times, to: window[1], substeps });
  const points = model.frame.confine(paths.points);
  return { ...paths, points, times, masses: Float64Array.from(parts) };
}
