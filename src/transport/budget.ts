import { probeIndices } from '../backend/transport/probes.js';
import { FLAT, type Model } from '../backend/transport/types.js';
import { gatherPoints } from '../geometry/triangulation.js';
import { indicesWhere } from './advection.js';
import type { Level } from './level.js';
import { integrate, weightsOf } from './mass.js';
import { velocityAt } from './passage.js';
import { type Crossing, trafficOver } from './rim-flux.js';

/** What one step adds to each term of the mass budget, in the frame's units. */
export interface Exchange {
  readonly inflow: number;
  readonly outflow: number;
  readonly sources: number;
  readonly dilation: number;
  /** The part of the first two that crossed walls. */
  readonly throughWalls: number;
}

/** No divergence holds along a path for longer than it takes to change an area by this many factors of e. */
const MOST_GROWTH = 4;

export async function exchangeOver(step: Crossing): Promise<Exchange> {
  const { model, before, after, from, to } = step;
  const sources = model.source ? integrate(weightsOf(model.frame, after), after.gains) : 0;
  const dilation = (growth(model, before, from, to - from) - growth(model, after, to, from - to)) / 2;
  const [inflow, outflow, throughWalls] = await trafficOver(step);
  return { inflow, outflow, sources, dilation, throughWalls };
}

/** One step's last level is the next one's first. */
const knownDivergences = new WeakMap<Level, { time: number; nodes: Int32Array; divergences: Float64Array }>();

/** The mass that a level would gain if each parcel kept its divergence. A few probes spare the work if there is none. */
function growth(model: Model, level: Level, time: number, duration: number): number {
  if (!model.flow) return 0;
  const { mesh, values, scale } = level;
  const probed = divergenceAt(model, gatherPoints(mesh.points, probeIndices(mesh.count)), time);
  if (probed.every((divergence) => Math.abs(divergence * duration) < 1e-7)) return 0;
  let known = knownDivergences.get(level);
  if (known?.time !== time) {
    const nodes = indicesWhere(mesh.count, (node) => Math.abs(values[node]) > FLAT * scale);
    known = { time, nodes, divergences: divergenceAt(model, gatherPoints(mesh.points, nodes), time) };
    knownDivergences.set(level, known);
  }
  const { nodes, divergences } = known;
  const weights = weightsOf(model.frame, level);
  let gain = 0;
  for (let i = 0; i < nodes.length; i++)
    gain += weights[nodes[i]] * values[nodes[i]] * Math.expm1(Math.min(MOST_GROWTH, divergences[i] * duration));
  return gain;
}

function divergenceAt(model: Model, points: Float64Array, time: number): Float64Array {
  const { frame } = model;
  const divergences = new Float64Array(points.length / 2);
  for (const [offset, { half }] of [frame.x, frame.y].entries()) {
    const [behind, ahead] = [-1e-6, 1e-6].map((shift) => {
      const moved = points.slice();
      for (let i = offset; i < moved.length; i += 2) moved[i] = Math.max(-half, Math.min(half, moved[i] + shift));
      return { points: moved, velocity: velocityAt(model, moved, time) };
    });
    for (let i = 0, at = offset; i < divergences.length; i++, at += 2) {
      const narrowing = offset === 1 ? frame.widthAt(ahead.points[at]) / frame.widthAt(behind.points[at]) : 1;
      divergences[i] += (narrowing * ahead.velocity[at] - behind.velocity[at]) / (ahead.points[at] - behind.points[at]);
    }
  }
  return divergences;
}
