import type { Model } from '../backend/transport/types.js';
import { InputError } from '../errors.js';
import { Mesh } from '../geometry/mesh.js';
import { Triangulation } from '../geometry/triangulation.js';
import { type Level, measure, scaleOf } from './level.js';
import type { SolverState } from './solver-types.js';

/** The running totals of a run. Masses are in the frame's units. These names are part of the checkpoint format. */
export const FIRST_TOTALS = {
  time: 0,
  substeps: 0,
  diffusion: 0,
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
  surplus: 0,
  expected: 0,
};

export type Totals = Readonly<typeof FIRST_TOTALS>;

/** How far a run has come: all that its next step depends on. */
export interface Progress {
  readonly level: Level;
  readonly totals: Totals;
}

export function storeProgress({ level, totals }: Progress): SolverState {
  const { mesh, values, wanted, indicators, bounds } = level;
  const { points, corners, twins, edges } = mesh;
  const arrays = Object.entries({ points, corners, twins, edges, values, wanted, indicators });
  return {
    numbers: { ...totals, low: bounds[0], high: bounds[1] },
    arrays: Object.fromEntries(arrays.map(([name, array]) => [name, array.slice()])),
  };
}

export function restoreProgress({ frame, coast }: Model, { numbers, arrays }: SolverState): Progress {
  const { low, high, ...totals } = numbers;
  const { points, values, wanted, indicators } = arrays as Record<string, Float64Array>;
  const { corners, twins, edges } = arrays as Record<string, Int32Array>;
  const count = edges?.length;
  const whole =
    [...Object.keys(FIRST_TOTALS), 'low', 'high'].every((name) => Number.isFinite(numbers[name])) &&
    [values, wanted, indicators].every((column) => column?.length === count) &&
    points?.length === 2 * count &&
    corners?.length === twins?.length;
  if (!whole) throw new InputError('The stored state is incomplete. Start the run again from its beginning.');

  const mesh = new Triangulation(new Mesh(frame, { points, corners, twins, edges }, [values, wanted, indicators]));
  const bounds = [low, high] as const;
  const level = {
    mesh,
    values: mesh.columns[0],
    wanted: mesh.columns[1],
    indicators: mesh.columns[2],
    gains: new Float64Array(count),
    bounds,
    scale: scaleOf(bounds),
    cut: coast?.cutTriangles(mesh) ?? null,
    ...measure(mesh),
  };
  return { level, totals: totals as Totals };
}
