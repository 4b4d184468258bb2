import type { Model } from '../../backend/transport/types.js';
import { RunError } from '../../errors.js';
import type { Interval } from '../../geometry/domain.js';
import { NONE } from '../../geometry/mesh/half-edges.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { Triangulation } from '../../geometry/mesh/triangulation.js';
import { rangeOf } from '../../geometry/range.js';
import { gatherPoints, largest, scatter, sequence } from '../../numerics/arrays.js';
import { matchSeams } from '../boundary/periodic.js';
import {
  type Columns,
  columnOf,
  type Level,
  type Levels,
  levelsOf,
  scaleOf,
  TARGET_SPACING,
  TRACER_COLUMNS,
  type TracerColumns,
  toEditable,
  type Values,
} from '../level.js';
import type { Phases } from '../phases.js';
import type { State } from '../state.js';
import { amplificationOf } from '../terms/growth.js';
import { type DegreeTuning, TUNING, tuningFor } from '../tuning.js';
import { coarsen } from './coarsen.js';
import { Indicators } from './indicator.js';
import { Refinement } from './refine.js';
import { fitShore, focusOnNarrows } from './shore-fit.js';
import { FIRST_FORECAST, type Focus, type Forecast, learn, planSpacing, type SpacingRules } from './spacing.js';

/** Each tracer's values, and perhaps more. */
export interface Found extends Columns {
  readonly tracers: readonly (TracerColumns & Pick<Level, 'values'>)[];
}

/** A time that has no nodes yet, but can be asked for its values anywhere in the water. */
export interface Target {
  readonly time: number;
  readonly foci?: readonly Focus[];
  at(points: Float64Array): Promise<Found>;
  /** The limiter's bounds, given the range of the nodes. */
  bounds(range: Interval, tracer: number): Interval;
}

/** The target spacings and indicators that held upstream of some points, whose values come later. */
export interface Inheritance {
  readonly columns: Columns;
  /** Sets the work going, for the points still needed. The function that it returns completes it. */
  begin(isNeeded: (point: number) => boolean): Promise<() => Promise<Columns>>;
}

const MOST_PASSES = 6;
/** This bounds the memory for paths and results. */
const NODES_AT_ONCE = 2 ** 17;

/** The controller: it indicates the tracers' errors, and coarsens and refines the nodes to suit them all. */
export class Adaption {
  forecast: Forecast = FIRST_FORECAST;
  /** The mesh last frozen. The next one takes over its memory. */
  spare?: Mesh;
  private leastScales: readonly number[] = [];
  private readonly indicators: Indicators;
  private readonly narrows: readonly Focus[];

  constructor(
    readonly model: Model,
    readonly rules: SpacingRules,
    private readonly phases: Phases,
  ) {
    this.indicators = new Indicators(model.tracers.length);
    this.narrows = model.shore ? [focusOnNarrows(model.shore, rules, model.frame.isSphere)] : [];
  }

  /** Takes up what a run has learnt so far. */
  recall({ totals, accounts }: Pick<State, 'totals' | 'accounts'>): void {
    this.forecast = totals;
    this.leastScales = accounts.map(({ leastScale }) => leastScale);
  }

  /** The places whose values some nodes take. Those on land take them from the shore. */
  placesOf({ points }: Pick<Mesh, 'points'>, nodes: Int32Array): Float64Array {
    const places = gatherPoints(points, nodes);
    return this.model.shore?.inWater(places) ?? places;
  }

  /** The forecast's own numbers, since it may have been set to something that holds more. */
  get learnt(): Forecast {
    const { gradingCost, nodeCountRatio, expected } = this.forecast;
    return { gradingCost, nodeCountRatio, expected };
  }

  /** Refines a thinned mesh to its target spacings, and gives the new nodes their values. */
  replenish(mesh: Mesh, target: Target): Promise<void> {
    return this.evaluate(mesh, this.refine(mesh, 0), target);
  }

