import type { Diffusion } from '../../backend/transport/types.js';
import { RunError } from '../../errors.js';
import { rangeOf } from '../../geometry/range.js';
import { evenSample, indicesWhere, quantile } from '../../numerics/arrays.js';
import { heatSeries, meanHeatSeries } from '../../numerics/heat-series.js';
import type { Level } from '../level.js';
import { TUNING } from '../tuning.js';

/** Gershgorin's bound for a regular mesh, in inverse squares of its edge. */
const REGULAR_RADIUS = 8;
/** This much eps tau levels any field on a domain whose longer side is 1. */
const LEVELLING_SPREAD = 10;
const MOST_EXPLICIT_STEPS = 10_000;
const PROBES = 256;
/** The share of the nodes that may see a narrower feature than the one that sets the step. */
const SHARPEST_SHARE = 0.1;

/** The bound on the Laplacian's eigenvalues, on a mesh that will be stretched by this factor. */
export function spectralRadiusOf({ spacings }: Level, stretch: number): number {
  const edge = TUNING.edgePerSpacing * rangeOf(spacings)[0];
  return (TUNING.spectralMargin * REGULAR_RADIUS * (stretch ** 2 + stretch ** -2)) / (2 * edge * edge);
}

/** Diffusion by `spread` = eps tau. */
export function planDiffusion(level: Level, spread: number, spectralRadius: number, explicit: boolean): Diffusion {
  const explicitSteps = explicit ? Math.ceil(spread / (TUNING.explicitLimit * rangeOf(level.spacings)[0] ** 2)) : 0;
  if (explicitSteps > MOST_EXPLICIT_STEPS) {
    throw new RunError(
      `diffusionForm "laplacian" would need ${explicitSteps} explicit steps within one step to stay stable. ` +
        'Use the default form, "average", or a larger nodes.minSpacing.',
    );
  }
  const bounded = explicit ? spread : Math.min(LEVELLING_SPREAD, spread);
  const z = (bounded * spectralRadius) / 2;
  return {
    spread: bounded,
    spectralRadius,
    half: heatSeries(z / 2, TUNING.seriesTolerance),
    whole: heatSeries(z, TUNING.seriesTolerance),
    mean: meanHeatSeries(z, TUNING.defectTolerance),
    explicitSteps,
  };
}

/** The eps tau in which the field's narrow features widen by about their own width, so that they need other nodes. */
export function longestSpread({ spacings, indicators, scale }: Level): number {
  const curved = evenSample(
    indicesWhere(spacings.length, (node) => Math.abs(indicators[node]) > 0),
    PROBES,
  );
  if (curved.length === 0) return Infinity;
  const squaredWidths = Float64Array.from(
    curved,
    (node) => spacings[node] ** 2 * Math.max(4, (0.25 * scale) / Math.abs(indicators[node])),
  );
  return quantile(squaredWidths, SHARPEST_SHARE) / 4;
}
