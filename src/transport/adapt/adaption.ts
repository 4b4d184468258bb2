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
  DILATION,
  INDICATOR,
  type Level,
  levelOf,
  SOURCES,
  scaleOf,
  TARGET_SPACING,
  toEditable,
  VALUE,
  type Values,
} from '../level.js';
import type { Phases } from '../phases.js';
import { amplifyErrors } from '../terms/growth.js';
import { TUNING } from '../tuning.js';
import { coarsen } from './coarsen.js';
import { Indicators } from './indicator.js';
import { Refinement } from './refine.js';
import { FIRST_FORECAST, type Focus, type Forecast, learn, planSpacing, type SpacingRules } from './spacing.js';

/** Some columns of a level at some points. */
export type Columns = Partial<Pick<Level, 'values' | 'targetSpacing' | 'indicators' | 'sources' | 'dilation'>>;

/** A time level that has no nodes yet, but can be asked for its values anywhere. */
export interface Target {
  readonly time: number;
  readonly focus?: Focus;
  at(points: Float64Array): Promise<Columns & Pick<Level, 'values'>>;
  /** The limiter's bounds, given the range of the nodes. */
  bounds(range: Interval): Interval;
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

/** The controller: it indicates a level's errors, and coarsens and refines the nodes to suit it. */
export class Adaption {
  forecast: Forecast = FIRST_FORECAST;
  /** The mesh last frozen. The next one takes over its memory. */
  spare?: Mesh;
  private readonly indicators = new Indicators();

  constructor(
    private readonly model: Model,
    readonly rules: SpacingRules,
    private readonly phases: Phases,
  ) {}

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
  async pursue(old: Level, first: Inheritance, inherit: (points: Float64Array) => Promise<Inheritance>): Promise<Mesh> {
    const mesh = this.thin(old, first.columns);
    const [finest] = rangeOf(old.targetSpacing);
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
      inheritance = await inherit(gatherPoints(mesh.points, nodes));
      fill(mesh, nodes, inheritance.columns);
    }
    for (const [owners, finish] of pending) fill(mesh, owners, await finish());
    return mesh;
  }

  /** Unless the mesh's target spacings are `trusted`, it is indicated afresh, and refined again if it calls for that. */
  async conclude(mesh: Mesh, target: Target, trusted: boolean): Promise<Level> {
    const { expected } = this.forecast;
    const level = trusted ? this.sort(mesh, target) : await this.resolve(mesh, target, TUNING.unresolved, MOST_PASSES);
    // A new node has no indicator until the level is indicated again.
    for (let node = 0; trusted && node < level.mesh.count; node++) level.indicators[node] ||= 0;
    this.forecast = learn(this.forecast, level.mesh.count / expected);
    return level;
  }

  /** Refines by the mesh's own indicators, for features that no earlier node foresaw. */
  async resolve(start: Mesh, target: Target, excess: number, mostRounds: number): Promise<Level> {
    let level: Level | null = this.freeze(start, target);
    for (let round = 0; round < mostRounds && isUnresolved(level, excess); round++) {
      const mesh = toEditable(level, this.spare);
      const added = this.refine(mesh, 0);
      if (added.length === 0) break;
      // The next level needs this one's memory.
      level = null;
      await this.evaluate(mesh, added, target);
      level = this.freeze(mesh, target, true);
    }
    return level;
  }

  /** The level's nodes that are worth keeping, by its own columns or by others. */
  thin(level: Level, columns?: Columns): Mesh {
    this.phases.enter('coarsen');
    const mesh = toEditable({ ...level, ...columns }, this.spare);
    const { coarsen: share, minSpacing, max } = this.rules;
    const protects = share !== undefined && mesh.liveCount < 0.95 * max;
    const protect = protects ? share * largest(mesh.columns[INDICATOR].subarray(0, mesh.nodeEnd)) : Infinity;
    coarsen(mesh, level, minSpacing, protect);
    return mesh;
  }

