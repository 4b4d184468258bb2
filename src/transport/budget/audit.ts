import type { TransportProblem } from '../problem.js';

/** What a span leaves behind that may show a wrong answer. Masses are in the frame's units. */
export interface Evidence {
  readonly from: number;
  readonly to: number;
  readonly throughWalls: number;
  /** The integral of |u|, or any term of the budget that is larger. */
  readonly size: number;
  readonly budgetError: number;
  readonly stencils: number;
  readonly unsolved: number;
}

const LEAK = 0.01;
const DRIFT = 0.05;
/** With a flux, mass that is lost or gained is a shock in the wrong place. */
const DRIFT_WITH_FLUX = 0.02;
/** In this first share of a run, all the mass may lie in one row of nodes by an inflow or a source. */
const EARLY = 0.2;
const UNSOLVED = 0.25;

/** The warnings that a span calls for. Their text never changes, so that each is given once. */
export function audit({ time, flux, interpolation }: TransportProblem, evidence: Evidence): string[] {
  const { from, to, throughWalls, size, budgetError, stencils, unsolved } = evidence;
  const warnings: string[] = [];
  if ((throughWalls * (time.end - time.start)) / (to - from) > LEAK * size) {
    warnings.push(
      `The ${flux ? 'flux or the velocity' : 'velocity'} points through a wall, and carries mass through it. ` +
        'A wall stops diffusion, and turns paths along it. Make the flow parallel to it, or make that side "open".',
    );
  }
  const drift = flux ? DRIFT_WITH_FLUX : DRIFT;
  const isUnderWay = to - time.start > EARLY * (time.end - time.start);
  if (isUnderWay && Math.abs(budgetError) > drift * size) {
    warnings.push(
      `The mass is more than ${100 * drift}% off its budget, so ${flux ? 'shocks may be misplaced' : 'the field is not resolved'}. ` +
        'Raise nodes.max, lower nodes.minSpacing, or set conserveMass.',
    );
  }
  if (stencils > 100 && unsolved > UNSOLVED * stencils) {
    warnings.push(
      'Many stencils could not be solved, and were replaced by linear interpolation, which smears the field. ' +
        (interpolation.epsilon === undefined
          ? 'Lower interpolation.degree, or give more interpolation.neighbors.'
          : 'The kernel is too flat for the spacing: raise interpolation.epsilon, or use "cubic".'),
    );
  }
  return warnings;
}
