import type { Formula } from '../../../formula/formula.js';
import type { Frame } from '../../../geometry/surface/frame.js';
import { ExponentialStep } from './exponential-step.js';
import { RosenbrockStep } from './rosenbrock-step.js';
import { type Arcs, BLOCK, blockColumns, type SourceStep, Stage, variesOnPaths } from './stages.js';

/** How the segments of an arc are chosen. Their lengths are shares of the arc. */
export const SOURCE_CONTROL = {
  /** The error allowed in a segment, as a share of the field's scale. */
  ABSOLUTE_ERROR: 1e-5,
  /** What is left of that where small values grow, since they then matter in proportion. */
  GROWING_SHARE: 1e-6,
  /** The error allowed in the second-order estimate, as a share of the gain. The result is of higher order. */
  RELATIVE_ERROR: 2e-3,
  /** f32 tells no nearer places apart. A segment this short sees the source at its middle only. */
  SHORTEST_SEGMENT: 2 ** -20,
  /** A path along an edge, or a value that chatters at one, would never end. So later trials may err more and more. */
  STRICT_TRIALS: 160,
  TRIALS_TO_DOUBLE: 48,
  MOST_TRIALS: 2048,
} as const;
/** Nothing is known of a JavaScript function between its samples. The share is odd, so that no period hides in it. */
const LONGEST_BLIND_SEGMENT = 0.19;

const AXES = ['x', 'y'] as const;

class Box extends Stage {
  readonly dx = new Float64Array(BLOCK);
  readonly dy = new Float64Array(BLOCK);
  readonly dt = new Float64Array(BLOCK);
}

/**
 * Integrates du/dt = source along arcs, each in segments of its own. A segment is halved while a formula's roughness says
 * that its samples may miss something, so an edge is found by bisection and nothing narrow is jumped over.
 * shaders/transport/source.wgsl is its twin.
 */
export class SourceIntegrator {
  private readonly step: SourceStep;
  private readonly roughness: (Formula | null)[];
  private readonly longest: number;
  private readonly usesPlace: boolean;
  /** The arc of each segment on trial, where on it the segment begins, and its length. */
  private readonly owners = new Int32Array(BLOCK);
  private readonly done = new Float64Array(BLOCK);
  private readonly lengths = new Float64Array(BLOCK);
  private readonly wasRejected = new Uint8Array(BLOCK);
  private readonly first = new Stage();
  private readonly middle = new Stage();
  private readonly last = new Stage();
  private readonly box = new Box();
  private readonly before: Float64Array[];
  private readonly roughs = new Float64Array(BLOCK);
  /** The worst error of any tracer over what is allowed, or -1 for a segment that is too rough. */
  private readonly excesses = new Float64Array(BLOCK);
  private readonly accepted = new Uint8Array(BLOCK);

  constructor(
    private readonly sources: readonly (Formula | null)[],
    private readonly frame: Frame,
  ) {
    this.step = sources.length === 1 ? new ExponentialStep(sources[0] as Formula) : new RosenbrockStep(sources);
    this.roughness = sources.map((source) => (source && variesOnPaths(source) ? source.roughness() : null));
    this.longest = sources.some((source) => source && !source.roughness()) ? LONGEST_BLIND_SEGMENT : 1;
    this.usesPlace = sources.some((source) => source?.uses('x') || source?.uses('y'));
    this.before = blockColumns(sources.length);
  }

