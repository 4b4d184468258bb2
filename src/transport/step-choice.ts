import { rangeOf, union } from '../geometry/range.js';
import { evenSample, gather, gatherPoints, sequence } from '../numerics/arrays.js';
import { OpenSides } from './boundary/inflow.js';
import type { Equation } from './equation.js';
import type { Level } from './level.js';
import type { SingleProblem } from './problem.js';
import { Speeds } from './terms/flux.js';
import { spacingAtAShock, vanishingViscosity, viscosityNotice } from './terms/viscosity.js';
import { TUNING } from './tuning.js';

const MOST_OWN_STEPS = 1e5;
const MOST_STEPS_FOR_DECAY = 512;
const PROBES = 256;

/**
 * The step that keeps the splitting of a reaction from the other terms accurate. Growth drives fronts at any rate, while a
 * decay that is much faster than the run is over at once, so its stiffness costs nothing more.
 */
function stepForReaction({ source, frame, duration }: Equation, { mesh, values, bounds }: Level): number {
  if (!source?.uses('u')) return Infinity;
  const nodes = evenSample(sequence(0, mesh.count), PROBES);
  const [x, y] = frame.toUserColumns(gatherPoints(mesh.points, nodes));
  const between = x.map((_, i) => bounds[0] + ((i * Math.SQRT2) % 1) * (bounds[1] - bounds[0]));
  const [least, most] = rangeOf(
    [gather(values, nodes), between].flatMap((u) => {
      source.derivative('u').evaluate({ x, y, t: duration[0], u }, u, u.length);
      return [0, ...u.filter(Number.isFinite)];
    }),
  );
  const forDecay = Math.max(
    TUNING.reactionPerStep / Math.abs(least),
    (duration[1] - duration[0]) / MOST_STEPS_FOR_DECAY,
  );
  return Math.min(forDecay, TUNING.reactionPerStep / Math.abs(most));
}

/**
 * The step and the diffusion of a run, where the problem leaves them open. Paths and the splitting of diffusion from
 * the flow are kept accurate within any step, so only a flux and a reaction ask for a shorter one than a watcher does.
 */
export async function chooseStepAndDiffusion(
  { time, diffusion, conserveMass }: SingleProblem,
  equation: Equation,
  level: Level,
  notice: (message: string) => void,
): Promise<{ step: number; diffusion: number }> {
  const { frame, fluxSlopes, settings } = equation;
  const duration = time.end - time.start;
  const spacing = spacingAtAShock(frame, settings.nodes);
  let speeds = { fastest: 0, variation: 0 };
  if (fluxSlopes) {
    const range = union(rangeOf(level.values), await new OpenSides(equation, level).range(equation.duration));
    speeds = new Speeds(fluxSlopes, frame, range, time.start, spacing, 0);
  }
  const forFlux = (TUNING.ownCourant * spacing) / speeds.variation;
  const forReaction = diffusion || fluxSlopes ? stepForReaction(equation, level) : Infinity;
  const own = Math.max(duration / MOST_OWN_STEPS, Math.min(duration / TUNING.ownSteps, forFlux, forReaction));
  const step = time.step ?? Number(own.toPrecision(2));

  const needed = vanishingViscosity(frame, spacing, speeds.variation);
  const message = viscosityNotice(diffusion, needed, conserveMass);
  if (message) notice(message);
  return { step, diffusion: diffusion ?? needed };
}
