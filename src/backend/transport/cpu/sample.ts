import { linearAt, NONE } from '../../../geometry/mesh/half-edges.js';
import { wetTriangle } from '../../../geometry/region/land.js';
import { gather, gatherPoints, indicesWhere, scatter } from '../../../numerics/arrays.js';
import { type Paths, startPaths, type Tracer } from '../flow/trace.js';
import {
  changesOnPaths,
  type Field,
  type Medium,
  type Model,
  NO_STENCILS,
  type PendingValues,
  pathGroups,
  type Samples,
  type SpeedTable,
  type TimeSpan,
  type TracerSamples,
  timeAfter,
} from '../types.js';
import { valueByLand } from './by-land.js';
import { findEntries, findRoots, type Roots } from './characteristics.js';
import type { Interpolation, NodalValues } from './interpolate.js';
import type { StencilSearch } from './stencil.js';

/** No divergence holds along a path for longer than it takes to change an area by this many factors of e. */
export const MOST_GROWTH = 4;

/** The fields from which the latest step of a span sets out. */
export interface Upstream {
  readonly model: Model;
  readonly tracer: Tracer;
  readonly interpolation: Interpolation;
  readonly search: StencilSearch;
  readonly fields: readonly Field[];
  readonly nodal: readonly NodalValues[];
  readonly span: TimeSpan;
  /** Steps of the span, the latest included. */
  readonly taken: number;
}

interface TracedBack {
  readonly paths: Paths;
  /** Where the paths were at the start of the latest step. */
  readonly departures: Float64Array;
  readonly growth?: Float64Array;
  readonly stepStart: number;
  readonly until: number | Float64Array;
}

/** Where the values of some tracers come from. */
interface Feet {
  readonly tracers: readonly number[];
  readonly points: Float64Array;
  readonly triangles: Int32Array;
  readonly flux?: Roots;
}

/**
 * What a step adds to a parcel's mass, for each unit of its final area: the source's part and the divergence's.
 * Their sum is after - before exp(-growth). An amount owes nothing to the divergence.
 */
export function gainsOf(
  { conservative }: Medium,
  before: Float64Array,
  after: Float64Array,
  growth?: Float64Array,
): TracerSamples {
  const sources = new Float64Array(after.length);
  const dilation = new Float64Array(after.length);
  for (let i = 0; (growth || after !== before) && i < after.length; i++) {
    if (conservative) {
      sources[i] = after[i] - before[i] * (growth ? Math.exp(-growth[i]) : 1);
      continue;
    }
    const formerArea = growth ? Math.exp(Math.min(MOST_GROWTH, -growth[i])) : 1;
    sources[i] = ((after[i] - before[i]) * (1 + formerArea)) / 2;
    dilation[i] = ((after[i] + before[i]) * (1 - formerArea)) / 2;
  }
  return { values: after, sources, dilation };
}

/**
 * The solution at points, at the end of the latest step or at times within it. Each path is traced back to the mesh,
 * which following nodes left at the start of the span; the values found there, or at the side where the path entered, are
 * then carried through the sources. shaders/transport/sample.wgsl is its twin.
 */
export async function sample(upstream: Upstream, points: Float64Array, times?: Float64Array): Promise<PendingValues> {
  const { model, tracer, fields, span, taken, interpolation, nodal, search } = upstream;
  const { frame, shore } = model;
  const [{ mesh, cut }] = fields;
  const stepStart = timeAfter(span, Math.max(0, taken - 1));
  const until = times ?? timeAfter(span, taken);
  // An amount meets the divergence on the way forward.
  const growth = span.dilates && !model.conservative ? new Float64Array(points.length / 2) : undefined;
  const paths = startPaths(points);
  if (taken > 0) tracer.trace({ ...paths, growth }, { from: until, to: stepStart, substeps: span.substeps });
  const departures = changesOnPaths(model, span) ? paths.points.slice() : paths.points;
  if (model.follows && taken > 1) {
    tracer.trace(paths, { from: stepStart, to: span.start, substeps: (taken - 1) * span.substeps });
  }

  const { points: ends, exitTimes } = paths;
  const triangles = new Int32Array(exitTimes.length);
  for (let i = 0; i < triangles.length; i++) {
    ends[2 * i] = frame.x.confine(ends[2 * i]);
    ends[2 * i + 1] = frame.y.confine(ends[2 * i + 1]);
    if (growth) growth[i] = -growth[i];
  }
  mesh.locateAll(ends, triangles);
  for (let i = 0; shore && cut && i < triangles.length; i++) {
    triangles[i] = wetTriangle(shore, mesh, cut, triangles[i], ends[2 * i], ends[2 * i + 1]);
  }
  const traced = { paths, departures, growth, stepStart, until };
  const groups: Feet[] = [];
  for (const tracers of pathGroups(model)) {
    const feet = { tracers, points: ends, triangles };
    groups.push(span.tracers[tracers[0]].speeds && taken > 0 ? await followFlux(upstream, traced, feet) : feet);
  }

  const begin: PendingValues['begin'] = async (isNeeded) => {
    const isInside = (i: number): boolean => Number.isNaN(exitTimes[i]) && isNeeded?.(i) !== false;
    const inside = indicesWhere(exitTimes.length, isInside);
    const pending: Awaited<ReturnType<Interpolation['begin']>>[] = [];
    for (const feet of groups) {
      const wanted = new Int32Array(exitTimes.length).fill(NONE);
      for (const i of inside) wanted[i] = feet.triangles[i];
      pending.push(
        await interpolation.begin(
          feet.tracers.map((k) => nodal[k]),
          search,
          feet.points,
          wanted,
        ),
      );
    }
    return async () => {
      const values: Float64Array[] = [];
      const stencils = { ...NO_STENCILS };
      for (const [group, feet] of groups.entries()) {
        const { results, solved } = await pending[group]();
        stencils.total += solved;
        stencils.unsolved += fillGaps(upstream, feet, inside, results);
        const { flux } = feet;
        for (let i = 0; flux && i < exitTimes.length; i++)
          results[0][i] += (1 - flux.trusts[i]) * (flux.roots[i] - results[0][i]);
        values.push(...results);
      }
      return { tracers: await carryForward(upstream, traced, groups[0], inside, values), stencils };
    };
  };
  return { feet: groups[0].points, triangles: groups[0].triangles, begin };
}

