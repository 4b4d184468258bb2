import type { Complex } from 'complex.js';
import { multiply, type Scaled } from './scaled.js';

/**
 * A wave on the grid, in units where epsilon is 1. Its aliases have the frequencies j b - u and j b + u, j = 1, 2, ...
 */
export interface Wave {
  /** omega h, in [0, pi]. */
  readonly theta: number;
  /** epsilon h. */
  readonly spacing: number;
  /** omega / epsilon. */
  readonly u: number;
  /** 2 pi / (epsilon h), at least 2 u. */
  readonly b: number;
}

/**
 * One term of the far aliases, from pair J on. It adds Re(amplitude exp(scale - i decay)) to F((J + i) b - u), and the
 * same with a further factor exp(-gap) inside Re() to F((J + i) b + u).
 */
export interface Exponential {
  readonly amplitude: Complex;
  readonly scale: number;
  readonly decay: Complex;
  readonly gap: Complex;
}

export interface FarAliases {
  /** J, the first pair that the terms stand for. */
  readonly first: number;
  /** Where in its cell the interpolant is wanted, in [-1/2, 1/2]. Points near a node feel farther aliases. */
  readonly offset: number;
}

/** How the error falls with the spacing h at fixed omega and epsilon. */
export type Convergence =
  | {
      /** The error in values is O(h^order), and in first derivatives O(h^derivativeOrder). */
      readonly class: 'algebraic';
      readonly order: number;
      readonly derivativeOrder: number;
      /** C in meanError ~ C (omega h)^order, where the error depends on omega h alone. */
      readonly meanErrorConstant?: number;
      /** C in hfDefect ~ C (omega h)^(order + 1), likewise. */
      readonly defectConstant?: number;
    }
  | {
      /** Both errors are exp(-rate / h^order), but for a power of h. */
      readonly class: 'spectral' | 'super-spectral';
      readonly order: number;
      readonly rate: number;
    };

/** A kernel that can be summed over the nodes, because it dies away. */
export interface Profile {
  value(t: number): number;
  derivative(t: number): number;
  /** How many nodes on each side matter. */
  reach(spacing: number): number;
}

/** What the analysis knows of a kernel, with epsilon = 1 and the sign that makes its transform positive. */
export interface Spectrum {
  readonly convergence: Convergence;
  readonly maxDimension: number;
  /** Whether the transform fails to decrease steadily. */
  readonly oscillates: boolean;
  readonly profile?: Profile;
  /** F_d(u) for u >= 0. */
  transform(u: number, dimension: number): Scaled;
  /** -F_1'(u). */
  descent(u: number): Scaled;
  /** The frequency beyond which aliases are left to `tail`, or are negligible if there is none. */
  cutoff(wave: Wave): number;
  tail?(wave: Wave, far: FarAliases): Exponential[];
  /** The three-term mean error as h -> 0. */
  fineGridLimit?(wave: Wave): Scaled;
  /** The three-term mean error as epsilon -> 0. */
  flatLimit?(wave: Wave): Scaled;
}

/** For any radial function, -F_1'(u) = u F_3(u) / (2 pi). */
export function descentOf(transform: Spectrum['transform']): Spectrum['descent'] {
  return (u: number): Scaled => multiply(transform(u, 3), 1 / (2 * Math.PI), Math.log(u));
}