  /**
   * Thins and refines for a field that has left its nodes behind. Old and new nodes take their spacings from upstream, so
   * a front is found again however far it has moved, and no choice waits for a value.
   */
  async pursue(
    old: Levels,
    first: Inheritance,
    inherit: (points: Float64Array) => Promise<Inheritance>,
  ): Promise<Mesh> {
    const mesh = this.thin(old, first.columns);
    const [finest] = rangeOf(old[0].targetSpacing);
    let [nodes, inheritance, reached] = [sequence(0, mesh.nodeEnd), first, Infinity];
    const pending: [Int32Array, () => Promise<Columns>][] = [];
    for (let pass = 0; ; pass++) {
      this.phases.enter('interpolate');
      pending.push([nodes, await inheritance.begin((i) => mesh.edges[nodes[i]] !== NONE)]);
      // A small patch adds few nodes in a pass, and is not found until they are as close as they were.
      reached = Math.min(reached, rangeOf(inheritance.columns.targetSpacing as Float64Array)[0]);
      const isDone =
        reached < TUNING.unresolved * finest
          ? pass >= MOST_PASSES || nodes.length <= TUNING.lastPass * mesh.liveCount
          : nodes.length === 0;
      if (pass === 3 * MOST_PASSES || (pass > 0 && isDone)) break;
      nodes = this.refine(mesh, nodes[0]);
      this.phases.enter('interpolate');
      inheritance = await inherit(this.placesOf(mesh, nodes));
      fill(mesh, nodes, inheritance.columns);
    }
    for (const [owners, finish] of pending) fill(mesh, owners, await finish());
    return mesh;
  }

  /** Unless the mesh's target spacings are `trusted`, it is indicated afresh, and refined again if it calls for that. */
  async conclude(mesh: Mesh, target: Target, trusted: boolean): Promise<Levels> {
    const { expected } = this.forecast;
    const levels = trusted ? this.sort(mesh, target) : await this.resolve(mesh, target, TUNING.unresolved, MOST_PASSES);
    const [{ indicators }] = levels;
    // A new node has no indicator until the level is indicated again.
    for (let node = 0; trusted && node < indicators.length; node++) indicators[node] ||= 0;
    this.forecast = learn(this.forecast, indicators.length / expected);
    return levels;
  }

  /** Refines by the mesh's own indicators, for features that no earlier node foresaw. */
  async resolve(start: Mesh, target: Target, excess: number, mostRounds: number): Promise<Levels> {
    let levels: Levels | null = this.freeze(start, target);
    for (let round = 0; round < mostRounds && isUnresolved(levels[0], excess); round++) {
      const mesh = toEditable(levels, this.spare);
      const added = this.refine(mesh, 0);
      if (added.length === 0) break;
      // The next levels need the memory of these.
      levels = null;
      await this.evaluate(mesh, added, target);
      levels = this.freeze(mesh, target, true);
    }
    return levels;
  }

  /** The nodes that are worth keeping, by their own columns or by others. */
  thin(own: Levels, { tracers, ...shared }: Columns = { tracers: [] }): Mesh {
    this.phases.enter('coarsen');
    const levels = own.map((level, k) => ({ ...level, ...shared, ...tracers[k] }));
    const mesh = toEditable(levels, this.spare);
    const { coarsen: share, max } = this.rules;
    const protects = share !== undefined && mesh.liveCount < 0.95 * max;
    const limits = protects ? levels.map(({ indicators }) => share * largest(indicators)) : [];
    const isProtected = (node: number): boolean =>
      protects && limits.some((limit, k) => Math.abs(levels[k].indicators[node]) > limit);
    coarsen(mesh, own[0], this.rulesFor(levels), isProtected);
    return mesh;
  }

  async evaluate(mesh: Mesh, nodes: Int32Array, target: Target): Promise<void> {
    this.phases.enter('interpolate');
    for (let first = 0; first < nodes.length; first += NODES_AT_ONCE) {
      const batch = nodes.subarray(first, first + NODES_AT_ONCE);
      fill(mesh, batch, await target.at(this.placesOf(mesh, batch)));
    }
  }

  /** With `reuse`, the mesh's indicators hold but for new nodes and their neighbours. */
  freeze(editable: Mesh, target: Omit<Target, 'at'>, reuse = false): Levels {
    const levels = this.sort(editable, target);
    return this.assess(levels, target, reuse ? levels.map(({ indicators }) => indicators) : undefined);
  }

  /** The same nodes with other values. */
  revalue(levels: readonly Values[], tracers: Found['tracers'], target: Omit<Target, 'at'>): Levels {
    const revalued = levels.map((level, k) => ({
      ...level,
      ...tracers[k],
      ...this.sizeOf(tracers[k].values, k, target),
    }));
    return this.assess(revalued, target);
  }

  /** No degree helps at a jump, which then makes most of the error and needs the nodes to itself. */
  private rulesFor(levels: readonly Pick<Level, 'indicators' | 'scale'>[]): SpacingRules & DegreeTuning {
    const { stencil, tracers } = this.model;
    const isSmooth =
      stencil.degree > 2 &&
      levels.every(({ indicators, scale }) => !(largest(indicators) > TUNING.jumpIndicator * scale));
    const tuning = tuningFor(isSmooth ? stencil.degree : 2);
    const grading = Math.min(tuning.grading, tracers.some(({ flux }) => flux) ? TUNING.gradingWithFlux : 1);
    return { ...this.rules, ...tuning, grading };
  }

