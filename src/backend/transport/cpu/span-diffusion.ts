import type { Fans } from '../../../geometry/mesh/fans.js';
import { NONE } from '../../../geometry/mesh/half-edges.js';
import { onBoundary } from '../../../geometry/region/rectangle.js';
import { lanesFor, MOST_LANES } from '../../../numerics/difference-matrix.js';
import { type Field, type Model, sharesLaplacian, type TimeSpan } from '../types.js';
import { type Diffusing, diffuse, diffuseExplicitly } from './diffusion.js';
import type { Interpolation } from './interpolate.js';
import { Laplacian } from './laplacian.js';
import { StencilSearch } from './stencil.js';

/** On more nodes the Laplacian's memory is given up after each span, since the visit that follows needs room. */
const MOST_KEPT_NODES = 2 ** 17;

type Request = Diffusing & { readonly tracer: number };

/** A tracer after some diffusion, and the mass that came in through its held nodes. */
export interface Diffused {
  readonly tracer: number;
  readonly values: Float64Array;
  readonly exchanged: number;
  readonly stencils: number;
}

/** The nodes of a span, where they are now. */
export interface Moving {
  readonly fields: readonly Field[];
  readonly span: TimeSpan;
  readonly fans: Fans;
  readonly points: Float64Array;
}

/** The diffusion of a model's tracers, with one Laplacian that is assembled again only when it must be. */
export class SpanDiffusion {
  private laplacian?: Laplacian;
  private assembled?: { readonly nodes: Moving; readonly request: Pick<Request, 'tracer' | 'diffusion'> };

  constructor(
    private readonly model: Model,
    private readonly splineLaplacian: Interpolation | null,
  ) {}

  async diffuse(nodes: Moving, requests: readonly Request[]): Promise<Diffused[]> {
    const { model, splineLaplacian } = this;
    const groups: Request[][] = [];
    for (const request of requests) {
      const group = groups.find(
        (own) => own.length < MOST_LANES && sharesLaplacian(model, nodes.span, own[0], request),
      );
      if (group && !splineLaplacian) group.push(request);
      else groups.push([request]);
    }
    const results: Diffused[] = [];
    for (const group of groups) {
      const found = splineLaplacian
        ? [await this.stepExplicitly(nodes, group[0], splineLaplacian)]
        : diffuse(this.assemble(nodes, group[0]), group).map((own) => ({ ...own, stencils: 0 }));
      for (const [k, { values, gain, stencils }] of found.entries()) {
        const { tracer } = group[k];
        // The Laplacian keeps the integral but for what passes the held nodes.
        results.push({ tracer, values, stencils, exchanged: nodes.span.tracers[tracer].held ? gain : 0 });
      }
    }
    return results;
  }

  endSpan(): void {
    this.assembled = undefined;
    if (this.laplacian && this.laplacian.masses.length > MOST_KEPT_NODES) this.laplacian = undefined;
  }

  private async stepExplicitly(
    nodes: Moving,
    request: Request,
    splines: Interpolation,
  ): Promise<{ values: Float64Array; gain: number; stencils: number }> {
    const { model } = this;
    const { tracer, bounds, diffusion } = request;
    const { mesh, cut, scale } = nodes.fields[tracer];
    const search = new StencilSearch(mesh, cut, model.laplacianStencil?.size as number);
    // A one-sided stencil knows nothing of the boundary condition.
    const triangles = mesh.edges.map((edge, node) => (onBoundary(mesh.box, nodes.points, node) ? NONE : edge & ~3));
    const fixed = { tracer: 0, bulges: new Float64Array(mesh.count), bounds, flat: model.tracers[tracer].flat * scale };
    let [values, stencils] = [request.values, 0];
    for (let step = 0; step < diffusion.explicitSteps; step++) {
      const finish = await splines.begin([{ ...fixed, values }], search, nodes.points, triangles);
      const { results, solved } = await finish();
      values = diffuseExplicitly(this.assemble(nodes, request), { ...request, values }, results[0]);
      stencils += solved;
    }
    const { masses } = this.assemble(nodes, request);
    return {
      values,
      stencils,
      gain: values.reduce((sum, value, node) => sum + masses[node] * (value - request.values[node]), 0),
    };
  }

  private assemble(nodes: Moving, { tracer, diffusion }: Request): Laplacian {
    const { model, assembled } = this;
    const { span, fans, points } = nodes;
    const isAlike =
      assembled?.nodes.span === span && assembled.nodes.fans === fans && assembled.nodes.points === points;
    if (this.laplacian && isAlike && sharesLaplacian(model, span, assembled.request, { tracer, diffusion }))
      return this.laplacian;
    if (this.laplacian?.fans !== fans) {
      const lanes = lanesFor(Math.min(MOST_LANES, model.tracers.length));
      this.laplacian = new Laplacian(model.frame, fans, lanes, this.laplacian);
    }
    const { diffusionShare } = model.tracers[tracer];
    let shares: Float64Array | undefined;
    if (diffusionShare) {
      const [x, y] = model.frame.toUserColumns(model.frame.confine(points));
      diffusionShare.evaluate({ x, y, t: diffusion.time, u: 0 }, x, x.length);
      shares = x.map((share) => (share > 0 && share < Infinity ? share : 0));
    }
    const { mesh } = nodes.fields[tracer];
    const chart = points === mesh.points ? mesh.chart : mesh.chart.of(points);
    this.laplacian.assemble(points, chart, diffusion.spectralRadius, span.tracers[tracer].held, shares);
    this.assembled = { nodes, request: { tracer, diffusion } };
    return this.laplacian;
  }
}
