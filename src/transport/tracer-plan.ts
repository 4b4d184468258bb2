import type { TracerSpan } from '../backend/transport/types.js';
import { rangeOf, union } from '../geometry/range.js';
import { OpenSides } from './boundary/inflow.js';
import { FixedValues } from './boundary/value.js';
import type { Equation } from './equation.js';
import type { Level } from './level.js';
import type { State } from './state.js';
import { diffusionShares, planDiffusion, spectralRadiusOf } from './terms/diffusion.js';
import { Speeds } from './terms/flux.js';
import { spacingAtAShock } from './terms/viscosity.js';

/** A tracer's own part in the plan of a span. */
export class TracerPlan {
  readonly level: Level;
  /** The diffusion in the frame's units. */
  readonly diffusivity: number;
  readonly sides: OpenSides;
  readonly fixed: FixedValues;

  constructor(
    readonly equation: Equation,
    private readonly state: State,
  ) {
    this.level = state.levels[equation.index];
    this.diffusivity = state.accounts[equation.index].diffusion * equation.lengthUnit ** 2;
    this.sides = new OpenSides(equation, this.level);
    this.fixed = FixedValues.of(equation, this.level);
  }

  /** The speeds of every value that the span can meet, those that enter included. */
  async speedsAt(times: readonly number[]): Promise<Speeds | undefined> {
    const { fluxSlopes, frame, settings, timeSign } = this.equation;
    if (!fluxSlopes) return undefined;
    const range = union(rangeOf(this.level.values), await this.sides.range(times));
    const spacing = spacingAtAShock(frame, settings.nodes);
    return new Speeds(fluxSlopes, frame, range, timeSign * this.state.totals.time, spacing, this.diffusivity);
  }

  /** The nodes that diffusion over this time must leave as they are. */
  held(duration: number): Int32Array | undefined {
    const { diffusivity, sides, fixed, state } = this;
    if (diffusivity === 0) return undefined;
    const entering = sides.held(state.totals.time, diffusivity * duration);
    return fixed.held.length > 0 ? Int32Array.from(new Set([...(entering ?? []), ...fixed.held])) : entering;
  }

  /** For stretches of time, each on a mesh that is stretched by its factor. */
  diffusionOver(
    windows: readonly (readonly [start: number, duration: number])[],
    stretches: readonly number[],
  ): TracerSpan['diffusion'] {
    const { equation, level, diffusivity } = this;
    if (diffusivity === 0) return undefined;
    const middles = windows.map(([start, duration]) => start + duration / 2);
    const shares = diffusionShares(equation, level, middles);
    const radius = spectralRadiusOf(level, shares);
    return windows.map(([, duration], k) => {
      const stretched = (radius * (stretches[k] ** 2 + stretches[k] ** -2)) / 2;
      return planDiffusion(equation, level, diffusivity, [middles[k], duration], stretched);
    });
  }
}

/** Equal lists become one, so that their tracers can share a Laplacian. */
export function shareLists(lists: readonly (Int32Array | undefined)[]): (Int32Array | undefined)[] {
  return lists.map(
    (list) =>
      list && lists.find((other) => other?.length === list.length && other.every((node, i) => node === list[i])),
  );
}
