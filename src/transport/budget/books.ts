import { type StencilTally, timeAfter } from '../../backend/transport/types.js';
import { rangeOf } from '../../geometry/range.js';
import { returnThroughWalls } from '../boundary/wall.js';
import type { Level } from '../level.js';
import type { PlannedSpan } from '../span.js';
import { budgetOf, type State, type Totals } from '../state.js';
import type { Tools } from '../stepper.js';
import { endTails } from '../terms/growth.js';
import { boundsAfter, type Visited } from '../visit.js';
import type { Evidence } from './audit.js';
import { sumBoundaryFlux } from './boundary-flux.js';
import { bookDilation } from './dilation.js';
import { integrate, massOf, restoreMass } from './mass.js';

export function withStencils(totals: Totals, { total, redoneInF64 }: StencilTally): Totals {
  return { ...totals, stencils: totals.stencils + total, redoneInF64: totals.redoneInF64 + redoneInF64 };
}

/**
 * Enters some steps of a span in the books. It adds to the visited level what no path brings, which is the deposits and
 * what the walls have stopped, and makes the mass agree with the books if that is asked for.
 */
export function enterInBooks(
  tools: Tools,
  before: State,
  span: PlannedSpan,
  steps: number,
  visited: Visited,
): State & { evidence: Evidence } {
  const { problem, equation, adaption, phases } = tools;
  const { sums, stencils, delivery } = visited;
  const unresolved = [...visited.unresolved, ...delivery.smearedOn(visited.level)];
  const { weights, mesh, sources, dilation } = visited.level;
  const old = before.totals;
  phases.enter('budget');
  const deposits = delivery.depositOn(visited.level);
  const { inflow, outflow, throughWalls } = sumBoundaryFlux(equation, span.boundary, sums);
  const dilated = bookDilation(equation, before.level, span, steps, sums, sums.dilation + integrate(weights, dilation));
  const totals: Totals = {
    ...withStencils(old, stencils),
    ...adaption.learnt,
    time: timeAfter(span, steps),
    steps: old.steps + (span.parts && steps / span.parts),
    substeps: old.substeps + steps,
    diffusionLag: span.diffusion ? (span.end - span.start) / span.steps / 2 : 0,
    nodeSum: old.nodeSum + (steps - 1) * before.level.mesh.count + mesh.count,
    nodeMax: Math.max(old.nodeMax, mesh.count),
    inflow: old.inflow + inflow,
    outflow: old.outflow + outflow + deposits.outflow,
    sources:
      old.sources + delivery.booked(visited.level, sums.sources + integrate(weights, sources)) + deposits.sources,
    dilation: old.dilation + dilated + deposits.dilation,
  };

  let { level } = visited;
  // The next step is chosen by the indicators, which must know of the deposits.
  const target = { time: totals.time, bounds: (range: Level['bounds']) => boundsAfter(visited.level, range, false) };
  if (deposits.values !== level.values) level = adaption.revalue(level, { values: deposits.values }, target);
  if (equation.flux && span.boundary) {
    const missing = budgetOf(totals) - budgetOf(old) - (massOf(level) - massOf(before.level));
    const values = returnThroughWalls(equation, level, span.boundary, sums, missing);
    level = { ...level, values, bounds: boundsAfter(level, rangeOf(values), false) };
  }
  if (span.diffusion) level = { ...level, values: endTails(equation, level, totals.time) };
  if (problem.conserveMass) level = { ...level, values: restoreMass(level, budgetOf(totals)) };
  return {
    level,
    totals,
    evidence: { from: old.time, throughWalls, stencils, unresolved, unsearched: delivery.unsearched },
  };
}
