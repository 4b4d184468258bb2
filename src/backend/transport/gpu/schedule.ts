import type { StencilSpec } from '../../stencil.js';
import { stencilCost } from '../../stencil-program.js';
import { changesOnPaths, type Diffusion, type Model, pathGroups, sharesLaplacian, type TimeSpan } from '../types.js';
import { type Layout, laneCount, layoutOf, POINT_SETS } from './layout.js';
import type { Job } from './passes.js';
import type { Kernel } from './shaders.js';

/** Operations of a stencil's solve that take about as long as a Runge-Kutta step. */
const OPERATIONS_IN_A_STEP = 200;
const SCAN_COST = 16;

type Series = 'half' | 'whole' | 'mean';

/** The kernels that take a field through a span, in the order of cpu/resident.ts. */
export class KernelSchedule {
  taken = 0;
  /** Whether the device's values differ from those that it was given. */
  hasChanged = false;
  /** The tracers whose values the nodes hold a copy of. */
  private readonly current = new Set<number>();
  private assembled?: { readonly tracer: number; readonly diffusion: Diffusion };
  private readonly columns: Layout['columns'];

  constructor(
    private readonly model: Model,
    private readonly span: TimeSpan,
    private readonly nodeCount: number,
  ) {
    this.columns = layoutOf(model).columns;
  }

  /** All that it may call for. */
  get kernels(): Kernel[] {
    const twin = new KernelSchedule(this.model, this.span, 1);
    const jobs = [...twin.advance(Math.min(2, this.span.steps)), ...twin.sample(POINT_SETS.GIVEN_POINTS, 1)];
    return [...new Set(jobs.map((job) => job.kernel))];
  }

