import type { Model } from '../backend/transport/types.js';
import { InputError } from '../errors.js';
import { Mesh } from '../geometry/mesh/mesh.js';
import { Triangulation } from '../geometry/mesh/triangulation.js';
import { type Level, levelOf } from './level.js';
import type { SolverState } from './solver-types.js';

/** The running totals of a run. Masses are in the frame's units. These names are part of the checkpoint format. */
export const FIRST_TOTALS = {
  time: 0,
  /** The user's steps that have ended by then, and their length. */
  steps: 0,
  step: 0,
  substeps: 0,
  diffusion: 0,
  /** Diffusion lags by this time, half of the last step, so that it merges with the first half of the next. */
  diffusionLag: 0,
  /** How long the nodes are expected to suit the field; 0 until that has been seen. */
  lifetime: 0,
  nodeSum: 0,
  nodeMax: 0,
  stencils: 0,
  redoneInF64: 0,
  start: 0,
  inflow: 0,
  outflow: 0,
  sources: 0,
  dilation: 0,
  gradingCost: 0,
  nodeCountRatio: 0,
  expected: 0,
};

export type Totals = Readonly<typeof FIRST_TOTALS>;

/** A run at one of the controller's visits: all that its next span depends on. */
export interface State {
  readonly level: Level;
  readonly totals: Totals;
}

/** The mass that the budget accounts for. */
export function budgetOf({ start, inflow, outflow, sources, dilation }: Totals): number {
  return start + inflow - outflow + sources + dilation;
}

export function storeState({ level, totals }: State): SolverState {
  const { mesh, values, targetSpacing, indicators, bounds } = level;
  const { points, corners, twins, edges } = mesh;
  const arrays = Object.entries({ points, corners, twins, edges, values, targetSpacing, indicators });
  return {
    numbers: { ...totals, low: bounds[0], high: bounds[1] },
    arrays: Object.fromEntries(arrays.map(([name, array]) => [name, array.slice()])),
  };
}

/** Format 1 held the state at the end of a step, with nothing owed, and had other names for two things. */
export function fromFormat1({ numbers, arrays }: SolverState, steps: number, step: number): SolverState {
  const { surplus, ...kept } = numbers;
  const { wanted, ...columns } = arrays;
  return {
    numbers: { ...kept, nodeCountRatio: surplus, steps, step, diffusionLag: 0, lifetime: 0 },
    arrays: { ...columns, targetSpacing: wanted },
  };
}

export function restoreState(model: Model, { numbers, arrays }: SolverState): State {
  const { low, high, ...totals } = numbers;
  const { points, values, targetSpacing, indicators } = arrays as Record<string, Float64Array>;
  const { corners, twins, edges } = arrays as Record<string, Int32Array>;
  const count = edges?.length;
  const whole =
    [...Object.keys(FIRST_TOTALS), 'low', 'high'].every((name) => Number.isFinite(numbers[name])) &&
    [values, targetSpacing, indicators].every((column) => column?.length === count) &&
    points?.length === 2 * count &&
    corners?.length === twins?.length;
  if (!whole) throw new InputError('The stored state is incomplete. Start the run again from its beginning.');

  const none = new Float64Array(count);
  const mesh = new Mesh(model.frame, { points, corners, twins, edges }, [
    values,
    targetSpacing,
    indicators,
    none,
    none,
  ]);
  return { level: levelOf(model, new Triangulation(mesh), [low, high]), totals: totals as Totals };
}
