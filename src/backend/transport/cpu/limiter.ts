import type { Interval } from '../../../geometry/domain.js';
import type { Limiter } from '../types.js';

/** The numbers kept for a stencil while it waits for its solve. */
const LOW = 0;
const HIGH = 1;
const MIDDLE = 2;
const BEND = 3;
const STRIDE = 4;

/** z / sqrt(1 + bend z^2). The same with the opposite bend is its inverse. */
function bent(z: number, bend: number): number {
  return z / Math.sqrt(1 + bend * z * z);
}

/**
 * The limits of a batch of stencils. shaders/transport/limiter.wgsl is its twin.
 *
 * A value is clamped to the range of the nearest nodes. Only where all the nearer bulges agree that the field curves
 * one way can an extreme lie between nodes, and there that range is widened.
 *
 * A spline smears a jump a little at every step. So at a jump it interpolates w = z / sqrt(1 - a z^2), with the values
 * z scaled to [-1, 1]. That straightens an S-shaped profile, and the inverse map steepens it again.
 */
export class Limits {
  private readonly kept: Float64Array;
  private readonly bounds = new Float64Array(2);

  constructor(
    private readonly limiter: Limiter,
    capacity: number,
  ) {
    this.kept = new Float64Array(STRIDE * capacity);
  }

  /** No range is widened beyond these. */
  setBounds(bounds: Interval): void {
    this.bounds.set(bounds);
  }

  /** Sets the limits of the stencil in a slot. If they are no more than `flat` apart, it closes them and is false. */
  set(slot: number, members: Int32Array, values: Float64Array, bulges: Float64Array, flat: number): boolean {
    const { kept, bounds } = this;
    const { boundingNodes, bulgingNodes, peakSlack, sharpening, jumpOnset, jumpFull } = this.limiter;
    let least = values[members[0]];
    let most = least;
    let leastBulge = bulges[members[0]];
    let mostBulge = leastBulge;
    let low = least;
    let high = most;
    for (let j = 1; j < members.length; j++) {
      const value = values[members[j]];
      const bulge = bulges[members[j]];
      if (value < least) least = value;
      if (value > most) most = value;
      if (j < boundingNodes) {
        low = least;
        high = most;
      }
      if (j >= bulgingNodes) continue;
      // A bulge's last bit does not matter, and these forms have no branch to mispredict.
      leastBulge = 0.5 * (leastBulge + bulge - Math.abs(leastBulge - bulge));
      mostBulge = 0.5 * (mostBulge + bulge + Math.abs(mostBulge - bulge));
    }
    if (leastBulge > 0) high = Math.max(high, Math.min(bounds[1], high + peakSlack * leastBulge));
    if (mostBulge < 0) low = Math.min(low, Math.max(bounds[0], low + peakSlack * mostBulge));
    const range = most - least;
    const wiggle = Math.min(mostBulge, -leastBulge);
    const share = wiggle > jumpOnset * range ? Math.min(1, (wiggle / range - jumpOnset) / (jumpFull - jumpOnset)) : 0;
    kept[STRIDE * slot + LOW] = low;
    kept[STRIDE * slot + HIGH] = high;
    kept[STRIDE * slot + MIDDLE] = least + range / 2;
    kept[STRIDE * slot + BEND] = share > 0 ? (4 * sharpening * share) / (range * range) : 0;
    if (!(high - low <= flat)) return true;
    kept[STRIDE * slot + LOW] = kept[STRIDE * slot + HIGH] = values[members[0]];
    return false;
  }

  /** At a jump, replaces the stencil's values, which lie `stride` apart in `input`, by their stretched form. */
  stretch(slot: number, input: Float64Array, first: number, count: number, stride: number): void {
    const bend = this.kept[STRIDE * slot + BEND];
    const middle = this.kept[STRIDE * slot + MIDDLE];
    for (let at = first; bend > 0 && at < first + stride * count; at += stride)
      input[at] = bent(input[at] - middle, -bend);
  }

  /** Undoes the stretch, and clamps. */
  limit(slot: number, interpolated: number): number {
    const { kept } = this;
    const bend = kept[STRIDE * slot + BEND];
    const value = bend > 0 ? kept[STRIDE * slot + MIDDLE] + bent(interpolated, bend) : interpolated;
    if (!this.limiter.clamps) return value;
    return Math.max(kept[STRIDE * slot + LOW], Math.min(kept[STRIDE * slot + HIGH], value));
  }
}
