import type { KdTree } from '../../geometry/kd-tree.js';
import type { Kernel } from '../../kernels/kernel.js';
import type { Functional, StencilKind } from '../stencil.js';

/** Data to be interpolated, at each query, from its `size` nearest sites. All numbers are finite. */
export interface LocalProblem {
  readonly tree: KdTree;
  /** Column c of site i is at i * columns + c, with sites in the order that the tree was given. */
  readonly values: Float64Array;
  readonly columns: number;
  readonly kernel: Kernel;
  readonly epsilon: number;
  /** At least kernel.order - 1. */
  readonly degree: number;
  /** From the number of monomials to the number of sites. */
  readonly size: number;
  /** One value for each site. */
  readonly smoothing?: Float64Array;
  /** Of the sphere about the origin on which all sites and queries lie, if they do. Its Laplacian cannot be had here. */
  readonly sphereRadius?: number;
}

/** A run of queries that lie near each other, answered. */
export interface Tile {
  /** Component a of column c at query i is at (i * columns + c) * components + a. */
  readonly values: Float64Array;
  /** 1 for each query that this backend could not answer. */
  readonly failed: Uint8Array;
}

/** What a backend provides for one functional. */
export interface TileSolver {
  /** The most queries in one call. */
  readonly tileSize: number;
  /** How many calls to keep in flight. */
  readonly concurrency: number;
  /** `total` is the number of queries in all the tiles of this round. */
  solve(queries: Float64Array, total: number): Promise<Tile>;
  dispose(): void;
}

/**
 * A stencil is refused if its weights sum to more than this in magnitude, on the unit stencil, beyond the growth that
 * its polynomial has at the query's distance. That means a thin stencil, not a query that is merely far away.
 */
export const MAX_MAGNIFICATION: Readonly<Record<Functional, number>> = { value: 300, gradient: 3e3, laplacian: 1e5 };

export function stencilKind(
  { kernel, degree, size, tree, sphereRadius }: LocalProblem,
  functional: Functional,
): StencilKind {
  return {
    kernel,
    degree,
    size,
    dimension: tree.dimension,
    functional,
    tangent: sphereRadius !== undefined && degree > 0,
  };
}
