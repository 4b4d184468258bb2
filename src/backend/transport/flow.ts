import type { Formula } from '../../formula/formula.js';
import { Coast, FALLING_DAM, RISING_DAM } from '../../geometry/coast.js';
import type { Frame } from '../../geometry/frame.js';
import { fractionalIndex } from '../../geometry/grid-axis.js';
import type { VelocityGrid } from '../../geometry/velocity-grid.js';

export interface FormulaPair {
  readonly x: Formula;
  readonly y: Formula;
}

/** A velocity in the frame's coordinates. `rates` takes points of the domain, and may overwrite them. */
export type Flow = FormulaFlow | GridFlow;

export class FormulaFlow {
  constructor(
    readonly formulas: FormulaPair,
    private readonly frame: Frame,
  ) {}

  rates(x: Float64Array, y: Float64Array, t: number, vx: Float64Array, vy: Float64Array, count: number): void {
    const { x: xAxis, y: yAxis } = this.frame;
    for (let i = 0; i < count; i++) {
      x[i] = xAxis.toUser(x[i]);
      y[i] = yAxis.toUser(y[i]);
    }
    this.formulas.x.evaluate({ x, y, t, u: 0 }, vx, count);
    this.formulas.y.evaluate({ x, y, t, u: 0 }, vy, count);
    for (let i = 0; i < count; i++) {
      vx[i] *= xAxis.scale;
      vy[i] *= yAxis.scale;
    }
  }
}

/** The records that one step may span fit in this much memory, and so in one GPU binding. */
const WINDOW_BYTES = 64 * 2 ** 20;

/**
 * The flow stops where moving corners have less than this weight. A path that crept any closer to a line of land could
 * be rounded to its other side.
 */
export const ASHORE = 1e-3;

export interface VelocityRecord {
  readonly time: number;
  readonly velocity: Float32Array;
  /** The most grid cells that anything crosses in a second. */
  readonly cellRate: number;
}

/** A gridded velocity, bilinear in space and linear in time, of which only the records in use are held. */
export class GridFlow {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly coast: Coast | null;
  /** Frame units in a metre. */
  readonly perMetre: number;
  window: readonly VelocityRecord[] = [];

  constructor(
    private readonly grid: VelocityGrid,
    private readonly frame: Frame,
  ) {
    this.x = grid.x.map((x) => frame.x.fromUser(x));
    this.y = grid.y.map((y) => frame.y.fromUser(y));
    this.coast = grid.land?.includes(1) ? new Coast(this.x, this.y, grid.land) : null;
    this.perMetre = frame.y.scale / grid.metresPerUnit;
  }

  /** The latest time that one window can reach from this one. */
  horizon(from: number): number {
    const { times } = this.grid;
    const records = Math.max(2, Math.floor(WINDOW_BYTES / (8 * this.x.length * this.y.length)));
    const last = Math.floor(fractionalIndex(times, from)) + records - 1;
    return last < times.length - 1 ? times[last] : Infinity;
  }

  async load(from: number, to: number): Promise<void> {
    const { times } = this.grid;
    const window: VelocityRecord[] = [];
    for (let i = Math.floor(fractionalIndex(times, from)); i <= Math.ceil(fractionalIndex(times, to)); i++) {
      window.push(this.window.find((record) => record.time === times[i]) ?? (await this.read(i)));
    }
    if (window.length !== this.window.length || window[0] !== this.window[0]) this.window = window;
  }

  rates(x: Float64Array, y: Float64Array, t: number, vx: Float64Array, vy: Float64Array, count: number): void {
    const { window } = this;
    let index = 0;
    while (index + 2 < window.length && window[index + 1].time < t) index++;
    const { time: start, velocity: early } = window[index];
    const { time: end, velocity: late } = window[Math.min(index + 1, window.length - 1)];
    const share = end > start ? Math.max(0, Math.min(1, (t - start) / (end - start))) : 0;

    const width = this.x.length;
    const dams = this.coast?.dams;
    for (let i = 0; i < count; i++) {
      const atX = fractionalIndex(this.x, x[i]);
      const atY = fractionalIndex(this.y, y[i]);
      const column = Math.min(width - 2, atX | 0);
      const row = Math.min(this.y.length - 2, atY | 0);
      const p = atX - column;
      const q = atY - row;
      const cell = row * width + column;

      // A dammed cell is two linear triangles, so that the flow stops at the dam.
      const dam = dams ? dams[cell] : 0;
      const both = dam === RISING_DAM ? Math.min(p, q) : dam === FALLING_DAM ? Math.max(0, p + q - 1) : p * q;
      let east = 0;
      let north = 0;
      let moving = 0;
      for (let corner = 0; corner < 4; corner++) {
        const weight = corner === 0 ? 1 - p - q + both : corner === 1 ? p - both : corner === 2 ? q - both : both;
        const at = 2 * (cell + (corner & 1) + (corner >> 1) * width);
        const cornerEast = early[at] + share * (late[at] - early[at]);
        const cornerNorth = early[at + 1] + share * (late[at + 1] - early[at + 1]);
        east += weight * cornerEast;
        north += weight * cornerNorth;
        if (cornerEast !== 0 || cornerNorth !== 0) moving += weight;
      }
      const perMetre = moving < ASHORE ? 0 : this.perMetre;
      vx[i] = (east * perMetre) / this.frame.widthAt(y[i]);
      vy[i] = north * perMetre;
    }
  }

  private async read(index: number): Promise<VelocityRecord> {
    const { x, y } = this;
    const velocity = await this.grid.record(index);
    const gap = (ticks: Float64Array, i: number): number => (i > 0 ? ticks[i] - ticks[i - 1] : ticks[1] - ticks[0]);
    let rate = 0;
    for (let row = 0, at = 0; row < y.length; row++) {
      const width = this.frame.widthAt(y[row]);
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
