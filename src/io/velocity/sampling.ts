import type { Domain } from '../../geometry/domain.js';
import type { Moment } from './timeline.js';

/** A file's flow brought to a rectilinear grid, in the form of `VelocityGrid`. */
export interface Sampling {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly domain: Domain;
  readonly land: Uint8Array;
  readonly moments: readonly Moment[];
  record(moment: Moment): Promise<Float32Array>;
}

/** A record of this many points takes 256 MiB. */
export const MAX_GRID_POINTS = 2 ** 25;