  integrate(arcs: Arcs, taken: number, values: readonly Float64Array[], scales: readonly number[]): void {
    const { owners, done, lengths, first, middle, last, box, before } = this;
    for (let i = 0; i < arcs.count; i++) owners[i] = i;
    done.fill(0);
    lengths.fill(this.longest);
    this.wasRejected.fill(0);
    for (let trial = 0, count = arcs.count; count > 0; trial++) {
      for (let k = 0; k < count; k++) {
        const i = owners[k];
        const isShort = lengths[k] <= SOURCE_CONTROL.SHORTEST_SEGMENT;
        box.dt[k] = (lengths[k] * arcs.steps[i]) / 2;
        box.t[k] = middle.t[k] = arcs.starts[i] + (taken + done[k]) * arcs.steps[i] + box.dt[k];
        first.t[k] = box.t[k] - (isShort ? 0 : box.dt[k]);
        last.t[k] = box.t[k] + (isShort ? 0 : box.dt[k]);
      }
      for (const [tracer, column] of before.entries()) {
        const own = values[tracer];
        for (let k = 0; k < count; k++) column[k] = own[owners[k]];
      }
      if (this.usesPlace) this.place(arcs, count);
      this.step.take({ first, middle, last, dt: box.dt, values: before }, count);
      this.judge(count, trial, scales);
      for (const [tracer, column] of values.entries()) this.accept(count, tracer, column);
      count = this.goOn(count, trial);
    }
  }

  /** Sets one coordinate of each segment's stages in the chart of its arc, and the reach of the box that holds it. */
  private findOffsets(arcs: Arcs, name: 'x' | 'y', count: number): void {
    const { owners, done, lengths } = this;
    const [firstRate, lastRate, change] = [arcs.firstRate, arcs.lastRate, arcs.change].map((a) => a[name]);
    const [first, middle, last] = [this.first, this.middle, this.last].map((stage) => stage[name]);
    const reaches = name === 'x' ? this.box.dx : this.box.dy;
    for (let k = 0; k < count; k++) {
      const i = owners[k];
      const linear = arcs.steps[i] * firstRate[i] || 0;
      const cubic = linear + arcs.steps[i] * lastRate[i] - 2 * change[i] || 0;
      const square = change[i] - linear - cubic || 0;
      const s = done[k] + lengths[k] / 2;
      const r = lengths[k] > SOURCE_CONTROL.SHORTEST_SEGMENT ? lengths[k] / 2 : 0;
      const centre = s * (linear + s * (square + s * cubic));
      const odd = r * (linear + s * (2 * square + 3 * s * cubic) + r * r * cubic);
      const even = r * r * (square + 3 * s * cubic);
      first[k] = centre - odd + even;
      middle[k] = centre;
      last[k] = centre + odd + even;
      reaches[k] = Math.abs(odd) + Math.abs(even) + r * r * r * Math.abs(cubic);
    }
  }

  /** Sets the stages and the boxes in the user's coordinates. */
  private place(arcs: Arcs, count: number): void {
    const { owners, frame, box, middle } = this;
    const { local } = arcs;
    for (const name of AXES) this.findOffsets(arcs, name, count);
    for (const { x, y } of [this.first, middle, this.last]) {
      for (let k = 0; k < count; k++) {
        local.go(owners[k], x[k], y[k]);
        x[k] = frame.x.toUser(local.places.x[owners[k]]);
        y[k] = frame.y.toUser(local.places.y[owners[k]]);
      }
    }
    // On the sphere the box holds a cap, and that takes all longitudes if it holds a pole.
    for (let k = 0; frame.isSphere && k < count; k++) {
      box.dy[k] = Math.sqrt(box.dx[k] ** 2 + box.dy[k] ** 2);
      box.dx[k] = box.dy[k] / frame.widthAt(Math.min(frame.halfY, Math.abs(frame.y.fromUser(middle.y[k])) + box.dy[k]));
    }
    for (const name of AXES) {
      const [axis, middles, centres] = [frame[name], middle[name], box[name]];
      const reaches = name === 'x' ? box.dx : box.dy;
      for (let k = 0; k < count; k++) {
        const wraps = axis.periodic && Math.abs(axis.fromUser(middles[k])) + reaches[k] > axis.half;
        centres[k] = wraps ? axis.centre : middles[k];
        reaches[k] = (wraps ? axis.half : reaches[k]) / axis.scale;
      }
    }
  }

