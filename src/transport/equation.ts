import { FormulaFlow, type FormulaPair } from '../backend/transport/flow/formula-flow.js';
import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import type { Limiter, Model } from '../backend/transport/types.js';
import { Frame } from '../geometry/surface/frame.js';
import { parseKernel } from '../kernels/parse-kernel.js';
import { buildInflow } from './boundary/inflow.js';
import { type Forcing, findForcing } from './forcing/forcing.js';
import { type SingleProblem, single, type TransportProblem } from './problem.js';
import { checkTerms, chooseInterpolation, chooseNodes } from './settings.js';
import type { ChosenSettings } from './solver-types.js';
import { TUNING } from './tuning.js';

/** The nodes of a triangle and of its three neighbours. */
const NEAR_NODES = 6;
const FLAT = 1e-9;

/** A problem in the frame's coordinates, with its defaults chosen: the backend's model and what the controller adds. */
export interface Equation extends Model, Pick<Forcing, 'feeds' | 'expectedMass'> {
  /** f'(u). */
  readonly fluxSlopes: FormulaPair | null;
  /** Frame units in the unit of length of diffusion and mass: the metre on a sphere, and otherwise the axes' own. */
  readonly lengthUnit: number;
  /** `nodes.minSpacing` in the frame's units. */
  readonly leastSpacing: number;
  readonly settings: Pick<ChosenSettings, 'nodes' | 'interpolation'>;
}

function limiterOf(
  { flux, diffusion }: SingleProblem,
  { limiter, neighbors }: ChosenSettings['interpolation'],
): Limiter {
  return {
    boundingNodes: limiter === 'stencil' || limiter === 'none' ? neighbors : Math.min(NEAR_NODES, neighbors),
    clamps: limiter !== 'none',
    peakSlack: limiter === 'smooth' || limiter === 'sharp' ? TUNING.peakSlack : 0,
    // Only plain advection keeps a jump a jump. Diffusion widens it, and a flux steepens it unaided.
    sharpening: limiter === 'sharp' && !flux && !diffusion ? TUNING.sharpening : 0,
    jumpOnset: TUNING.jumpOnset,
    jumpFull: TUNING.jumpFull,
  };
}

/** Refuses all that `buildEquation` would for a problem with no velocity file, without its search for the sources. */
export function checkEquation(posed: TransportProblem): void {
  const problem = single(posed);
  chooseInterpolation(problem);
  chooseNodes(problem, new Frame(problem.domain, problem.boundary, false));
}

export function buildEquation(problem: SingleProblem): Equation {
  const { velocity, flux = null, time } = problem;
  const interpolation = chooseInterpolation(problem);
  const grid = velocity && 'record' in velocity ? velocity : null;
  const frame = new Frame(problem.domain, problem.boundary, grid?.geographic ?? false);
  const flow = grid ? new GridFlow(grid, frame) : velocity ? new FormulaFlow(velocity as FormulaPair, frame) : null;
  const coast = flow instanceof GridFlow ? flow.coast : null;
  checkTerms(problem, !coast && !frame.geographic);
  const lengthUnit = frame.y.scale / (grid?.geographic ? grid.metresPerUnit : 1);
  const { feeds, source, finestSpacing, expectedMass } = findForcing(problem, frame, lengthUnit);
  const nodes = chooseNodes(problem, frame, finestSpacing);
  const { kernel, epsilon, degree, neighbors } = interpolation;
  const shape = epsilon === undefined ? 1 : epsilon / frame.y.scale;
  return {
    frame,
    duration: [time.start, time.end],
    flow,
    flux,
    fluxSlopes: flux && { x: flux.x.derivative('u'), y: flux.y.derivative('u') },
    source,
    inflow: buildInflow(problem, frame),
    coast,
    // Under a flux no node can keep its value, so it gains nothing by moving.
    follows: !flux && (!flow || nodes.motion === 'follow'),
    stencil: {
      kernel: parseKernel(kernel),
      epsilon: shape,
      degree,
      size: neighbors,
      dimension: 2,
      functional: 'value',
    },
    laplacianStencil:
      problem.diffusionForm === 'laplacian'
        ? { kernel: parseKernel('cubic'), epsilon: 1, degree: 2, size: 20, dimension: 2, functional: 'laplacian' }
        : null,
    limiter: limiterOf(problem, interpolation),
    // A front may be pulled by values far below those that matter otherwise.
    flat:
      source?.uses('u') && problem.diffusion && source.derivative('u').uses('u') ? 1e-3 * TUNING.faintestTail : FLAT,
    lengthUnit,
    leastSpacing: nodes.minSpacing * frame.y.scale,
    feeds,
    expectedMass,
    settings: { nodes, interpolation },
  };
}
