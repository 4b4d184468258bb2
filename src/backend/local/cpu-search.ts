import { LEAF_SIZE } from '../../geometry/kd-tree.js';
import { FunctionBuilder, type Local } from '../../numerics/wasm/function-builder.js';
import { bits, type Code, f64, f64x2, i32, i32x4 } from '../../numerics/wasm/instructions.js';
import { HEADER } from './cpu-sites.js';

/** An entry of the list of neighbours, or of the stack: a squared distance, then a slot or a node. */
const ENTRY = 16;
const ID = 8;
const STACK_DEPTH = 32;

/** Places in the search's own memory. The entry before the list is nearer than any, which ends every insertion. */
const LEAF_DISTANCES = 0;
const STACK = LEAF_DISTANCES + 8 * LEAF_SIZE;
const LIST = STACK + ENTRY * (STACK_DEPTH + 1);

export interface SearchKind {
  readonly size: number;
  readonly dimension: number;
  /** The numbers that each site has besides its coordinates. */
  readonly fields: number;
}

export function searchBytes(size: number): number {
  return LIST + ENTRY * (size + 1);
}

/**
 * A function (query, stencil, state) that writes the nearest sites to `stencil` as offsets and fields, in the order of
 * `KdTree.nearest`. `state` keeps the last query's neighbours, whose farthest bounds the search from the start. The
 * bound only saves time, so the result does not depend on what was asked before.
 */
export class SearchFunction {
  readonly builder = new FunctionBuilder(['i32', 'i32', 'i32']);
  private readonly kind: SearchKind;
  private readonly state: Local;
  private readonly query: Local[];
  private readonly header: Record<keyof typeof HEADER, Local>;
  /** No site beyond this squared distance can be a neighbour. */
  private readonly reach: Local;
  /** The place after the last neighbour found so far, and the same for a full list. */
  private readonly end: Local;
  private readonly full: Local;

  constructor(kind: SearchKind) {
    const { builder: b } = this;
    const [query, stencil, state] = b.parameters;
    this.kind = kind;
    this.state = state;
    this.query = Array.from(
      { length: kind.dimension },
      (_: unknown, a: number): Local => b.local('f64', f64.load(query, 8 * a)),
    );
    const read = (name: keyof typeof HEADER): Local => b.integer(i32.load(HEADER[name]));
    this.header = {
      leafCount: read('leafCount'),
      firstLeaf: read('firstLeaf'),
      leaves: read('leaves'),
      boxes: read('boxes'),
      fields: read('fields'),
    };
    this.reach = b.local('f64', f64.constant(Infinity));
    this.end = b.integer(state);
    this.full = b.integer(i32.add(state, ENTRY * kind.size));

    this.boundByLastNeighbors();
    this.walk();
    this.writeStencil(stencil);
  }

  private boundByLastNeighbors(): void {
    const { builder: b } = this;
    b.when(f64.less(f64.load(this.state, LIST - ENTRY), 0), (): void => {
      const farthest = b.local('v128', f64x2.constant(0));
      this.forEachNeighbor((slot: Local): void => {
        const site = this.siteAddress(slot);
        const offsets = this.query.map(
          (x: Local, a: number): Code => f64x2.subtract(f64x2.loadFirst(site, 8 * LEAF_SIZE * a), f64x2.splat(x)),
        );
        b.set(farthest, f64x2.max(farthest, this.sumOfSquares(offsets)));
      });
      b.set(this.reach, f64x2.lane(farthest, 0));
    });
    b.emit(f64.store(this.state, -1, LIST - ENTRY));
  }

  /** Depth first, the nearer child first. */
  private walk(): void {
    const { builder: b } = this;
    const top = b.integer(this.state);
    this.push(top, i32.constant(1), f64.constant(0));
    b.repeat((finishIf: (condition: Code) => void): void => {
      finishIf(i32.equal(top, this.state));
      b.increase(top, -ENTRY);
      const node = b.integer(i32.load(top, STACK + ID));
      const distance = b.local('f64', f64.load(top, STACK));
      b.repeat((leaveIf: (condition: Code) => void): void => {
        leaveIf(f64.greater(distance, this.reach));
        b.when(i32.isZero(i32.less(node, this.header.leafCount)), (): void => {
          this.scanLeaf(node);
          leaveIf(i32.constant(1));
        });
        this.descend(node, distance, top);
      });
    });
  }

  private descend(node: Local, distance: Local, top: Local): void {
    const { builder: b } = this;
    const box = b.integer(i32.add(this.header.boxes, i32.multiply(node, 32 * this.kind.dimension)));
    const gaps = this.query.map((x: Local, a: number): Code => {
      const below = f64x2.subtract(f64x2.load(box, 32 * a), f64x2.splat(x));
      const above = f64x2.subtract(f64x2.splat(x), f64x2.load(box, 32 * a + 16));
      return f64x2.max(f64x2.max(below, above), b.pair(0));
    });
    const both = b.local('v128', this.sumOfSquares(gaps));
    const other = b.local('f64', f64x2.lane(both, 1));
    b.set(distance, f64x2.lane(both, 0));
    b.set(node, i32.add(node, node));
    b.when(f64.less(other, distance), (): void => {
      b.set(other, distance);
      b.set(distance, f64x2.lane(both, 1));
      b.increase(node, 1);
    });
    this.push(top, i32.xor(node, 1), other);
  }

