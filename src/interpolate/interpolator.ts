import type { Functional } from '../backend/stencil.js';
import { InputError, RunError } from '../errors.js';
import { errorsByRow, requireNativeSpace, seminormOf } from './diagnostics.js';
import { Engine } from './engine.js';
import type { Chunk } from './evaluate.js';
import { type Fit, reporterFor } from './fit.js';
import { readFinitePoints, scaled, type Table } from './input.js';
import { addPowerFunction, jetRow, requireLaplacian } from './operators.js';
import { Pacer } from './pacer.js';
import type { SiteWeights } from './patch.js';
import { ownDimension } from './problem.js';
import { onSphere, requireLatitudes, toEastAndNorth } from './sphere/places.js';
import { encodeFit } from './storage.js';
import type {
  CallOptions,
  InterpolationWarning,
  Interpolator,
  InterpolatorInfo,
  LeaveOneOut,
  LoadOptions,
  Operator,
  Points,
  SparseMatrix,
} from './types.js';
import { siteWeights, WeightMatrixBuilder } from './weights.js';

/** Numbers handled at once, counting coordinates and results. This bounds the memory of a call, apart from its result. */
const CHUNK = 3 * 2 ** 20;
/** The same for weights, in entries of the matrix. */
const WEIGHT_CHUNK = 2 ** 22;

interface Open {
  readonly fit: Fit;
  readonly engine: Engine;
}

type ChunkWork = (open: Open, chunk: Chunk, out: Float64Array, pacer: Pacer) => Promise<void>;

function describe({ plan, rows, smoothing }: Fit, { backend }: Engine): InterpolatorInfo {
  const { kernel, epsilon, degree, sphere, columns, count } = plan.problem;
  const { method } = plan;
  const neighbors = method === 'global' ? undefined : plan.size;
  const size = { dimension: ownDimension(plan.problem), sphere, columns, rows: rows.site.length, sites: count };
  return { method, backend, kernel: kernel.name, epsilon, degree, smoothing, neighbors, ...size };
}

function total(flags: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < flags.length; i++) sum += flags[i];
  return sum;
}

function requireFinite(out: Float64Array, width: number, start: number): void {
  for (let i = 0; i < out.length; i++) {
    if (Number.isFinite(out[i])) continue;
    throw new InputError(
      `Query ${start + Math.floor(i / width)} is so far from the data that its result overflows. Remove it.`,
    );
  }
}

export class FittedInterpolator implements Interpolator {
  info: InterpolatorInfo;
  readonly counts = { queries: 0, redoneInF64: 0, widened: 0 };
  private state: Open | undefined;
  /** Calls share workspaces, so those that overlap take turns. */
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(
    fit: Fit,
    engine: Engine,
    readonly warnings: readonly InterpolationWarning[],
  ) {
    this.state = { fit, engine };
    this.info = describe(fit, engine);
  }

  static async open(fit: Fit, options: LoadOptions): Promise<Interpolator> {
    // What the backend has to say is no part of the fit, and is not saved with it.
    const warnings = [...fit.warnings];
    return new FittedInterpolator(fit, await Engine.open(fit, options, reporterFor(options, warnings).warn), warnings);
  }

  evaluate(queries: Points, options: CallOptions = {}): Promise<Float64Array> {
    return this.apply('value', queries, options);
  }

  gradient(queries: Points, options: CallOptions = {}): Promise<Float64Array> {
    return this.apply('gradient', queries, options);
  }

  laplacian(queries: Points, options: CallOptions = {}): Promise<Float64Array> {
    return this.apply('laplacian', queries, options);
  }

  async weights(queries: Points, options: CallOptions & { operator?: Operator } = {}): Promise<SparseMatrix> {
    const row = jetRow(options.operator ?? 'value', this.open.fit.plan.problem);
    const table = this.read(queries);
    const { rows, plan } = this.open.fit;
    const builder = new WeightMatrixBuilder(rows, plan.problem.count, table.rows, plan.size);
    await this.overWeights(table, options, row, (weights: SiteWeights[]): void => builder.add(weights));
    return builder.finish();
  }

  async lebesgueConstant(queries: Points, options: CallOptions = {}): Promise<number> {
    let largest = 0;
    await this.overWeights(this.read(queries), options, 0, (all: SiteWeights[]): void => {
      for (const { weights } of all) {
        largest = Math.max(
          largest,
          weights.reduce((sum: number, weight: number): number => sum + Math.abs(weight), 0),
        );
      }
    });
    return largest;
  }

