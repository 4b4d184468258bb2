import {
  interpolateCividis,
  interpolateInferno,
  interpolateRdBu,
  interpolateTurbo,
  interpolateViridis,
  interpolateYlGnBu,
} from 'd3-scale-chromatic';

import { clamp } from './plane.js';

const SCALES = {
  // The darkest part is left out, so that an empty field stands out from the page.
  inferno: (level: number): string => interpolateInferno(0.07 + 0.88 * level),
  viridis: interpolateViridis,
  ocean: (level: number): string => interpolateYlGnBu(1 - level),
  cividis: interpolateCividis,
  turbo: interpolateTurbo,
  'blue-red': (level: number): string => interpolateRdBu(1 - level),
};

export type PaletteName = keyof typeof SCALES;
export const PALETTE_NAMES = Object.keys(SCALES) as PaletteName[];
export const PALETTE_SIZE = 256;

const palettes = new Map<PaletteName, Uint8Array>();

/** RGBA bytes from the lowest level to the highest. */
export function palette(name: PaletteName): Uint8Array {
  const bytes =
    palettes.get(name) ??
    Uint8Array.from(
      Array.from({ length: PALETTE_SIZE }, (_, i) => [...channels(SCALES[name](i / (PALETTE_SIZE - 1))), 255]).flat(),
    );
  palettes.set(name, bytes);
  return bytes;
}

/** Whether a dark mark shows better than a white one at this level. */
export function isLight(colours: Uint8Array, level: number): boolean {
  const entry = 4 * Math.round(clamp(level, 0, 1) * (PALETTE_SIZE - 1));
  return 0.3 * colours[entry] + 0.59 * colours[entry + 1] + 0.11 * colours[entry + 2] > 150;
}

/** d3 gives some scales as "#rrggbb" and others as "rgb(r, g, b)". */
function channels(colour: string): number[] {
  const hex = colour.startsWith('#');
  return (colour.match(hex ? /\w\w/g : /\d+/g) ?? []).map((digits) => Number.parseInt(digits, hex ? 16 : 10));
}
