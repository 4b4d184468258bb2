import { type StencilTally, timeAfter } from '../../backend/transport/types.js';
import { rangeOf, union } from '../../geometry/range.js';
import { FixedValues } from '../boundary/value.js';
import { returnThroughWalls } from '../boundary/wall.js';
import type { Equation } from '../equation.js';
import { type Level, type Levels, scaleOf } from '../level.js';
import type { PlannedSpan } from '../span.js';
import { type Account, budgetOf, type State, type Totals } from '../state.js';
import type { Tools } from '../stepper.js';
import { endTails } from '../terms/growth.js';
import { reacts } from '../terms/reaction.js';
import { TUNING } from '../tuning.js';
import type { Visited } from '../visit.js';
import type { Evidence } from './audit.js';
import { type BoundaryFlux, sumBoundaryFlux } from './boundary-flux.js';
import { bookDilation } from './dilation.js';
import { keepInvariants } from './invariants.js';
import { integrate, integrateMagnitude, massOf, restoreMass } from './mass.js';

/** A tracer's part of a state. */
export interface Books {
  readonly level: Level;
  readonly account: Account;
}

type Crossed = Pick<BoundaryFlux, 'inflow' | 'outflow'>;

export function withStencils(totals: Totals, { total, redoneInF64 }: StencilTally): Totals {
  return { ...totals, stencils: totals.stencils + total, redoneInF64: totals.redoneInF64 + redoneInF64 };
}

/** With mass that has come in through the boundary, or gone out if it is negative. */
export function withExchange(account: Account, mass: number): Account {
  return { ...account, inflow: account.inflow + Math.max(0, mass), outflow: account.outflow + Math.max(0, -mass) };
}

export function withValues({ level, account }: Books, values: Float64Array): Level {
  const bounds = union(level.bounds, rangeOf(values));
  return { ...level, values, bounds, scale: Math.max(account.leastScale, scaleOf(bounds)) };
}

export function stateOf(books: readonly Books[], totals: Totals): State {
  return { levels: books.map(({ level }) => level), accounts: books.map(({ account }) => account), totals };
}

/**
 * Makes a field's mass and its books agree, if its equation asks for that. `crossing` was measured on the nodes since they last did.
 *
 * An amount's books are exact but for what crossed the boundary and what reacted. If the field took all their errors, the
 * little that is left of it in the end could be swamped, so each of those takes its own share.
 */
export function reconcile(
  equation: Equation,
  { level, account }: Books,
  crossing: Crossed = { inflow: 0, outflow: 0 },
): Books {
  if (!equation.restoresMass) return { level, account };
  if (!equation.conservative && !equation.rules.some(({ flux }) => flux))
    return { level: { ...level, values: restoreMass(level, budgetOf(account)) }, account };
  const size = integrateMagnitude(level.weights, level.values);
  const { outflow: gone, inflow: come } = crossing;
  const missing = budgetOf(account) - massOf(level);
  const crossed = gone + come;
  const share = Math.max(
    -1,
    Math.min(1, (TUNING.crossingDoubt * missing) / (TUNING.crossingDoubt * crossed + size) || 0),
  );
  const left = missing - share * crossed;
  const most = reacts(equation.source) ? TUNING.mostRestored * size : Infinity;
  const restored = Math.max(-most, Math.min(most, left));
  const agreed = {
    ...account,
    outflow: account.outflow + share * gone,
    inflow: account.inflow - share * come,
    sources: account.sources - (left - restored),
    restored: account.restored + restored,
  };
  let values = restoreMass(level, budgetOf(agreed));
  // A flat field has no neighbours to move towards.
  const stretch = (budgetOf(agreed) - integrate(level.weights, values)) / size;
  if (Math.abs(stretch) > 1e-14 && Math.abs(stretch) < 1)
    values = values.map((value) => value + stretch * Math.abs(value));
  return { level: withValues({ level, account }, values), account: agreed };
}

