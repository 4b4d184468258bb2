import type { KdTree } from '../geometry/kd-tree.js';
import { runToEnd, type Steps } from '../numerics/steps.js';
import { type Box, boxAround, pointAt, sequence, spread, squaredDistance } from './box.js';
import { buildCover, type Cell } from './partition/cover.js';
import { evaluatePatch, solvePatch } from './patch.js';
import { confined, kernelChange, type Problem } from './problem.js';
import { DenseSystem, stencilOn } from './system.js';

/** A slope between two sites is a spike if it would climb this many ranges of the data across the gap beside them. */
const SPIKE_CLIMB = 5;
/** Once data has shown a spike, its slopes are held to this many. */
const ALLOWED_CLIMB = 0.25;
/** Smoothing of STIFFNESS * (l / gap)^2 of the kernel's change over the gap spreads a difference over a length l. */
const STIFFNESS = 0.3;
const SITES_IN_CELL = 48;
const NEIGHBOURHOOD = 8;
const PROBES = 16;
/** A spike is confirmed if an exact fit leaves the data's range by this share of it. */
const OVERSHOOT = 0.4;
const MOST_TRIALS = 24;

/** Two sites that disagree, beside a gap. */
interface Conflict {
  readonly i: number;
  readonly j: number;
  readonly gap: number;
  readonly climb: number;
}

export interface Spikes {
  /** The problem's smoothing, raised just enough to stop them. */
  readonly smoothing: Float64Array;
  /** Whether one was seen to leave the data's range by far. */
  readonly confirmed: boolean;
}

/** About the radius of the largest empty ball in the part of the cell that lies within the bounds. */
function widestGap(problem: Problem, tree: KdTree, cell: Box, bounds: Box): number {
  const nearest = new Uint32Array(1);
  const square = new Float64Array(1);
  const low = cell.low.map((x: number, a: number): number => Math.max(x, bounds.low[a]));
  const high = cell.high.map((x: number, a: number): number => Math.min(x, bounds.high[a]));
  if (low.some((x: number, a: number): boolean => x > high[a])) return 0;
  let widest = 0;
  // A probe that is brought to the sphere counts only if it stays in the cell, which about half do.
  const inCell = (x: number, a: number): boolean => x >= cell.low[a] && x <= cell.high[a];
  for (let k = 0.5; k < (problem.sphere ? 2 : 1) * PROBES; k++) {
    // Multiples of a different irrational step along each axis fill the box evenly.
    const probe = low.map(
      (x: number, a: number): number => x + (high[a] - x) * ((k * 2 ** ((a + 1) / (low.length + 1))) % 1),
    );
    const place = confined(problem, probe);
    if (problem.sphere && !place.every(inCell)) continue;
    tree.nearest(place, 1, nearest, square);
    widest = Math.max(widest, square[0]);
  }
  return Math.sqrt(widest);
}

/** The largest difference between two sites' values, as a share of the column's range. */
function disagreement({ values, columns, ranges }: Problem, i: number, j: number): number {
  let largest = 0;
  for (let c = 0; c < columns; c++) {
    largest = Math.max(largest, Math.abs(values[i * columns + c] - values[j * columns + c]) / ranges[c]);
  }
  return largest;
}

/** A real slope goes on past the pair that shows it. A conflict between two measurements does not. */
function isConflict(problem: Problem, tree: KdTree, site: number, slope: number): boolean {
  const near = new Uint32Array(NEIGHBOURHOOD);
  const squares = new Float64Array(NEIGHBOURHOOD);
  const found = tree.nearest(problem.points, NEIGHBOURHOOD, near, squares, site * problem.dimension);
  let variation = 0;
  for (let k = 1; k < found; k++) variation = Math.max(variation, disagreement(problem, site, near[k]));
  return slope * Math.sqrt(squares[found - 1]) > SPIKE_CLIMB * variation;
}

