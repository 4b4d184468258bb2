import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import { velocityAt } from '../backend/transport/flow/trace.js';
import { rangeOf, union } from '../geometry/range.js';
import { evenSample, gatherPoints, indicesWhere, quantile } from '../numerics/arrays.js';
import { OpenSides } from './boundary/inflow.js';
import type { System } from './equation.js';
import type { Levels } from './level.js';
import type { TransportProblem } from './problem.js';
import { longestSpread } from './terms/diffusion.js';
import { Speeds } from './terms/flux.js';
import { stepForReactions } from './terms/reaction.js';
import { spacingAtAShock, vanishingViscosity, viscosityNotice } from './terms/viscosity.js';
import { TUNING } from './tuning.js';

const MOST_OWN_STEPS = 1e5;
const MOST_RECORDED_STEPS = 1024;
const PROBES = 256;

/** The step in which a feature, once diffusion has had some time to widen it, passes a place in several. */
async function stepForRecords(system: System, levels: Levels, fluxSpeed: number): Promise<number> {
  const { flow, duration, tracers, lengthUnit } = system;
  const [{ mesh, areas }] = levels;
  const run = duration[1] - duration[0];
  const points = gatherPoints(
    mesh.points,
    evenSample(
      indicesWhere(mesh.count, (node) => areas[node] > 0),
      PROBES,
    ),
  );
  let speed = 0;
  for (const share of [0.71, 0.382, 0.17, 0]) {
    const time = duration[0] + share * run;
    if (flow instanceof GridFlow) await flow.load(time, time);
    speed = Math.max(
      speed,
      quantile(
        velocityAt(system, points, time).map((rate) => Math.abs(rate) || 0),
        0.95,
      ),
    );
  }
  const widths = tracers.map(({ feeds, emitters, puffs, diffusion = 0 }, k) => {
    const narrowest = Math.min(
      2 * Math.sqrt(longestSpread(levels[k])),
      ...[...feeds, ...emitters, ...puffs].map(({ width }) => width),
    );
    return Math.hypot(narrowest, lengthUnit * Math.sqrt((diffusion * run) / 4));
  });
  const step = Math.min(...widths) / (TUNING.recordsInAWidth * (speed + fluxSpeed)) || Infinity;
  const forDecay = tracers.map(({ puffs, decayRate }) => (puffs.length ? TUNING.reactionPerStep / decayRate : run));
  return Math.max(run / MOST_RECORDED_STEPS, Math.min(run / TUNING.recordedSteps, step, ...forDecay));
}

/**
 * The step and the diffusions of a run, where the problem leaves them open. Paths and the splitting of diffusion from
 * the flow are kept accurate within any step, so only a flux, a reaction and a record ask for a shorter one than a watcher does.
 */
export async function chooseStepAndDiffusions(
  { time, conserveMass }: TransportProblem,
  system: System,
  levels: Levels,
  notice: (message: string) => void,
): Promise<{ step: number; diffusions: number[] }> {
  const { frame, settings, tracers } = system;
  const duration = time.end - time.start;
  const spacing = spacingAtAShock(frame, settings.nodes);
  const diffusions: number[] = [];
  let [fastest, variation] = [0, 0];
  for (const [k, equation] of tracers.entries()) {
    const { fluxSlopes, diffusion, prefix } = equation;
    let speeds = { fastest: 0, variation: 0 };
    if (fluxSlopes) {
      const range = union(rangeOf(levels[k].values), await new OpenSides(equation, levels[k]).range(system.duration));
      speeds = new Speeds(fluxSlopes, frame, range, time.start, spacing, 0);
    }
    const needed = vanishingViscosity(frame, spacing, speeds.variation);
    const message = viscosityNotice(diffusion, needed, conserveMass);
    if (message) notice(prefix ? `${prefix.slice(0, -1)}: ${message}` : message);
    diffusions.push(diffusion ?? needed);
    [fastest, variation] = [Math.max(fastest, speeds.fastest), Math.max(variation, speeds.variation)];
  }
  if (time.step) return { step: time.step, diffusions };

  const forFlux = (TUNING.ownCourant * spacing) / variation;
  const forReactions = tracers.some(({ diffusion, flux }) => diffusion || flux)
    ? stepForReactions(system, levels)
    : Infinity;
  const forRecords = time.recorded ? await stepForRecords(system, levels, fastest) : Infinity;
  const own = Math.max(
    duration / MOST_OWN_STEPS,
    Math.min(duration / TUNING.ownSteps, forFlux, forReactions, forRecords),
  );
  return { step: Number(own.toPrecision(2)), diffusions };
}
