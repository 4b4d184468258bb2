import { NONE } from '../../geometry/mesh-edges.js';
import type { FunctionBuilder, Local } from '../../numerics/wasm/function-builder.js';
import { type Code, f64, f64x2, i32, RETURN } from '../../numerics/wasm/instructions.js';
import { entry, headerInteger, headerReal, NODE_BYTES } from './wasm-layout.js';

/** Far more than any walk from the start grid takes. */
const LONGEST_WALK = 1_000_000;
/** (PREVIOUS >> 2 s) & 3 is the side of a triangle before side s, and NEXT gives the one after. */
const PREVIOUS = 0b01_00_10;
const NEXT = 0b00_10_01;

/** Writes the code that finds a point's triangle and its stencil. */
export class MeshSearch {
  private readonly nodes: Local;
  private readonly corners: Local;
  private readonly twins: Local;

  constructor(private readonly f: FunctionBuilder) {
    [this.nodes, this.corners, this.twins] = (['nodes', 'corners', 'twins'] as const).map((name) =>
      f.integer(headerInteger(name)),
    );
  }

  /** As `Triangulation.locate`. `point` is a pair. */
  locate(point: Local, triangle: Local): void {
    const { f } = this;
    const [column, row] = (
      [
        ['halfX', 'gridScaleX', 'columns'],
        ['halfY', 'gridScaleY', 'rows'],
      ] as const
    ).map(([half, scale, count], axis) => {
      const cell = f.integer(
        i32.fromReal(f64.multiply(f64.add(f64x2.lane(point, axis), headerReal(half)), headerReal(scale))),
      );
      return i32.select(i32.less(cell, headerInteger(count)), cell, i32.subtract(headerInteger(count), 1));
    });
    f.set(
      triangle,
      i32.load(entry(headerInteger('startGrid'), entry(column, i32.multiply(row, headerInteger('columns')), 1), 4)),
    );

    const steps = f.integer(0);
    f.repeat((exitIf) => {
      const [a, b, c] = [0, 1, 2].map((side) => {
        const offset = f.local('v128', f64x2.subtract(f64x2.load(this.node(this.corner(triangle, side))), point));
        return [0, 1].map((axis) => f.local('f64', f64x2.lane(offset, axis)));
      });
      const twin = f.integer(NONE);
      for (const [side, [from, to]] of [
        [a, b],
        [b, c],
        [c, a],
      ].entries()) {
        const isBeyond = f64.less(f64.multiply(from[0], to[1]), f64.multiply(from[1], to[0]));
        f.set(twin, i32.select(i32.and(isBeyond, i32.isNegative(twin)), this.twin(triangle, side), twin));
      }
      f.increase(steps, 1);
      exitIf(i32.or(i32.isNegative(twin), i32.greater(steps, LONGEST_WALK)));
      f.set(triangle, i32.and(twin, ~3));
    });
  }

  /**
   * Takes the triangle's corners, then the far corners of the triangles around it, breadth first, so that the stencil
   * surrounds the point. `take` gets the address of each node. The function returns if the rim or land leave too few.
   */
  surround(triangle: Local, size: number, queue: Local, take: (node: Local, place: number) => void): void {
    const { f } = this;
    f.when(this.isCut(triangle), () => f.emit(RETURN));
    const members: Local[] = [];
    const head = f.integer(0);
    for (let place = 0; place < size; place++) {
      if (place < 3) f.emit(i32.store(queue, this.twin(triangle, place), 4 * place));
      const node = place < 3 ? f.integer(this.corner(triangle, place)) : this.nextMember(members, queue, head);
      members.push(node);
      take(f.integer(this.node(node)), place);
    }
  }

  private nextMember(members: readonly Local[], queue: Local, head: Local): Local {
    const { f } = this;
    const tail = 2 * members.length - 3;
    const [edge, node] = [f.integer(0), f.integer(0)];
    const turned = (order: number): Code =>
      i32.add(i32.and(edge, ~3), i32.and(i32.shiftRight(order, i32.multiply(i32.and(edge, 3), 2)), 3));
    f.repeat((exitIf) => {
      f.when(i32.equal(head, tail), () => f.emit(RETURN));
      f.set(edge, i32.load(entry(queue, head, 4)));
      f.increase(head, 1);
      f.when(i32.differs(edge, NONE), () => {
        f.set(node, this.corner(turned(PREVIOUS), 0));
        const isOpen = i32.isZero(this.isCut(i32.and(edge, ~3)));
        exitIf(members.reduce((isNew: Code, member) => i32.and(isNew, i32.differs(node, member)), isOpen));
      });
    });
    f.emit(i32.store(queue, this.twin(turned(NEXT), 0), 4 * tail));
    f.emit(i32.store(queue, this.twin(turned(PREVIOUS), 0), 4 * tail + 4));
    return node;
  }

  private node(id: Code): Code {
    return entry(this.nodes, id, NODE_BYTES);
  }

  private corner(triangle: Code, side: number): Code {
    return i32.load(entry(this.corners, triangle, 4), 4 * side);
  }

  private twin(triangle: Code, side: number): Code {
    return i32.load(entry(this.twins, triangle, 4), 4 * side);
  }

  private isCut(triangle: Code): Code {
    return this.corner(triangle, 3);
  }
}