  private judge(count: number, trial: number, scales: readonly number[]): void {
    const { lengths, box, before, roughs, excesses, accepted } = this;
    const { ABSOLUTE_ERROR, GROWING_SHARE, RELATIVE_ERROR, SHORTEST_SEGMENT } = SOURCE_CONTROL;
    const { STRICT_TRIALS, TRIALS_TO_DOUBLE, MOST_TRIALS } = SOURCE_CONTROL;
    const leniency = 2 ** (Math.max(0, trial - STRICT_TRIALS) / TRIALS_TO_DOUBLE);
    excesses.fill(0, 0, count);
    for (const [tracer, u] of before.entries()) {
      if (!this.sources[tracer]) continue;
      const roughness = this.roughness[tracer];
      const [gains, errors, slopes] = [this.step.gains[tracer], this.step.errors[tracer], this.step.slopes[tracer]];
      const absolute = ABSOLUTE_ERROR * (scales[tracer] ?? 0) * leniency;
      roughness?.evaluate(
        { x: box.x, y: box.y, t: box.t, dx: box.dx, dy: box.dy, dt: box.dt, u, tracers: before },
        roughs,
        count,
      );
      for (let k = 0; k < count; k++) {
        const rounding = 1e-6 * Math.abs(u[k]) + 1e-300;
        const allowed =
          (slopes[k] > 0 ? GROWING_SHARE : 1) * absolute + leniency * (RELATIVE_ERROR * Math.abs(gains[k]) + rounding);
        const isRough =
          roughness && lengths[k] > SHORTEST_SEGMENT && !(2 * box.dt[k] * roughs[k] <= absolute + rounding);
        excesses[k] = isRough || excesses[k] < 0 ? -1 : Math.max(excesses[k], errors[k] / allowed);
      }
    }
    for (let k = 0; k < count; k++) {
      accepted[k] = Number(trial >= MOST_TRIALS || (excesses[k] !== -1 && (excesses[k] <= 1 || lengths[k] < 1e-30)));
    }
  }

  private accept(count: number, tracer: number, values: Float64Array): void {
    const { owners, accepted, last, lengths } = this;
    const source = this.sources[tracer];
    const [before, gains] = [this.before[tracer], this.step.gains[tracer]];
    for (let k = 0; source && k < count; k++) {
      if (!accepted[k]) continue;
      const after = before[k] + gains[k];
      values[owners[k]] = after;
      if (!Number.isFinite(after)) lengths[k] = 1;
      else if (before[k] < 0 ? after > 0 : after < 0) {
        // No solution crosses zero where the source at zero holds it back.
        const others = source.tracers.length > 0 ? this.ends(k) : undefined;
        if (!(source.at(last.x[k], last.y[k], last.t[k], 0, others) * after > 0)) values[owners[k]] = 0;
      }
    }
  }

  /** Each tracer at the end of a segment, or zero if it would cross that. */
  private ends(k: number): number[] {
    return this.before.map((column, tracer) => {
      const after = column[k] + this.step.gains[tracer][k];
      return column[k] < 0 ? Math.min(0, after) : Math.max(0, after);
    });
  }

  /** Chooses the next segments, and returns how many arcs go on. */
  private goOn(count: number, trial: number): number {
    const { owners, done, lengths, wasRejected, excesses, accepted, longest } = this;
    let going = 0;
    for (let k = 0; k < count; k++) {
      if (accepted[k] && lengths[k] >= 1 - done[k]) continue;
      const excess = excesses[k];
      let factor = excess < 0 ? 0.5 : excess < 0.008 ? 4 : Math.max(0.2, 0.8 / Math.cbrt(excess)) || 0.2;
      if (accepted[k] && wasRejected[k]) factor = Math.min(1, factor);
      owners[going] = owners[k];
      done[going] = done[k] + (accepted[k] ? lengths[k] : 0);
      const next = trial >= SOURCE_CONTROL.MOST_TRIALS ? 1 : Math.min(longest, factor * lengths[k]);
      lengths[going] = Math.min(1 - done[going], next);
      wasRejected[going++] = 1 - accepted[k];
    }
    return going;
  }
}
