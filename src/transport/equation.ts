import { FormulaFlow, type FormulaPair, scalePair } from '../backend/transport/flow/formula-flow.js';
import { GridFlow } from '../backend/transport/flow/grid-flow.js';
import type { Limiter, Medium, TracerModel } from '../backend/transport/types.js';
import type { Formula } from '../formula/formula.js';
import type { LandTest } from '../geometry/region/distance-grid.js';
import { Frame } from '../geometry/surface/frame.js';
import { parseKernel } from '../kernels/parse-kernel.js';
import { buildInflow, rulesOf, type SideRule, sidesForPaths } from './boundary/conditions.js';
import { buildShore, findLostSolid, landTestOf } from './boundary/land.js';
import { findInvariants } from './budget/invariants.js';
import { type Forcing, findForcing } from './forcing/forcing.js';
import { checkRelease } from './forcing/release-check.js';
import type { TracerProblem, TransportProblem } from './problem.js';
import { checkTerms, chooseInterpolation, chooseNodes } from './settings.js';
import type { ChosenSettings } from './solver-types.js';
import { splitDiffusion } from './terms/diffusion.js';
import { TUNING } from './tuning.js';

/** The nodes of a triangle and of its three neighbours. */
const NEAR_NODES = 6;
/** Those and the next six. A wide stencil would reach past the crest of a ridge, and have it cut off. */
const BULGING_NODES = 12;
const FLAT = 1e-9;

/** Where a problem is set, in the frame's coordinates. */
export interface Setting extends Pick<Medium, 'frame' | 'duration' | 'timeSign' | 'flow' | 'land' | 'shore'> {
  /** What results show as land, and the obstacles alone if there are any. */
  readonly isLand: LandTest;
  readonly isSolid: LandTest | null;
  /** Frame units in the unit of length of diffusion: the metre on a sphere, and otherwise the axes' own. */
  readonly lengthUnit: number;
  /** The integral of u over the frame that a unit of mass has. */
  readonly massUnit: number;
}

/** What the tracers share, with the defaults chosen. */
interface Shared extends Setting, Medium {
  /** `nodes.minSpacing` in the frame's units. */
  readonly leastSpacing: number;
  readonly settings: Pick<ChosenSettings, 'nodes' | 'interpolation'>;
}

/** One tracer's equation: the backend's model and what the controller adds. */
export interface Equation
  extends Shared,
    TracerModel,
    Omit<Forcing, 'finestSpacing'>,
    Pick<TracerProblem, 'name' | 'prefix'> {
  /** f'(u). */
  readonly fluxSlopes: FormulaPair | null;
  /** Of a formula, its greatest value. It is missing if the solver is to choose it. */
  readonly diffusion?: number;
  /** For each of SIDES, and then for the obstacles. */
  readonly rules: readonly SideRule[];
  /** True if its source uses another tracer, or another's uses it. */
  readonly isCoupled: boolean;
  /** True if the field is made to agree with its books: on request, and where a side prescribes the mass that enters. */
  readonly restoresMass: boolean;
}

export interface System extends Shared {
  readonly tracers: readonly Equation[];
  /** For amounts, the weights of each sum of tracers that the reactions keep. */
  readonly invariants: readonly number[][];
  /** True if stations or maps look at every step. */
  readonly isRecorded: boolean;
}

function limiterOf(
  { flux, diffusion }: TracerProblem,
  { limiter, neighbors }: ChosenSettings['interpolation'],
): Limiter {
  return {
    boundingNodes: limiter === 'stencil' || limiter === 'none' ? neighbors : Math.min(NEAR_NODES, neighbors),
    bulgingNodes: BULGING_NODES,
    clamps: limiter !== 'none',
    peakSlack: limiter === 'smooth' || limiter === 'sharp' ? TUNING.peakSlack : 0,
    // Only plain advection keeps a jump a jump. Diffusion widens it, and a flux steepens it unaided.
    sharpening: limiter === 'sharp' && !flux && !diffusion ? TUNING.sharpening : 0,
    jumpOnset: TUNING.jumpOnset,
    jumpFull: TUNING.jumpFull,
  };
}

/** Refuses nearly all that `buildSystem` would for a problem with no velocity file, without its searches. */
export function checkEquation(problem: TransportProblem): void {
  const frame = new Frame(problem.domain, sidesForPaths(problem), problem.sphere ? 'sphere' : 'plane');
  chooseInterpolation(problem);
  chooseNodes(problem, frame);
  checkTerms(problem, frame.geographic);
  const isLand = landTestOf(frame, problem.solid, null);
  for (const release of problem.tracers.flatMap(({ releases }) => releases)) checkRelease(release, frame, isLand);
}

