import * as z from 'zod/mini';
import { PALETTE_NAMES } from '../stage/palettes.js';

const positive = z.number().check(z.positive());

/** Part of a brush stroke, in the user's coordinates. */
const dab = z.object({
  /** Steps taken when it was painted. */
  step: z.int().check(z.nonnegative()),
  path: z.array(z.tuple([z.number(), z.number()])).check(z.minLength(1)),
  /** Along x and along y. */
  radius: z.tuple([positive, positive]),
  height: z.number(),
  /** True if the path's first point was the last of the dab before, and so is painted already. */
  continued: z.boolean(),
});

const display = z.object({
  mode: z.enum(['map', 'surface']),
  palette: z.enum(PALETTE_NAMES),
  rescale: z.boolean(),
  nodes: z.boolean(),
  cells: z.boolean(),
  indicator: z.boolean(),
  velocity: z.boolean(),
});

/** What a link of format 1 holds for this view. The library checks the scenario. */
export const linkSettings = z.object({ scenario: z.looseObject({}), paint: z.array(dab), display });

export type Dab = z.infer<typeof dab>;
export type Display = z.infer<typeof display>;

export const DEFAULT_DISPLAY: Display = {
  mode: 'map',
  palette: 'inferno',
  rescale: false,
  nodes: true,
  cells: false,
  indicator: false,
  velocity: false,
};
