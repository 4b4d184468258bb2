import type { Formula } from '../../formula/formula.js';
import type { Coast } from '../../geometry/coast.js';
import type { Interval } from '../../geometry/domain.js';
import type { Frame } from '../../geometry/frame.js';
import type { Triangulation } from '../../geometry/triangulation.js';
import type { BackendName, StencilCounts, StencilSpec } from '../stencil.js';
import type { Flow } from './flow.js';
import type { Limiter } from './limiter.js';

/** What stays the same through a run. Here and below, points are x, y pairs in the frame's coordinates. */
export interface Model {
  readonly frame: Frame;
  readonly flow: Flow | null;
  readonly coast: Coast | null;
  readonly source: Formula | null;
  readonly stencil: StencilSpec;
  readonly limiter: Limiter;
}

/** Values on nodes. It never changes, so a backend uploads it once. */
export interface Field {
  readonly mesh: Triangulation;
  readonly values: Float64Array;
  /** Each value less its leave-one-out estimate: positive where the field curves down. */
  readonly indicators: Float64Array;
  /** The range that a limited value stays in. */
  readonly bounds: Interval;
  /** The size of the field's variation, against which differences are judged. */
  readonly scale: number;
  /** 1 for each triangle that land divides. */
  readonly cut: Uint8Array | null;
}

/** Differences below this share of a field's scale count as none. */
export const FLAT = 1e-9;

/** How far the flux carries each value in one step: x, y pairs at SHIFT_INTERVALS + 1 even values over `range`. */
export interface Shifts {
  readonly range: Interval;
  readonly table: Float64Array;
}

export const SHIFT_INTERVALS = 1024;
/** The search for a characteristic divides the range into this many parts. */
export const SCAN_INTERVALS = 16;

/** A stretch of time, forwards or backwards, taken in so many Runge-Kutta steps. With none, nothing flows. */
export interface Passage {
  readonly from: number;
  readonly to: number;
  readonly substeps: number;
  readonly shifts?: Shifts;
  /** From 0 to below 1: how much the interpolation at its end steepens jumps. */
  readonly sharpening?: number;
}

export const STILL: Passage = { from: 0, to: 0, substeps: 0 };

export interface Upstream {
  readonly points: Float64Array;
  /** The triangle at each upstream point; NONE, and no value, where the path came through an open boundary. */
  readonly triangles: Int32Array;
  readonly values: Float64Array;
  /** If it is given, the values are complete only when it has been awaited. */
  finish?(): Promise<void>;
}

export interface Carried {
  /** A point that left through an open boundary stays on it. */
  readonly points: Float64Array;
  /** The values after the source has acted on the way. */
  readonly values: Float64Array;
}

/** The work of a step that is done for each node. */
export interface TransportBackend {
  readonly name: BackendName;
  readonly adapter: string;
  /** Follows the characteristics back from the points, and interpolates the field there. */
  upstream(field: Field, passage: Passage, points: Float64Array): Promise<Upstream>;
  /** The same, for a caller that needs the triangles now and the values later. */
  upstreamEarly?(field: Field, passage: Passage, points: Float64Array): Promise<Upstream>;
  /** Follows the flow from the points. */
  carry(passage: Passage, points: Float64Array, values: Float64Array): Promise<Carried>;
  /** The Laplacian of a local spline; NaN where there is no sound stencil. */
  laplacian(field: Field, points: Float64Array): Promise<Float64Array>;
  dispose(): Promise<void>;
}

/** Where a backend tells what it did. */
export interface Ledger {
  readonly stencils: StencilCounts;
  notice(message: string): void;
}
