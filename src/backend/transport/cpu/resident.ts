import type { Interval } from '../../../geometry/domain.js';
import { buildFans, type Fans } from '../../../geometry/mesh/fans.js';
import { rangeOf, union } from '../../../geometry/range.js';
import { type Paths, type Tracer, velocityAt } from '../flow/trace.js';
import {
  type Advanced,
  addTallies,
  type BoundaryQuadrature,
  changesOnPaths,
  type Field,
  type Model,
  NO_STENCILS,
  type Parcels,
  type PendingValues,
  type ResidentField,
  type Samples,
  type Sums,
  type TimeSpan,
  timeAfter,
  valuesOf,
} from '../types.js';
import { boundaryFlux } from './boundary-flux.js';
import { findBulges } from './bulges.js';
import type { Interpolation, NodalValues } from './interpolate.js';
import { gainsOf, sample, type Upstream } from './sample.js';
import type { SpanDiffusion } from './span-diffusion.js';
import { StencilSearch } from './stencil.js';

/** What the CPU backend lends to its fields. */
export interface Programs {
  readonly model: Model;
  readonly tracer: Tracer;
  readonly interpolation: Interpolation;
  readonly splineLaplacian: Interpolation | null;
  readonly diffusion: SpanDiffusion;
}

/** Following nodes after a step. */
type Carried = Paths & Pick<Parcels, 'tracers'>;

/**
 * Fields in f64. The advection of the latest step stays pending, so that any point can be given its values from the
 * level before.
 */
