import { jacobianOf } from '../../backend/transport/flow/rosenbrock-step.js';
import { variesOnPaths } from '../../backend/transport/flow/stages.js';
import type { Model } from '../../backend/transport/types.js';
import type { Formula } from '../../formula/formula.js';
import { rangeOf } from '../../geometry/range.js';
import { evenSample, gather, gatherPoints, largest, sequence } from '../../numerics/arrays.js';
import type { Levels } from '../level.js';
import { TUNING } from '../tuning.js';

const PROBES = 256;
const MOST_STEPS_FOR_DECAY = 512;

/** Whether a source depends on any tracer. */
export function reacts(source: Formula | null | undefined): boolean {
  return source ? source.uses('u') || source.tracers.length > 0 : false;
}

export function isConstant(formula: Formula): boolean {
  return !reacts(formula) && !variesOnPaths(formula);
}

/** d source[row] / d tracer[column] at some nodes, for the tracers' values that `valuesAt` gives there. */
function slopesAt(
  { frame, tracers: models }: Model,
  [{ mesh }]: Levels,
  t: number,
  valuesAt: (tracer: number, nodes: Int32Array) => Float64Array,
): (row: number, column: number) => Float64Array {
  const nodes = evenSample(sequence(0, mesh.count), PROBES);
  const [x, y] = frame.toUserColumns(gatherPoints(mesh.points, nodes));
  const tracers = models.map((_, k) => valuesAt(k, nodes));
  const found = new Map<string, Float64Array>();
  for (const { row, column, formula } of jacobianOf(models.map(({ source }) => source)).slopes) {
    const slopes = new Float64Array(nodes.length);
    formula.evaluate({ x, y, t, u: tracers[row], tracers }, slopes, nodes.length);
    found.set(
      `${row} ${column}`,
      slopes.map((slope) => (Number.isFinite(slope) ? slope : 0)),
    );
  }
  return (row, column) => found.get(`${row} ${column}`) ?? new Float64Array(nodes.length);
}

/** The rate at which two tracers drive each other. */
function mutualRate(slopes: ReturnType<typeof slopesAt>, a: number, b: number): number {
  const back = slopes(b, a);
  return Math.sqrt(largest(slopes(a, b).map((slope, i) => slope * back[i])));
}

/**
 * The step that keeps the splitting of reactions from the other terms accurate. Growth drives fronts at any rate, while a
 * decay that is much faster than the run is over at once, so its stiffness costs nothing more.
 */
export function stepForReactions(model: Model, levels: Levels): number {
  const { duration, tracers } = model;
  if (!tracers.some(({ source }) => reacts(source))) return Infinity;
  const atNodes = slopesAt(model, levels, duration[0], (k, nodes) => gather(levels[k].values, nodes));
  const between = slopesAt(model, levels, duration[0], (k, nodes) => {
    const [low, high] = levels[k].bounds;
    return Float64Array.from(nodes, (_, i) => low + ((i * (Math.SQRT2 + k * Math.PI)) % 1) * (high - low));
  });
  const rates = [atNodes, between].flatMap((slopes) =>
    tracers.flatMap(({ source }, k) => [
      ...rangeOf(slopes(k, k)),
      ...(source?.tracers ?? []).map((other) => -mutualRate(slopes, k, other)),
    ]),
  );
  const [least, most] = rangeOf([0, ...rates]);
  const forDecay = Math.max(
    TUNING.reactionPerStep / Math.abs(least),
    (duration[1] - duration[0]) / MOST_STEPS_FOR_DECAY,
  );
  return Math.min(forDecay, TUNING.reactionPerStep / Math.abs(most));
}

/** The tracers' sizes, with a guess at what the reactions may make of those that are still zero everywhere. */
export function foreseeSizes(model: Model, levels: Levels, time: number, known: readonly number[]): number[] {
  const sizes = [...known];
  const run = model.duration[1] - model.duration[0];
  for (let isNew = true; isNew; ) {
    isNew = false;
    const empty = model.tracers.filter(
      ({ source, index }) => sizes[index] === 0 && source?.tracers.some((k) => sizes[k] > 0),
    );
    if (empty.length === 0) break;
    const slopes = slopesAt(model, levels, time + 0.382 * (model.duration[1] - time), (k, nodes) =>
      new Float64Array(nodes.length).fill(sizes[k]),
    );
    for (const { source, index: row } of empty) {
      for (const k of source?.tracers ?? []) {
        // It grows until the run ends, its parent is spent, or it is itself used up as fast.
        const rate = Math.max(1 / run, largest(slopes(row, row)), largest(slopes(k, k)), mutualRate(slopes, row, k));
        sizes[row] += (largest(slopes(row, k)) * sizes[k]) / rate;
      }
      isNew ||= sizes[row] > 0;
    }
  }
  return sizes;
}
