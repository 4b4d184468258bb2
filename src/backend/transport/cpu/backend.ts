import { Tracer } from '../flow/trace.js';
import { type Field, type Model, NO_LIMITER, type TimeSpan, type TransportBackend } from '../types.js';
import { Interpolation } from './interpolate.js';
import { CpuField, type Programs } from './resident.js';

/** The reference backend, in f64. It also takes over what a shader hands back. */
export class CpuTransport implements TransportBackend {
  readonly name = 'cpu';
  readonly adapter = 'CPU (f64, WebAssembly SIMD)';
  private programs?: Programs;

  constructor(
    private readonly model: Model,
    private readonly threads?: number,
  ) {}

  async load(field: Field, span: TimeSpan): Promise<CpuField> {
    const { model, threads } = this;
    const { stencil, laplacianStencil, limiter } = model;
    this.programs ??= {
      model,
      tracer: new Tracer(model),
      interpolation: new Interpolation(stencil, limiter, threads),
      splineLaplacian: laplacianStencil && new Interpolation(laplacianStencil, NO_LIMITER, threads),
    };
    return new CpuField(this.programs, field, span);
  }

  async dispose(): Promise<void> {
    this.programs?.interpolation.dispose();
    this.programs?.splineLaplacian?.dispose();
  }
}
