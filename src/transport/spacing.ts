import type { Triangulation } from '../geometry/triangulation.js';
import type { Measures } from './level.js';

/** The node options in the frame's units. */
export interface SpacingRules {
  readonly minSpacing: number;
  readonly maxSpacing: number;
  readonly max: number;
  readonly refine?: number;
  readonly coarsen?: number;
  readonly tolerance?: number;
  /** How fast the spacing may grow with distance. */
  readonly grading: number;
}

/** What earlier steps taught about the number of nodes that a wish for spacings leads to. */
export interface Forecast {
  /** Nodes after grading, for each one wished before it. */
  readonly gradingCost: number;
  /** Nodes got, for each one expected. */
  readonly surplus: number;
  readonly expected: number;
}

export const FIRST_FORECAST: Forecast = { gradingCost: 1.3, surplus: 1.15, expected: 0 };

/** Nodes in an area of d^2 when no circumradius exceeds d. */
export const NODE_DENSITY = 0.65;
/** The share of the budget to plan for. The rest is room for the next step's surprises. */
const PLANNED_SHARE = 0.92;
/** With no threshold given, an indicator below this share of the field's scale asks for no more nodes. */
const GOOD_ENOUGH = 2e-5;
/** A jump looks the same at every spacing, so its indicator says only that finer is better. */
const MOST_SHRINKAGE = 4;
/** Nodes are asked to be this much closer than the threshold needs, so that most of them stay below it. */
const SAFETY = 0.8;

/**
 * The spacing that each node should have. A smooth field's indicator eta falls as the square of the spacing h, so a
 * threshold asks for h sqrt(threshold / eta). If the budget does not allow that, eta h is made even instead, at the
 * lowest level that it does allow: the worst indicators go first, yet a jump cannot take every node.
 */
export function planSpacing(
  mesh: Triangulation,
  measures: Measures,
  errors: Float64Array,
  scale: number,
  rules: SpacingRules,
  forecast: Forecast,
): { wanted: Float64Array; forecast: Forecast } {
  const { spacings, areas } = measures;
  const threshold = rules.tolerance ?? (rules.refine ? rules.refine * largest(errors) : GOOD_ENOUGH * scale);
  const finest = new Float64Array(mesh.count).fill(rules.maxSpacing);
  const evened = new Float64Array(mesh.count);
  for (let node = 0; node < mesh.count; node++) {
    if (errors[node] === 0) continue;
    const spacing = spacings[node];
    const asked = SAFETY * spacing * Math.sqrt(threshold / errors[node]);
    finest[node] = Math.max(rules.minSpacing, spacing / MOST_SHRINKAGE, asked);
    evened[node] = Math.cbrt((spacing * spacing * scale) / errors[node]);
  }

  const wishAt = (node: number, level: number): number =>
    Math.min(rules.maxSpacing, Math.max(finest[node], level * evened[node]));
  const stride = 1 + 2 * Math.floor(mesh.count / 4000);
  const wishedNodes = (level: number): number => {
    let sum = 0;
    for (let node = 0; node < mesh.count; node += stride) sum += areas[node] / wishAt(node, level) ** 2;
    return sum * stride * NODE_DENSITY;
  };

  const target = (PLANNED_SHARE * rules.max) / forecast.surplus;
  const wanted = new Float64Array(mesh.count);
  let { gradingCost } = forecast;
  for (let attempt = 1; ; attempt++) {
    const level = lowestLevel(wishedNodes, target / gradingCost);
    for (let node = 0; node < mesh.count; node++) wanted[node] = wishAt(node, level);
    grade(mesh, measures.lengths, rules.grading, wanted);
    let expected = 0;
    for (let node = 0; node < mesh.count; node++) expected += (NODE_DENSITY * areas[node]) / wanted[node] ** 2;
    gradingCost = expected / wishedNodes(level);
    const onTarget = expected < 1.06 * target && (level === 0 || expected > 0.85 * target);
    if (onTarget || attempt === 4) return { wanted, forecast: { ...forecast, gradingCost, expected } };
  }
}

/** Learns from the nodes that a step ended with, for each one expected. */
export function learn(forecast: Forecast, surplus: number): Forecast {
  const seen = Math.max(0.8, Math.min(3, surplus));
  return { ...forecast, surplus: 0.7 * forecast.surplus + 0.3 * seen };
}

export function largest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > most) most = Math.abs(values[i]);
  return most;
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
  wanted: Float64Array,
): void {
  for (let sweep = 0; sweep < 3; sweep++) {
    for (let i = 0; i < count; i++) {
      const node = sweep === 1 ? count - 1 - i : i;
      let least = wanted[node];
      for (let at = ringStarts[node], end = ringStarts[node + 1]; at < end; at++) {
        const allowed = wanted[rings[at]] + slope * lengths[at];
        if (allowed < least) least = allowed;
      }
      wanted[node] = least;
    }
  }
}
