import type { FormulaPair } from '../../backend/transport/flow/formula-flow.js';
import { type ShockCapture, SPEED_INTERVALS, type SpeedTable } from '../../backend/transport/types.js';
import { RunError } from '../../errors.js';
import type { Interval } from '../../geometry/domain.js';
import type { Frame } from '../../geometry/surface/frame.js';
import { TUNING } from '../tuning.js';

const DIAMETER_STRIDE = (2 * SPEED_INTERVALS) / 32;

/** The greatest distance between two speeds, or between one and rest: how fast a step draws a jump's values apart. */
function diameterOf(table: Float64Array): number {
  let diameter = 0;
  for (let a = 0; a < table.length; a += DIAMETER_STRIDE) {
    diameter = Math.max(diameter, Math.hypot(table[a], table[a + 1]));
    for (let b = 0; b < a; b += DIAMETER_STRIDE)
      diameter = Math.max(diameter, Math.hypot(table[a] - table[b], table[a + 1] - table[b + 1]));
  }
  return diameter;
}

/** The characteristic speeds f'(u) over a range of values, in the frame's units. */
export class Speeds implements SpeedTable {
  readonly fastest: number;
  /** How much the speeds differ: zero for a linear flux. */
  readonly variation: number;
  readonly range: Interval;
  readonly u: Float64Array;
  readonly table = new Float64Array(2 * (SPEED_INTERVALS + 1));
  readonly shocks: ShockCapture;

  /** `spacing` is that at a shock. */
  constructor(
    slopes: FormulaPair,
    frame: Frame,
    [low, high]: Interval,
    time: number,
    spacing: number,
    diffusivity: number,
  ) {
    // The search for a root needs a range with some width, even in a constant field.
    this.range = [low, Math.max(high, low + 1e-6 * (Math.abs(low) || 1))];
    const u = new Float64Array(SPEED_INTERVALS + 1).map((_, i) => low + ((this.range[1] - low) * i) / SPEED_INTERVALS);
    this.u = u;
    const speeds = new Float64Array(u.length);
    const [x, y] = (['x', 'y'] as const).map((axis, offset) => {
      slopes[axis].evaluate({ x: 0, y: 0, t: time, u }, speeds, u.length);
      const bad = speeds.findIndex((speed) => !Number.isFinite(speed));
      if (bad >= 0) {
        throw new RunError(
          `flux.${axis} has no finite slope at u = ${u[bad]}, which the solution holds at t = ${time}. ` +
            'Give a flux with a finite derivative over the whole range of u.',
        );
      }
      for (let i = 0; i < u.length; i++) this.table[2 * i + offset] = speeds[i] * frame[axis].scale;
      return [Math.min(...speeds) * frame[axis].scale, Math.max(...speeds) * frame[axis].scale];
    });
    this.variation = Math.hypot(x[1] - x[0], y[1] - y[0]);
    this.fastest = Math.hypot(Math.max(-x[0], x[1]), Math.max(-y[0], y[1]));

    // The part of a shock's width that diffusion provides need not be made by the step.
    const resolving = TUNING.resolvingViscosity * spacing * this.variation;
    const width = diffusivity < resolving ? TUNING.shockWidth * spacing * (1 - diffusivity / resolving) : 0;
    this.shocks = {
      duration: width && width / diameterOf(this.table),
      reach: TUNING.shockReach * width,
      onset: TUNING.shockOnset,
    };
  }
}
