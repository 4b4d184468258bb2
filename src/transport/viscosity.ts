import type { Frame } from '../geometry/frame.js';
import type { ChosenSettings } from './solver-types.js';

/** Bounds on the viscosity, as a share of the spacing at a shock times the spread of the characteristic speeds. */
const LEAST = 0.1;
const MOST = 0.6;
/** A shock across the domain takes about this many nodes in each spacing of its length. */
const NODES_ACROSS_A_SHOCK = 16;

/**
 * The viscosity with which shocks move at the right speed, in the user's units. `spread` is in the frame's.
 *
 * A step that carries a shock over several nodes puts it in the right place unaided. A shorter one would leave it
 * stuck between two nodes, so the shock is then widened until the nodes resolve it.
 */
export function vanishingViscosity(frame: Frame, nodes: ChosenSettings['nodes'], step: number, spread: number): number {
  const affordable = (NODES_ACROSS_A_SHOCK * Math.sqrt(4 * frame.halfX * frame.halfY)) / nodes.max;
  const spacing = Math.max(nodes.minSpacing * frame.y.scale, Math.min(affordable, nodes.maxSpacing * frame.y.scale));
  const share = Math.max(LEAST, Math.min(MOST, spacing / (step * spread)));
  return Number(((share * spacing * spread) / frame.y.scale ** 2).toPrecision(3));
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
