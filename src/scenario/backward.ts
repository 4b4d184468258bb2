import { scalePair } from '../backend/transport/flow/formula-flow.js';
import type { VelocityGrid } from '../geometry/velocity-grid.js';
import type { Condition, FormulaPair, TracerProblem, TransportProblem } from '../transport/problem.js';

/** Unlike -time, it never gives -0. */
function negated(time: number): number {
  return 0 - time;
}

function reversePair({ x, y }: FormulaPair): FormulaPair {
  return scalePair({ x: x.reversed(), y: y.reversed() }, -1);
}

function reverseGrid(grid: VelocityGrid): VelocityGrid {
  const last = grid.times.length - 1;
  return {
    ...grid,
    times: grid.times.map(negated).reverse(),
    record: async (index) => (await grid.record(last - index)).map(negated),
  };
}

function reverseCondition<Kind extends Condition | 'periodic'>(given: Kind): Kind {
  const condition: Condition | 'periodic' = given;
  if (typeof condition === 'string') return given;
  return ('value' in condition ? { value: condition.value.reversed() } : { flux: condition.flux.reversed() }) as Kind;
}

function reverseTracer(tracer: TracerProblem): TracerProblem {
  const { boundary, flux, diffusion, source, releases } = tracer;
  return {
    ...tracer,
    boundary: {
      left: reverseCondition(boundary.left),
      right: reverseCondition(boundary.right),
      bottom: reverseCondition(boundary.bottom),
      top: reverseCondition(boundary.top),
      solid: reverseCondition(boundary.solid),
      inflow: boundary.inflow?.reversed(),
    },
    flux: flux && reversePair(flux),
    diffusion: typeof diffusion === 'object' ? diffusion.reversed() : diffusion,
    source: source?.reversed(),
    releases: releases.map((release) => ({ ...release, start: negated(release.start), end: negated(release.end) })),
  };
}

/**
 * Poses a run whose times descend in the time s = -t, in which they ascend. What carries the tracers is turned round.
 * Diffusion, sources, releases and decay act as they do forwards.
 */
export function reverseProblem(problem: TransportProblem): TransportProblem {
  const { velocity, addedVelocity, tracers, time } = problem;
  return {
    ...problem,
    velocity: velocity && ('record' in velocity ? reverseGrid(velocity) : reversePair(velocity)),
    addedVelocity: addedVelocity && reversePair(addedVelocity),
    tracers: tracers.map(reverseTracer),
    time: {
      ...time,
      start: negated(time.start),
      end: negated(time.end),
      outputs: time.outputs.map(negated),
      backward: true,
    },
  };
}
