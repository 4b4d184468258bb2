import { linearAt, NONE } from '../../../geometry/mesh/half-edges.js';
import { gather, gatherPoints, indicesWhere, scatter } from '../../../numerics/arrays.js';
import { type Paths, startPaths, type Tracer } from '../flow/trace.js';
import {
  type Field,
  type Model,
  NO_STENCILS,
  type PendingValues,
  type Samples,
  type TimeSpan,
  timeAfter,
} from '../types.js';
import { findEntries, findRoots, type Roots } from './characteristics.js';
import { valueByTheCoast } from './coast.js';
import type { Interpolated, Interpolation, NodalValues } from './interpolate.js';
import type { StencilSearch } from './stencil.js';

/** No divergence holds along a path for longer than it takes to change an area by this many factors of e. */
export const MOST_GROWTH = 4;

/** The field from which the latest step of a span sets out. */
export interface Upstream {
  readonly model: Model;
  readonly tracer: Tracer;
  readonly interpolation: Interpolation;
  readonly search: StencilSearch;
  readonly field: Field;
  readonly nodal: NodalValues;
  readonly span: TimeSpan;
  /** Steps of the span, the latest included. */
  readonly taken: number;
}

interface TracedBack {
  readonly paths: Paths;
  /** Where the paths were at the start of the latest step. */
  readonly departures: Float64Array;
  readonly growth?: Float64Array;
  readonly flux?: Roots;
  readonly stepStart: number;
  readonly until: number | Float64Array;
}

/**
 * What a step adds to a parcel's mass, for each unit of its final area: the source's part and the divergence's.
 * Their sum is after - before exp(-growth).
 */
export function gainsOf(
  before: Float64Array,
  after: Float64Array,
  growth?: Float64Array,
): Pick<Samples, 'sources' | 'dilation'> {
  const sources = new Float64Array(after.length);
  const dilation = new Float64Array(after.length);
  for (let i = 0; (growth || after !== before) && i < after.length; i++) {
    const formerArea = growth ? Math.exp(Math.min(MOST_GROWTH, -growth[i])) : 1;
    sources[i] = ((after[i] - before[i]) * (1 + formerArea)) / 2;
    dilation[i] = ((after[i] + before[i]) * (1 - formerArea)) / 2;
  }
  return { sources, dilation };
}

/**
 * The solution at points, at the end of the latest step or at times within it. Each path is traced back to the mesh,
 * which following nodes left at the start of the span; the value found there, or at the side where the path entered, is
 * then carried through the source. shaders/transport/sample.wgsl is its twin.
 */
export async function sample(upstream: Upstream, points: Float64Array, times?: Float64Array): Promise<PendingValues> {
  const { model, tracer, field, span, taken } = upstream;
  const { frame } = model;
  const stepStart = timeAfter(span, Math.max(0, taken - 1));
  const until = times ?? timeAfter(span, taken);
  const growth = span.dilates ? new Float64Array(points.length / 2) : undefined;
  const paths = startPaths(points);
  if (taken > 0) tracer.trace({ ...paths, growth }, { from: until, to: stepStart, substeps: span.substeps });
  const departures = model.source ? paths.points.slice() : paths.points;
  if (model.follows && taken > 1) {
    tracer.trace(paths, { from: stepStart, to: span.start, substeps: (taken - 1) * span.substeps });
  }

  const { points: feet, exitTimes } = paths;
  const triangles = new Int32Array(exitTimes.length);
  for (let i = 0; i < triangles.length; i++) {
    feet[2 * i] = frame.x.confine(feet[2 * i]);
    feet[2 * i + 1] = frame.y.confine(feet[2 * i + 1]);
    if (growth) growth[i] = -growth[i];
  }
  field.mesh.locateAll(feet, triangles);
  const flux = span.speeds && taken > 0 ? await followFlux(upstream, paths, triangles, until, stepStart) : undefined;
  const traced = { paths, triangles, departures, growth, flux, stepStart, until };

  const begin: PendingValues['begin'] = async (isNeeded) => {
    const inside = triangles.slice();
    for (let i = 0; i < inside.length; i++)
      if (!Number.isNaN(exitTimes[i]) || isNeeded?.(i) === false) inside[i] = NONE;
    const finish = await upstream.interpolation.begin(upstream.nodal, upstream.search, feet, inside);
    return async () => carryForward(upstream, traced, inside, await finish());
  };
  return { feet, triangles, begin };
}