/** What a span has brought to a tracer and taken from it, and its values with the deposits and the boundary's own. */
function book(
  equation: Equation,
  before: State,
  span: PlannedSpan,
  steps: number,
  visited: Visited,
): { values: Float64Array; account: Account; crossing: BoundaryFlux; gained: number } {
  const { index } = equation;
  const [level, sums, delivery, old] = [
    visited.levels[index],
    visited.sums[index],
    visited.deliveries[index],
    before.accounts[index],
  ];
  const { weights, sources, dilation } = level;
  const deposits = delivery.depositOn(level);
  const crossing = sumBoundaryFlux(equation, span.boundary, sums);
  const { inflow, outflow } = crossing;
  const dilated = bookDilation(
    equation,
    before.levels[index],
    span,
    steps,
    sums,
    sums.dilation + integrate(weights, dilation),
  );
  const gained = delivery.booked(level, sums.sources + integrate(weights, sources), inflow + outflow);
  const account = {
    ...old,
    leastScale: span.accounts[index].leastScale,
    inflow: old.inflow + inflow + deposits.inflow,
    outflow: old.outflow + outflow + deposits.outflow,
    sources: old.sources + gained + deposits.sources,
    released: old.released + delivery.released,
    dilation: old.dilation + dilated + deposits.dilation,
  };
  const values = FixedValues.of(equation, level).hold(deposits.values, timeAfter(span, steps));
  const held = values === deposits.values ? 0 : integrate(weights, values) - integrate(weights, deposits.values);
  return { values, account: withExchange(account, held), crossing, gained };
}

/**
 * Enters some steps of a span in the books. It adds to the visited levels what no path brings, which is the deposits, the
 * boundary's values and what the walls have stopped, and makes the mass agree with the books if that is asked for.
 */
export function enterInBooks(
  { system, adaption, phases }: Tools,
  before: State,
  span: PlannedSpan,
  steps: number,
  visited: Visited,
): State & { evidence: Evidence[] } {
  const { stencils, deliveries } = visited;
  const old = before.totals;
  const { count } = visited.levels[0].mesh;
  phases.enter('budget');
  const diffuses = span.tracers.some(({ diffusion }) => diffusion);
  const totals: Totals = {
    ...withStencils(old, stencils),
    ...adaption.learnt,
    time: timeAfter(span, steps),
    steps: old.steps + (span.parts && steps / span.parts),
    substeps: old.substeps + steps,
    diffusionLag: diffuses ? (span.end - span.start) / span.steps / 2 : 0,
    nodeSum: old.nodeSum + (steps - 1) * before.levels[0].mesh.count + count,
    nodeMax: Math.max(old.nodeMax, count),
  };
  const entries = system.tracers.map((equation) => book(equation, before, span, steps, visited));
  if (system.invariants.length > 0) {
    const reacted = entries.map(({ gained }, k) => gained - deliveries[k].supplied);
    const kept = keepInvariants(
      system.invariants,
      reacted,
      visited.levels.map(({ weights, values }) => integrateMagnitude(weights, values)),
    );
    for (const [k, entry] of entries.entries())
      entry.account = { ...entry.account, sources: entry.account.sources + kept[k] - reacted[k] };
  }

  let levels: Levels = visited.levels;
  if (entries.some(({ values }, k) => values !== levels[k].values)) {
    // The next step is chosen by the indicators, which must know of the deposits.
    const target = {
      time: totals.time,
      bounds: (range: Level['bounds'], k: number) => union(visited.levels[k].bounds, range),
    };
    levels = adaption.revalue(
      levels,
      entries.map(({ values }) => ({ values })),
      target,
    );
  }
  const books = system.tracers.map((equation, k) => {
    const [{ account }, since] = [entries[k], before.accounts[k]];
    let level = levels[k];
    if (span.boundary && equation.rules.some(({ isSealed }) => isSealed)) {
      const missing = budgetOf(account) - budgetOf(since) - (massOf(level) - massOf(before.levels[k]));
      level = withValues(
        { level, account },
        returnThroughWalls(
          equation,
          level,
          span.boundary,
          visited.sums[k],
          missing,
          equation.diffusionShare ? 0 : deliveries[k].softening,
        ),
      );
    }
    if (span.tracers[k].diffusion) level = { ...level, values: endTails(equation, levels.with(k, level), totals.time) };
    return reconcile(equation, { level, account }, entries[k].crossing);
  });
  const evidence = deliveries.map((delivery, k) => ({
    from: old.time,
    throughWalls: entries[k].crossing.throughWalls,
    stencils,
    unresolved: [...visited.unresolved[k], ...delivery.smearedOn(visited.levels[k])],
    unsearched: delivery.unsearched,
  }));
  return { ...stateOf(books, totals), evidence };
}
