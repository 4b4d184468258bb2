import { Tracer } from '../flow/trace.js';
import { type Field, type Model, NO_LIMITER, pathGroups, type TimeSpan, type TransportBackend } from '../types.js';
import { Interpolation } from './interpolate.js';
import { CpuField, type Programs } from './resident.js';
import { SpanDiffusion } from './span-diffusion.js';

/** The reference backend, in f64. It also takes over what a shader hands back. */
export class CpuTransport implements TransportBackend {
  readonly name = 'cpu';
  readonly adapter = 'CPU (f64, WebAssembly SIMD)';
  private programs?: Programs;

  constructor(
    private readonly model: Model,
    private readonly threads?: number,
  ) {}

  async load(fields: readonly Field[], span: TimeSpan): Promise<CpuField> {
    this.programs ??= this.compile();
    return new CpuField(this.programs, fields, span);
  }

  async dispose(): Promise<void> {
    this.programs?.interpolation.dispose();
    this.programs?.splineLaplacian?.dispose();
  }

  private compile(): Programs {
    const { model, threads } = this;
    const { stencil, laplacianStencil, tracers } = model;
    const [sources, limiters] = [tracers.map(({ source }) => source), tracers.map(({ limiter }) => limiter)];
    const splineLaplacian = laplacianStencil && new Interpolation(laplacianStencil, [NO_LIMITER], 1, threads);
    return {
      model,
      tracer: new Tracer(model, sources),
      interpolation: new Interpolation(stencil, limiters, pathGroups(model)[0].length, threads),
      splineLaplacian,
      diffusion: new SpanDiffusion(model, splineLaplacian),
    };
  }
}
