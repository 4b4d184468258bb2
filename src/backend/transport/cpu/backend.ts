import { Tracer } from '../flow/trace.js';
import { type Field, type Model, NO_LIMITER, pathGroups, type TimeSpan, type TransportBackend } from '../types.js';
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

  async load(fields: readonly Field[], span: TimeSpan): Promise<CpuField> {
    const { model, threads } = this;
    const { stencil, laplacianStencil, tracers } = model;
    this.programs ??= {
      model,
      tracer: new Tracer(
        model,
        tracers.map(({ source }) => source),
      ),
      interpolation: new Interpolation(
        stencil,
        tracers.map(({ limiter }) => limiter),
        pathGroups(model)[0].length,
        threads,
      ),
      splineLaplacian: laplacianStencil && new Interpolation(laplacianStencil, [NO_LIMITER], 1, threads),
    };
    return new CpuField(this.programs, fields, span);
  }

  async dispose(): Promise<void> {
    this.programs?.interpolation.dispose();
    this.programs?.splineLaplacian?.dispose();
  }
}
