import { CHEBYSHEV_ORDER, ChebyshevBox } from '../numerics/chebyshev.js';
import { type Box, boxAround, middle, pickRows, sequence, sides, splitAt } from './box.js';
import type { Problem } from './problem.js';

/** What taking a box's far field at one target costs, in kernel values. */
const FIELD_COST = 150;

/** Centres with their rows of coefficients. */
export interface Sources {
  readonly centres: Float64Array;
  readonly coefficients: Float64Array;
}

/**
 * One step of a sum: these sources, and the field of all those farther off, taken either at the nodes of `fills` or at
 * the targets in `positions`. A step comes after the one that fills its field.
 */
export type FarFieldStep = { readonly sources: Sources; readonly field?: ChebyshevBox } & (
  | { readonly fills: ChebyshevBox }
  | { readonly positions: Uint32Array }
);

/** Whether a box with this many targets and centres has work to save. Past 2-D the nodes are too many. */
export function farFieldPays({ dimension, kernel }: Problem, targets: number, centres: number): boolean {
  // A compact kernel is not smooth at the edge of its support.
  return dimension <= 2 && !kernel.compact && centres > 2 * FIELD_COST && targets > 8 * CHEBYSHEV_ORDER ** dimension;
}

/** The sources within one side of the box, and the rest. */
function divide({ dimension, columns }: Problem, { centres, coefficients }: Sources, box: Box): Sources[] {
  const reach = Math.max(...sides(box));
  const groups: number[][] = [[], []];
  for (let j = 0; j * dimension < centres.length; j++) {
    let square = 0;
    for (let a = 0; a < dimension; a++) {
      const x = centres[j * dimension + a];
      square += Math.max(0, box.low[a] - x, x - box.high[a]) ** 2;
    }
    groups[Number(square > reach * reach)].push(j);
  }
  return groups.map((group: number[]): Sources => {
    const rows = Uint32Array.from(group);
    return { centres: pickRows(centres, dimension, rows), coefficients: pickRows(coefficients, columns, rows) };
  });
}

/** The targets on each side of the middle, along every axis that is not short. */
function quarters(targets: Float64Array, positions: Uint32Array, box: Box): Uint32Array[] {
  const lengths = sides(box);
  let groups = [positions];
  for (const [axis, cut] of middle(box).entries()) {
    if (lengths[axis] < Math.max(...lengths) / 2) continue;
    groups = groups.flatMap((group: Uint32Array): Uint32Array[] => {
      const below = splitAt(targets, lengths.length, group, axis, cut);
      return [group.subarray(0, below), group.subarray(below)];
    });
  }
  return groups.filter((group: Uint32Array): boolean => group.length > 0);
}

/**
 * Splits a sum over many centres at many targets. Seen from a box of targets, the centres more than a side away sum to
 * a smooth field, so they are summed at its Chebyshev nodes only. Smaller boxes inherit that field and add to it.
 */
export function farFieldSteps(problem: Problem, all: Sources, targets: Float64Array): Iterable<FarFieldStep> {
  const { dimension, columns } = problem;
  function* descend(positions: Uint32Array, given: Sources, inherited?: ChebyshevBox): Iterable<FarFieldStep> {
    const box = boxAround(targets, dimension, positions);
    const longest = Math.max(...sides(box));
    const [near, far] = divide(problem, given, box);
    let [sources, field] = [given, inherited];
    const nodes = CHEBYSHEV_ORDER ** dimension;
    const saved = (far.centres.length / dimension) * (positions.length - nodes);
    if (longest > 0 && saved > FIELD_COST * (inherited ? nodes : positions.length)) {
      // A flat box gets a little width, too little for its nodes to leave the one that it inherits from.
      const halfWidth = sides(box).map((side: number): number => Math.max(side, 1e-6 * longest) / 2);
      [sources, field] = [near, new ChebyshevBox(middle(box), halfWidth)];
      yield { sources: far, field: inherited, fills: field };
    }
    const pays = farFieldPays(problem, positions.length, sources.centres.length / dimension);
    const groups = pays ? quarters(targets, positions, box) : [];
    if (groups.length < 2) yield { sources, field, positions };
    else for (const group of groups) yield* descend(group, sources, field);
  }
  const coefficients = all.coefficients.subarray(0, (all.centres.length / dimension) * columns);
  return descend(sequence(targets.length / dimension), { centres: all.centres, coefficients });
}
