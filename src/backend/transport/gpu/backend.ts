import type { Gpu } from '../../webgpu/gpu.js';
import { CpuTransport } from '../cpu/backend.js';
import {
  type Field,
  type Model,
  NeedsCpu,
  type PendingValues,
  type ResidentField,
  type StencilTally,
  type TimeSpan,
  type TransportBackend,
  valuesOf,
} from '../types.js';
import { FieldBuffers } from './buffers.js';
import { ShaderFormulas } from './formulas.js';
import { normalise } from './normalise.js';
import { Passes } from './passes.js';
import { type Device, GpuField } from './resident.js';
import { KernelSchedule } from './schedule.js';
import { kernelCode } from './shaders.js';
import { packSpan } from './span-uniform.js';
import { Tables } from './tables.js';

/** Beyond this factor from 1, a field's scale leaves too little of f32's range for what is done with it. */
const MOST_SCALE = 1e25;

function redone<T extends { readonly stencils: StencilTally }>(result: T): T {
  return { ...result, stencils: { ...result.stencils, redoneInF64: result.stencils.total } };
}

/** The WebGPU backend. Whole spans are shaders; a point or a span that they cannot be trusted with goes to the CPU. */
export class GpuTransport implements TransportBackend {
  readonly name = 'webgpu';
  readonly adapter: string;
  /** The CPU, for work that threw NeedsCpu. It counts all its stencils as redone. */
  readonly standIn: TransportBackend;
  private readonly device: Device;
  private readonly formulas: ShaderFormulas;
  private readonly idle: FieldBuffers[] = [];

  constructor(gpu: Gpu, model: Model, seconds?: Record<string, number>) {
    const cpu = new CpuTransport(model);
    this.adapter = gpu.adapterName;
    this.formulas = new ShaderFormulas(model);
    this.device = {
      model,
      gpu,
      cpu,
      passes: new Passes(gpu, (kernel) => kernelCode(kernel, model, this.formulas), seconds),
      tables: new Tables(gpu, model, this.formulas.tabulatedSides),
      recycle: (buffers): void => void this.idle.push(buffers),
    };
    this.standIn = {
      name: cpu.name,
      adapter: cpu.adapter,
      dispose: (): Promise<void> => cpu.dispose(),
      async load(fields: readonly Field[], span: TimeSpan): Promise<ResidentField> {
        const resident = await cpu.load(fields, span);
        return {
          advance: (steps) => resident.advance(steps).then(redone),
          async sample(points: Float64Array): Promise<PendingValues> {
            const pending = await resident.sample(points);
            const samples = redone(await valuesOf(pending));
            return { ...pending, begin: async () => async () => samples };
          },
          close: (): void => resident.close(),
        };
      },
    };
  }

  async load(fields: readonly Field[], span: TimeSpan): Promise<ResidentField> {
    const { model, gpu, passes, tables } = this.device;
    const normalisations = fields.map((field) => normalise(model, field));
    if (span.steps > 0 && !normalisations.every(({ unit }) => unit < MOST_SCALE && unit > 1 / MOST_SCALE)) {
      throw new NeedsCpu(
        'The values are beyond the range of f32, so the steps are taken on the CPU. Choose other units for u.',
      );
    }
    const constants = this.formulas.constants(
      span,
      normalisations.map(({ offset }) => offset),
    );
    const schedule = new KernelSchedule(model, span, fields[0].mesh.count);
    await passes.compile(schedule.kernels);
    await tables.load(span);
    const buffers = this.idle.pop() ?? new FieldBuffers(gpu);
    gpu.watch(() => {
      buffers.upload(model, fields, span);
      gpu.write(
        buffers.uniform,
        packSpan({ model, tables, formulas: this.formulas }, buffers, fields, span, constants),
      );
    });
    return new GpuField(this.device, buffers, schedule, fields, span);
  }

  async dispose(): Promise<void> {
    const { gpu, passes, cpu } = this.device;
    await gpu.release();
    passes.dispose();
    await cpu.dispose();
  }
}