  /** Keeps the entry only if it is within reach, without a branch. */
  private push(top: Local, node: Code, distance: Code): void {
    this.builder.emit([...f64.store(top, distance, STACK), ...i32.store(top, node, STACK + ID)]);
    this.builder.increase(top, i32.multiply(f64.atMost(distance, this.reach), ENTRY));
  }

  private scanLeaf(node: Local): void {
    const { builder: b, header } = this;
    const leaf = i32.add(
      i32.subtract(node, header.firstLeaf),
      i32.select(i32.less(node, header.firstLeaf), header.leafCount, 0),
    );
    const first = b.integer(i32.multiply(leaf, LEAF_SIZE));
    const sites = this.siteAddress(first);
    const near = b.integer(0);
    for (let place = 0; place < LEAF_SIZE; place += 2) {
      const offsets = this.query.map(
        (x: Local, a: number): Code => f64x2.subtract(f64x2.load(sites, 8 * (a * LEAF_SIZE + place)), f64x2.splat(x)),
      );
      const distances = b.local('v128', this.sumOfSquares(offsets));
      b.emit(f64x2.store(this.state, distances, LEAF_DISTANCES + 8 * place));
      b.set(near, i32.or(near, i32.shiftLeft(bits.mask(f64x2.atMost(distances, f64x2.splat(this.reach))), place)));
    }
    b.repeat((finishIf: (condition: Code) => void): void => {
      finishIf(i32.isZero(near));
      const place = b.integer(i32.trailingZeros(near));
      b.set(near, i32.and(near, i32.subtract(near, 1)));
      const distance = b.local('f64', f64.load(i32.add(this.state, i32.multiply(place, 8)), LEAF_DISTANCES));
      this.insert(b.integer(i32.add(first, place)), distance);
    });
    b.when(i32.equal(this.end, this.full), (): void => b.set(this.reach, f64.load(this.full, LIST - ENTRY)));
  }

  /** Moves farther entries up by one. When the list is full, the last falls into a spare entry beyond it. */
  private insert(slot: Local, distance: Local): void {
    const { builder: b, end } = this;
    const place = b.integer(end);
    const before = b.local('v128');
    const shiftWhile = (farther: Code): void =>
      b.repeat((finishIf: (condition: Code) => void): void => {
        b.set(before, f64x2.load(place, LIST - ENTRY));
        finishIf(i32.isZero(farther));
        b.emit(f64x2.store(place, before, LIST));
        b.increase(place, -ENTRY);
      });
    shiftWhile(f64.greater(f64x2.lane(before, 0), distance));
    const tied = f64.equal(f64x2.lane(before, 0), distance);
    b.when(tied, (): void => shiftWhile(i32.and(tied, i32.greater(i32x4.lane(before, ID / 4), slot))));
    // One store, since loading an entry that was written in two parts would stall.
    b.emit(f64x2.store(place, i32x4.withLane(f64x2.splat(distance), ID / 4, slot), LIST));
    b.increase(end, i32.multiply(i32.less(end, this.full), ENTRY));
  }

  private writeStencil(stencil: Local): void {
    const { builder: b } = this;
    const { dimension, fields } = this.kind;
    this.forEachNeighbor((slot: Local): void => {
      const site = this.siteAddress(slot);
      for (const [a, x] of this.query.entries()) {
        b.emit(f64.store(stencil, f64.subtract(f64.load(site, 8 * LEAF_SIZE * a), x), 8 * a));
      }
      const source = b.integer(i32.add(this.header.fields, i32.multiply(slot, 8 * fields)));
      for (let f = 0; f < fields; f++) b.emit(f64.store(stencil, f64.load(source, 8 * f), 8 * (dimension + f)));
      b.increase(stencil, 8 * (dimension + fields));
    });
  }

  private forEachNeighbor(body: (slot: Local) => void): void {
    const { builder: b } = this;
    b.loop(this.state, this.full, (entry: Local): void => body(b.integer(i32.load(entry, LIST + ID))), ENTRY);
  }

  /** The address of the first coordinate of a slot. */
  private siteAddress(slot: Local): Local {
    const leaf = i32.multiply(i32.and(slot, -LEAF_SIZE), this.kind.dimension);
    return this.builder.integer(
      i32.add(this.header.leaves, i32.multiply(i32.add(leaf, i32.and(slot, LEAF_SIZE - 1)), 8)),
    );
  }

  private sumOfSquares(terms: readonly Code[]): Code {
    const kept = terms.map((term: Code): Local => this.builder.local('v128', term));
    return kept.map((x: Local): Code => f64x2.multiply(x, x)).reduce((sum: Code, x: Code): Code => f64x2.add(sum, x));
  }
}
