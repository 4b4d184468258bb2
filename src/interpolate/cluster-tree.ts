import { boxAround, longestAxis, middle, sequence, splitAt, squaredDistance } from './box.js';

/** A cluster is stood for by one site once its radius is below this fraction of its distance. */
const OPENING_RATIO = 0.35;
/** The two sites of a pair are equally near its middle. If rounding chose, the fit would change with the origin. */
const CLEARLY_NEARER = 0.999;

/** Node numbers by ascending key. */
class NodeHeap {
  private readonly nodes: number[] = [];
  private readonly keys: number[] = [];

  get size(): number {
    return this.nodes.length;
  }

  push(node: number, key: number): void {
    let at = this.nodes.length;
    for (; at > 0 && this.keys[(at - 1) >> 1] > key; at = (at - 1) >> 1) this.move((at - 1) >> 1, at);
    this.nodes[at] = node;
    this.keys[at] = key;
  }

  pop(): number {
    const { nodes, keys } = this;
    const top = nodes[0];
    const last = nodes.length - 1;
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      this.move(child, at);
      at = child;
    }
    this.move(last, at);
    nodes.pop();
    keys.pop();
    return top;
  }

  private move(from: number, to: number): void {
    this.nodes[to] = this.nodes[from];
    this.keys[to] = this.keys[from];
  }
}

/**
 * Nested balls of sites, for seeing the data at all scales at once. The nearest sites to a gap often lie along one
 * track, and a fit to them alone shoots off across it. A sample that thins out with distance reaches the far side.
 */
export class ClusterTree {
  /** The site at the centre of each ball. Node i has the children i + 1 and second[i], or is a single site. */
  private readonly centre: Uint32Array;
  private readonly radius: Float64Array;
  private readonly second: Uint32Array;
  private readonly taken: Uint8Array;
  private nodes = 0;

  constructor(
    private readonly points: Float64Array,
    private readonly dimension: number,
  ) {
    const count = points.length / dimension;
    this.centre = new Uint32Array(2 * count);
    this.radius = new Float64Array(2 * count);
    this.second = new Uint32Array(2 * count);
    this.taken = new Uint8Array(count);
    this.build(sequence(count));
  }

  /** `members`, then sites around `point` that grow sparser with distance, up to `size` in all. */
  surround(members: Uint32Array, point: ArrayLike<number>, size: number): Uint32Array {
    const { centre, radius, second, taken } = this;
    const found = new Uint32Array(Math.max(size, members.length));
    found.set(members);
    for (const site of members) taken[site] = 1;
    let count = members.length;
    const heap = new NodeHeap();
    const enter = (node: number): void => heap.push(node, this.distance(point, centre[node]) - radius[node]);
    enter(0);
    while (count < size && heap.size > 0) {
      const node = heap.pop();
      if (radius[node] > OPENING_RATIO * this.distance(point, centre[node])) {
        enter(node + 1);
        enter(second[node]);
      } else if (!taken[centre[node]]) found[count++] = centre[node];
    }
    for (const site of members) taken[site] = 0;
    return found.slice(0, count);
  }

  /** The centres of `count` balls of about equal radius that hold all the sites, or all the sites if they are fewer. */
  sample(count: number): Uint32Array {
    const heap = new NodeHeap();
    const enter = (node: number): void => heap.push(node, -this.radius[node]);
    enter(0);
    while (heap.size < Math.min(count, this.taken.length)) {
      const node = heap.pop();
      enter(node + 1);
      enter(this.second[node]);
    }
    return new Uint32Array(heap.size).map((): number => this.centre[heap.pop()]);
  }

  private distance(point: ArrayLike<number>, site: number): number {
    let sum = 0;
    for (let a = 0; a < this.dimension; a++) sum += (this.points[site * this.dimension + a] - point[a]) ** 2;
    return Math.sqrt(sum);
  }

  private build(members: Uint32Array): number {
    const { points, dimension } = this;
    const node = this.nodes++;
    this.centre[node] = members[0];
    if (members.length === 1) return node;

    const box = boxAround(points, dimension, members);
    const mid = middle(box);
    let nearest = Infinity;
    for (let i = 0; i < members.length; i++) {
      const distance = this.distance(mid, members[i]);
      if (distance >= CLEARLY_NEARER * nearest) continue;
      nearest = distance;
      this.centre[node] = members[i];
    }
    let farthest = 0;
    for (let i = 0; i < members.length; i++) {
      farthest = Math.max(farthest, squaredDistance(points, dimension, this.centre[node], members[i]));
    }
    this.radius[node] = Math.sqrt(farthest);

    const axis = longestAxis(box);
    // The middle of two adjacent floats may round down to the lower, which would leave one side empty.
    const below = splitAt(points, dimension, members, axis, mid[axis] > box.low[axis] ? mid[axis] : box.high[axis]);
    this.build(members.subarray(0, below));
    this.second[node] = this.build(members.subarray(below));
    return node;
  }
}