function settingOf(problem: TransportProblem, notice: (message: string) => void): Setting {
  const { velocity, solid, time, depth, sphere } = problem;
  const grid = velocity && 'record' in velocity ? velocity : null;
  const frame = new Frame(
    problem.domain,
    sidesForPaths(problem),
    sphere ? 'sphere' : grid?.geographic ? 'window' : 'plane',
  );
  const metresPerUnit = sphere ? (sphere * Math.PI) / 180 : (grid?.metresPerUnit ?? 1);
  const perMetre = frame.y.scale / metresPerUnit;
  const releases = problem.tracers.flatMap((tracer) => tracer.releases);
  // A mixing ratio may go on to the lines between land points. An amount that did so would be hidden in the results.
  const keepsToWater = solid !== undefined || problem.form === 'conservative' || releases.length > 0;
  const gridFlow = grid && new GridFlow(grid, frame, perMetre, problem.addedVelocity, keepsToWater);
  const flow =
    gridFlow ?? (velocity ? new FormulaFlow(scalePair(velocity as FormulaPair, 1 / metresPerUnit), frame) : null);
  const coast = gridFlow?.coast ?? null;
  checkTerms(problem, coast !== null || frame.geographic);
  const isLand = landTestOf(frame, solid, coast);
  for (const release of releases) checkRelease(release, frame, isLand);

  const shore = keepsToWater && (solid || coast) ? buildShore(frame, isLand, coast?.land.length ?? 0) : null;
  const lost = solid && findLostSolid(frame, solid, shore);
  if (lost) {
    notice(
      `domain.solid: near ${frame.describe(...lost)} it is too thin to be sure of stopping anything. Make it at least a 500th of the domain wide.`,
    );
  } else if (solid && !shore)
    notice('domain.solid: it is true nowhere in the domain. Check where it puts the obstacles.');
  const lengthUnit = frame.geographic ? perMetre : frame.y.scale;
  return {
    frame,
    duration: [time.start, time.end],
    timeSign: time.backward ? -1 : 1,
    flow,
    land: shore ?? coast,
    shore,
    isLand,
    isSolid: solid ? landTestOf(frame, solid, null) : null,
    lengthUnit,
    // Kilograms are spread over square metres, even where the axes are in kilometres.
    massUnit: (releases.length > 0 || depth !== 1 ? perMetre : lengthUnit) ** 2 / depth,
  };
}

export function buildSystem(problem: TransportProblem, notice: (message: string) => void): System {
  const setting = settingOf(problem, notice);
  // Following nodes solve few stencils, so cubics cost little. A channel may have no room for them.
  const hasRoom = setting.frame.isSphere && !setting.land && problem.nodes.motion !== 'fixed';
  const interpolation = chooseInterpolation(problem, hasRoom ? 3 : 2);
  const { frame, flow, duration } = setting;
  const splits = new Map<Formula, ReturnType<typeof splitDiffusion>>();
  const parts = problem.tracers.map((tracer, index) => {
    const { diffusion: given } = tracer;
    if (typeof given === 'object' && !splits.has(given)) splits.set(given, splitDiffusion(given, frame, duration));
    const split = typeof given === 'object' ? splits.get(given) : undefined;
    const [diffusion, share] = [typeof given === 'number' ? given : split?.greatest, split?.share ?? null];
    const rules = rulesOf(problem, tracer, frame);
    const isCoupled = problem.tracers.some(({ source }, k) =>
      source?.tracers.some((other) => k === index || other === index),
    );
    const forcing = findForcing(
      problem,
      setting,
      { tracer, rules, diffusion: diffusion ?? 0, diffusionShare: share, isCoupled },
      notice,
    );
    return { ...forcing, rules, diffusion, diffusionShare: share, isCoupled };
  });
  const nodes = chooseNodes(problem, frame, Math.min(...parts.map(({ finestSpacing }) => finestSpacing)));
  const { kernel, epsilon, degree, neighbors } = interpolation;
  const shape = epsilon === undefined ? 1 : epsilon / frame.y.scale;
  const shared: Shared = {
    ...setting,
    conservative: problem.form === 'conservative',
    // Under a flux no node can keep its value, so it gains nothing by moving.
    follows: !problem.tracers.some(({ flux }) => flux) && (!flow || nodes.motion === 'follow'),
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
    leastSpacing: nodes.minSpacing * frame.y.scale,
    settings: { nodes, interpolation },
  };
  const tracers = problem.tracers.map((tracer, index): Equation => {
    const { name, prefix, flux = null } = tracer;
    const { source, rules, diffusion } = parts[index];
    const isPulled = source?.uses('u') && diffusion && source.derivative('u').uses('u');
    return {
      ...shared,
      ...parts[index],
      ...{ index, name, prefix, flux },
      fluxSlopes: flux && { x: flux.x.derivative('u'), y: flux.y.derivative('u') },
      inflow: buildInflow(tracer, rules, frame),
      limiter: limiterOf(tracer, interpolation),
      // A front may be pulled by values far below those that matter otherwise.
      flat: isPulled ? 1e-3 * TUNING.faintestTail : FLAT,
      restoresMass: problem.conserveMass || rules.some((rule) => rule.flux),
    };
  });
  const keepsSums = shared.conservative && tracers.some(({ isCoupled }) => isCoupled);
  const reactions = tracers.map(({ reaction }) => reaction);
  return {
    ...shared,
    tracers,
    isRecorded: problem.time.recorded,
    invariants: keepsSums ? findInvariants(reactions, [frame.x.span, frame.y.span, duration]) : [],
  };
}
