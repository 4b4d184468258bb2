import type { Diffusion, TracerModel } from '../../backend/transport/types.js';
import { RunError } from '../../errors.js';
import type { Formula } from '../../formula/formula.js';
import { productOf } from '../../formula/parse.js';
import type { Interval } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import type { Frame } from '../../geometry/surface/frame.js';
import { evenSample, indicesWhere, largest, quantile } from '../../numerics/arrays.js';
import { heatSeries, meanHeatSeries } from '../../numerics/heat-series.js';
import { between, STRIDES } from '../forcing/survey.js';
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

/** A formula's greatest value in a run, and the formula as a share of that. */
export function splitDiffusion(
  formula: Formula,
  frame: Frame,
  duration: Interval,
): { greatest: number; share: Formula } {
  const spans = [frame.x.span, frame.y.span, duration];
  const count = 2 ** 14;
  const [x, y, t] = spans.map((span, k) =>
    Float64Array.from({ length: count }, (_, i) => between(...span, (i * STRIDES[k]) % 1)),
  );
  formula.evaluate({ x, y, t, u: 0 }, x, count);
  const greatest = largest(x.filter((value) => value > 0 && value < Infinity));
  // One that shows nowhere may still act between the samples, and any unit serves it.
  return { greatest: greatest || 1, share: productOf(formula, 1 / (greatest || 1)) };
}

/** The greatest share of a varying diffusion that each node has at these times. */
export function diffusionShares(
  model: TracerModel,
  { mesh, areas }: Level,
  times: readonly number[],
): Float64Array | undefined {
  const { diffusionShare, frame, timeSign } = model;
  if (!diffusionShare) return undefined;
  const [x, y] = frame.toUserColumns(mesh.points);
  const [most, shares] = [new Float64Array(mesh.count), new Float64Array(mesh.count)];
  for (const t of diffusionShare.uses('t') ? times : times.slice(0, 1)) {
    diffusionShare.evaluate({ x, y, t, u: 0 }, shares, mesh.count);
    const bad = shares.findIndex((share, node) => areas[node] > 0 && !(share > -1e-9 && share < Infinity));
    if (bad >= 0) {
      const where = `${frame.describe(mesh.points[2 * bad], mesh.points[2 * bad + 1])}, t = ${timeSign * t}`;
      throw new RunError(
        `${diffusionShare.place} is negative or has no value at ${where}. Bound it, as in max(0, ...).`,
      );
    }
    for (let node = 0; node < mesh.count; node++) if (shares[node] > most[node]) most[node] = shares[node];
  }
  return most;
}

/** The bound on the Laplacian's eigenvalues. */
export function spectralRadiusOf(
  { spacings, neighbours: { rings, ringStarts } }: Level,
  shares?: Float64Array,
): number {
  const finest = shares
    ? spacings.map((spacing, node) => {
        let share = Math.max(1e-12, shares[node]);
        for (let at = ringStarts[node]; at < ringStarts[node + 1]; at++) share = Math.max(share, shares[rings[at]]);
        return spacing / Math.sqrt(share);
      })
    : spacings;
  const edge = TUNING.edgePerSpacing * rangeOf(finest)[0];
  return (TUNING.spectralMargin * REGULAR_RADIUS) / (edge * edge);
}

/** Diffusion by eps over a stretch of time, in the frame's units. */
export function planDiffusion(
  { laplacianStencil, diffusionShare }: TracerModel,
  level: Level,
  diffusivity: number,
  [time, duration]: readonly [middle: number, duration: number],
  spectralRadius: number,
): Diffusion {
  const [spread, explicit] = [diffusivity * duration, laplacianStencil !== null];
  const explicitSteps = explicit ? Math.ceil(spread / (TUNING.explicitLimit * rangeOf(level.spacings)[0] ** 2)) : 0;
  if (explicitSteps > MOST_EXPLICIT_STEPS) {
    throw new RunError(
      `diffusionForm "laplacian" would need ${explicitSteps} explicit steps within one step to stay stable. ` +
        'Use the default form, "average", or a larger nodes.minSpacing.',
    );
  }
  const bounded = explicit || diffusionShare ? spread : Math.min(LEVELLING_SPREAD, spread);
  const z = (bounded * spectralRadius) / 2;
  return {
    spread: bounded,
    time,
    spectralRadius,
    half: heatSeries(z / 2, TUNING.seriesTolerance),
    whole: heatSeries(z, TUNING.seriesTolerance),
    mean: meanHeatSeries(z, TUNING.defectTolerance),
    explicitSteps,
  };
}

/** The eps tau in which the field's narrow features widen by about their own width, so that they need other nodes. */
export function longestSpread({ spacings, indicators, scale }: Level, shares?: Float64Array): number {
  const curved = evenSample(
    indicesWhere(spacings.length, (node) => Math.abs(indicators[node]) > 0),
    PROBES,
  );
  if (curved.length === 0) return Infinity;
  const squaredWidths = Float64Array.from(
    curved,
    (node) => (spacings[node] ** 2 * Math.max(4, (0.25 * scale) / Math.abs(indicators[node]))) / (shares?.[node] ?? 1),
  );
  return quantile(squaredWidths, SHARPEST_SHARE) / 4;
}
