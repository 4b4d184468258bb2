import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import { RunError } from '../errors.js';
import type { Interval } from '../geometry/domain.js';
import { rangeOf } from '../geometry/range.js';
import type { OpenSides } from './boundary/inflow.js';
import type { FixedValues } from './boundary/value.js';
import { type Pile, pileOfFlow, pileOfFlux } from './boundary/wall.js';
import type { Equation } from './equation.js';
import type { Pace, PaceLimits } from './forcing/pace.js';
import type { Level, Levels } from './level.js';
import { longestSpread } from './terms/diffusion.js';
import type { Speeds } from './terms/flux.js';
import { findTail } from './terms/growth.js';
import { spacingAtAShock } from './terms/viscosity.js';
import { TUNING } from './tuning.js';

const MOST_FLUX_PARTS = 1e6;
/** Diffusion is stable at any length, so its parts are at least this share of the time since the field was last sharpened. */
const LEAST_DIFFUSION_PART = 1 / 16;
const MOST_INFLOW_PARTS = 256;
/** A flow piles mass against a wall however short the steps, so a run takes at most about this many for that. */
const MOST_PILING_STEPS = 512;

/** Where a tracer stands. The diffusivity and the speeds are in the frame's units. */
export interface Situation {
  readonly equation: Equation;
  readonly level: Level;
  readonly levels: Levels;
  readonly pace: Pace;
  readonly sides: OpenSides;
  readonly fixed: FixedValues;
  readonly start: number;
  /** The user's step that `start` lies in, and the next output or record. */
  readonly step: Interval;
  readonly output: number;
  readonly diffusivity: number;
  /** Each node's share of it, if it varies. */
  readonly shares?: Float64Array;
  readonly strainRate: number;
  readonly speeds?: Speeds;
}

/** Equal parts of at most `longest` reach from the start to `end`. A span of them may last `longestSpan`. */
export interface StepLength {
  readonly longest: number;
  readonly end: number;
  readonly longestSpan: number;
}

/** How the rest of a user's step must be cut, so that every term stays accurate. */
export async function chooseStepLength(situation: Situation): Promise<StepLength> {
  const limits = situation.pace.limits(situation.start, situation.output, situation.diffusivity);
  const [walls, tail, decay] = [atWalls(situation), forTail(situation), forDecay(situation)];
  const others = Math.min(limits.longest, walls, tail, forFlux(situation), forDiffusion(situation, limits));
  const longest = Math.min(others, decay.longest);
  const end = await beforeInflowJumps(situation, longest, limits.end);
  return { longest, end, longestSpan: walls < Infinity ? 0 : Math.min(tail, decay.longestSpan) };
}

/** What decays fast is found as near its source as it can diffuse in its life, so the last steps must be shorter than that. */
function forDecay({ equation, fixed, start, output, diffusivity }: Situation): Omit<StepLength, 'end'> {
  const { decayRate, feeds, emitters } = equation;
  const isFed = fixed.held.length > 0 || [...feeds, ...emitters].some(({ width }) => width < Infinity);
  if (!isFed || diffusivity === 0 || decayRate === 0) return { longest: Infinity, longestSpan: Infinity };
  const last = TUNING.decayPerStep / decayRate;
  const earlier = Math.max((output - start) / TUNING.partsUnderDecay, output - start - TUNING.memory / decayRate);
  return { longest: Math.max(last, earlier), longestSpan: earlier > last ? earlier : Infinity };
}

/** It keeps shocks at their speed. */
function forFlux({ equation: { frame, settings, timeSign }, level, speeds, start, step }: Situation): number {
  if (!speeds) return Infinity;
  const spacing = Math.max(rangeOf(level.targetSpacing)[0], spacingAtAShock(frame, settings.nodes));
  const longest = (TUNING.courant * spacing) / Math.max(speeds.fastest, speeds.variation);
  if (longest < (step[1] - step[0]) / MOST_FLUX_PARTS) {
    throw new RunError(
      `At t = ${timeSign * start} the flux is so fast that one step would need over a million parts. ` +
        'Check the flux and the range of u, or raise nodes.minSpacing.',
    );
  }
  return longest;
}

