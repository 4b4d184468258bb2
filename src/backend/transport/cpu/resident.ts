import type { Interval } from '../../../geometry/domain.js';
import { buildFans, type Fans } from '../../../geometry/mesh/fans.js';
import { NONE } from '../../../geometry/mesh/half-edges.js';
import { rangeOf, union } from '../../../geometry/range.js';
import { onBoundary } from '../../../geometry/region/rectangle.js';
import { type Paths, startPaths, type Tracer } from '../flow/trace.js';
import {
  type Advanced,
  addTallies,
  type BoundaryQuadrature,
  type Diffusion,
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
import { Diffuser, diffuseExplicitly } from './diffusion.js';
import type { Interpolation, NodalValues } from './interpolate.js';
import { Laplacian } from './laplacian.js';
import { gainsOf, sample, type Upstream } from './sample.js';
import { StencilSearch } from './stencil.js';

/** What the CPU backend lends to its fields. */
export interface Programs {
  readonly model: Model;
  readonly tracer: Tracer;
  readonly interpolation: Interpolation;
  readonly splineLaplacian: Interpolation | null;
}

/** Following nodes after a step. */
type Carried = Paths & Pick<Parcels, 'values' | 'sources' | 'dilation'>;

/**
 * A field in f64. The advection of the latest step stays pending, so that any point can be given its value from the
 * level before.
 */
export class CpuField implements ResidentField {
  private taken = 0;
  private values: Float64Array;
  private bounds: Interval;
  private nodes: Paths;
  private weights: Float64Array;
  private readonly sums: { -readonly [Key in keyof Sums]: Sums[Key] };
  private readonly search: StencilSearch;
  private knownFans?: Fans;
  private diffuser?: Diffuser;
  private assembled?: { readonly points: Float64Array; readonly spectralRadius: number };
  private nodal?: NodalValues;
  private carried?: Carried;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly programs: Programs,
    private readonly field: Field,
    private readonly span: TimeSpan,
  ) {
    this.values = field.values;
    this.bounds = field.bounds;
    this.weights = field.weights;
    this.nodes = { points: field.mesh.points, exitTimes: new Float64Array(field.mesh.count).fill(Number.NaN) };
    this.search = new StencilSearch(field.mesh, field.cut, programs.model.stencil.size);
    const [outflow, inflow] = [0, 1].map(() => new Float64Array(span.boundary?.moments.length ?? 0));
    this.sums = { outflow, inflow, exchanged: 0, sources: 0, dilation: 0, stencils: NO_STENCILS };
  }

  advance(steps: number): Promise<Advanced> {
    return this.inTurn(async () => {
      const { span, sums } = this;
      if (span.steps === 0 && span.diffusion) await this.diffuse(span.diffusion[0]);
      while (this.taken < steps) {
        if (this.taken > 0) await this.advect();
        if (span.diffusion) await this.diffuse(span.diffusion[this.taken]);
        this.taken++;
        if (span.boundary) await this.crossBoundary(span.boundary);
      }
      // These take more memory than the mesh, and the visit that follows needs room.
      if (this.taken === span.steps) this.diffuser = this.assembled = undefined;
      const parcels = this.programs.model.follows || span.steps === 0 ? this.parcels() : undefined;
      return { ...sums, outflow: sums.outflow.slice(), inflow: sums.inflow.slice(), parcels };
    });
  }

  sample(points: Float64Array): Promise<PendingValues> {
    return this.inTurn(() => sample(this.upstream(), points));
  }

  /** Takes up the place of a field that was advanced elsewhere, as far as `sample` needs it. */
  assume(taken: number, values: Float64Array): void {
    this.taken = taken;
    this.values = values;
    this.bounds = union(this.bounds, rangeOf(values));
  }

  close(): void {}

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(work);
    this.turn = result;
    return result;
  }

  private get fans(): Fans {
    this.knownFans ??= buildFans(this.programs.model.frame, this.field.mesh, this.field.cut);
    return this.knownFans;
  }

  private upstream(): Upstream {
    const { programs, field, span, taken, search, values, bounds } = this;
    if (this.nodal?.values !== values) {
      const { frame, limiter } = programs.model;
      const { points } = field.mesh;
      const bulges = limiter.peakSlack > 0 ? findBulges(frame, this.fans, points, values) : values.map(() => 0);
      this.nodal = { points, values, bulges, bounds, flat: this.programs.model.flat * field.scale };
    }
    return { ...programs, search, field, nodal: this.nodal, span, taken };
  }

  private async advect(): Promise<void> {
    const { model } = this.programs;
    const carried = model.follows ? this.carry() : undefined;
    const samples = carried ? undefined : await valuesOf(sample(this.upstream(), this.field.mesh.points));
    const { values, sources, dilation } = carried ?? (samples as Samples);
    if (samples) this.sums.stencils = addTallies(this.sums.stencils, samples.stencils);
    if (carried) {
      const { growth } = carried;
      if (growth) this.weights = this.weights.map((weight, node) => weight * Math.exp(growth[node]));
      this.nodes = { points: carried.points, exitTimes: carried.exitTimes };
      this.carried = undefined;
    }
    for (let node = 0; (model.source || this.span.dilates) && node < values.length; node++) {
      if (!Number.isNaN(this.nodes.exitTimes[node])) continue;
      this.sums.sources += this.weights[node] * sources[node];
      this.sums.dilation += this.weights[node] * dilation[node];
    }
    this.values = values;
    if (model.source || !carried) this.bounds = union(this.bounds, rangeOf(values));
  }

  /** Moves the nodes through the latest step. */
  private carry(): Carried {
    if (this.carried) return this.carried;
    const { programs, nodes, span, taken } = this;
    const paths = {
      points: programs.model.flow ? nodes.points.slice() : nodes.points,
      exitTimes: nodes.exitTimes.slice(),
      values: programs.model.source ? this.values.slice() : this.values,
      growth: span.dilates ? new Float64Array(this.values.length) : undefined,
    };
    const leg = { from: timeAfter(span, taken - 1), to: timeAfter(span, taken), substeps: span.substeps };
    if (taken > 0) programs.tracer.trace(paths, { ...leg, passesSides: true, scale: this.field.scale });
    this.carried = { ...paths, ...gainsOf(this.values, paths.values, paths.growth) };
    return this.carried;
  }

  private parcels(): Parcels {
    const { frame } = this.programs.model;
    const { points: unwrapped, exitTimes, values, sources, dilation } = this.carry();
    const { points } = startPaths(unwrapped);
    for (let node = 0; node < values.length; node++) {
      points[2 * node] = Number.isNaN(exitTimes[node]) ? frame.x.confine(points[2 * node]) : Number.NaN;
      points[2 * node + 1] = frame.y.confine(points[2 * node + 1]);
    }
    return { points, values, sources, dilation };
  }

  private async diffuse(diffusion: Diffusion): Promise<void> {
    const { model, splineLaplacian } = this.programs;
    const { points } = this.nodes;
    const { spectralRadius } = diffusion;
    this.diffuser ??= new Diffuser(new Laplacian(model.frame, this.fans, this.span.held));
    const { laplacian } = this.diffuser;
    if (this.assembled?.points !== points || this.assembled.spectralRadius !== spectralRadius) {
      laplacian.assemble(points, spectralRadius);
      this.assembled = { points, spectralRadius };
    }
    if (!splineLaplacian) {
      const values = this.diffuser.diffuse(this.values, diffusion, this.bounds);
      this.exchange(this.diffuser.rough);
      this.values = values;
      return;
    }

    const { mesh, cut, scale } = this.field;
    const search = new StencilSearch(mesh, cut, model.laplacianStencil?.size as number);
    // A one-sided stencil knows nothing of the boundary condition.
    const triangles = mesh.edges.map((edge, node) => (onBoundary(mesh.box, points, node) ? NONE : edge & ~3));
    const fixed = {
      points,
      bulges: new Float64Array(mesh.count),
      bounds: this.bounds,
      flat: this.programs.model.flat * scale,
    };
    for (let step = 0; step < diffusion.explicitSteps; step++) {
      const { values } = this;
      const finish = await splineLaplacian.begin({ ...fixed, values }, search, points, triangles);
      const { results, solved } = await finish();
      const diffused = diffuseExplicitly(laplacian, values, results, diffusion, this.bounds);
      this.exchange(diffused);
      this.values = diffused;
      this.sums.stencils = addTallies(this.sums.stencils, { ...NO_STENCILS, total: solved });
    }
  }

  /** The Laplacian keeps the mass but for what passes the held nodes. */
  private exchange(diffused: Float64Array): void {
    for (let node = 0; this.span.held && node < diffused.length; node++) {
      this.sums.exchanged += this.weights[node] * (diffused[node] - this.values[node]);
    }
  }

  private async crossBoundary(quadrature: BoundaryQuadrature): Promise<void> {
    const { span, taken, sums } = this;
    const [from, to] = [timeAfter(span, taken - 1), timeAfter(span, taken)];
    const times = quadrature.moments.map((moment) => from + moment * (to - from));
    const { values, stencils } = await valuesOf(sample(this.upstream(), quadrature.points, times));
    const leaving = boundaryFlux(this.programs.model, quadrature, times, values);
    for (let i = 0; i < leaving.length; i++) {
      (leaving[i] > 0 ? sums.outflow : sums.inflow)[i] += Math.abs(leaving[i]) * (to - from);
    }
    sums.stencils = addTallies(sums.stencils, stencils);
  }
}
