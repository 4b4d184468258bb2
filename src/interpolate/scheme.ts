import type { Steps } from '../numerics/steps.js';
import type { JetShape } from './jets.js';
import type { Cover } from './partition/cover.js';
import type { OutlineWeights } from './partition/outline-weights.js';
import type { Pins } from './partition/pins.js';
import type { Patch } from './patch.js';
import type { Solver } from './system.js';

/** A patch, and the queries that it has a part in. */
export interface Piece {
  readonly patch: Patch;
  readonly queries: Uint32Array;
  /** The jet of the patch's weight at each of them. Absent where it answers alone. */
  readonly weights?: Float64Array;
  /** Whether the nearest neighbours would not do. */
  readonly widened?: boolean;
  /** Whether the patch was fitted for this piece, which costs far more than summing it. */
  readonly solvedNow?: boolean;
}

/** What a fit has computed, and so what is saved. */
export interface Fitted {
  readonly patches: readonly Patch[];
  readonly cover?: Cover;
  readonly pins?: Pins;
}

/** A method is a way to write the fit as a weighted sum of patches. Values, derivatives and weights all follow. */
export interface Scheme {
  readonly fitted: Fitted;
  /** About how many sites bear on one query. */
  readonly reach: number;
  /** Present if patches may have members that are pins, not sites. */
  readonly outline?: OutlineWeights;
  /** If `whole` is false, a patch may omit members whose kernel is zero at its queries. */
  pieces(queries: Float64Array, shape: JetShape, whole: boolean): Iterable<Piece>;
  /** The system behind a whole patch. It holds until the next piece is taken. */
  solver(patch: Patch): Steps<Solver>;
  /** For each site and column, the value less the fit made without that site. */
  leaveOneOut(): Steps<Float64Array>;
}