/** Fits the sites around a conflict, and looks along its line on both sides. */
function overshoots(system: DenseSystem, tree: KdTree, bounds: Box, limits: Box, { i, j, gap }: Conflict): boolean {
  const { problem } = system;
  const { points, dimension, columns, count, ranges } = problem;
  const members = new Uint32Array(Math.min(count, SITES_IN_CELL + problem.basis.count));
  tree.nearest(points, members.length, members, new Float64Array(members.length), i * dimension);
  const stencil = stencilOn(problem, members);
  if (!stencil || !runToEnd(system.factor(stencil))) return false;
  const stretch = gap / Math.sqrt(squaredDistance(points, dimension, i, j));
  const probes = [0.1, -0.1, 0.2, -0.2, 0.4, -0.4, 0.8, -0.8].flatMap((share: number): number[] =>
    confined(
      problem,
      Array.from(pointAt(points, dimension, i), (x: number, a: number): number =>
        Math.min(bounds.high[a], Math.max(bounds.low[a], x + share * stretch * (points[j * dimension + a] - x))),
      ),
    ),
  );
  const patch = runToEnd(solvePatch(problem, system));
  return evaluatePatch(problem, patch, Float64Array.from(probes), sequence(probes.length / dimension)).some(
    (value: number, k: number): boolean =>
      Math.max(limits.low[k % columns] - value, value - limits.high[k % columns]) > OVERSHOOT * ranges[k % columns],
  );
}

/** Whether neighbours agree clearly better than strangers do. In pure noise no point is more wrong than another. */
export function hasStructure(problem: Problem, tree: KdTree): boolean {
  const sample = spread(problem.count, 400);
  const near = new Uint32Array(2);
  const squares = new Float64Array(2);
  let [neighbours, strangers] = [0, 0];
  for (const [k, site] of sample.entries()) {
    tree.nearest(problem.points, 2, near, squares, site * problem.dimension);
    neighbours += disagreement(problem, site, near[1]);
    strangers += disagreement(problem, site, sample[(k + Math.round(0.382 * sample.length)) % sample.length]);
  }
  return neighbours < 0.7 * strangers;
}

/** Two close sites that disagree force a steep slope, which a smooth kernel carries on across the gap beside them. */
export function* findSpikes(problem: Problem, tree: KdTree): Steps<Spikes | undefined> {
  const { points, dimension, kernel, epsilon } = problem;
  const bounds = boxAround(points, dimension);
  const [, cells] = buildCover(points, dimension, ({ inside }: Cell): boolean => inside.length > SITES_IN_CELL);
  const smoothing = problem.smoothing.slice();
  const conflicts: Conflict[] = [];
  for (const { box, inside, patch } of cells) {
    yield patch / cells.length;
    if (inside.length < 2) continue;
    const gap = widestGap(problem, tree, box, bounds);
    const stiffness = STIFFNESS * kernelChange(kernel, epsilon * gap);
    let worst: Conflict | undefined;
    for (let a = 1; a < inside.length; a++) {
      for (let b = 0; b < a; b++) {
        const i = inside[a];
        const j = inside[b];
        const difference = disagreement(problem, i, j);
        const closeness = squaredDistance(points, dimension, i, j) / gap ** 2;

        const needed = stiffness * (Math.min(1, difference / ALLOWED_CLIMB) ** 2 - closeness);
        if (!(needed > 0)) continue;
        smoothing[i] = Math.max(smoothing[i], needed);
        smoothing[j] = Math.max(smoothing[j], needed);
        const climb = difference / Math.sqrt(closeness);
        if (climb > (worst?.climb ?? SPIKE_CLIMB) && isConflict(problem, tree, i, climb / gap))
          worst = { i, j, gap, climb };
      }
    }
    if (worst) conflicts.push(worst);
  }
  if (conflicts.length === 0) return undefined;
  const system = new DenseSystem(problem);
  const limits = boxAround(problem.values, problem.columns);
  const trials = conflicts.sort((a: Conflict, b: Conflict): number => b.climb - a.climb).slice(0, MOST_TRIALS);
  return {
    smoothing,
    confirmed: trials.some((trial: Conflict): boolean => overshoots(system, tree, bounds, limits, trial)),
  };
}