/** It keeps the splitting of diffusion from the flow accurate, and the nodes fit for the field. */
function forDiffusion(
  { level, speeds, start, step, diffusivity, shares, strainRate }: Situation,
  { shortest, since }: PaceLimits,
): number {
  if (diffusivity === 0) return Infinity;
  const atShocks = speeds ? TUNING.spreadAtAShock * rangeOf(level.targetSpacing)[0] ** 2 : 0;
  const forNodes = Math.max(Math.max(longestSpread(level, shares), atShocks) / diffusivity, shortest);
  const least = Math.max(LEAST_DIFFUSION_PART * (start - since), 1e-12 * (Math.abs(start) + step[1] - step[0]));
  return Math.max(least, Math.min(forNodes, TUNING.strainPerStep / strainRate));
}

/** The tail of a front must not grow out of its fine nodes. One that is thinner than any nodes is lost anyway. */
function forTail({ equation, levels, start, diffusivity }: Situation): number {
  const tail = diffusivity > 0 ? findTail(equation, levels, start) : null;
  return tail ? TUNING.growthPerSpan * Math.max(1 / tail.rate, equation.leastSpacing ** 2 / diffusivity) : Infinity;
}

/** What a wall stops is put back after each step, so diffusion must spread it, or it must fit in one row of nodes. */
function atWalls({ equation, level, speeds, start, step, output, diffusivity }: Situation): number {
  const stepFor = ({ spacing, speed }: Pile): number => {
    if (spacing === Infinity) return Infinity;
    const layerTime = (TUNING.wallPeclet * diffusivity) / speed ** 2;
    const rowTime = (TUNING.wallCourant * spacing) / speed;
    // A layer that the nodes resolve is wrong by the latest step's share, but soon forgets the earlier ones.
    const least = diffusivity > spacing * speed ? layerTime / TUNING.partsToAnOutput : rowTime;
    const longest = Math.max(least, Math.min(Math.max(layerTime, rowTime), (output - start) / TUNING.partsToAnOutput));
    return speed > 0 ? longest : Number.MAX_VALUE;
  };
  const ofFlux = pileOfFlux(equation, level);
  const ofFlow = pileOfFlow(
    equation,
    level,
    equation.flow instanceof GridFlow ? [start] : [start, step[1]],
    diffusivity,
  );
  const floor = (output - start) / MOST_PILING_STEPS;
  return Math.min(
    speeds ? stepFor({ ...ofFlux, speed: Math.max(speeds.fastest, ofFlux.speed) }) : Infinity,
    Math.max(floor, (step[1] - step[0]) / MOST_INFLOW_PARTS, stepFor(ofFlow)),
  );
}

/** Diffusion holds a side at the value that it had after the last step, so a step ends before the inflow is far from that. */
async function beforeInflowJumps(
  { equation, level, sides, fixed, start, step, diffusivity }: Situation,
  longest: number,
  latest: number,
): Promise<number> {
  const { flow, flux } = equation;
  const carriesIn = flow !== null && !flux;
  if (diffusivity === 0 || !(carriesIn || fixed.held.length > 0)) return latest;
  const hasJumped = async (time: number): Promise<boolean> =>
    fixed.hasJumped(level, time) || (carriesIn && sides.hasJumped(time));
  const shortest = Math.max(equation.leastSpacing ** 2 / diffusivity, (step[1] - step[0]) / MOST_INFLOW_PARTS);
  let end = latest;
  for (let part = Math.min(longest, end - start); part > shortest; part /= 2) {
    if (flow instanceof GridFlow) await flow.load(start, Math.min(start + part, flow.horizon(start)));
    if (!(await hasJumped(start + part / 2)) && !(await hasJumped(start + part))) break;
    end = start + part / 2;
  }
  return end;
}
