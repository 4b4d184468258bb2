import { rangeOf, union } from '../geometry/range.js';
import { evenSample, gather, gatherPoints, largest, sequence } from '../numerics/arrays.js';
import { OpenSides } from './boundary/inflow.js';
import type { Equation } from './equation.js';
import type { Level } from './level.js';
import type { TransportProblem } from './problem.js';
import { Speeds } from './terms/flux.js';
import { spacingAtAShock, vanishingViscosity, viscosityNotice } from './terms/viscosity.js';
import { TUNING } from './tuning.js';

/** The inflow is looked at this often for the values that the step and the viscosity must serve. */
const LOOKS_AT_INFLOW = 38;
const MOST_OWN_STEPS = 1e5;
const PROBES = 256;

/** The greatest |d source / du| among the first values. */
function reactionRate({ source, frame, duration }: Equation, { mesh, values }: Level): number {
  if (!source?.uses('u')) return 0;
  const nodes = evenSample(sequence(0, mesh.count), PROBES);
  const points = frame.toUser(gatherPoints(mesh.points, nodes));
  const [x, y] = [0, 1].map((axis) => Float64Array.from(nodes, (_, i) => points[2 * i + axis]));
  const rates = new Float64Array(nodes.length);
  source.derivative('u').evaluate({ x, y, t: duration[0], u: gather(values, nodes) }, rates, nodes.length);
  return largest(rates.filter(Number.isFinite));
}

/**
 * The step and the diffusion of a run, where the problem leaves them open. Paths and the splitting of diffusion from
 * the flow are kept accurate within any step, so only a flux and a reaction ask for a shorter one than a watcher does.
 */
export async function chooseStepAndDiffusion(
  { time, diffusion, conserveMass }: TransportProblem,
  equation: Equation,
  level: Level,
  notice: (message: string) => void,
): Promise<{ step: number; diffusion: number }> {
  const { frame, fluxSlopes, settings } = equation;
  const duration = time.end - time.start;
  const spacing = spacingAtAShock(frame, settings.nodes);
  let speeds = { fastest: 0, variation: 0 };
  if (fluxSlopes) {
    const looks = Array.from(
      { length: LOOKS_AT_INFLOW },
      (_, k) => time.start + (duration * k) / (LOOKS_AT_INFLOW - 1),
    );
    const range = union(rangeOf(level.values), await new OpenSides(equation, level).range(looks));
    speeds = new Speeds(fluxSlopes, frame, range, time.start, spacing, 0);
  }
  const forFlux = (TUNING.ownCourant * spacing) / speeds.variation;
  const forReaction = diffusion || fluxSlopes ? TUNING.reactionPerStep / reactionRate(equation, level) : Infinity;
  const own = Math.max(duration / MOST_OWN_STEPS, Math.min(duration / TUNING.ownSteps, forFlux, forReaction));
  const step = time.step ?? Number(own.toPrecision(2));

  const needed = vanishingViscosity(frame, spacing, speeds.variation);
  const message = viscosityNotice(diffusion, needed, conserveMass);
  if (message) notice(message);
  return { step, diffusion: diffusion ?? needed };
}
