import type { Triangulation } from '../../geometry/mesh/triangulation.js';
import { largest } from '../../numerics/arrays.js';
import type { Measures } from '../level.js';
import { type DegreeTuning, TUNING } from '../tuning.js';

/** The node options in the frame's units. */
export interface SpacingRules {
  readonly minSpacing: number;
  readonly maxSpacing: number;
  readonly max: number;
  readonly refine?: number;
  readonly coarsen?: number;
  readonly tolerance?: number;
}

/** Places that need nodes at these spacings, whatever the field shows there. */
export interface Focus {
  readonly points: Float64Array;
  readonly spacings: Float64Array;
}

/** What earlier visits taught about the number of nodes that target spacings lead to. */
export interface Forecast {
  /** The node count that graded spacings ask for, over that of ungraded ones. */
  readonly gradingCost: number;
  /** Actual node count over the count predicted from the target spacings. */
  readonly nodeCountRatio: number;
  /** The count predicted from the latest target spacings. */
  readonly expected: number;
}

/** Beyond this, the next attempt would leave no room for any feature. */
const MOST_GRADING_COST = 3;

export const FIRST_FORECAST: Forecast = { gradingCost: 1.3, nodeCountRatio: 1.15, expected: 0 };

/**
 * The spacing that each node should have. A smooth field's indicator eta falls as the square of the spacing h, so a
 * threshold asks for h sqrt(threshold / eta). If the budget does not allow that, eta h is made even instead, at the
 * lowest level that it does allow: the worst indicators go first, yet a jump cannot take every node. At a higher order
 * the error depends more on h and less on the curvature, and the spacings vary less.
 */
export function planSpacing(
  mesh: Triangulation,
  measures: Measures,
  errors: Float64Array,
  scale: number,
  rules: SpacingRules & DegreeTuning,
  forecast: Forecast,
  foci: readonly Focus[],
): { targetSpacing: Float64Array; forecast: Forecast } {
  const { spacings, areas } = measures;
  const threshold = rules.tolerance ?? (rules.refine ? rules.refine * largest(errors) : rules.threshold * scale);
  const finest = new Float64Array(mesh.count).fill(rules.maxSpacing);
  const evened = new Float64Array(mesh.count);
  for (let node = 0; node < mesh.count; node++) {
    if (errors[node] === 0) continue;
    const spacing = spacings[node];
    const asked = TUNING.safety * spacing * Math.sqrt(threshold / errors[node]);
    finest[node] = Math.max(rules.minSpacing, spacing / TUNING.mostShrinkage, asked);
    const flatness = (spacing * spacing * scale) / errors[node];
    evened[node] = rules.order === 3 ? Math.cbrt(flatness) : flatness ** (1 / rules.order);
  }

  const widest = widestSpacings(mesh, rules, foci);
  const wishAt = (node: number, level: number): number =>
    Math.min(widest[node], Math.max(finest[node], level * evened[node]));
  const stride = 1 + 2 * Math.floor(mesh.count / 4000);
  const wishedNodes = (level: number): number => {
    let sum = 0;
    for (let node = 0; node < mesh.count; node += stride)
      sum += areas[node] / Math.max(wishAt(node, level), spacings[node] / TUNING.mostShrinkage) ** 2;
    return sum * stride * TUNING.nodeDensity;
  };

  const target = (TUNING.plannedShare * rules.max) / forecast.nodeCountRatio;
  const targetSpacing = new Float64Array(mesh.count);
  let { gradingCost } = forecast;
  for (let attempt = 1; ; attempt++) {
    const level = lowestLevel(wishedNodes, target / gradingCost);
    for (let node = 0; node < mesh.count; node++) targetSpacing[node] = wishAt(node, level);
    grade(mesh, measures.lengths, rules.grading, targetSpacing);
    let expected = 0;
    for (let node = 0; node < mesh.count; node++) {
      // A fine node at the edge of a void has a large area, over most of which the spacing will have grown.
      expected +=
        (TUNING.nodeDensity * areas[node]) / Math.max(targetSpacing[node], spacings[node] / TUNING.mostShrinkage) ** 2;
    }
    gradingCost = Math.min(MOST_GRADING_COST, expected / wishedNodes(level));
    const onTarget = expected < 1.06 * target && (level === 0 || expected > 0.85 * target);
    if (onTarget || attempt === 4) return { targetSpacing, forecast: { ...forecast, gradingCost, expected } };
  }
}

function widestSpacings(
  mesh: Triangulation,
  { maxSpacing, grading }: SpacingRules & DegreeTuning,
  foci: readonly Focus[],
): Float64Array {
  const { chart } = mesh;
  const widest = new Float64Array(mesh.count).fill(maxSpacing);
  for (const { points, spacings } of foci) {
    const triangles = new Int32Array(points.length / 2);
    mesh.locateAll(points, triangles);
    for (let i = 0; i < triangles.length; i++) {
      chart.centreAt(points[2 * i], points[2 * i + 1]);
      for (let k = 0; k < 3; k++) {
        const node = mesh.corners[triangles[i] + k];
        chart.see(node);
        widest[node] = Math.min(widest[node], Math.max(spacings[i], grading * chart.lengthOf(chart.x, chart.y)));
      }
    }
  }
  return widest;
}

/** Learns from the ratio of actual to predicted nodes at the end of a visit. */
export function learn(forecast: Forecast, nodeCountRatio: number): Forecast {
  const seen = Math.max(0.8, Math.min(3, nodeCountRatio));
  return { ...forecast, nodeCountRatio: 0.7 * forecast.nodeCountRatio + 0.3 * seen };
}

function lowestLevel(nodesAt: (level: number) => number, allowed: number): number {
  if (nodesAt(0) <= allowed) return 0;
  let [low, high] = [1e-6, 10];
  for (let halving = 0; halving < 12; halving++) {
    const middle = Math.sqrt(low * high);
    if (nodesAt(middle) > allowed) low = middle;
    else high = middle;
  }
  return high;
}

/** Lowers each spacing to its neighbours' plus a share of the distance, so that stencils are never lopsided. */
function grade(
  { count, rings, ringStarts }: Triangulation,
  lengths: Float32Array,
  slope: number,
  targetSpacing: Float64Array,
): void {
  for (let sweep = 0; sweep < 3; sweep++) {
    for (let i = 0; i < count; i++) {
      const node = sweep === 1 ? count - 1 - i : i;
      let least = targetSpacing[node];
      for (let at = ringStarts[node], end = ringStarts[node + 1]; at < end; at++) {
        const allowed = targetSpacing[rings[at]] + slope * lengths[at];
        if (allowed < least) least = allowed;
      }
      targetSpacing[node] = least;
    }
  }
}
