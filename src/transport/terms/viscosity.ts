import type { Frame } from '../../geometry/surface/frame.js';
import type { ChosenSettings } from '../solver-types.js';
import { TUNING } from '../tuning.js';

/** In the frame's units. */
export function spacingAtAShock(frame: Frame, nodes: ChosenSettings['nodes']): number {
  const affordable = (TUNING.nodesAcrossAShock * Math.sqrt(4 * frame.halfX * frame.halfY)) / nodes.max;
  return Math.max(nodes.minSpacing * frame.y.scale, Math.min(affordable, nodes.maxSpacing * frame.y.scale));
}

/**
 * The viscosity that keeps shocks moving which are too weak to be found as jumps, in the user's units. The `spacing` at a
 * shock and the speeds' `variation` are in the frame's.
 */
export function vanishingViscosity(frame: Frame, spacing: number, variation: number): number {
  return Number(((TUNING.viscosity * spacing * variation) / frame.y.scale ** 2).toPrecision(3));
}

/** What to tell the user about the viscosity, if anything. */
export function viscosityNotice(given: number | undefined, needed: number, conserveMass: boolean): string | null {
  if (needed === 0) return null;
  if (given === undefined)
    return `The flux is nonlinear and no diffusion is given, so shocks get a vanishing viscosity of ${needed}, chosen from the spacing.`;
  if (given >= needed / 2 || conserveMass) return null;
  return (
    `With a diffusion of ${given}, shocks are narrower than the nodes resolve and may move at the wrong speed. ` +
    `Leave diffusion out, to get ${needed}, or set conserveMass.`
  );
}
