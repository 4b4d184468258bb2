import { FLAT, type Model } from '../backend/transport/types.js';
import { RunError } from '../errors.js';
import type { Interval } from '../geometry/domain.js';
import type { Mesh } from '../geometry/mesh.js';
import { rangeOf } from '../geometry/range.js';
import { gatherPoints, Triangulation } from '../geometry/triangulation.js';
import { coarsen } from './coarsen.js';
import { Indicators } from './indicators.js';
import { GAIN, INDICATOR, type Level, measure, scaleOf, thaw, VALUE, WANTED } from './level.js';
import type { Phases } from './phases.js';
import { Refinement } from './refine.js';
import { FIRST_FORECAST, type Forecast, largest, planSpacing, type SpacingRules } from './spacing.js';

/** The new time level at some points, with what the old level knew upstream of them. */
export interface Samples {
  readonly values: Float64Array;
  readonly wanted?: Float64Array;
  readonly indicators?: Float64Array;
  readonly gains?: Float64Array;
  /** If it is given, the values are complete only when it has been awaited. */
  finish?(): Promise<void>;
}

/** A time level that has no nodes yet, but can be asked for its values anywhere. */
export interface Target {
  readonly time: number;
  at(points: Float64Array, early?: boolean): Promise<Samples>;
  /** The limiter's bounds, given the range of the nodes. */
  bounds(range: Interval): Interval;
}

/** Nodes whose values are on their way. */
type Order = readonly [nodes: Int32Array, samples: Samples];

const MOST_PASSES = 6;
/** This bounds the memory for paths and results. */
const NODES_AT_ONCE = 2 ** 18;
/** A level is refined again within its step where the spacing is this many times the wanted one. */
const UNRESOLVED = 2.5;

/** The controller: it owns the node set, and coarsens and refines it to suit a new time level. */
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

  /**
   * Brings a mesh to the new level, at which its first `stale` nodes have no values yet. Coarsening and refinement go by
   * the spacings that were wanted upstream, so they need not wait for any value.
   */
  async follow(mesh: Mesh, stale: number, target: Target): Promise<Level> {
    const orders = await this.order(mesh, sequence(0, stale), target, true);
    this.thin(mesh);
    for (let pass = 0, changed = 0; pass < MOST_PASSES; pass++) {
      const added = this.refine(mesh, changed);
      orders.push(...(await this.order(mesh, added, target, true)));
      changed = mesh.nodeEnd - added.length;
      if (added.length <= mesh.liveCount / 200) break;
    }
    await this.deliver(mesh, orders.splice(0));
    return this.resolve(this.freeze(mesh, target), target, UNRESOLVED, MOST_PASSES);
  }

  /** Refines by the level's own indicators, for features that no upstream node foresaw. */
  async resolve(start: Level, target: Target, excess: number, mostRounds: number): Promise<Level> {
    let level = start;
    for (let round = 0; round < mostRounds && isUnresolved(level, excess); round++) {
      const mesh = thaw(level, this.spare);
      const added = this.refine(mesh, 0);
      if (added.length === 0) break;
      await this.evaluate(mesh, added, target);
      level = this.freeze(mesh, target, true);
    }
    return level;
  }

  thin(mesh: Mesh): void {
    this.phases.enter('coarsen');
    const { coarsen: share, minSpacing, max } = this.rules;
    const protects = share !== undefined && mesh.liveCount < 0.95 * max;
    coarsen(mesh, minSpacing, protects ? share * largest(mesh.columns[INDICATOR].subarray(0, mesh.nodeEnd)) : Infinity);
  }

  async evaluate(mesh: Mesh, nodes: Int32Array, target: Target): Promise<void> {
    await this.deliver(mesh, await this.order(mesh, nodes, target, false));
  }

  /** With `reuse`, the mesh's indicators hold but for new nodes and their neighbours. */
  freeze(editable: Mesh, target: Pick<Target, 'time' | 'bounds'>, reuse = false): Level {
    this.phases.enter('sort');
    const mesh = new Triangulation(editable);
    this.spare = editable;
    const { [VALUE]: values, [INDICATOR]: known, [GAIN]: gains } = mesh.columns;
    this.checkFinite(mesh.points, values, target.time);
    const bounds = target.bounds(rangeOf(values));
    const base = { mesh, values, gains, bounds, scale: scaleOf(bounds), ...measure(mesh) };
    const cut = this.model.coast?.cutTriangles(mesh) ?? null;
    return this.assess({ ...base, cut }, reuse ? known : undefined);
  }

  /** Gives a level the indicators and wanted spacings that go with its values. */
  assess(level: Omit<Level, 'indicators' | 'wanted'>, known?: Float64Array): Level {
    const { mesh, values, scale } = level;
    this.phases.enter('indicate');
    const indicators = this.indicators.of(mesh, values, FLAT * scale, known);
    const errors = new Float64Array(mesh.count);
    const { coast } = this.model;
    for (let node = 0; node < mesh.count; node++) {
      if (!coast?.isInland(mesh.points[2 * node], mesh.points[2 * node + 1])) errors[node] = Math.abs(indicators[node]);
    }
    this.phases.enter('plan');
    const { wanted, forecast } = planSpacing(mesh, level, errors, scale, this.rules, this.forecast);
    this.forecast = forecast;
    return { ...level, indicators, wanted };
  }

  /** With `inherit`, the nodes take their wanted spacings and indicators from upstream at once. */
  private async order(mesh: Mesh, nodes: Int32Array, target: Target, inherit: boolean): Promise<Order[]> {
    this.phases.enter('interpolate');
    const orders: Order[] = [];
    for (let first = 0; first < nodes.length; first += NODES_AT_ONCE) {
      const batch = nodes.subarray(first, first + NODES_AT_ONCE);
      const { wanted, indicators, ...samples } = await target.at(gatherPoints(mesh.points, batch), inherit);
      orders.push([batch, samples]);
      if (!inherit) continue;
      scatter(wanted, batch, mesh.columns[WANTED]);
      scatter(indicators, batch, mesh.columns[INDICATOR]);
    }
    return orders;
  }

  private async deliver(mesh: Mesh, orders: readonly Order[]): Promise<void> {
    this.phases.enter('interpolate');
    for (const [nodes, samples] of orders) {
      await samples.finish?.();
      scatter(samples.values, nodes, mesh.columns[VALUE]);
      scatter(samples.gains, nodes, mesh.columns[GAIN]);
    }
  }

  /** Returns the new nodes. */
  private refine(mesh: Mesh, firstChanged: number): Int32Array {
    this.phases.enter('refine');
    const first = mesh.nodeEnd;
    new Refinement(mesh, this.rules.max).run(firstChanged);
    return sequence(first, mesh.nodeEnd);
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

export function sequence(start: number, end: number): Int32Array {
  const numbers = new Int32Array(end - start);
  for (let i = 0; i < numbers.length; i++) numbers[i] = start + i;
  return numbers;
}

function scatter(from: Float64Array | undefined, nodes: Int32Array, column: Float64Array): void {
  if (from) for (let i = 0; i < nodes.length; i++) column[nodes[i]] = from[i];
}

function isUnresolved({ spacings, wanted }: Level, excess: number): boolean {
  for (let node = 0; node < wanted.length; node++) if (spacings[node] > excess * wanted[node]) return true;
  return false;
}
