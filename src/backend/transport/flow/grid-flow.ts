import { fractionalIndex } from '../../../geometry/grid-axis.js';
import { Coast, FALLING_DAM, RISING_DAM } from '../../../geometry/region/coast.js';
import type { Frame } from '../../../geometry/surface/frame.js';
import { NEAREST_POLE, TURN } from '../../../geometry/surface/sphere.js';
import type { VelocityGrid } from '../../../geometry/velocity-grid.js';
import { type FlowBlock, FormulaFlow, type FormulaPair } from './formula-flow.js';

/** The records of one time span fit in this much memory, and so in one GPU binding. */
const WINDOW_BYTES = 64 * 2 ** 20;

/**
 * The flow stops where moving corners have less than this weight. A path that crept any closer to a line of land could
 * be rounded to its other side.
 */
export const ASHORE = 1e-3;

/** Before a shore the flow comes to rest within this share of a cell. */
export const SHORE_LAYER = 0.25;

/** Towards a pole, steps are not cut for cells narrower than this share of those on the equator, if there is land to miss. */
const NARROWEST_CELL = 0.2;

export interface VelocityRecord {
  readonly time: number;
  readonly velocity: Float32Array;
  /** The most grid cells that anything crosses in a second. */
  readonly cellRate: number;
}

/** Turns the vectors of a cell's two corners on one meridian by a small angle. */
function turn(corners: Float64Array, first: number, angle: number): void {
  const tangent = angle * (1 / 2 + (angle * angle) / 24);
  const sine = (2 * tangent) / (1 + tangent * tangent);
  const cosine = 1 - tangent * sine;
  for (let at = first; at < 8; at += 4) {
    const east = corners[at];
    corners[at] = east * cosine - corners[at + 1] * sine;
    corners[at + 1] = corners[at + 1] * cosine + east * sine;
  }
}

/** A gridded velocity, bilinear in space and linear in time, of which only the records in use are held. */
export class GridFlow {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly coast: Coast | null;
  readonly added: FormulaFlow | null;
  window: readonly VelocityRecord[] = [];
  private readonly held = new Map<number, VelocityRecord>();

  constructor(
    private readonly grid: VelocityGrid,
    private readonly frame: Frame,
    /** Frame units in a metre. */
    readonly perMetre: number,
    /** In m/s. Like the grid's own velocity, it fades out towards the land points. */
    added?: FormulaPair,
    /** If it is true, nothing flows into the cells around land points, which results show as land. */
    readonly stopsAtShore = false,
  ) {
    this.added = added ? new FormulaFlow(added, frame) : null;
    this.x = grid.x.map((x) => frame.x.fromUser(x));
    this.y = grid.y.map((y) => frame.y.fromUser(y));
    this.coast = grid.land?.includes(1) ? new Coast(this.x, this.y, grid.land, frame.isSphere) : null;
  }

  /** The latest time that one window can reach from this one. */
  horizon(from: number): number {
    const { times } = this.grid;
    const records = Math.max(2, Math.floor(WINDOW_BYTES / (8 * this.x.length * this.y.length)));
    const last = Math.floor(fractionalIndex(times, from)) + records - 1;
    return last < times.length - 1 ? times[last] : Infinity;
  }

  /** Makes the window cover these times. */
  async load(from: number, to: number): Promise<void> {
    const { times } = this.grid;
    const first = Math.floor(fractionalIndex(times, from));
    const window: VelocityRecord[] = [];
    // Planning looks ahead, so later records are kept.
    for (const index of this.held.keys()) if (index < first) this.held.delete(index);
    for (let index = first; index <= Math.ceil(fractionalIndex(times, to)); index++) {
      const record = this.held.get(index) ?? (await this.read(index));
      this.held.set(index, record);
      window.push(record);
    }
    if (window.length !== this.window.length || window[0] !== this.window[0]) this.window = window;
  }

