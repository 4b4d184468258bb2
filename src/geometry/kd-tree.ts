export const LEAF_SIZE = 8;

/**
 * A k-d tree in flat arrays, for any dimension. Node 1 is the root, node i has children 2i and 2i + 1, and nodes from
 * `leafCount` on are leaves. Every leaf but the last is full. Each node keeps the tight box of its points, so a query
 * far from the data, or between survey lines, prunes as well as one among the points.
 */
export class KdTree {
  readonly count: number;
  readonly dimension: number;
  readonly leafCount: number;
  /** The first node of the deepest level, which is the leftmost leaf. */
  readonly firstLeaf: number;
  /** A copy of the points, leaf after leaf. A position in this order is called a slot. */
  readonly points: Float64Array;
  /** The original index of the point in each slot. */
  readonly order: Uint32Array;
  /** For each node, the lower corner and then the upper corner. */
  readonly boxes: Float64Array;
  /** For each inner node, the axis that it divides and where. */
  readonly axes: Uint32Array;
  readonly splits: Float64Array;
  private readonly stack = new Int32Array(64);

  /** The coordinates must be finite. */
  constructor(points: ArrayLike<number>, dimension: number) {
    this.count = points.length / dimension;
    this.dimension = dimension;
    this.leafCount = Math.max(1, Math.ceil(this.count / LEAF_SIZE));
    this.firstLeaf = 2 ** (32 - Math.clz32(this.leafCount - 1));
    this.points = new Float64Array(points);
    this.order = new Uint32Array(this.count);
    for (let i = 0; i < this.count; i++) this.order[i] = i;
    this.boxes = new Float64Array(4 * this.leafCount * dimension);
    this.axes = new Uint32Array(this.leafCount);
    this.splits = new Float64Array(this.leafCount);
    this.build(1, 0, this.count);
  }

  /**
   * Finds the k points nearest to the query that starts at `query[start]`, nearest first, and returns how many there
   * are. Of equally distant points the one in the lower slot comes first.
   */
  nearest(
    query: ArrayLike<number>,
    k: number,
    indices: Int32Array | Uint32Array,
    squaredDistances: Float64Array,
    start = 0,
  ): number {
    const { stack, leafCount } = this;
    let found = 0;
    let reach = Infinity;
    stack[0] = 1;
    for (let top = k > 0 ? 1 : 0; top > 0; ) {
      let node = stack[--top];
      if (this.boxDistance(node, query, start) > reach) continue;
      while (node < leafCount) {
        node = 2 * node + (query[start + this.axes[node]] < this.splits[node] ? 0 : 1);
        stack[top++] = node ^ 1;
      }
      const first = this.firstSlot(node);
      for (let slot = first, end = Math.min(first + LEAF_SIZE, this.count); slot < end; slot++) {
        const distance = this.slotDistance(slot, query, start);
        if (distance > reach || (distance === reach && found === k && slot > indices[k - 1])) continue;
        insert(indices, squaredDistances, found < k ? found++ : k - 1, slot, distance);
        if (found === k) reach = squaredDistances[k - 1];
      }
    }
    for (let i = 0; i < found; i++) indices[i] = this.order[indices[i]];
    return found;
  }

  /** Replaces the content of `out` by the points no farther than `radius` from the query, in no particular order. */
  within(query: ArrayLike<number>, radius: number, out: number[] = [], start = 0): number[] {
    const { stack } = this;
    const reach = radius * radius;
    let found = 0;
    stack[0] = 1;
    for (let top = 1; top > 0; ) {
      const node = stack[--top];
      if (this.boxDistance(node, query, start) > reach) continue;
      if (node < this.leafCount) {
        stack[top++] = 2 * node + 1;
        stack[top++] = 2 * node;
        continue;
      }
      const first = this.firstSlot(node);
      for (let slot = first, end = Math.min(first + LEAF_SIZE, this.count); slot < end; slot++) {
        if (this.slotDistance(slot, query, start) <= reach) out[found++] = this.order[slot];
      }
    }
    out.length = found;
    return out;
  }

