import type { Model } from '../backend/transport/types.js';
import { InputError } from '../errors.js';
import { Mesh } from '../geometry/mesh/mesh.js';
import { Triangulation } from '../geometry/mesh/triangulation.js';
import { columnsOf, type Levels, levelsOf, scaleOf } from './level.js';
import type { SolverState } from './solver-types.js';

/** The running totals of a run. These names are part of the checkpoint format. */
export const FIRST_TOTALS = {
  time: 0,
  /** The user's steps that have ended by then, and their length. */
  steps: 0,
  step: 0,
  substeps: 0,
  /** Diffusion lags by this time, half of the last step, so that it merges with the first half of the next. */
  diffusionLag: 0,
  /** How long the nodes are expected to suit the fields; 0 until that has been seen. */
  lifetime: 0,
  nodeSum: 0,
  nodeMax: 0,
  stencils: 0,
  redoneInF64: 0,
  gradingCost: 0,
  nodeCountRatio: 0,
  expected: 0,
};

/** The same for each tracer. Masses are in the frame's units. */
export const FIRST_ACCOUNT = {
  diffusion: 0,
  /** Among several tracers, one that has all but gone, or is yet to come, is judged against this. */
  leastScale: 0,
  start: 0,
  inflow: 0,
  outflow: 0,
  sources: 0,
  /** The part of the sources that releases brought. */
  released: 0,
  dilation: 0,
  /** What was added to the field to make it agree with the rest. */
  restored: 0,
};

export type Totals = Readonly<typeof FIRST_TOTALS>;
export type Account = Readonly<typeof FIRST_ACCOUNT>;

/** A run at one of the controller's visits: all that its next span depends on. */
export interface State {
  readonly levels: Levels;
  readonly accounts: readonly Account[];
  readonly totals: Totals;
}

/** The mass that the budget accounts for. */
export function budgetOf({ start, inflow, outflow, sources, dilation }: Account): number {
  return start + inflow - outflow + sources + dilation;
}

/** The first tracer's names are bare, and those of the others end in their number. */
function nameOf(name: string, tracer: number): string {
  return tracer === 0 ? name : `${name}.${tracer}`;
}

function named<T>(entries: Readonly<Record<string, T>>, tracer: number): [string, T][] {
  return Object.entries(entries).map(([name, entry]) => [nameOf(name, tracer), entry]);
}

export function storeState({ levels, accounts, totals }: State): SolverState {
  const [{ mesh, targetSpacing }] = levels;
  const { points, corners, twins, edges } = mesh;
  const arrays = [
    ...Object.entries({ points, corners, twins, edges, targetSpacing }),
    ...levels.flatMap(({ values, indicators }, k) => named({ values, indicators }, k)),
  ];
  const numbers = levels.flatMap(({ bounds: [low, high] }, k) => named({ ...accounts[k], low, high }, k));
  return {
    numbers: { ...totals, ...Object.fromEntries(numbers) },
    arrays: Object.fromEntries(arrays.map(([name, array]) => [name, array.slice()])),
  };
}

/** Format 1 held one tracer at the end of a step, with nothing owed, and had other names for two things. */
export function fromFormat1({ numbers, arrays }: SolverState, steps: number, step: number): SolverState {
  const { surplus, ...kept } = numbers;
  const { wanted, ...columns } = arrays;
  const since = { diffusionLag: 0, lifetime: 0, leastScale: 0, released: 0, restored: 0 };
  return {
    numbers: { ...kept, ...since, nodeCountRatio: surplus, steps, step },
    arrays: { ...columns, targetSpacing: wanted },
  };
}

export function restoreState(model: Model, { numbers, arrays }: SolverState): State {
  const refuse = (): never => {
    throw new InputError('The stored state is incomplete. Start the run again from its beginning.');
  };
  const read = <T extends object>(form: T, tracer: number): T =>
    Object.fromEntries(
      Object.keys(form).map((name) => [
        name,
        Number.isFinite(numbers[nameOf(name, tracer)]) ? numbers[nameOf(name, tracer)] : refuse(),
      ]),
    ) as T;
  const { corners, twins, edges } = arrays as Record<string, Int32Array>;
  const points = arrays.points as Float64Array;
  if (!edges || points?.length !== 2 * edges.length || !corners || corners.length !== twins?.length) refuse();
  const column = (name: string, tracer: number): Float64Array => {
    const found = arrays[nameOf(name, tracer)] as Float64Array;
    return found?.length === edges.length ? found : refuse();
  };

  const accounts = model.tracers.map((_, k) => read(FIRST_ACCOUNT, k));
  const tracers = accounts.map((_, k) => ({ values: column('values', k), indicators: column('indicators', k) }));
  const columns = columnsOf({ targetSpacing: column('targetSpacing', 0), tracers }, new Float64Array(edges.length));
  const mesh = new Triangulation(new Mesh(model.frame, { points, corners, twins, edges }, columns));
  const sizes = accounts.map(({ leastScale }, k) => {
    const { low, high } = read({ low: 0, high: 0 }, k);
    return { bounds: [low, high] as const, scale: Math.max(leastScale, scaleOf([low, high])) };
  });
  return { levels: levelsOf(model, mesh, sizes), accounts, totals: read(FIRST_TOTALS, 0) };
}
