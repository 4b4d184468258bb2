/**
 * The nonlinear part of the interpolation, which wasm-limiter.ts and shaders/transport/limiter.wgsl carry out.
 *
 * A value is clamped to the range of the nearest nodes. Only where all the stencil's indicators agree that the field
 * curves one way can an extreme lie between nodes, and there `smooth` and `sharp` widen that range.
 *
 * A spline smears a jump a little at every step. So at a jump `sharp` interpolates w = z / sqrt(1 - a z^2), with the
 * values z scaled to [-1, 1]. That straightens an S-shaped profile, and the inverse map steepens it again.
 */
export const LIMITERS = ['sharp', 'smooth', 'local', 'stencil', 'none'] as const;
export type Limiter = (typeof LIMITERS)[number];

/** The nodes of the triangle and of its three neighbours. */
const NEAR_NODES = 6;
/** An extreme between nodes exceeds them by at most this many indicators. */
export const PEAK_SLACK = 2;
/**
 * Sharpening sets in, and is at its full, where indicators of both signs reach these shares of the stencil's range.
 * A wave with a dozen nodes to its length stays below the first.
 */
export const JUMP_ONSET = 0.06;
export const JUMP_FULL = 0.09;

/** How many of a stencil's first nodes bound the value. */
export function boundingNodes(limiter: Limiter, size: number): number {
  return limiter === 'stencil' || limiter === 'none' ? size : Math.min(NEAR_NODES, size);
}

export function sparesPeaks(limiter: Limiter): boolean {
  return limiter === 'smooth' || limiter === 'sharp';
}
