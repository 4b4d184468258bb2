import type { StencilSpec } from '../../stencil.js';
import { stencilCost } from '../../stencil-program.js';
import type { Diffusion, Model, TimeSpan } from '../types.js';
import { COLUMNS, POINT_SETS } from './layout.js';
import type { Job } from './passes.js';
import type { Kernel } from './shaders.js';

/** Operations of a stencil's solve that take about as long as a Runge-Kutta step. */
const OPERATIONS_IN_A_STEP = 200;
const SCAN_COST = 16;

/** The kernels that take a field through a span, in the order of cpu/resident.ts. */
export class KernelSchedule {
  taken = 0;
  /** Whether the device's values differ from those that it was given. */
  hasChanged = false;
  private nodesAreCurrent = false;
  private assembledFor?: number;

  constructor(
    private readonly model: Model,
    private readonly span: TimeSpan,
    private readonly nodeCount: number,
  ) {}

  /** All that it may call for. */
  get kernels(): Kernel[] {
    const twin = new KernelSchedule(this.model, this.span, 1);
    const jobs = [...twin.advance(Math.min(2, this.span.steps)), ...twin.sample(POINT_SETS.GIVEN_POINTS, 1)];
    return [...new Set(jobs.map((job) => job.kernel))];
  }

  /** The advection of the latest step stays pending, but following nodes are shown where it will take them. */
  advance(steps: number): Job[] {
    const { model, span } = this;
    const parts: Job[][] = span.steps === 0 && span.diffusion ? [this.diffuse(span.diffusion[0])] : [];
    while (this.taken < steps) {
      if (this.taken > 0) parts.push(this.advect());
      if (span.diffusion) parts.push(this.diffuse(span.diffusion[this.taken]));
      this.taken++;
      const count = span.boundary?.moments.length;
      if (!count) continue;
      const pointSet = POINT_SETS.QUADRATURE;
      parts.push(this.sample(pointSet, count), [
        { kernel: 'boundary_flux', count, cost: 1, taken: this.taken, pointSet },
      ]);
    }
    if (model.follows && this.taken > 0) parts.push([this.carry()]);
    return parts.flat();
  }

  sample(pointSet: number, count: number): Job[] {
    const { model, span, taken } = this;
    const job = (kernel: Kernel, cost: number): Job => ({ kernel, count, cost, taken, pointSet });
    const longest = 1 + span.substeps * (model.follows ? taken : 1);
    return [
      ...this.refreshNodes(),
      job('trace_back', longest),
      ...(span.speeds && taken > 0 ? [job('find_roots', SCAN_COST)] : []),
      job('interpolate', costOf(model.stencil)),
      ...(taken > 0 ? [job('carry_forward', model.source ? longest : 1)] : []),
    ];
  }

  private onNodes(kernel: Kernel, more: Partial<Job> = {}): Job {
    return { kernel, count: this.nodeCount, cost: 1, taken: this.taken, ...more };
  }

  private carry(): Job {
    return this.onNodes('carry', { cost: 1 + this.span.substeps });
  }

  private refreshNodes(): Job[] {
    const jobs = this.nodesAreCurrent ? [] : [this.onNodes('find_bulges')];
    this.nodesAreCurrent = true;
    return jobs;
  }

  private changeValues(job: Job): Job {
    this.hasChanged = true;
    this.nodesAreCurrent = false;
    return job;
  }

  private advect(): Job[] {
    const { follows, flow, source } = this.model;
    const jobs = follows ? [this.carry()] : this.sample(POINT_SETS.NODES, this.nodeCount);
    if (follows && flow) this.assembledFor = undefined;
    return [...jobs, follows && !source ? this.onNodes('advect') : this.changeValues(this.onNodes('advect'))];
  }

  private diffuse({ spread, spectralRadius, half, whole, mean, explicitSteps }: Diffusion): Job[] {
    const { laplacianStencil } = this.model;
    const jobs = this.assembledFor === spectralRadius ? [] : [this.onNodes('assemble', { numbers: [spectralRadius] })];
    this.assembledFor = spectralRadius;
    if (laplacianStencil) {
      for (let step = 0; step < explicitSteps; step++) {
        jobs.push(...this.refreshNodes(), this.onNodes('spline_laplacian', { cost: costOf(laplacianStencil) }));
        jobs.push(this.changeValues(this.onNodes('diffuse_explicitly', { numbers: [spread / explicitSteps] })));
      }
      return jobs;
    }
    const smoothed = mean.length > 1 ? COLUMNS.HALFWAY : COLUMNS.DEFECT;
    return jobs.concat(
      this.chebyshevSums(COLUMNS.VALUE, spectralRadius, half, whole),
      (['defect_gradients', 'defect_bends', 'defect_moments'] as const).map((kernel) => this.onNodes(kernel)),
      this.chebyshevSums(COLUMNS.DEFECT, spectralRadius, mean, mean),
      this.changeValues(this.onNodes('diffuse', { columns: [smoothed], numbers: [spread] })),
    );
  }

  private chebyshevSums(start: number, spectralRadius: number, first: Float64Array, second: Float64Array): Job[] {
    const term = (k: number): number => (k <= 0 ? start : COLUMNS.EVEN_TERM + (k % 2));
    return Array.from({ length: second.length - 1 }, (_, before) => {
      const k = before + 1;
      const numbers = [(k === 1 ? 2 : 4) / spectralRadius, first[k] ?? 0, second[k], Number(k === 1)];
      return this.onNodes('chebyshev_sums', {
        columns: [start, term(k - 1), term(k - 2), term(k)],
        numbers,
        cost: 0.25,
      });
    });
  }
}

function costOf(spec: StencilSpec): number {
  return stencilCost(spec) / OPERATIONS_IN_A_STEP;
}
