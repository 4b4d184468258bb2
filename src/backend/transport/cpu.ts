import { NONE } from '../../geometry/mesh-edges.js';
import { parseKernel } from '../../kernels/parse-kernel.js';
import type { StencilCounts, StencilSpec } from '../stencil.js';
import { findFeet } from './cpu-characteristics.js';
import { CpuInterpolation } from './cpu-interpolation.js';
import { CpuTracer, type Traced } from './cpu-tracer.js';
import type { Carried, Field, Model, Passage, TransportBackend, Upstream } from './types.js';
import { UNKNOWN } from './wasm-layout.js';

export function laplacianStencil(): StencilSpec {
  return { kernel: parseKernel('cubic'), epsilon: 1, degree: 2, size: 20, dimension: 2, functional: 'laplacian' };
}

/** The reference backend, in f64. It also takes over the points that a shader hands back. */
export class CpuTransport implements TransportBackend {
  readonly name = 'cpu';
  readonly adapter = 'CPU (f64, WebAssembly SIMD)';
  readonly tracer: CpuTracer;
  private readonly values: CpuInterpolation;
  private laplacians: CpuInterpolation | null = null;

  constructor(
    private readonly model: Model,
    private readonly counts: StencilCounts,
    private readonly threads?: number,
  ) {
    this.tracer = new CpuTracer(model);
    this.values = new CpuInterpolation(model, model.stencil, model.limiter, counts, threads);
  }

  get unsolved(): number {
    return this.values.unsolved;
  }

  /** A path that came through an open boundary ends on it. `ghosts` are the values that a flux finds beyond it. */
  async upstream(
    field: Field,
    passage: Passage,
    starts: Float64Array,
    ghosts?: Float64Array,
  ): Promise<Upstream & Traced> {
    const traced = this.tracer.trace(passage, starts);
    const { points, exitTimes } = traced;
    if (!passage.shifts) {
      const triangles = new Int32Array(exitTimes.length);
      for (let i = 0; i < triangles.length; i++) triangles[i] = Number.isNaN(exitTimes[i]) ? UNKNOWN : NONE;
      return {
        points,
        exitTimes,
        triangles,
        values: await this.values.evaluate(field, points, triangles, passage.sharpening),
      };
    }
    const { triangles, roots, trusts } = findFeet(this.model.frame, field, passage, traced, ghosts);
    const values = await this.values.evaluate(field, points, triangles);
    for (let i = 0; i < values.length; i++) values[i] += (1 - trusts[i]) * (roots[i] - values[i]);
    return { points, exitTimes, triangles, values };
  }

  async upstreamEarly(field: Field, passage: Passage, starts: Float64Array): Promise<Upstream> {
    if (passage.shifts) return this.upstream(field, passage, starts);
    const { points, exitTimes } = this.tracer.trace(passage, starts);
    const triangles = new Int32Array(exitTimes.length);
    for (let i = 0; i < triangles.length; i++) {
      triangles[i] = Number.isNaN(exitTimes[i]) ? field.mesh.locate(points[2 * i], points[2 * i + 1]) : NONE;
    }
    const { results: values, finish } = await this.values.begin(field, points, triangles, passage.sharpening);
    return { points, triangles, values, finish };
  }

  async carry(passage: Passage, points: Float64Array, values: Float64Array): Promise<Carried> {
    return this.tracer.trace(passage, points, values);
  }

  laplacian(field: Field, points: Float64Array): Promise<Float64Array> {
    this.laplacians ??= new CpuInterpolation(this.model, laplacianStencil(), 'none', this.counts, this.threads);
    return this.laplacians.evaluate(field, points, new Int32Array(points.length / 2).fill(UNKNOWN));
  }

  async dispose(): Promise<void> {
    this.values.dispose();
    this.laplacians?.dispose();
  }
}
