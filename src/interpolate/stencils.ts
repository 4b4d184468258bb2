import { gpuObstacle, LocalInterpolator, type LocalProblem } from '../backend/local/index.js';
import type { Gpu } from '../backend/webgpu/gpu.js';
import { isDefinite } from '../kernels/kernel.js';
import type { Request } from './evaluate.js';
import type { Fit } from './fit.js';
import type { Plan } from './methods.js';
import { RADIUS } from './sphere/places.js';

/** Beyond this, the tiled solver of the patches is faster than one stencil in each SIMD lane. */
const LARGEST_BATCHED = 128;

/** Why the batched solver cannot take these stencils, or undefined if it can. */
function batchObstacle({ problem, size }: Plan): string | undefined {
  if (!isDefinite(problem)) return `the shaders need \`degree\` ${problem.kernel.order - 1} or more for this kernel`;
  return size > LARGEST_BATCHED ? `the shaders take up to ${LARGEST_BATCHED} neighbors, not ${size}` : undefined;
}

/** The work of a fit by neighbours, if the batched solver can take it. */
export function localProblem(plan: Plan): LocalProblem | undefined {
  if (plan.method !== 'neighbors' || batchObstacle(plan)) return undefined;
  const { values, columns, kernel, epsilon, degree, smoothing, sphere } = plan.problem;
  const smoothed = smoothing.some((amount: number): boolean => amount > 0);
  return {
    tree: plan.tree(),
    size: plan.size,
    values,
    columns,
    kernel,
    epsilon,
    degree,
    smoothing: smoothed ? smoothing : undefined,
    sphereRadius: sphere ? RADIUS : undefined,
  };
}

/** Why this device cannot evaluate the fit, or undefined if it can. */
export function deviceObstacle(plan: Plan, gpu: Gpu): string | undefined {
  if (plan.method !== 'neighbors') return undefined;
  const problem = localProblem(plan);
  return problem ? gpuObstacle(problem, gpu) : batchObstacle(plan);
}

/** A fit by neighbours on the backend's batched solver. */
export class BatchedStencils {
  private readonly solver: LocalInterpolator;

  constructor(
    private readonly fit: Fit,
    problem: LocalProblem,
    gpu: Gpu | undefined,
  ) {
    this.solver = new LocalInterpolator(problem, { gpu });
  }

  /** The solver's Laplacian is by our coordinates, which gives the caller's only on flat axes of one scale. */
  takes({ functional }: Request): boolean {
    return functional !== 'laplacian' || (new Set(this.fit.scale).size === 1 && !this.fit.plan.problem.sphere);
  }

  /** Returns 1 for each query that it could not answer. */
  async answer({ functional, points, out, onAnswered }: Request, redone: Uint8Array): Promise<Uint8Array> {
    const { scale } = this.fit;
    const result = await this.solver.evaluate(points, functional, onAnswered);
    out.set(result.values);
    redone.set(result.redone);
    if (functional === 'gradient') for (let k = 0; k < out.length; k++) out[k] /= scale[k % scale.length];
    if (functional === 'laplacian') for (let k = 0; k < out.length; k++) out[k] /= scale[0] ** 2;
    return result.failed;
  }

  dispose(): void {
    this.solver.dispose();
  }
}