  async powerFunction(queries: Points, options: CallOptions = {}): Promise<Float64Array> {
    requireNativeSpace(this.open.fit.plan.problem, 'power function');
    return this.overChunks(
      queries,
      options,
      1,
      ({ fit }: Open, chunk: Chunk, out: Float64Array, pacer: Pacer): Promise<void> =>
        pacer.run(addPowerFunction(fit, chunk, out), chunk.redone.length),
    );
  }

  async seminorm(): Promise<Float64Array> {
    return seminormOf(this.open.fit);
  }

  leaveOneOut(options: CallOptions = {}): Promise<LeaveOneOut> {
    return this.inTurn(async (): Promise<LeaveOneOut> => {
      const { fit } = this.open;
      const pacer = new Pacer(options, 'evaluate', this.info.sites);
      const errors = await pacer.run(fit.scheme.leaveOneOut());
      pacer.finish();
      return errorsByRow(fit, errors);
    });
  }

  save(): Uint8Array {
    return encodeFit(this.open.fit);
  }

  dispose(): void {
    const engine = this.state?.engine;
    this.state = undefined;
    // A call under way must finish with the device before it goes.
    void this.queue.then((): void => engine?.dispose());
  }

  private get open(): Open {
    if (!this.state) throw new RunError('This interpolator has been disposed. Create or load another.');
    return this.state;
  }

  private read(queries: Points): Table {
    const table = readFinitePoints(queries, this.info.dimension, 'queries');
    if (this.info.sphere) requireLatitudes(table, (row: number): string => `query ${row}`);
    return table;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch((): void => {});
    return result;
  }

  private apply(functional: Functional, queries: Points, options: CallOptions): Promise<Float64Array> {
    const { columns, dimension, sphere } = this.info;
    const width = columns * (functional === 'gradient' ? dimension : 1);
    const work: ChunkWork = async (
      { fit, engine }: Open,
      chunk: Chunk,
      out: Float64Array,
      pacer: Pacer,
    ): Promise<void> => {
      if (functional === 'laplacian') requireLaplacian(fit, chunk);
      if (chunk.start === 0) await engine.choose(functional, pacer.total);
      const own = sphere && functional === 'gradient' ? new Float64Array(columns * chunk.points.length) : out;
      await engine.apply(functional, chunk, own, pacer);
      if (own !== out) toEastAndNorth(chunk.places, own, out);
      if (engine.backend !== this.info.backend) this.info = describe(fit, engine);
    };
    return this.overChunks(queries, options, width, work, Math.ceil(CHUNK / (dimension + width)));
  }

  private async overWeights(
    table: Table,
    options: CallOptions,
    row: number,
    take: (weights: SiteWeights[]) => void,
  ): Promise<void> {
    const work: ChunkWork = async ({ fit }: Open, chunk: Chunk, _: Float64Array, pacer: Pacer): Promise<void> =>
      take(await pacer.run(siteWeights(fit, chunk, row), chunk.redone.length));
    await this.overChunks(table.data, options, 0, work, Math.ceil(WEIGHT_CHUNK / this.open.fit.scheme.reach));
  }

  /** Runs `work` on each chunk of the queries, to fill a result with `width` numbers for each. */
  private async overChunks(
    queries: Points,
    options: CallOptions,
    width: number,
    work: ChunkWork,
    size = 2 ** 16,
  ): Promise<Float64Array> {
    const { data, rows, width: dimension } = this.read(queries);
    return this.inTurn(async (): Promise<Float64Array> => {
      const pacer = new Pacer(options, 'evaluate', rows);
      const result = new Float64Array(rows * width);
      for (let start = 0, { fit } = this.open; start < rows; start += size) {
        await pacer.pause(start);
        const count = Math.min(size, rows - start);
        const places = data.subarray(start * dimension, (start + count) * dimension);
        const points = this.info.sphere ? onSphere(places) : scaled(places, fit.scale);
        const chunk = { points, places, start, redone: new Uint8Array(count), widened: new Uint8Array(count) };
        const out = result.subarray(start * width, (start + count) * width);
        await work(this.open, chunk, out, pacer);
        requireFinite(out, width, start);
        this.counts.queries += count;
        this.counts.redoneInF64 += total(chunk.redone);
        this.counts.widened += total(chunk.widened);
      }
      pacer.finish();
      return result;
    });
  }
}
