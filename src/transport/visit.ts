import {
  addTallies,
  changesOnPaths,
  NO_STENCILS,
  type Parcels,
  type PendingValues,
  type ResidentField,
  type Samples,
  type StencilTally,
  type Sums,
  timeAfter,
  valuesOf,
} from '../backend/transport/types.js';
import type { Interval } from '../geometry/domain.js';
import { triangulate } from '../geometry/mesh/build.js';
import { linearAt, NONE } from '../geometry/mesh/half-edges.js';
import type { Mesh } from '../geometry/mesh/mesh.js';
import { union } from '../geometry/range.js';
import { onBoundary, roomAt } from '../geometry/region/rectangle.js';
import { gather, gatherPoints, indicesWhere, sequence } from '../numerics/arrays.js';
import { type Adaption, fill, type Inheritance, type Target } from './adapt/adaption.js';
import type { Focus } from './adapt/spacing.js';
import type { System } from './equation.js';
import { Delivery } from './forcing/delivery.js';
import type { Unresolved } from './forcing/feed.js';
import { gainLimiter } from './forcing/gain-limiter.js';
import { searchForMarks } from './forcing/search.js';
import { type Columns, columnsOf, type Level, type Levels } from './level.js';
import type { Phases } from './phases.js';
import type { PlannedSpan } from './span.js';
import type { State } from './state.js';
import { TUNING } from './tuning.js';

/** What the controller makes of some steps of a span. Its lists have an entry for each tracer. */
export interface Visited {
  readonly levels: Levels;
  readonly sums: readonly Sums[];
  /** All that were solved, in the steps and for the new nodes. */
  readonly stencils: StencilTally;
  /** The indicated error of the nodes as they were found, over what adapted ones can reach, if it was measured. */
  readonly decay?: number;
  readonly deliveries: readonly Delivery[];
  readonly unresolved: readonly (readonly Unresolved[])[];
}

/** The integral of the indicators' size, over what it would be at the target spacings. A floor is added to both. */
function decayOf({ indicators, areas, spacings, targetSpacing, scale, mesh }: Level, nodeCountRatio: number): number {
  let found = TUNING.goodEnough * scale * mesh.box.halfX * mesh.box.halfY + Number.MIN_VALUE;
  let attainable = found;
  for (let node = 0; node < areas.length; node++) {
    const error = areas[node] * Math.abs(indicators[node]);
    found += error;
    attainable += error * Math.min(4, (targetSpacing[node] / spacings[node]) ** 2 / nodeCountRatio);
  }
  return found / attainable;
}

/** Stretching alone makes following nodes look worse, though it costs them no accuracy. */
export function aimedDecay({ follows, flow, tracers }: System): number {
  return follows && flow && !tracers.some(({ source }) => source) ? TUNING.followingDecay : TUNING.aimedDecay;
}

/** The controller's visit to the fields that a backend holds: it reads them, indicates their errors, and adapts the nodes. */
export class Visit implements Target {
  readonly time: number;
  readonly foci: readonly Focus[];
  private readonly old: Levels;
  private readonly deliveries: Delivery[];
  private limited = (pending: PendingValues): PendingValues => pending;
  private stencils = NO_STENCILS;

  constructor(
    private readonly tools: { readonly system: System; readonly adaption: Adaption; readonly phases: Phases },
    state: State,
    private readonly span: PlannedSpan,
    private readonly resident: ResidentField,
    private readonly steps: number,
  ) {
    this.time = timeAfter(span, steps);
    this.old = state.levels;
    this.deliveries = tools.system.tracers.map(
      (equation) => new Delivery(equation, state, span, steps, [span.start, this.time]),
    );
    this.foci = this.deliveries.flatMap(({ focus }) => focus ?? []);
  }

  async run(): Promise<Visited> {
    const { system, adaption } = this.tools;
    const { span, deliveries } = this;
    const { mesh, sums, decay } = await this.renewNodes();
    // A field that only spreads shows nothing on the new nodes that the old ones did not.
    const onlySpreads = span.tracers.every(({ diffusion }) => diffusion) && !changesOnPaths(system, span);
    const isForeseen =
      onlySpreads && this.foci.length === 0 && !span.boundary && (decay ?? Infinity) < aimedDecay(system);
    const concluded = await adaption.conclude(mesh, this, isForeseen);
    const found = await searchForMarks(
      adaption,
      concluded,
      this,
      deliveries.map(({ probes }) => probes),
    );
    return { ...found, sums, stencils: this.stencils, decay, deliveries };
  }

  async at(points: Float64Array): Promise<Samples> {
    return this.counted(await valuesOf(this.limited(await this.resident.sample(points))));
  }

  /** Advection keeps the range for ever. Diffusion and sources may shrink it, and then the bounds follow closely. */
  bounds(range: Interval, tracer: number): Interval {
    const { source, conservative } = this.tools.system.tracers[tracer];
    const shrinks =
      this.span.tracers[tracer].diffusion !== undefined || source !== null || (conservative && this.span.dilates);
    return boundsAfter(this.old[tracer], range, shrinks);
  }

