import { KdTree } from '../geometry/kd-tree.js';
import { type Box, boxAround, diagonal, middle, pointAt, sequence, squaredDistance } from './box.js';

/** A cluster this much smaller than the gap around it is one site to a kernel system in f64. */
const ISOLATION = 1e-4;
const LARGEST_CLUSTER = 16;
const MOST_COMPARISONS = 32;

/** For each point, the first point with the very same coordinates. */
export function firstEqual(points: Float64Array, dimension: number): Uint32Array {
  const count = points.length / dimension;
  const words = new Uint32Array(points.buffer, points.byteOffset, points.length * 2);
  const mask = 2 ** Math.ceil(Math.log2(2 * count + 1)) - 1;
  const slots = new Int32Array(mask + 1).fill(-1);
  const first = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    let hash = 0;
    for (let w = 2 * dimension * i; w < 2 * dimension * (i + 1); w++) {
      // Zero has two bit patterns.
      hash = Math.imul(hash ^ (points[w >> 1] === 0 ? 0 : words[w]), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    let slot = hash & mask;
    while (slots[slot] >= 0 && squaredDistance(points, dimension, slots[slot], i) > 0) slot = (slot + 1) & mask;
    if (slots[slot] < 0) slots[slot] = i;
    first[i] = slots[slot];
  }
  return first;
}

/** Sorts along a direction that no grid or track follows. Each key is a whole number: position * count + index. */
function sweepKeys(points: Float64Array, dimension: number, box: Box, step: number): Float64Array {
  const count = points.length / dimension;
  const origin = middle(box);
  const radius = diagonal(box) / 2;
  const direction = origin.map((_: number, a: number): number => Math.cos(1 + 2.4 * a));
  const length = Math.hypot(...direction);
  const keys = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    let position = 0;
    for (let a = 0; a < dimension; a++) position += (points[i * dimension + a] - origin[a]) * direction[a];
    keys[i] = Math.floor((position / length + 2 * radius) / step) * count + i;
  }
  return keys.sort();
}

/** Every point that has another within `distance`, and perhaps a few more. Far cheaper than a search for each. */
function crowdedPoints(points: Float64Array, dimension: number, box: Box, distance: number): number[] {
  const count = points.length / dimension;
  const step = Math.max(distance, 1e-6 * diagonal(box));
  const keys = sweepKeys(points, dimension, box, step);
  const crowded = new Uint8Array(count);
  for (let k = 0; k < count; k++) {
    const position = Math.floor(keys[k] / count);
    const i = keys[k] - position * count;
    for (let next = k + 1; next < count && keys[next] < (position + 2) * count; next++) {
      const j = keys[next] % count;
      if (squaredDistance(points, dimension, i, j) <= distance ** 2) crowded[i] = crowded[j] = 1;
      if (next - k < MOST_COMPARISONS) continue;
      crowded[i] = 1;
      break;
    }
  }
  const found: number[] = [];
  for (let i = 0; i < count; i++) if (crowded[i]) found.push(i);
  return found;
}

/** The largest run of nearest neighbours that is tiny beside the distance to the next one. */
function isolatedCluster(tree: KdTree, point: Float64Array, reach: number): Uint32Array {
  const indices = new Uint32Array(LARGEST_CLUSTER + 1);
  const squares = new Float64Array(LARGEST_CLUSTER + 1);
  let size = tree.nearest(point, indices.length, indices, squares) - 1;
  while (size > 1 && squares[size - 1] > Math.min(ISOLATION ** 2 * squares[size], reach ** 2)) size--;
  return indices.subarray(0, size);
}

/** For each of these distinct points, the point that leads its group; a leader leads itself. */
export function groupClosePoints(points: Float64Array, dimension: number, distance: number | 'auto'): Uint32Array {
  const count = points.length / dimension;
  const leader = sequence(count);
  if (distance === 0 || count < 2) return leader;
  const box = boxAround(points, dimension);
  const reach = distance === 'auto' ? 1e-6 * diagonal(box) : distance;
  const crowded = crowdedPoints(points, dimension, box, reach);
  if (crowded.length === 0) return leader;

  const tree = new KdTree(points, dimension);
  const grouped = new Uint8Array(count);
  for (const i of crowded) {
    if (grouped[i]) continue;
    const point = pointAt(points, dimension, i);
    // Groups are balls about their leader, never chains, or a dense track would shrink to one site.
    const group = distance === 'auto' ? isolatedCluster(tree, point, reach) : tree.within(point, reach);
    if (group.length < 2) continue;
    for (const j of group) {
      if (!grouped[j]) leader[j] = i;
      grouped[j] = 1;
    }
  }
  return leader;
}
