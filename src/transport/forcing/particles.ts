import { startPaths, Tracer } from '../../backend/transport/flow/trace.js';
import type { Medium } from '../../backend/transport/types.js';
import type { Interval } from '../../geometry/domain.js';
import { placeOf, type Supplier, type Supply, suppliedMass } from './feed.js';
import { between, type Cell, STRIDES } from './survey.js';

const SAMPLES = 8192;

/** Samples of what a supplier brings: where, when, and how much. */
export interface Emitted {
  readonly points: Float64Array;
  readonly times: Float64Array;
  readonly masses: Float64Array;
}

/** The same where the flow has carried them. */
export interface Particles extends Emitted {
  /** When each left the domain, or NaN. */
  readonly exitTimes: Float64Array;
  /** The integral of div v along each path. */
  readonly growth: Float64Array;
}

/** A supplier that is too narrow for paths to meet, and that knows its own samples. */
export interface Emitter extends Supplier {
  readonly active: Interval;
  /** About `count` samples of what it brings within a part of that time. */
  emit(window: Interval, count: number): Emitted;
}

export function overlap(a: Interval, b: Interval): Interval {
  const start = Math.max(a[0], b[0]);
  return [start, Math.max(start, Math.min(a[1], b[1]))];
}

export function carryParticles(medium: Medium, emitted: Emitted, until: number, substeps: number): Particles {
  const paths = { ...startPaths(emitted.points), growth: new Float64Array(emitted.times.length) };
  const { exitTimes, growth } = paths;
  // The mass of an amount does not change with its area.
  new Tracer(medium).trace(medium.conservative ? { ...paths, growth: undefined } : paths, {
    from: emitted.times,
    to: until,
    substeps,
  });
  return { ...emitted, exitTimes, growth, points: medium.frame.confine(paths.points) };
}

/** About `count` samples in proportion to the feed's size, and at least one in each of the cells `marked`. None is on land. */
export function sampleSupply({ shore }: Medium, supply: Supply, count: number, marked: ReadonlySet<Cell>): Emitted {
  const { feed, window, survey } = supply;
  const [places, moments, parts]: number[][] = [[], [], []];
  let [owed, drawn] = [0, 0];
  for (const cell of survey.cells) {
    const { low, high, mean, volume } = cell;
    owed += (count * Math.abs(mean - survey.base) * volume) / survey.size || 0;
    const share = Math.max(Math.floor(owed), Number(marked.has(cell)));
    owed -= Math.floor(owed);
    for (let k = 0; k < share; k++) {
      const [x, y, t] = STRIDES.map((stride, axis) => between(low[axis], high[axis], (0.5 + drawn * stride) % 1));
      const place = [placeOf(feed, 0, x), placeOf(feed, 1, y)] as const;
      drawn++;
      if (shore && shore.distanceAt(...place) < 0) continue;
      places.push(...place);
      moments.push(between(...window, t));
      parts.push(suppliedMass(supply, (mean * volume) / share));
    }
  }
  return { points: Float64Array.from(places), times: Float64Array.from(moments), masses: Float64Array.from(parts) };
}

/** The mass that a source adds, without what it would put on land. */
export function suppliedToWater(medium: Medium, supply: Supply): number {
  const { shore, frame } = medium;
  const { survey } = supply;
  // What it has everywhere is not sampled, so it is spread over the water's own area.
  const uneven = {
    ...survey,
    base: 0,
    cells: survey.cells.map((cell) => ({ ...cell, mean: cell.mean - survey.base })),
  };
  const massIn = (where: Medium): number =>
    sampleSupply(where, { ...supply, survey: uneven }, SAMPLES, new Set()).masses.reduce((sum, mass) => sum + mass, 0);
  const onLand = massIn({ ...medium, shore: null }) - massIn(medium);
  const { distances = [1], columns = 1, rows = 2 } = shore?.grid ?? {};
  let [dry, all] = [0, Number.MIN_VALUE];
  for (let i = 0; survey.base !== 0 && i < distances.length; i++) {
    const width = frame.widthAt(frame.halfY * ((2 * Math.floor(i / columns)) / (rows - 1) - 1));
    all += width;
    if (distances[i] < 0) dry += width;
  }
  return suppliedMass(supply) - onLand - (dry / all) * suppliedMass(supply, survey.base);
}
