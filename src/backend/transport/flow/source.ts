import type { Formula } from '../../../formula/formula.js';
import type { Axis, Frame } from '../../../geometry/surface/frame.js';

export const BLOCK = 256;

/** How the segments of an arc are chosen. Their lengths are shares of the arc. */
export const SOURCE_CONTROL = {
  /** The error allowed in a segment, as a share of the field's scale. */
  ABSOLUTE_ERROR: 1e-5,
  /** What is left of that where small values grow, since they then matter in proportion. */
  GROWING_SHARE: 1e-6,
  /** The error allowed in the second-order estimate, as a share of the gain. The result is of fourth order. */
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

export class Columns {
  readonly x = new Float64Array(BLOCK);
  readonly y = new Float64Array(BLOCK);
}

/** A Runge-Kutta step of a block of paths. Each is taken as the cubic with these velocities at its ends. */
export interface Arcs {
  readonly count: number;
  readonly now: Columns;
  readonly firstRate: Columns;
  readonly lastRate: Columns;
  readonly change: Columns;
  readonly starts: Float64Array;
  readonly steps: Float64Array;
}

/** Arguments of the source, one for each segment on trial. */
class Stage extends Columns {
  readonly t = new Float64Array(BLOCK);
  readonly u = new Float64Array(BLOCK);
  readonly rate = new Float64Array(BLOCK);
}

class Box extends Stage {
  readonly dx = new Float64Array(BLOCK);
  readonly dy = new Float64Array(BLOCK);
  readonly dt = new Float64Array(BLOCK);
}

const phi = new Float64Array(4);

/** Sets phi_k(z) = sum_j z^j / (j + k)! for k up to 3. */
function findPhi(z: number): void {
  if (z > -1) {
    let tail = 1;
    for (let j = 12; j > 3 && z !== 0; j--) tail = 1 + (z * tail) / j;
    phi[3] = tail / 6;
    phi[2] = 0.5 + z * phi[3];
    phi[1] = 1 + z * phi[2];
    return;
  }
  phi[1] = Math.expm1(z) / z;
  phi[2] = (phi[1] - 1) / z;
  phi[3] = (phi[2] - 0.5) / z;
}

/**
 * Integrates du/dt = source along arcs, each in segments of its own. A segment is halved while the formula's roughness
 * says that its samples may miss something, so an edge is found by bisection and nothing narrow is jumped over. On it
 * the step is ETDRK4 (Cox and Matthews, 2002) about the slope d source / du: exact for a linear source, and stable
 * however stiff. shaders/transport/source.wgsl is its twin.
 */
export class SourceIntegrator {
  private readonly slope: Formula;
  private readonly roughness: Formula | null;
  /** The arc of each segment on trial, where on it the segment begins, and its length. */
  private readonly owners = new Int32Array(BLOCK);
  private readonly done = new Float64Array(BLOCK);
  private readonly lengths = new Float64Array(BLOCK);
  private readonly wasRejected = new Uint8Array(BLOCK);
  private readonly first = new Stage();
  private readonly middle = new Stage();
  private readonly last = new Stage();
  private readonly box = new Box();
  private readonly slopes = new Float64Array(BLOCK);
  private readonly halves = new Float64Array(BLOCK);
  private readonly remainders = new Float64Array(BLOCK);
  private readonly predicted = new Float64Array(BLOCK);
  /** How far the two middle stages disagree. The main estimate alone may vanish by chance. */
  private readonly doubts = new Float64Array(BLOCK);
  private readonly gains = new Float64Array(BLOCK);

  constructor(
    private readonly source: Formula,
    private readonly frame: Frame,
  ) {
    this.slope = source.derivative('u');
    this.roughness = source.roughness();
  }

  integrate(arcs: Arcs, taken: number, values: Float64Array, scale: number): void {
    const { owners, done, lengths, first, box } = this;
    for (let i = 0; i < arcs.count; i++) owners[i] = i;
    done.fill(0);
    lengths.fill(this.roughness ? 1 : LONGEST_BLIND_SEGMENT);
    this.wasRejected.fill(0);
    for (let trial = 0, count = arcs.count; count > 0; trial++) {
      for (let k = 0; k < count; k++) {
        const i = owners[k];
        const isShort = lengths[k] <= SOURCE_CONTROL.SHORTEST_SEGMENT;
        box.dt[k] = (lengths[k] * arcs.steps[i]) / 2;
        box.t[k] = this.middle.t[k] = arcs.starts[i] + (taken + done[k]) * arcs.steps[i] + box.dt[k];
        first.t[k] = box.t[k] - (isShort ? 0 : box.dt[k]);
        this.last.t[k] = box.t[k] + (isShort ? 0 : box.dt[k]);
        box.u[k] = first.u[k] = this.middle.u[k] = values[i];
      }
      if (this.source.uses('x')) this.place(arcs, 'x', box.dx, count);
      if (this.source.uses('y')) this.place(arcs, 'y', box.dy, count);
      this.roughness?.evaluate(box, box.rate, count);
      this.takeSteps(count);
      count = this.judge(count, trial, values, scale);
    }
  }

  /** Sets one coordinate of each segment's stages, and of the box that holds it, in the user's units. */
  private place(arcs: Arcs, name: 'x' | 'y', reaches: Float64Array, count: number): void {
    const { owners, done, lengths } = this;
    const axis: Axis = this.frame[name];
    const [now, firstRate, lastRate, change] = [arcs.now, arcs.firstRate, arcs.lastRate, arcs.change].map(
      (a) => a[name],
    );
    const [first, middle, last, box] = [this.first, this.middle, this.last, this.box].map((stage) => stage[name]);
    for (let k = 0; k < count; k++) {
      const i = owners[k];
      const linear = arcs.steps[i] * firstRate[i] || 0;
      const cubic = linear + arcs.steps[i] * lastRate[i] - 2 * change[i] || 0;
      const square = change[i] - linear - cubic || 0;
      const s = done[k] + lengths[k] / 2;
      const r = lengths[k] > SOURCE_CONTROL.SHORTEST_SEGMENT ? lengths[k] / 2 : 0;
      const centre = now[i] + s * (linear + s * (square + s * cubic));
      const odd = r * (linear + s * (2 * square + 3 * s * cubic) + r * r * cubic);
      const even = r * r * (square + 3 * s * cubic);
      const reach = Math.abs(odd) + Math.abs(even) + r * r * r * Math.abs(cubic);
      const inside = axis.confine(centre);
      first[k] = axis.toUser(axis.confine(centre - odd + even));
      last[k] = axis.toUser(axis.confine(centre + odd + even));
      middle[k] = axis.toUser(inside);
      const wraps = axis.periodic && Math.abs(inside) + reach > axis.half;
      box[k] = wraps ? axis.centre : middle[k];
      reaches[k] = (wraps ? axis.half : reach) / axis.scale;
    }
  }

  /** In gains g over the first value: dg/dt = slope g + remainder. */
  private takeSteps(count: number): void {
    const { source, first, middle, last, slopes, halves, remainders, predicted, gains, doubts } = this;
    const { dt } = this.box;
    this.slope.evaluate(middle, slopes, count);
    source.evaluate(first, first.rate, count);
    for (let k = 0; k < count; k++) {
      // A steeper growth stays in the remainder, where the error estimate sees it.
      slopes[k] = Number.isFinite(slopes[k] / dt[k]) ? Math.min(slopes[k], 0.5 / dt[k]) : 0;
      findPhi(slopes[k] * dt[k]);
      halves[k] = dt[k] * phi[1];
      gains[k] = halves[k] * first.rate[k];
      middle.u[k] = first.u[k] + gains[k];
    }
    source.evaluate(middle, middle.rate, count);
    for (let k = 0; k < count; k++) {
      remainders[k] = middle.rate[k] - slopes[k] * gains[k];
      middle.u[k] = first.u[k] + halves[k] * remainders[k];
    }
    if (source.uses('u')) source.evaluate(middle, middle.rate, count);
    for (let k = 0; k < count; k++) {
      const remainder = middle.rate[k] - slopes[k] * halves[k] * remainders[k];
      doubts[k] = 2 * halves[k] * Math.abs(remainder - remainders[k]);
      remainders[k] += remainder - 2 * first.rate[k];
      predicted[k] = halves[k] * (slopes[k] * gains[k] + 2 * remainder);
      last.u[k] = first.u[k] + predicted[k];
    }
    source.evaluate(last, last.rate, count);
    for (let k = 0; k < count; k++) {
      const rise = last.rate[k] - slopes[k] * predicted[k] - first.rate[k];
      findPhi(2 * slopes[k] * dt[k]);
      gains[k] =
        2 * dt[k] * (phi[1] * first.rate[k] + (2 * phi[2] - 4 * phi[3]) * remainders[k] + (4 * phi[3] - phi[2]) * rise);
    }
  }

  /** Accepts or shortens each segment, and returns how many arcs go on. */
  private judge(count: number, trial: number, values: Float64Array, scale: number): number {
    const { owners, done, lengths, wasRejected, box, last, gains } = this;
    const { ABSOLUTE_ERROR, GROWING_SHARE, RELATIVE_ERROR, SHORTEST_SEGMENT } = SOURCE_CONTROL;
    const { STRICT_TRIALS, TRIALS_TO_DOUBLE, MOST_TRIALS } = SOURCE_CONTROL;
    const leniency = 2 ** (Math.max(0, trial - STRICT_TRIALS) / TRIALS_TO_DOUBLE);
    const longest = this.roughness ? 1 : LONGEST_BLIND_SEGMENT;
    let going = 0;
    for (let k = 0; k < count; k++) {
      const before = box.u[k];
      const absolute = ABSOLUTE_ERROR * scale * leniency;
      const rounding = 1e-6 * Math.abs(before) + 1e-300;
      const allowed =
        (this.slopes[k] > 0 ? GROWING_SHARE : 1) * absolute +
        leniency * (RELATIVE_ERROR * Math.abs(gains[k]) + rounding);
      const excess = Math.max(Math.abs(gains[k] - this.predicted[k]), this.doubts[k]) / allowed;
      const isRough = lengths[k] > SHORTEST_SEGMENT && !(2 * box.dt[k] * box.rate[k] <= absolute + rounding);
      const isAccepted = trial >= MOST_TRIALS || (!isRough && (excess <= 1 || lengths[k] < 1e-30));
      let factor = isRough ? 0.5 : excess < 0.008 ? 4 : Math.max(0.2, 0.8 / Math.cbrt(excess)) || 0.2;
      if (isAccepted) {
        const after = before + gains[k];
        // No solution crosses zero where the source at zero holds it back.
        const isHeld =
          (before < 0 ? after > 0 : after < 0) && !(this.source.at(last.x[k], last.y[k], last.t[k], 0) * after > 0);
        values[owners[k]] = isHeld && Number.isFinite(after) ? 0 : after;
        if (lengths[k] >= 1 - done[k] || !Number.isFinite(after)) continue;
        if (wasRejected[k]) factor = Math.min(1, factor);
      }
      owners[going] = owners[k];
      done[going] = done[k] + (isAccepted ? lengths[k] : 0);
      lengths[going] = Math.min(1 - done[going], trial >= MOST_TRIALS ? 1 : Math.min(longest, factor * lengths[k]));
      wasRejected[going++] = Number(!isAccepted);
    }
    return going;
  }
}
