import type { CpuTracer, Traced } from '../backend/transport/cpu-tracer.js';
import { GridFlow } from '../backend/transport/flow.js';
import { probeIndices, separation } from '../backend/transport/probes.js';
import type { Model, Passage } from '../backend/transport/types.js';
import type { Frame } from '../geometry/frame.js';
import { gather, gatherPoints } from '../geometry/triangulation.js';
import type { Level } from './level.js';
import { largest } from './spacing.js';

/** The error allowed in a path, as a share of its length. */
const ACCURATE = 1e-5;
/** The same where kinks in the velocity keep the error from falling at the method's order. */
const FAIR = 1e-3;
/** With fewer Runge-Kutta steps than this, a smooth formula too may not show that order yet. */
const SETTLED_SUBSTEPS = 8;
/** A path that comes back to its start counts as at least this share of the farthest that it could have gone. */
const LEAST_LENGTH = 0.01;
/** A source with a sharp edge is integrated at first order only, and its errors do not grow as those of paths do. */
const VALUE_WEIGHT = 0.1;
const MOST_SUBSTEPS = 2000;
/** As a share of the domain's longer side. */
const LONGEST_STRIDE = 0.2;

/** The velocity at points, as pairs. */
export function velocityAt({ flow }: Model, points: Float64Array, time: number): Float64Array {
  const count = points.length / 2;
  const [x, y, vx, vy] = Array.from({ length: 4 }, () => new Float64Array(count));
  for (let i = 0; i < count; i++) {
    x[i] = points[2 * i];
    y[i] = points[2 * i + 1];
  }
  flow?.rates(x, y, time, vx, vy, count);
  const pairs = new Float64Array(points.length);
  for (let i = 0; i < count; i++) {
    pairs[2 * i] = vx[i];
    pairs[2 * i + 1] = vy[i];
  }
  return pairs;
}

/** Finds how many Runge-Kutta steps the paths need, by tracing a few nodes twice. `accurate` is false if none do. */
export function choosePassage(
  model: Model,
  tracer: CpuTracer,
  level: Level,
  [from, to]: readonly [number, number],
  sourceWidth: number,
): Passage & { accurate: boolean } {
  const { flow, source } = model;
  if (!flow && !source) return { from, to, substeps: 0, accurate: true };
  const probes = probeIndices(level.mesh.count);
  const start = { points: gatherPoints(level.mesh.points, probes), values: gather(level.values, probes) };

  // No step may jump over a line of land or a source that the probes happen to miss, or throw every probe outside.
  const times = [from, (from + to) / 2, to];
  const speed = Math.max(...times.map((time) => largest(velocityAt(model, start.points, time))));
  const stride = source?.uses('x') || source?.uses('y') ? sourceWidth : LONGEST_STRIDE;
  let least = Math.min(MOST_SUBSTEPS, (speed * (to - from)) / stride);
  if (flow instanceof GridFlow) least = Math.max(least, ...flow.window.map((record) => (to - from) * record.cellRate));

  let last = { substeps: 0, error: Infinity };
  for (let substeps = Math.max(1, Math.ceil(least)); ; substeps = Math.ceil(1.4 * substeps)) {
    // An odd ratio keeps a velocity that repeats in time from fooling both traces alike.
    const [coarse, fine] = [substeps, 2 * substeps + 1].map((n) =>
      tracer.trace({ from, to, substeps: n }, start.points, start.values),
    );
    const error = relativeError(model.frame, start, coarse, fine, level.scale, LEAST_LENGTH * speed * (to - from));
    const mayStall = flow instanceof GridFlow ? last.substeps > 0 : last.substeps >= SETTLED_SUBSTEPS;
    const stalled = mayStall && error > last.error * (last.substeps / substeps) ** 3;
    if (error <= (stalled ? FAIR : ACCURATE)) return { from, to, substeps, accurate: true };
    if (substeps >= MOST_SUBSTEPS) return { from, to, substeps, accurate: error <= FAIR };
    last = { substeps, error };
  }
}

function relativeError(
  frame: Frame,
  start: Omit<Traced, 'exitTimes'>,
  coarse: Traced,
  fine: Traced,
  scale: number,
  leastLength: number,
): number {
  const [path, value] = [
    { error: 0, length: 1e-9 },
    { error: 0, length: 1e-9 * scale + Number.MIN_VALUE },
  ];
  for (let i = 0; i < start.values.length; i++) {
    // A coarse trace that alone throws a point out of the domain is wrong, and counts.
    if (!Number.isNaN(fine.exitTimes[i]) && !Number.isNaN(coarse.exitTimes[i])) continue;
    path.error += separation(frame, coarse.points, fine.points, i);
    path.length += Math.max(leastLength, separation(frame, start.points, fine.points, i));
    value.error += Math.abs(coarse.values[i] - fine.values[i]);
    value.length += Math.abs(start.values[i] - fine.values[i]);
  }
  return Math.max(path.error / path.length, (VALUE_WEIGHT * value.error) / value.length);
}