  /** What the backend handed over ends here, so that the next levels can have its memory. */
  private async renewNodes(): Promise<Pick<Visited, 'sums' | 'decay'> & { mesh: Mesh }> {
    const { system, adaption, phases } = this.tools;
    const { old, resident } = this;
    const moves = system.follows && system.flow !== null;
    phases.enter('advance');
    // The nodes that stay take their values from upstream.
    const staying = moves ? old[0].mesh.boundary : sequence(0, system.follows ? 0 : old[0].mesh.count);
    const [advanced, pending] = await Promise.all([
      resident.advance(this.steps),
      resident.sample(adaption.placesOf(old[0].mesh, staying)),
    ]);
    const { parcels, sums } = this.counted(advanced);
    const sharp = this.deliveries.map(({ probes }) => probes.some(({ feed }) => !feed.side));
    this.limited = gainLimiter(system, old, this.span, sharp, parcels) ?? this.limited;
    if (this.span.outruns) {
      const inherit = async (points: Float64Array): Promise<Inheritance> => this.inherit(await resident.sample(points));
      return { mesh: await adaption.pursue(old, this.inherit(pending), inherit), sums };
    }

    const columns = this.counted(await valuesOf(this.limited(pending)));
    const moved = moves ? await this.movedMesh(parcels as Parcels, staying, columns) : null;
    const { mesh, decay } = this.thin(moved, parcels ?? columns);
    await adaption.replenish(mesh, this);
    return { mesh, sums, decay };
  }

  /** Indicates the errors of the nodes as they were found, and keeps those that are needed. */
  private thin(moved: Mesh | null, { tracers }: Parcels | Samples): { mesh: Mesh; decay: number } {
    const { adaption } = this.tools;
    const found = moved ? adaption.freeze(moved, this) : adaption.revalue(this.old, tracers, this);
    const decay = Math.max(...found.map((level) => decayOf(level, adaption.forecast.nodeCountRatio)));
    return { decay, mesh: adaption.thin(found) };
  }

  private counted<T extends Pick<Samples, 'stencils'>>(result: T): T {
    this.stencils = addTallies(this.stencils, result.stencils);
    return result;
  }

  private inherit(pending: PendingValues): Inheritance {
    const { feet, triangles, begin } = this.limited(pending);
    const [{ mesh, targetSpacing: oldSpacing }] = this.old;
    const targetSpacing = new Float64Array(triangles.length);
    const nearest = new Int32Array(triangles.length);
    for (let i = 0; i < triangles.length; i++) {
      targetSpacing[i] = linearAt(mesh, triangles[i], oldSpacing, feet[2 * i], feet[2 * i + 1]);
      nearest[i] = mesh.corners[triangles[i]];
    }
    return {
      columns: {
        targetSpacing,
        tracers: this.old.map(({ indicators }) => ({ indicators: gather(indicators, nearest) })),
      },
      begin: async (isNeeded) => {
        const finish = await begin(isNeeded);
        return async () => this.counted(await finish());
      },
    };
  }

  /** Joins up the inner nodes where the flow has left them, and the boundary's, which come first, where they were. */
  private async movedMesh(parcels: Parcels, boundary: Int32Array, onSides: Columns): Promise<Mesh> {
    const { adaption, phases } = this.tools;
    const [{ mesh, targetSpacing }] = this.old;
    phases.enter('triangulate');
    const inner = indicesWhere(mesh.count, (node) => {
      const room = roomAt(mesh.box, parcels.points[2 * node], parcels.points[2 * node + 1]);
      return room > TUNING.sideMargin * targetSpacing[node] && !onBoundary(mesh.box, mesh.points, node);
    });
    const kept = new Int32Array(boundary.length + inner.length);
    kept.set(boundary);
    kept.set(inner, boundary.length);
    const points = gatherPoints(parcels.points, kept);
    points.set(gatherPoints(mesh.points, boundary));
    const tracers = parcels.tracers.map((own, k) => ({ ...own, indicators: this.old[k].indicators }));
    const columns = columnsOf({ targetSpacing, tracers }, targetSpacing);
    const moved = triangulate(
      mesh.box,
      points,
      columns.map((column) => gather(column, kept)),
      adaption.spare,
    );
    fill(moved, sequence(0, boundary.length), onSides);
    const added = sequence(kept.length, moved.nodeEnd).filter((node) => moved.edges[node] !== NONE);
    await adaption.evaluate(moved, added, this);
    return moved;
  }
}

/** The limiter's bounds for a level's successor, whose nodes have this range. */
export function boundsAfter({ bounds }: Level, range: Interval, shrinks: boolean): Interval {
  if (!shrinks) return union(bounds, range);
  const margin = 0.01 * (range[1] - range[0]);
  return union(range, [Math.max(bounds[0], range[0] - margin), Math.min(bounds[1], range[1] + margin)]);
}