/** Takes the inflow where a path entered, and carries the values through the sources. */
async function carryForward(
  { model, tracer, span, taken, fields }: Upstream,
  { paths, departures, growth: met, stepStart, until }: TracedBack,
  feet: Feet,
  inside: Int32Array,
  values: readonly Float64Array[],
): Promise<Samples['tracers']> {
  const { exitTimes } = paths;
  const entered = indicesWhere(exitTimes.length, (i) => !Number.isNaN(exitTimes[i]));
  const [entries, entryTimes] = [gatherPoints(paths.points, entered), gather(exitTimes, entered)];
  for (const [k, { inflow }] of model.tracers.entries())
    scatter(await inflow.at(entries, entryTimes), entered, values[k]);
  if (taken === 0 || !changesOnPaths(model, span)) return values.map((column) => gainsOf(model, column, column, met));

  const before = values.map((column) => column.slice());
  const thins = span.dilates && model.conservative;
  const growth = thins ? new Float64Array(exitTimes.length) : met;
  // Under a flux a lone tracer comes from its foot, and drifts across the paths of the flow.
  const drifts =
    feet.flux && values.length === 1
      ? departures.map((place, at) => {
          const duration = (typeof until === 'number' ? until : until[at >> 1]) - stepStart;
          return (at % 2 ? model.frame.y : model.frame.x).confine(place - feet.points[at]) / duration || 0;
        })
      : undefined;
  const scales = fields.map(({ scale }) => scale);
  const carry = (chosen: Int32Array, starts: Float64Array, from: number | Float64Array, substeps: number): void => {
    const carried = {
      ...startPaths(gatherPoints(starts, chosen)),
      values: values.map((column) => gather(column, chosen)),
      drifts: drifts && gatherPoints(drifts, chosen),
      growth: thins ? new Float64Array(chosen.length) : undefined,
    };
    const to = typeof until === 'number' ? until : gather(until, chosen);
    tracer.trace(carried, { from, to, substeps, passesSides: true, scales });
    for (const [k, column] of carried.values.entries()) scatter(column, chosen, values[k]);
    if (carried.growth) scatter(carried.growth, chosen, growth as Float64Array);
  };
  carry(inside, drifts ? feet.points : departures, stepStart, span.substeps);
  carry(entered, paths.points, entryTimes, span.substeps * (model.follows ? taken : 1));
  return values.map((column, k) => gainsOf(model, before[k], column, growth));
}

/** There is no sound stencil by land, in a narrow channel, or among nodes in a line. It counts those in open water. */
function fillGaps(
  { model: { land }, fields: [{ mesh, cut }], nodal }: Upstream,
  { tracers, points, triangles }: Feet,
  inside: Int32Array,
  results: readonly Float64Array[],
): number {
  let unsolved = 0;
  for (const i of inside) {
    if (!Number.isNaN(results[0][i])) continue;
    const [x, y] = [points[2 * i], points[2 * i + 1]];
    const isCut = land && cut?.[triangles[i] >> 2];
    for (const [k, column] of results.entries()) {
      const { values } = nodal[tracers[k]];
      column[i] = isCut
        ? valueByLand(land, mesh, values, triangles[i], x, y)
        : linearAt(mesh, triangles[i], values, x, y);
    }
    if (!isCut && !land?.isLand(x, y)) unsolved++;
  }
  return unsolved;
}

async function followFlux(
  { model, fields, nodal, span }: Upstream,
  { paths: ends, until, stepStart }: TracedBack,
  feet: Feet,
): Promise<Feet> {
  const [tracer] = feet.tracers;
  const [paths, triangles] = [{ ...ends, points: ends.points.slice() }, feet.triangles.slice()];
  const durations = (typeof until === 'number' ? new Float64Array(triangles.length).fill(until) : until).map(
    (time) => time - stepStart,
  );
  const speeds = span.tracers[tracer].speeds as SpeedTable;
  const characteristics = { frame: model.frame, mesh: fields[0].mesh, values: nodal[tracer].values, speeds, durations };
  const { points, exitTimes: shares } = findEntries(characteristics, paths);
  const open = indicesWhere(shares.length, (i) => !Number.isNaN(shares[i]));
  const ghosts = new Float64Array(shares.length);
  const times = Float64Array.from(open, (i) => stepStart + (1 - shares[i]) * durations[i]);
  scatter(await model.tracers[tracer].inflow.at(gatherPoints(points, open), times), open, ghosts);
  return { ...feet, points: paths.points, triangles, flux: findRoots(characteristics, paths, triangles, ghosts) };
}