  /** The first slot under a node. */
  private firstSlot(node: number): number {
    let leaf = node;
    while (leaf < this.leafCount) leaf *= 2;
    return LEAF_SIZE * (leaf - this.firstLeaf + (leaf < this.firstLeaf ? this.leafCount : 0));
  }

  private slotDistance(slot: number, query: ArrayLike<number>, start: number): number {
    const { dimension, points } = this;
    let sum = 0;
    for (let a = 0; a < dimension; a++) {
      const offset = points[slot * dimension + a] - query[start + a];
      sum += offset * offset;
    }
    return sum;
  }

  private boxDistance(node: number, query: ArrayLike<number>, start: number): number {
    const { dimension, boxes } = this;
    let sum = 0;
    for (let a = 0, at = 2 * node * dimension; a < dimension; a++, at++) {
      const below = boxes[at] - query[start + a];
      const above = query[start + a] - boxes[at + dimension];
      if (below > 0) sum += below * below;
      else if (above > 0) sum += above * above;
    }
    return sum;
  }

  private build(node: number, from: number, to: number): void {
    const axis = this.measure(node, from, to);
    if (node >= this.leafCount) return;
    const middle = this.firstSlot(2 * node + 1);
    this.partition(axis, from, to - 1, middle);
    this.axes[node] = axis;
    this.splits[node] = this.points[middle * this.dimension + axis];
    this.build(2 * node, from, middle);
    this.build(2 * node + 1, middle, to);
  }

  /** Stores the box of a node and returns its longest axis. */
  private measure(node: number, from: number, to: number): number {
    const { dimension, points, boxes } = this;
    let longest = 0;
    let length = 0;
    for (let a = 0; a < dimension; a++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = from * dimension + a; i < to * dimension; i += dimension) {
        if (points[i] < low) low = points[i];
        if (points[i] > high) high = points[i];
      }
      boxes[2 * node * dimension + a] = low;
      boxes[(2 * node + 1) * dimension + a] = high;
      if (high - low > length) {
        longest = a;
        length = high - low;
      }
    }
    return longest;
  }

  /** Quickselect: puts in slot `rank` the point that belongs there when the slots are sorted along an axis. */
  private partition(axis: number, first: number, last: number, rank: number): void {
    const { dimension, points } = this;
    let left = first;
    let right = last;
    for (let seed = rank; left < right; ) {
      // A scrambled choice keeps sorted and gridded input from being a worst case.
      seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
      const pivot = points[(left + ((seed >>> 4) % (right - left + 1))) * dimension + axis];
      let i = left;
      let j = right;
      while (i <= j) {
        while (points[i * dimension + axis] < pivot) i++;
        while (points[j * dimension + axis] > pivot) j--;
        if (i <= j) this.swap(i++, j--);
      }
      if (j < rank) left = i;
      if (rank < i) right = j;
    }
  }

  private swap(i: number, j: number): void {
    const { dimension, points, order } = this;
    const index = order[i];
    order[i] = order[j];
    order[j] = index;
    for (let a = 0; a < dimension; a++) {
      const coordinate = points[i * dimension + a];
      points[i * dimension + a] = points[j * dimension + a];
      points[j * dimension + a] = coordinate;
    }
  }
}

/** Puts a candidate into a sorted list, whose entry `last` is free. */
function insert(slots: Int32Array | Uint32Array, distances: Float64Array, last: number, slot: number, d: number): void {
  let i = last;
  for (; i > 0 && (distances[i - 1] > d || (distances[i - 1] === d && slots[i - 1] > slot)); i--) {
    distances[i] = distances[i - 1];
    slots[i] = slots[i - 1];
  }
  distances[i] = d;
  slots[i] = slot;
}