  private sizeOf(
    values: Float64Array,
    tracer: number,
    target: Pick<Target, 'bounds'>,
  ): Pick<Level, 'bounds' | 'scale'> {
    const bounds = target.bounds(rangeOf(values), tracer);
    return { bounds, scale: Math.max(scaleOf(bounds), this.leastScales[tracer] ?? 0) };
  }

  private sort(editable: Mesh, target: Pick<Target, 'bounds'>): Levels {
    this.phases.enter('sort');
    const mesh = new Triangulation(editable);
    this.spare = editable;
    const sizes = this.model.tracers.map((_, k) => this.sizeOf(mesh.columns[columnOf('values', k)], k, target));
    return levelsOf(this.model, mesh, sizes);
  }

  /** Gives levels the indicators and target spacings that go with their values. Each tracer counts by its own scale. */
  private assess(levels: readonly Values[], { time, foci = [] }: Omit<Target, 'at'>, known?: Float64Array[]): Levels {
    const { land, tracers } = this.model;
    const [{ mesh }] = levels;
    this.phases.enter('indicate');
    for (const { values } of levels) this.checkFinite(mesh.points, values, time);
    const flats = levels.map(({ scale }, k) => tracers[k].flat * scale);
    const indicators = this.indicators.of(levels, flats, known);
    const scale = Math.max(...levels.map((level) => level.scale));
    const errors = new Float64Array(mesh.count);
    for (const [k, level] of levels.entries()) {
      const own = indicators[k];
      const weight = scale / level.scale;
      if (!(weight < Infinity)) continue;
      const factors = amplificationOf(tracers[k], levels, time);
      for (let node = 0; node < mesh.count; node++) {
        const error = Math.abs(own[node]) * weight * (factors ? factors[node] : 1);
        if (error > errors[node]) errors[node] = error;
      }
    }
    for (let node = 0; land && node < mesh.count; node++) {
      if (errors[node] > 0 && land.isInland(mesh.points[2 * node], mesh.points[2 * node + 1])) errors[node] = 0;
    }
    this.phases.enter('plan');
    const rules = this.rulesFor([{ indicators: errors, scale }]);
    const plan = planSpacing(mesh, levels[0], errors, scale, rules, this.forecast, [...this.narrows, ...foci]);
    this.forecast = plan.forecast;
    return levels.map((level, k) => ({ ...level, indicators: indicators[k], targetSpacing: plan.targetSpacing }));
  }

  /** Returns the new nodes. */
  private refine(mesh: Mesh, firstChanged: number): Int32Array {
    const { shore } = this.model;
    const { max } = this.rules;
    this.phases.enter('refine');
    const [first, before] = [mesh.nodeEnd, mesh.liveCount];
    if (shore) fitShore(shore, mesh, max);
    new Refinement(mesh, max, shore).run(firstChanged);
    matchSeams(mesh, max);
    const added = sequence(first, mesh.nodeEnd);
    return added.length === mesh.liveCount - before ? added : added.filter((node) => mesh.edges[node] !== NONE);
  }

  private checkFinite(points: Float64Array, values: Float64Array, time: number): void {
    let node = 0;
    while (node < values.length && Math.abs(values[node]) < 1e300) node++;
    if (node === values.length) return;
    const place = this.model.frame.describe(points[2 * node], points[2 * node + 1]);
    throw new RunError(
      `The solution is no longer finite at t = ${this.model.timeSign * time}, ${place}. Check that the source, the flux and the inflow ` +
        'are defined there and that the equation has a solution this long. With limiter "none", try a limiter.',
    );
  }
}

export function fill(mesh: Mesh, nodes: Int32Array, { targetSpacing, tracers }: Columns): void {
  if (targetSpacing) scatter(targetSpacing, nodes, mesh.columns[TARGET_SPACING]);
  for (const [k, tracer] of tracers.entries()) {
    for (const name of TRACER_COLUMNS) if (tracer[name]) scatter(tracer[name], nodes, mesh.columns[columnOf(name, k)]);
  }
}

function isUnresolved({ spacings, targetSpacing, areas }: Level, excess: number): boolean {
  return spacings.some((spacing, node) => spacing > excess * targetSpacing[node] && areas[node] > 0);
}