  /**
   * The divergence is that of the grid alone. On the sphere each corner's vector is first turned to the point's own east
   * and north, which gives the blend a meaning at a pole. shaders/transport/grid-flow.wgsl is its twin.
   */
  velocityAt({ count, x, y, t, vx, vy, divergence }: FlowBlock): void {
    const { added, stopsAtShore } = this;
    added?.velocityAt({ count, x: x.slice(0, count), y: y.slice(0, count), t, vx, vy });
    const land = added || stopsAtShore ? this.coast?.land : undefined;
    const { window, frame, x: xTicks, y: yTicks } = this;
    const width = xTicks.length;
    const dams = this.coast?.dams;
    const corners = new Float64Array(8);
    let { velocity: early } = window[0];
    let late = early;
    let share = 0;
    for (let i = 0; i < count; i++) {
      if (i === 0 || typeof t !== 'number') {
        const time = typeof t === 'number' ? t : t[i];
        let index = 0;
        while (index + 2 < window.length && window[index + 1].time < time) index++;
        const [before, after] = [window[index], window[Math.min(index + 1, window.length - 1)]];
        early = before.velocity;
        late = after.velocity;
        share = after === before ? 0 : Math.max(0, Math.min(1, (time - before.time) / (after.time - before.time)));
      }
      const atX = fractionalIndex(xTicks, x[i]);
      const atY = fractionalIndex(yTicks, y[i]);
      const column = Math.min(width - 2, atX | 0);
      const row = Math.min(yTicks.length - 2, atY | 0);
      const p = atX - column;
      const q = atY - row;
      const cell = row * width + column;
      const a = 2 * cell;
      const c = 2 * (cell + width);
      for (let k = 0; k < 8; k++) {
        const at = (k < 4 ? a : c - 4) + k;
        corners[k] = early[at] + share * (late[at] - early[at]);
      }
      const gap = xTicks[column + 1] - xTicks[column];
      const sine = frame.isSphere ? Math.sin(TURN * y[i]) : 0;
      if (frame.isSphere) {
        turn(corners, 0, -p * TURN * gap * sine);
        turn(corners, 2, (1 - p) * TURN * gap * sine);
      }
      const east00 = corners[0];
      const north00 = corners[1];
      const east10 = corners[2];
      const north10 = corners[3];
      const east01 = corners[4];
      const north01 = corners[5];
      const east11 = corners[6];
      const north11 = corners[7];

      // A dammed cell is two linear triangles, so that the flow stops at the dam.
      const dam = dams ? dams[cell] : 0;
      const both = dam === RISING_DAM ? Math.min(p, q) : dam === FALLING_DAM ? Math.max(0, p + q - 1) : p * q;
      const moving =
        (east00 !== 0 || north00 !== 0 ? 1 - p - q + both : 0) +
        (east10 !== 0 || north10 !== 0 ? p - both : 0) +
        (east01 !== 0 || north01 !== 0 ? q - both : 0) +
        (east11 !== 0 || north11 !== 0 ? both : 0);
      const perMetre = moving < ASHORE ? 0 : this.perMetre;
      const east = east00 * (1 - p - q + both) + east10 * (p - both) + east01 * (q - both) + east11 * both;
      const north = north00 * (1 - p - q + both) + north10 * (p - both) + north01 * (q - both) + north11 * both;
      const narrowing = frame.chartWidthAt(y[i]);
      let wet = 1;
      let free = 1;
      if (land && land[cell] | land[cell + 1] | land[cell + width] | land[cell + width + 1]) {
        wet -= land[cell] * (1 - p - q + both) + land[cell + 1] * (p - both);
        wet -= land[cell + width] * (q - both) + land[cell + width + 1] * both;
        for (let k = 0; stopsAtShore && k < 4; k++) {
          const room = Math.max(k & 1 ? 1 - p : p, k & 2 ? 1 - q : q) - 0.5;
          if (land[cell + (k & 1) + (k >> 1) * width]) free = Math.max(0, Math.min(free, room / SHORE_LAYER));
        }
      }
      const blows = added !== null && wet >= ASHORE;
      vx[i] = (free * (east * perMetre + (blows ? (wet * vx[i] * this.perMetre) / frame.x.scale : 0))) / narrowing;
      vy[i] = free * (north * perMetre + (blows ? (wet * vy[i] * this.perMetre) / frame.y.scale : 0));
      if (!divergence) continue;

      const bothByP = dam === RISING_DAM ? Number(p < q) : dam === FALLING_DAM ? Number(p + q > 1) : q;
      const bothByQ = dam === RISING_DAM ? Number(p >= q) : dam === FALLING_DAM ? bothByP : p;
      const eastByP = (east10 - east00) * (1 - bothByP) + (east11 - east01) * bothByP;
      const northByQ = (north01 - north00) * (1 - bothByQ) + (north11 - north10) * bothByQ;
      const alongX = eastByP / gap + north * frame.chartWidthSlopeAt(y[i]);
      const trueWidth = frame.isSphere ? Math.max(NEAREST_POLE, Math.sqrt(1 - sine * sine)) : narrowing;
      divergence[i] = perMetre * (alongX / trueWidth + northByQ / (yTicks[row + 1] - yTicks[row]));
    }
  }

  private async read(index: number): Promise<VelocityRecord> {
    const { x, y } = this;
    const velocity = await this.grid.record(index);
    const gap = (ticks: Float64Array, i: number): number => (i > 0 ? ticks[i] - ticks[i - 1] : ticks[1] - ticks[0]);
    let rate = 0;
    for (let row = 0, at = 0; row < y.length; row++) {
      const least = this.frame.isSphere ? (this.coast ? NARROWEST_CELL : 1) : 0;
      const width = Math.max(least, this.frame.widthAt(y[row]));
      for (let column = 0; column < x.length; column++, at += 2) {
        rate = Math.max(
          rate,
          Math.abs(velocity[at]) / (width * gap(x, column)),
          Math.abs(velocity[at + 1]) / gap(y, row),
        );
      }
    }
    return { time: this.grid.times[index], velocity, cellRate: rate * this.perMetre };
  }
}
