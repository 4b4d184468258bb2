import { type FormulaPair, GridFlow } from '../backend/transport/flow.js';
import type { Passage } from '../backend/transport/types.js';
import { RunError } from '../errors.js';
import type { Interval } from '../geometry/domain.js';
import { onRim } from '../geometry/mesh.js';
import { rangeOf } from '../geometry/range.js';
import { gatherPoints } from '../geometry/triangulation.js';
import type { Adaption, Target } from './adaption.js';
import { Advection, type Engines, indicesWhere } from './advection.js';
import { type Exchange, exchangeOver } from './budget.js';
import { diffuseByAveraging, diffuseByLaplacian, longestSpread } from './diffusion.js';
import { Speeds } from './flux.js';
import { type Level, thaw, union } from './level.js';
import { choosePassage } from './passage.js';
import type { Phases } from './phases.js';
import { learn } from './spacing.js';

/** The terms of the equation that the model does not hold, in the frame's units. */
export interface Terms {
  readonly flux?: FormulaPair;
  readonly slopes?: FormulaPair;
  readonly diffusion: number;
  readonly explicitDiffusion: boolean;
  readonly follow: boolean;
  readonly sharpening: number;
}

export interface Step {
  readonly time: number;
  readonly level: Level;
  readonly exchange: Exchange;
}

/** The flux may carry a value this many of the finest spacings in a step. */
const COURANT = 8;
/** In squares of that spacing. Viscosity must not shorten the steps, since long ones keep shocks at their speed. */
const SPREAD_AT_A_SHOCK = 1.5;
const MOST_FLUX_PARTS = 1e6;
/** Diffusion is stable at any length, so its parts are at least this share of the step so far. That bounds their number. */
const LEAST_DIFFUSION_PART = 1 / 16;

/** One step of the whole equation: half the diffusion, then advection with adaption, then the other half. */
export class Scheme {
  constructor(
    private readonly engines: Engines,
    private readonly terms: Terms,
    private readonly adaption: Adaption,
    private readonly phases: Phases,
    private readonly notice: (message: string) => void,
  ) {}

  /** Goes from `from` towards `goal`, as far as is accurate. `whole` is the length of the user's step. */
  async step(start: Level, from: number, goal: number, whole: number): Promise<Step> {
    const { model, cpu } = this.engines;
    const { flux, diffusion, sharpening } = this.terms;
    this.phases.enter('prepare');
    const speeds = await this.speedsOver(start, from, goal);
    const to = this.reach(start, from, goal, whole, speeds);
    if (model.flow instanceof GridFlow) await model.flow.load(from, to);
    const { accurate, ...paths } = choosePassage(
      model,
      cpu.tracer,
      start,
      [from, to],
      this.adaption.rules.maxSpacing / 2,
    );
    if (!accurate)
      this.notice('The velocity or the source varies too fast to be traced accurately. Shorten time.step.');
    const passageTo = (end: number): Passage => ({ ...paths, to: end, shifts: speeds?.shifts(end - from), sharpening });

    const spread = diffusion * (to - from);
    const before = await this.diffuse(start, spread / 2, 0);
    const carried = await this.advect(before, passageTo(to));
    this.phases.enter('budget');
    const exchange = await exchangeOver({
      model,
      flux,
      from,
      to,
      before,
      after: carried,
      within: async (time, points) =>
        (await new Advection({ ...this.engines, backend: cpu }, before, passageTo(time)).at(points)).values,
    });
    const level = spread > 0 ? this.adaption.assess(await this.diffuse(carried, spread / 2, 1)) : carried;
    return { time: to, level, exchange };
  }

  /** The speeds of every value that the step can meet, those that enter included. */
  async speedsOver(level: Level, from: number, to: number, looks = 3): Promise<Speeds | undefined> {
    const { model, inflow } = this.engines;
    const { frame } = model;
    if (!this.terms.slopes) return undefined;
    const { points, count } = level.mesh;
    const rim = gatherPoints(
      points,
      indicesWhere(count, (node) => onRim(frame, points, node)),
    );
    let range = rangeOf(level.values);
    for (let look = 0; look < looks && (frame.x.open || frame.y.open); look++) {
      const time = from + ((to - from) * look) / (looks - 1);
      range = union(range, rangeOf(await inflow(rim, new Float64Array(rim.length / 2).fill(time))));
    }
    return new Speeds(this.terms.slopes, frame, range, from);
  }

  private reach(level: Level, from: number, goal: number, whole: number, speeds?: Speeds): number {
    const { flow } = this.engines.model;
    const { diffusion } = this.terms;
    const end = flow instanceof GridFlow ? Math.min(goal, flow.horizon(from)) : goal;
    const finest = speeds ? rangeOf(level.wanted)[0] : 0;
    let longest = speeds ? (COURANT * finest) / Math.max(speeds.fastest, speeds.spread) : Infinity;
    if (longest < whole / MOST_FLUX_PARTS) {
      throw new RunError(
        `At t = ${from} the flux is so fast that one step would need over a million parts. ` +
          'Check the flux and the range of u, or raise nodes.minSpacing.',
      );
    }
    if (diffusion > 0) {
      const least = Math.max(LEAST_DIFFUSION_PART * (whole - (goal - from)), 1e-12 * (Math.abs(from) + whole));
      const spread = Math.max(2 * longestSpread(level), SPREAD_AT_A_SHOCK * finest ** 2);
      longest = Math.min(longest, Math.max(spread / diffusion, least));
    }
    const parts = Math.ceil((end - from) / longest);
    return parts > 1 ? from + (end - from) / parts : end;
  }

  private async diffuse(level: Level, spread: number, turn: number): Promise<Level> {
    if (spread === 0) return level;
    this.phases.enter('diffuse');
    const diffuse = this.terms.explicitDiffusion ? diffuseByLaplacian : diffuseByAveraging;
    return { ...level, values: await diffuse(this.engines, level, spread, turn) };
  }

  private async advect(old: Level, passage: Passage): Promise<Level> {
    const { adaption } = this;
    const advection = new Advection(this.engines, old, passage);
    const target: Target = {
      time: passage.to,
      at: (points, early) => advection.at(points, early),
      bounds: (range) => this.bounds(old, range),
    };

    this.phases.enter('carry');
    const { mesh, rimCount } =
      this.terms.follow && this.engines.model.flow
        ? await advection.carryNodes(adaption.spare)
        : { mesh: thaw(old, adaption.spare), rimCount: null };
    // A flux changes the values along the flow, so then following nodes too are interpolated.
    const stale = rimCount === null || passage.shifts ? mesh.nodeEnd : rimCount;
    const { expected } = adaption.forecast;
    const level = await adaption.follow(mesh, stale, target);
    adaption.forecast = learn(adaption.forecast, level.mesh.count / expected);
    return level;
  }

  /** Advection keeps the range for ever. Diffusion and sources may shrink it, and then the bounds follow closely. */
  private bounds({ bounds }: Level, range: Interval): Interval {
    if (this.terms.diffusion === 0 && !this.engines.model.source) return union(bounds, range);
    const margin = 0.01 * (range[1] - range[0]);
    return union(range, [Math.max(bounds[0], range[0] - margin), Math.min(bounds[1], range[1] + margin)]);
  }
}
