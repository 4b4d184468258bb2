import { ON_SHORE } from '../../backend/transport/types.js';
import type { Formula } from '../../formula/formula.js';
import { rangeOf, union } from '../../geometry/range.js';
import { halfAlong, SIDES } from '../../geometry/region/rectangle.js';
import { gatherPoints, indicesWhere, scatter } from '../../numerics/arrays.js';
import type { Equation } from '../equation.js';
import { type Level, scaleOf } from '../level.js';
import { TUNING } from '../tuning.js';
import { shoreEdges } from './land.js';

/** A point this near to an obstacle, in cells of the shore's grid, lies on it. */
const TOUCHING = 0.05;

/** The points at which a tracer's boundary holds a value. */
export class FixedValues {
  readonly held: Int32Array;
  private readonly parts: { readonly formula: Formula; readonly members: Int32Array }[];

  /** `ashore` lists the points on the shore, if their places do not tell. */
  constructor(
    private readonly equation: Equation,
    private readonly points: Float64Array,
    ashore?: () => ReadonlySet<number>,
  ) {
    this.parts = equation.rules.flatMap(({ value }, side) => {
      if (!value) return [];
      return { formula: value, members: side === ON_SHORE ? this.onSolid(ashore?.()) : this.onSide(side) };
    });
    this.held = Int32Array.from(new Set(this.parts.flatMap(({ members }) => [...members])));
  }

  static of(equation: Equation, level: Level): FixedValues {
    return new FixedValues(equation, level.mesh.points, () => new Set(shoreEdges(level)));
  }

  /** The values with those of the boundary at this time put in. */
  hold(values: Float64Array, t: number): Float64Array {
    if (this.parts.length === 0) return values;
    const held = values.slice();
    for (const { formula, members } of this.parts) {
      const [x, y] = this.equation.frame.toUserColumns(gatherPoints(this.points, members));
      formula.evaluate({ x, y, t, u: 0 }, x, x.length);
      scatter(x, members, held);
    }
    return held;
  }

  /** Whether the value at this time is, somewhere, far from the one that a level has. */
  hasJumped({ values, bounds }: Level, time: number): boolean {
    if (!this.parts.some(({ formula }) => formula.uses('t'))) return false;
    const later = this.hold(values, time);
    const allowed = TUNING.heldChange * scaleOf(union(bounds, rangeOf(later)));
    return this.held.some((node) => Math.abs(later[node] - values[node]) > allowed);
  }

  private onSide(side: number): Int32Array {
    const { points } = this;
    const { axis, sign } = SIDES[side];
    return indicesWhere(points.length / 2, (i) => points[2 * i + axis] === sign * halfAlong(this.equation.frame, axis));
  }

  /** The land of a velocity grid stays a wall. */
  private onSolid(ashore?: ReadonlySet<number>): Int32Array {
    const { points } = this;
    const { shore, isSolid } = this.equation;
    if (!shore || !isSolid) return new Int32Array();
    const near = indicesWhere(
      points.length / 2,
      (i) => ashore?.has(i) ?? shore.distanceAt(points[2 * i], points[2 * i + 1]) < TOUCHING * shore.cell,
    );
    const solid = isSolid(shore.behind(gatherPoints(points, near)));
    return near.filter((_, i) => solid[i]);
  }
}
