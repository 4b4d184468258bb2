import { linearAt, NONE } from '../../geometry/mesh-edges.js';
import type { Job } from '../cpu/parallel-program.js';
import type { StencilCounts, StencilSpec } from '../stencil.js';
import { valueByTheCoast } from './cpu-coast.js';
import { FieldMemory, MOST_BATCHES, MOST_POINTS } from './cpu-field-memory.js';
import type { Limiter } from './limiter.js';
import type { Field, Model } from './types.js';
import { interpolationCode } from './wasm-interpolation.js';
import { COUNTERS, UNKNOWN } from './wasm-layout.js';

/** Fewer points than this do not repay the waking of another thread. */
const POINTS_PER_THREAD = 768;

interface Request {
  readonly field: Field;
  readonly points: Float64Array;
  readonly triangles: Int32Array;
  readonly results: Float64Array;
  solved: number;
  unsolved: number;
}

/** The points of a request from `first` on, which lie in the memory from `place` on. */
interface Batch {
  readonly request: Request;
  readonly first: number;
  readonly place: number;
  readonly count: number;
  readonly counters: number;
  readonly job: Job;
  readonly helpers: Promise<unknown>;
}

/**
 * Local RBF interpolation in f64, on stencils that surround the point, in WebAssembly and on all cores that can share
 * memory. shaders/transport/stencil.wgsl is its twin.
 */
export class CpuInterpolation {
  /** Points in open water whose stencil could not be solved. */
  unsolved = 0;
  private memory?: FieldMemory;
  private open: Batch[] = [];

  constructor(
    private readonly model: Model,
    private readonly spec: StencilSpec,
    private readonly limiter: Limiter,
    private readonly counts: StencilCounts,
    private readonly threads?: number,
  ) {}

  /** Fills in the triangles that are UNKNOWN. Points whose triangle is NONE get NaN. Calls must not overlap. */
  async evaluate(field: Field, points: Float64Array, triangles: Int32Array, sharpening = 0): Promise<Float64Array> {
    const { results, finish } = await this.begin(field, points, triangles, sharpening);
    await finish();
    return results;
  }

  /** The same, but the other threads work while the caller goes on. `finish` joins them, and completes the results. */
  async begin(
    field: Field,
    points: Float64Array,
    triangles: Int32Array,
    sharpening = 0,
  ): Promise<{ results: Float64Array; finish(): Promise<void> }> {
    if (!this.memory?.holds(field, sharpening)) await this.load(field, sharpening);
    const results = new Float64Array(triangles.length).fill(Number.NaN);
    const request = { field, points, triangles, results, solved: 0, unsolved: 0 };
    for (let first = 0; first < results.length; first += MOST_POINTS) {
      const count = Math.min(MOST_POINTS, results.length - first);
      if (this.open.length === MOST_BATCHES || this.used + count > MOST_POINTS) await this.collect(this.open);
      this.post(request, first, count);
    }
    const finish = async (): Promise<void> => {
      await this.collect(this.open.filter((batch) => batch.request === request));
      this.counts.total += request.solved;
      this.unsolved += request.unsolved;
    };
    return { results, finish };
  }

  dispose(): void {
    this.memory?.program.dispose();
    this.memory = undefined;
    this.open = [];
  }

  private get used(): number {
    const last = this.open.at(-1);
    return last ? last.place + last.count : 0;
  }

  private async load(field: Field, sharpening: number): Promise<void> {
    await this.collect(this.open);
    if (!this.memory?.hasRoomFor(field)) {
      this.dispose();
      this.memory = new FieldMemory(interpolationCode(this.spec, this.limiter), field, this.threads);
    }
    this.memory.load(field, sharpening);
  }

  private post(request: Request, first: number, count: number): void {
    const { program, at } = this.memory as FieldMemory;
    const place = this.used;
    let { counters } = at;
    while (this.open.some((batch) => batch.counters === counters)) counters += COUNTERS.bytes;
    new Int32Array(program.buffer, at.triangles).set(request.triangles.subarray(first, first + count), place);
    new Float64Array(program.buffer, at.points).set(request.points.subarray(2 * first, 2 * (first + count)), 2 * place);
    new Int32Array(program.buffer, counters).set([place, 0]);

    const job = { entry: 'interpolate', operands: [this.spec.epsilon, counters, place + count], writes: [], reads: [] };
    const length = Math.min(program.threads, Math.floor(count / POINTS_PER_THREAD)) - 1;
    const helpers = Promise.all(Array.from({ length }, () => program.run(job)));
    // If the step fails meanwhile, nobody waits for them.
    helpers.catch((): void => {});
    this.open = [...this.open, { request, first, place, count, counters, job, helpers }];
  }

  private async collect(batches: readonly Batch[]): Promise<void> {
    for (const batch of batches) {
      const { program, at } = this.memory as FieldMemory;
      const { request, first, place, count } = batch;
      program.runHere(batch.job);
      await batch.helpers;
      this.open = this.open.filter((other) => other !== batch);

      const found = new Int32Array(program.buffer, at.triangles + 4 * place, count);
      const values = new Float64Array(program.buffer, at.results + 8 * place, count);
      const { triangles, results } = request;
      for (let k = 0, i = first; k < count; k++, i++) {
        if (found[k] === NONE) continue;
        if (triangles[i] === UNKNOWN) triangles[i] = found[k];
        results[i] = Number.isNaN(values[k]) ? this.withoutStencil(request, i) : values[k];
      }
      request.solved += new Int32Array(program.buffer, batch.counters + COUNTERS.solved, 1)[0];
    }
  }

  /** Where there is no sound stencil: by land, in a narrow channel, or among nodes in a line. */
  private withoutStencil(request: Request, i: number): number {
    if (this.spec.functional !== 'value') return Number.NaN;
    const { field, points, triangles } = request;
    const { coast } = this.model;
    const [x, y] = points.subarray(2 * i, 2 * i + 2);
    if (coast && field.cut?.[triangles[i] >> 2]) return valueByTheCoast(coast, field, triangles[i], x, y);
    if (!coast?.isLand(x, y)) request.unsolved++;
    return linearAt(field.mesh, triangles[i], field.values, x, y);
  }
}
