import type { Formula } from '../../../formula/formula.js';
import { type Elimination, planElimination } from '../../../numerics/sparse-elimination.js';
import { BLOCK, blockColumns, type Segments, type SourceStep, type Stage, variesOnPaths } from './stages.js';

/** With a smaller pivot the step would damp what should grow. */
export const LEAST_PIVOT = 0.25;

/** The slopes of the sources that may be other than zero, each with its entry in the elimination. */
export interface Jacobian {
  readonly elimination: Elimination;
  readonly slopes: readonly {
    readonly row: number;
    readonly column: number;
    readonly entry: number;
    readonly formula: Formula;
  }[];
}

export function jacobianOf(sources: readonly (Formula | null)[]): Jacobian {
  const elimination = planElimination(sources.map((source) => source?.tracers ?? []));
  const slopes = sources.flatMap((source, row) =>
    (source ? [...(source.uses('u') ? [row] : []), ...source.tracers] : []).map((column) => ({
      row,
      column,
      entry: elimination.entryAt(row, column),
      formula: (source as Formula).derivative(column === row ? 'u' : column),
    })),
  );
  return { elimination, slopes };
}

function subtractProduct(target: Float64Array, a: Float64Array, b: Float64Array, count: number): void {
  for (let k = 0; k < count; k++) target[k] -= a[k] * b[k];
}

function multiply(target: Float64Array, by: Float64Array, count: number): void {
  for (let k = 0; k < count; k++) target[k] *= by[k];
}

/**
 * Rodas3 (Sandu and others, 1997) for several tracers: L-stable, of third order, and exact for any sum of tracers that the
 * reactions keep. The sources' change along the path comes from their values at three points, so that a release is
 * integrated by Simpson's rule. shaders/transport/rosenbrock-step.wgsl is its twin.
 */
export class RosenbrockStep implements SourceStep {
  readonly gains: Float64Array[];
  readonly errors: Float64Array[];
  readonly slopes: Float64Array[];
  private readonly jacobian: Jacobian;
  /** I - (step / 2) J, factorised, with its pivots inverted. */
  private readonly entries: Float64Array[];
  private readonly stages: Float64Array[][];
  private readonly staged: Float64Array[];
  private readonly work = blockColumns(3);
  private readonly isSound = new Uint8Array(BLOCK);

  constructor(private readonly sources: readonly (Formula | null)[]) {
    const columns = (): Float64Array[] => blockColumns(sources.length);
    this.jacobian = jacobianOf(sources);
    this.entries = blockColumns(this.jacobian.elimination.entryCount);
    [this.gains, this.errors, this.slopes, this.staged] = [columns(), columns(), columns(), columns()];
    this.stages = [columns(), columns(), columns()];
  }

  take(segments: Segments, count: number): void {
    const { first, middle, last, dt, values } = segments;
    const { sources, gains, errors, staged, isSound } = this;
    const [rates, middleRates, lastRates] = this.work;
    this.factorise(segments, count);
    for (const [tracer, source] of sources.entries()) {
      const [k1, k2] = [this.stages[0][tracer], this.stages[1][tracer]];
      const varies = source && variesOnPaths(source);
      this.evaluate(tracer, first, values, rates, count);
      if (varies) this.evaluate(tracer, middle, values, middleRates, count);
      if (varies) this.evaluate(tracer, last, values, lastRates, count);
      for (let k = 0; k < count; k++) {
        const rise = varies ? 4 * middleRates[k] - 3 * rates[k] - lastRates[k] : 0;
        k1[k] = dt[k] * (rates[k] + 0.5 * rise);
        k2[k] = dt[k] * (rates[k] + 1.5 * rise);
      }
    }
    this.solve(this.stages[0], count);
    for (const [tracer, u] of values.entries()) {
      const [k1, k2, ahead] = [this.stages[0][tracer], this.stages[1][tracer], staged[tracer]];
      for (let k = 0; k < count; k++) {
        k2[k] += 2 * k1[k];
        ahead[k] = u[k] + 2 * k1[k];
      }
    }
    this.solve(this.stages[1], count);
    for (const tracer of values.keys()) {
      const [k1, k2, k3] = [this.stages[0][tracer], this.stages[1][tracer], this.stages[2][tracer]];
      this.evaluate(tracer, last, staged, rates, count);
      for (let k = 0; k < count; k++) k3[k] = dt[k] * rates[k] + 0.5 * (k1[k] - k2[k]);
    }
    this.solve(this.stages[2], count);
    for (const [tracer, ahead] of staged.entries()) {
      const k3 = this.stages[2][tracer];
      for (let k = 0; k < count; k++) ahead[k] += k3[k];
    }
    for (const [tracer, k4] of errors.entries()) {
      const [k1, k2, k3] = [this.stages[0][tracer], this.stages[1][tracer], this.stages[2][tracer]];
      this.evaluate(tracer, last, staged, rates, count);
      for (let k = 0; k < count; k++) k4[k] = dt[k] * rates[k] + 0.5 * (k1[k] - k2[k]) - (4 / 3) * k3[k];
    }
    this.solve(errors, count);
    for (const [tracer, k4] of errors.entries()) {
      const [k1, k3, gain] = [this.stages[0][tracer], this.stages[2][tracer], gains[tracer]];
      for (let k = 0; k < count; k++) {
        gain[k] = 2 * k1[k] + k3[k] + k4[k];
        k4[k] = isSound[k] ? Math.abs(k4[k]) : Infinity;
      }
    }
  }

  private evaluate(
    tracer: number,
    { x, y, t }: Stage,
    tracers: readonly Float64Array[],
    out: Float64Array,
    count: number,
  ): void {
    const source = this.sources[tracer];
    if (source) source.evaluate({ x, y, t, u: tracers[tracer], tracers }, out, count);
    else out.fill(0, 0, count);
  }

  private factorise({ first: { x, y, t }, dt, values }: Segments, count: number): void {
    const { entries, isSound } = this;
    for (const [entry, column] of entries.entries()) column.fill(Number(entry < values.length), 0, count);
    for (const { row, column, entry, formula } of this.jacobian.slopes) {
      const [slopes, target] = [row === column ? this.slopes[row] : this.work[0], entries[entry]];
      formula.evaluate({ x, y, t, u: values[row], tracers: values }, slopes, count);
      // A slope may have no value where its source has one, as that of sqrt(u) at 0.
      for (let k = 0; k < count; k++) target[k] -= Number.isFinite(slopes[k]) ? dt[k] * slopes[k] : 0;
    }
    isSound.fill(1);
    for (const [row, { lower }] of this.jacobian.elimination.rows.entries()) {
      for (const { entry, column, updates } of lower) {
        multiply(entries[entry], entries[column], count);
        for (const [target, a, b] of updates) subtractProduct(entries[target], entries[a], entries[b], count);
      }
      const pivots = entries[row];
      for (let k = 0; k < count; k++) {
        if (pivots[k] < LEAST_PIVOT) isSound[k] = 0;
        pivots[k] = 1 / pivots[k];
      }
    }
  }

  private solve(vector: readonly Float64Array[], count: number): void {
    const { entries } = this;
    const { rows } = this.jacobian.elimination;
    for (let row = 0; row < rows.length; row++) {
      for (const { entry, column } of rows[row].lower)
        subtractProduct(vector[row], entries[entry], vector[column], count);
    }
    for (let row = rows.length - 1; row >= 0; row--) {
      for (const { entry, column } of rows[row].upper)
        subtractProduct(vector[row], entries[entry], vector[column], count);
      multiply(vector[row], entries[row], count);
    }
  }
}