/** Completes the values at the feet, and carries them through the source. */
async function carryForward(
  upstream: Upstream,
  { paths, departures, growth, flux, stepStart, until }: TracedBack,
  inside: Int32Array,
  { results: values, solved }: Interpolated,
): Promise<Samples> {
  const { model, tracer, span, taken } = upstream;
  const { points: feet, exitTimes } = paths;
  const unsolved = fillGaps(upstream, feet, inside, values);
  for (let i = 0; flux && i < values.length; i++) values[i] += (1 - flux.trusts[i]) * (flux.roots[i] - values[i]);
  const entered = indicesWhere(values.length, (i) => !Number.isNaN(exitTimes[i]));
  scatter(await model.inflow.at(gatherPoints(feet, entered), gather(exitTimes, entered)), entered, values);

  const before = model.source ? values.slice() : values;
  if (model.source && taken > 0) {
    // Under a flux a value comes from its foot, and drifts across the paths of the flow.
    const drifts =
      flux &&
      departures.map((place, at) => {
        const duration = (typeof until === 'number' ? until : until[at >> 1]) - stepStart;
        return (at % 2 ? model.frame.y : model.frame.x).confine(place - feet[at]) / duration || 0;
      });
    const carry = (chosen: Int32Array, starts: Float64Array, from: number | Float64Array, substeps: number): void => {
      const own = drifts && gatherPoints(drifts, chosen);
      const carried = { ...startPaths(gatherPoints(starts, chosen)), values: gather(values, chosen), drifts: own };
      const to = typeof until === 'number' ? until : gather(until, chosen);
      tracer.trace(carried, { from, to, substeps, passesSides: true, scale: upstream.field.scale });
      scatter(carried.values, chosen, values);
    };
    carry(
      indicesWhere(values.length, (i) => inside[i] !== NONE),
      flux ? feet : departures,
      stepStart,
      span.substeps,
    );
    carry(entered, feet, gather(exitTimes, entered), span.substeps * (model.follows ? taken : 1));
  }
  return { values, ...gainsOf(before, values, growth), stencils: { ...NO_STENCILS, total: solved, unsolved } };
}

/** There is no sound stencil by land, in a narrow channel, or among nodes in a line. It counts those in open water. */
function fillGaps(
  { model: { coast }, field, nodal }: Upstream,
  feet: Float64Array,
  triangles: Int32Array,
  values: Float64Array,
): number {
  const { mesh, cut } = field;
  let unsolved = 0;
  for (let i = 0; i < values.length; i++) {
    if (triangles[i] === NONE || !Number.isNaN(values[i])) continue;
    const [x, y] = [feet[2 * i], feet[2 * i + 1]];
    if (coast && cut?.[triangles[i] >> 2]) values[i] = valueByTheCoast(coast, mesh, nodal.values, triangles[i], x, y);
    else {
      values[i] = linearAt(mesh, triangles[i], nodal.values, x, y);
      if (!coast?.isLand(x, y)) unsolved++;
    }
  }
  return unsolved;
}

async function followFlux(
  { model, field, nodal, span }: Upstream,
  paths: Paths,
  triangles: Int32Array,
  until: number | Float64Array,
  stepStart: number,
): Promise<Roots> {
  const durations = (typeof until === 'number' ? new Float64Array(triangles.length).fill(until) : until).map(
    (time) => time - stepStart,
  );
  const speeds = span.speeds as NonNullable<TimeSpan['speeds']>;
  const characteristics = { frame: model.frame, mesh: field.mesh, values: nodal.values, speeds, durations };
  const { points, exitTimes: shares } = findEntries(characteristics, paths);
  const open = indicesWhere(shares.length, (i) => !Number.isNaN(shares[i]));
  const ghosts = new Float64Array(shares.length);
  const times = Float64Array.from(open, (i) => stepStart + (1 - shares[i]) * durations[i]);
  scatter(await model.inflow.at(gatherPoints(points, open), times), open, ghosts);
  return findRoots(characteristics, paths, triangles, ghosts);
}