  async evaluate(mesh: Mesh, nodes: Int32Array, target: Target): Promise<void> {
    this.phases.enter('interpolate');
    for (let first = 0; first < nodes.length; first += NODES_AT_ONCE) {
      const batch = nodes.subarray(first, first + NODES_AT_ONCE);
      fill(mesh, batch, await target.at(gatherPoints(mesh.points, batch)));
    }
  }

  /** With `reuse`, the mesh's indicators hold but for new nodes and their neighbours. */
  freeze(editable: Mesh, target: Omit<Target, 'at'>, reuse = false): Level {
    const level = this.sort(editable, target);
    return this.assess(level, target, reuse ? level.indicators : undefined);
  }

  /** The same nodes with other values. */
  revalue(level: Values, columns: Columns & Pick<Level, 'values'>, target: Omit<Target, 'at'>): Level {
    const bounds = target.bounds(rangeOf(columns.values));
    return this.assess({ ...level, ...columns, bounds, scale: scaleOf(bounds) }, target);
  }

  private sort(editable: Mesh, target: Pick<Target, 'bounds'>): Level {
    this.phases.enter('sort');
    const mesh = new Triangulation(editable);
    this.spare = editable;
    return levelOf(this.model, mesh, target.bounds(rangeOf(mesh.columns[VALUE])));
  }

  /** Gives a level the indicators and target spacings that go with its values. */
  private assess(level: Values, { time, focus }: Omit<Target, 'at'>, known?: Float64Array): Level {
    const { mesh, values, scale } = level;
    this.phases.enter('indicate');
    this.checkFinite(mesh.points, values, time);
    const indicators = this.indicators.of(mesh, values, this.model.flat * scale, known);
    const errors = new Float64Array(mesh.count);
    const { coast } = this.model;
    for (let node = 0; node < mesh.count; node++) {
      if (!coast?.isInland(mesh.points[2 * node], mesh.points[2 * node + 1])) errors[node] = Math.abs(indicators[node]);
    }
    amplifyErrors(this.model, level, time, errors);
    this.phases.enter('plan');
    const { targetSpacing, forecast } = planSpacing(mesh, level, errors, scale, this.rules, this.forecast, focus);
    this.forecast = forecast;
    return { ...level, indicators, targetSpacing };
  }

  /** Returns the new nodes. */
  private refine(mesh: Mesh, firstChanged: number): Int32Array {
    this.phases.enter('refine');
    const [first, before] = [mesh.nodeEnd, mesh.liveCount];
    new Refinement(mesh, this.rules.max).run(firstChanged);
    matchSeams(this.model.frame, mesh, this.rules.max);
    const added = sequence(first, mesh.nodeEnd);
    return added.length === mesh.liveCount - before ? added : added.filter((node) => mesh.edges[node] !== NONE);
  }

  private checkFinite(points: Float64Array, values: Float64Array, time: number): void {
    let node = 0;
    while (node < values.length && Math.abs(values[node]) < 1e300) node++;
    if (node === values.length) return;
    const place = this.model.frame.describe(points[2 * node], points[2 * node + 1]);
    throw new RunError(
      `The solution is no longer finite at t = ${time}, ${place}. Check that the source, the flux and the inflow ` +
        'are defined there and that the equation has a solution this long. With limiter "none", try a limiter.',
    );
  }
}

export function fill(mesh: Mesh, nodes: Int32Array, columns: Columns): void {
  const { values, targetSpacing, indicators, sources, dilation } = columns;
  const given: Partial<Record<number, Float64Array>> = {
    [VALUE]: values,
    [TARGET_SPACING]: targetSpacing,
    [INDICATOR]: indicators,
    [SOURCES]: sources,
    [DILATION]: dilation,
  };
  for (const [index, column] of mesh.columns.entries()) if (given[index]) scatter(given[index], nodes, column);
}

function isUnresolved({ spacings, targetSpacing }: Level, excess: number): boolean {
  for (let node = 0; node < spacings.length; node++) if (spacings[node] > excess * targetSpacing[node]) return true;
  return false;
}
