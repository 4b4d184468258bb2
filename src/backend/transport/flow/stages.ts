import type { Formula } from '../../../formula/formula.js';
import type { StepCharts } from './step-charts.js';

export const BLOCK = 256;

export function variesOnPaths(formula: Formula): boolean {
  return formula.uses('x') || formula.uses('y') || formula.uses('t');
}

export class Columns {
  readonly x = new Float64Array(BLOCK);
  readonly y = new Float64Array(BLOCK);
}

/** A Runge-Kutta step of a block of paths. Each is the cubic in its chart with these velocities at its ends. */
export interface Arcs {
  readonly count: number;
  readonly local: StepCharts;
  readonly firstRate: Columns;
  readonly lastRate: Columns;
  readonly change: Columns;
  readonly starts: Float64Array;
  readonly steps: Float64Array;
}

export function blockColumns(count: number): Float64Array[] {
  return Array.from({ length: count }, () => new Float64Array(BLOCK));
}

/** A place and a time for each segment on trial. */
export class Stage extends Columns {
  readonly t = new Float64Array(BLOCK);
}

/** The segments on trial: their ends and middles, half their durations, and each tracer's value at their starts. */
export interface Segments {
  readonly first: Stage;
  readonly middle: Stage;
  readonly last: Stage;
  readonly dt: Float64Array;
  readonly values: readonly Float64Array[];
}

/** A method for du/dt = source. Each of its lists has a column for each tracer. */
export interface SourceStep {
  readonly gains: readonly Float64Array[];
  /** The error of an estimate of second order. */
  readonly errors: readonly Float64Array[];
  /** d source / du. */
  readonly slopes: readonly Float64Array[];
  take(segments: Segments, count: number): void;
}