  /** The advection of the latest step stays pending, but following nodes are shown where it will take them. */
  advance(steps: number): Job[] {
    const { model, span } = this;
    const parts: Job[][] = span.steps === 0 ? this.diffuseAll() : [];
    while (this.taken < steps) {
      if (this.taken > 0) parts.push(this.advect());
      parts.push(...this.diffuseAll());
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
    const job = (kernel: Kernel, cost: number, tracer = 0): Job => ({ kernel, count, cost, taken, pointSet, tracer });
    const longest = 1 + span.substeps * (model.follows ? taken : 1);
    return [
      ...[...model.tracers.keys()].flatMap((tracer) => this.refreshNodes(tracer)),
      job('trace_back', longest),
      ...pathGroups(model).flatMap(({ 0: tracer, length }) => [
        ...(span.tracers[tracer].speeds && taken > 0 ? [job('find_roots', SCAN_COST, tracer)] : []),
        job('interpolate', costOf(model.stencil) * (0.8 + 0.2 * length), tracer),
      ]),
      ...(taken > 0 ? [job('carry_forward', changesOnPaths(model, span) ? longest * model.tracers.length : 1)] : []),
    ];
  }

  private onNodes(kernel: Kernel, more: Partial<Job> = {}): Job {
    return { kernel, count: this.nodeCount, cost: 1, taken: this.taken, ...more };
  }

  private carry(): Job {
    return this.onNodes('carry', { cost: 1 + this.span.substeps * this.model.tracers.length });
  }

  private refreshNodes(tracer: number): Job[] {
    const jobs = this.current.has(tracer) ? [] : [this.onNodes('find_bulges', { tracer })];
    this.current.add(tracer);
    return jobs;
  }

  /** A job that changes the values of its own tracer, or with none those of all. */
  private changeValues(job: Job): Job {
    this.hasChanged = true;
    if (job.tracer === undefined) this.current.clear();
    else this.current.delete(job.tracer);
    return job;
  }

  private advect(): Job[] {
    const { follows, flow } = this.model;
    const jobs = follows ? [this.carry()] : this.sample(POINT_SETS.NODES, this.nodeCount);
    if (follows && flow) this.assembled = undefined;
    const keeps = follows && !changesOnPaths(this.model, this.span);
    return [...jobs, keeps ? this.onNodes('advect') : this.changeValues(this.onNodes('advect'))];
  }

  private diffuseAll(): Job[][] {
    const { model, span, taken } = this;
    const groups: { readonly tracer: number; readonly lanes: Diffusion[] }[] = [];
    for (const [tracer, own] of span.tracers.entries()) {
      const [diffusion, last] = [own.diffusion?.[taken], groups.at(-1)];
      if (!diffusion) continue;
      const hasRoom = last && last.tracer + last.lanes.length === tracer && last.lanes.length < laneCount(model);
      if (hasRoom && sharesLaplacian(model, span, { ...last, diffusion: last.lanes[0] }, { tracer, diffusion }))
        last.lanes.push(diffusion);
      else groups.push({ tracer, lanes: [diffusion] });
    }
    return groups.map(({ tracer, lanes }) => [...this.assemble(tracer, lanes[0]), ...this.diffuse(tracer, lanes)]);
  }

  private assemble(tracer: number, diffusion: Diffusion): Job[] {
    const { model, span, assembled } = this;
    if (assembled && sharesLaplacian(model, span, assembled, { tracer, diffusion })) return [];
    this.assembled = { tracer, diffusion };
    const varies = model.tracers[tracer].diffusionShare !== null;
    return [
      ...(varies ? [this.onNodes('find_shares', { tracer, numbers: [diffusion.time - span.start] })] : []),
      this.onNodes('assemble', { tracer, numbers: [diffusion.spectralRadius, Number(varies)] }),
    ];
  }

  /** For a tracer and those that follow it, one in each lane. */
  private diffuse(tracer: number, lanes: readonly Diffusion[]): Job[] {
    const [{ spread, explicitSteps }] = lanes;
    const { laplacianStencil } = this.model;
    const { VALUE, HALFWAY, DEFECT } = this.columns;
    if (laplacianStencil) {
      return Array.from({ length: explicitSteps }, () => [
        ...this.refreshNodes(tracer),
        this.onNodes('spline_laplacian', { tracer, cost: costOf(laplacianStencil) }),
        this.changeValues(this.onNodes('diffuse_explicitly', { tracer, numbers: [spread / explicitSteps] })),
      ]).flat();
    }
    const smoothing = this.chebyshevSums(tracer, DEFECT, lanes, 'mean', 'mean');
    const columns = [smoothing.length > 0 ? HALFWAY : DEFECT, lanes.length];
    for (const lane of lanes.keys()) this.current.delete(tracer + lane);
    return [
      ...this.chebyshevSums(tracer, VALUE + tracer, lanes, 'half', 'whole'),
      ...(['defect_gradients', 'defect_bends', 'defect_moments'] as const).map((kernel) => this.onNodes(kernel)),
      ...smoothing,
      this.changeValues(this.onNodes('diffuse', { tracer, columns, lanes: [lanes.map((own) => own.spread)] })),
    ];
  }

  private chebyshevSums(tracer: number, start: number, diffusions: readonly Diffusion[], ...series: Series[]): Job[] {
    const { EVEN_TERM, ODD_TERM } = this.columns;
    const term = (k: number): number => (k <= 0 ? start : k % 2 ? ODD_TERM : EVEN_TERM);
    const length = Math.max(...diffusions.map((own) => own[series[1]].length));
    return Array.from({ length: length - 1 }, (_, before) => {
      const k = before + 1;
      const numbers = [(k === 1 ? 2 : 4) / diffusions[0].spectralRadius, Number(k === 1)];
      const lanes = series.map((name) => diffusions.map((own) => own[name][k] ?? 0));
      const columns = [start, term(k - 1), term(k - 2), term(k)];
      return this.onNodes('chebyshev_sums', { tracer, columns, numbers, lanes, cost: 0.25 * laneCount(this.model) });
    });
  }
}

function costOf(spec: StencilSpec): number {
  return stencilCost(spec) / OPERATIONS_IN_A_STEP;
}
