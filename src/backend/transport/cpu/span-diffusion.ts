import type { Interval } from '../../../geometry/domain.js';
import type { Fans } from '../../../geometry/mesh/fans.js';
import { NONE } from '../../../geometry/mesh/half-edges.js';
import { onBoundary } from '../../../geometry/region/rectangle.js';
import { type Diffusion, type Field, type Model, sharesLaplacian, type TimeSpan } from '../types.js';
import { Diffuser, diffuseExplicitly } from './diffusion.js';
import type { Interpolation } from './interpolate.js';
import { Laplacian } from './laplacian.js';
import { StencilSearch } from './stencil.js';

/** A tracer after some diffusion, and the mass that came in through its held nodes. */
export interface Diffused {
  readonly values: Float64Array;
  readonly exchanged: number;
  readonly stencils: number;
}

interface Assembly {
  readonly tracer: number;
  readonly points: Float64Array;
  readonly diffusion: Diffusion;
}

/** The diffusion of a span's tracers, with one Laplacian that is assembled again only when it must be. */
export class SpanDiffusion {
  private readonly diffuser: Diffuser;
  private assembled?: Assembly;

  constructor(
    private readonly model: Model,
    private readonly splineLaplacian: Interpolation | null,
    private readonly fields: readonly Field[],
    private readonly span: TimeSpan,
    fans: Fans,
  ) {
    this.diffuser = new Diffuser(new Laplacian(model.frame, fans));
  }

  async diffuse(assembly: Assembly, values: Float64Array, bounds: Interval): Promise<Diffused> {
    const { model, diffuser, splineLaplacian } = this;
    const { tracer, points, diffusion } = assembly;
    this.assemble(assembly);
    // The Laplacian keeps the integral under its own masses, but for that.
    const gainOf = (after: Float64Array): number =>
      this.span.tracers[tracer].held
        ? diffuser.laplacian.masses.reduce((sum, mass, node) => sum + mass * (after[node] - values[node]), 0)
        : 0;
    if (!splineLaplacian) {
      return { values: diffuser.diffuse(values, diffusion, bounds), exchanged: gainOf(diffuser.rough), stencils: 0 };
    }

    const { mesh, cut, scale } = this.fields[tracer];
    const search = new StencilSearch(mesh, cut, model.laplacianStencil?.size as number);
    // A one-sided stencil knows nothing of the boundary condition.
    const triangles = mesh.edges.map((edge, node) => (onBoundary(mesh.box, points, node) ? NONE : edge & ~3));
    const fixed = { tracer: 0, bulges: new Float64Array(mesh.count), bounds, flat: model.tracers[tracer].flat * scale };
    let [diffused, stencils] = [values, 0];
    for (let step = 0; step < diffusion.explicitSteps; step++) {
      const finish = await splineLaplacian.begin([{ ...fixed, values: diffused }], search, points, triangles);
      const { results, solved } = await finish();
      diffused = diffuseExplicitly(diffuser.laplacian, diffused, results[0], diffusion, bounds);
      stencils += solved;
    }
    return { values: diffused, exchanged: gainOf(diffused), stencils };
  }

  private assemble(assembly: Assembly): void {
    const { model, span, assembled } = this;
    const { tracer, points, diffusion } = assembly;
    if (assembled?.points === points && sharesLaplacian(model, span, assembled, assembly)) return;
    const { diffusionShare } = model.tracers[tracer];
    let shares: Float64Array | undefined;
    if (diffusionShare) {
      const [x, y] = model.frame.toUserColumns(model.frame.confine(points));
      diffusionShare.evaluate({ x, y, t: diffusion.time, u: 0 }, x, x.length);
      shares = x.map((share) => (share > 0 && share < Infinity ? share : 0));
    }
    this.diffuser.laplacian.assemble(points, diffusion.spectralRadius, span.tracers[tracer].held, shares);
    this.assembled = assembly;
  }
}
