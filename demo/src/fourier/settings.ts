import * as z from 'zod/mini';
import { SERIES_COLOURS } from '../ui/colours.js';

export const SCHEMES = {
  cubic: 'Cubic',
  thin_plate_spline: 'Thin plate',
  multiquadric: 'Multiquadric',
  gaussian: 'Gaussian',
  inverse_quadratic: 'Inverse quadratic',
  quintic: 'Quintic',
  linear: 'Linear',
  matern5_2: 'Matérn 5/2',
  'fd:2': 'Differences, order 2',
  'fd:6': 'Differences, order 6',
} as const;

export type Scheme = keyof typeof SCHEMES;
export const SCHEME_NAMES = Object.keys(SCHEMES) as Scheme[];

export function colourOf(scheme: Scheme): string {
  return SERIES_COLOURS[SCHEME_NAMES.indexOf(scheme)];
}

/** Finite differences give slopes at the nodes and nothing between them. */
export function interpolates(scheme: Scheme): boolean {
  return !scheme.startsWith('fd:');
}

/** The widest spacing puts just over two nodes on a wavelength of 2 pi. */
export const SCALES = {
  epsilon: { min: 0.1, max: 10, logarithmic: true },
  spacing: { min: 0.1, max: 3.1, logarithmic: true },
  tolerance: { min: 1e-10, max: 0.1, logarithmic: true },
} as const;

function within({ min, max }: { min: number; max: number }): z.ZodMiniNumber<number> {
  return z.number().check(z.gte(min), z.lte(max));
}

/** What a link of format 1 holds for this view. */
export const linkSettings = z.object({
  kernels: z.array(z.enum(SCHEME_NAMES)),
  epsilon: within(SCALES.epsilon),
  spacing: within(SCALES.spacing),
  tolerance: within(SCALES.tolerance),
});

export type Settings = z.infer<typeof linkSettings>;

export const DEFAULT_SETTINGS: Settings = {
  kernels: ['cubic', 'thin_plate_spline', 'multiquadric', 'gaussian', 'fd:2'],
  epsilon: 0.8,
  spacing: 1,
  tolerance: 0.001,
};