export class CpuField implements ResidentField {
  private taken = 0;
  private values: Float64Array[];
  private readonly bounds: Interval[];
  private nodes: Paths;
  private weights: Float64Array;
  private readonly sums: { -readonly [Key in keyof Sums]: Sums[Key] }[];
  private stencils = NO_STENCILS;
  private readonly search: StencilSearch;
  private knownFans?: Fans;
  private nodal: NodalValues[] = [];
  private carried?: Carried;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly programs: Programs,
    private readonly fields: readonly Field[],
    private readonly span: TimeSpan,
  ) {
    const [{ mesh, weights, cut }] = fields;
    this.values = fields.map(({ values }) => values);
    this.bounds = fields.map(({ bounds }) => bounds);
    this.weights = weights;
    this.nodes = { points: mesh.points, exitTimes: new Float64Array(mesh.count).fill(Number.NaN) };
    this.search = new StencilSearch(mesh, cut, programs.model.stencil.size);
    const none = (): Float64Array => new Float64Array(span.boundary?.moments.length ?? 0);
    this.sums = fields.map(() => ({ outflow: none(), inflow: none(), exchanged: 0, sources: 0, dilation: 0 }));
  }

  advance(steps: number): Promise<Advanced> {
    return this.inTurn(async () => {
      const { span } = this;
      if (span.steps === 0) await this.diffuse();
      while (this.taken < steps) {
        if (this.taken > 0) await this.advect();
        await this.diffuse();
        this.taken++;
        if (span.boundary) await this.crossBoundary(span.boundary);
      }
      if (this.taken === span.steps) this.programs.diffusion.endSpan();
      const parcels = this.programs.model.follows || span.steps === 0 ? this.parcels() : undefined;
      const sums = this.sums.map((own) => ({ ...own, outflow: own.outflow.slice(), inflow: own.inflow.slice() }));
      return { sums, stencils: this.stencils, parcels };
    });
  }

  sample(points: Float64Array): Promise<PendingValues> {
    return this.inTurn(() => sample(this.upstream(), points));
  }

  /** Takes up the place of fields that were advanced elsewhere, as far as `sample` needs it. */
  assume(taken: number, values: Float64Array[]): void {
    this.taken = taken;
    this.values = values;
    this.widenBounds();
  }

  close(): void {}

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result;
    return result;
  }

  private get fans(): Fans {
    this.knownFans ??= buildFans(this.fields[0].mesh, this.fields[0].cut);
    return this.knownFans;
  }

  private widenBounds(): void {
    for (const [k, values] of this.values.entries()) this.bounds[k] = union(this.bounds[k], rangeOf(values));
  }

  private upstream(): Upstream {
    const { programs, fields, span, taken, search } = this;
    this.nodal = this.values.map((values, tracer) => {
      if (this.nodal[tracer]?.values === values) return this.nodal[tracer];
      const { limiter, flat } = programs.model.tracers[tracer];
      const { mesh, scale } = fields[tracer];
      const bulges = limiter.peakSlack > 0 ? findBulges(mesh, this.fans, values) : values.map(() => 0);
      return { tracer, values, bulges, bounds: this.bounds[tracer], flat: flat * scale };
    });
    return { ...programs, search, fields, nodal: this.nodal, span, taken };
  }

  private async advect(): Promise<void> {
    const { model } = this.programs;
    const carried = model.follows ? this.carry() : undefined;
    const samples = carried ? undefined : await valuesOf(sample(this.upstream(), this.fields[0].mesh.points));
    const { tracers } = carried ?? (samples as Samples);
    if (samples) this.stencils = addTallies(this.stencils, samples.stencils);
    if (carried) {
      const { growth } = carried;
      if (growth) this.weights = this.weights.map((weight, node) => weight * Math.exp(growth[node]));
      this.nodes = { points: carried.points, exitTimes: carried.exitTimes };
      this.carried = undefined;
    }
    const { weights, nodes } = this;
    const changes = changesOnPaths(model, this.span);
    for (const [k, { sources, dilation }] of (changes || this.span.dilates ? tracers : []).entries()) {
      const sums = this.sums[k];
      for (let node = 0; node < weights.length; node++) {
        if (!Number.isNaN(nodes.exitTimes[node])) continue;
        sums.sources += weights[node] * sources[node];
        sums.dilation += weights[node] * dilation[node];
      }
    }
    this.values = tracers.map(({ values }) => values);
    if (changes || !carried) this.widenBounds();
  }

  /** Moves the nodes through the latest step. */
  private carry(): Carried {
    if (this.carried) return this.carried;
    const { programs, nodes, span, taken, fields } = this;
    const { model, tracer } = programs;
    const paths = {
      points: model.flow ? nodes.points.slice() : nodes.points,
      exitTimes: nodes.exitTimes.slice(),
      values: changesOnPaths(model, span) ? this.values.map((values) => values.slice()) : this.values,
      growth: span.dilates ? new Float64Array(nodes.exitTimes.length) : undefined,
    };
    const leg = { from: timeAfter(span, taken - 1), to: timeAfter(span, taken), substeps: span.substeps };
    if (taken > 0) tracer.trace(paths, { ...leg, passesSides: true, scales: fields.map(({ scale }) => scale) });
    const tracers = paths.values.map((after, k) => gainsOf(model, this.values[k], after, paths.growth));
    this.carried = { ...paths, tracers };
    return this.carried;
  }

  private parcels(): Parcels {
    const { points: unwrapped, exitTimes, tracers } = this.carry();
    const points = this.programs.model.frame.confine(unwrapped);
    for (let node = 0; node < exitTimes.length; node++)
      if (!Number.isNaN(exitTimes[node])) points[2 * node] = Number.NaN;
    return { points, tracers };
  }

  private async diffuse(): Promise<void> {
    const { programs, fields, span, bounds, taken } = this;
    const requests = span.tracers.flatMap(({ diffusion }, tracer) =>
      diffusion ? { tracer, values: this.values[tracer], bounds: bounds[tracer], diffusion: diffusion[taken] } : [],
    );
    if (requests.length === 0) return;
    const nodes = { fields, span, fans: this.fans, points: this.nodes.points };
    for (const { tracer, values, exchanged, stencils } of await programs.diffusion.diffuse(nodes, requests)) {
      this.sums[tracer].exchanged += exchanged;
      this.values = this.values.with(tracer, values);
      this.stencils = addTallies(this.stencils, { ...NO_STENCILS, total: stencils });
    }
  }

  private async crossBoundary(quadrature: BoundaryQuadrature): Promise<void> {
    const { span, taken } = this;
    const { model } = this.programs;
    const [from, to] = [timeAfter(span, taken - 1), timeAfter(span, taken)];
    const times = quadrature.moments.map((moment) => from + moment * (to - from));
    const { tracers, stencils } = await valuesOf(sample(this.upstream(), quadrature.points, times));
    const velocity = velocityAt(model, quadrature.points, times);
    for (const [k, sums] of this.sums.entries()) {
      const leaving = boundaryFlux(model.tracers[k], quadrature, velocity, tracers[k].values);
      for (let i = 0; i < leaving.length; i++) {
        (leaving[i] > 0 ? sums.outflow : sums.inflow)[i] += Math.abs(leaving[i]) * (to - from);
      }
    }
    this.stencils = addTallies(this.stencils, stencils);
  }
}
