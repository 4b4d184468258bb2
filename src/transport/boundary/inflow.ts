import { velocityAt } from '../../backend/transport/flow/trace.js';
import type { Inflow, Model } from '../../backend/transport/types.js';
import type { Interval } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { nodesOnSide, SIDES } from '../../geometry/region/rectangle.js';
import type { Frame } from '../../geometry/surface/frame.js';
import { gatherPoints } from '../../numerics/arrays.js';
import type { Level } from '../level.js';
import type { TransportProblem } from '../problem.js';
import { TUNING } from '../tuning.js';

/** Values that differ by less than this share of the field's scale are alike to the nodes. */
const ALIKE = 3e-3;

export function buildInflow({ boundary: { inflow }, initial, initialFormula }: TransportProblem, frame: Frame): Inflow {
  return {
    formula: inflow ?? initialFormula ?? null,
    async at(points: Float64Array, times: Float64Array): Promise<Float64Array> {
      if (times.length === 0) return times;
      const user = frame.toUser(points);
      if (!inflow) return initial(user);
      const values = new Float64Array(times.length);
      const [x, y] = [0, 1].map((axis) => times.map((_, i) => user[2 * i + axis]));
      inflow.evaluate({ x, y, t: times, u: 0 }, values, values.length);
      return values;
    },
  };
}

/** A level's nodes on the open sides, and what would enter there. */
export class OpenSides {
  private readonly nodes: number[] = [];
  private readonly sides: (typeof SIDES)[number][] = [];
  private readonly points: Float64Array;
  private steadyValues?: Promise<Float64Array>;

  constructor(
    private readonly model: Model,
    private readonly level: Level,
  ) {
    const { frame } = model;
    for (const side of SIDES.filter(({ axis }) => (axis === 0 ? frame.x : frame.y).open)) {
      for (const node of nodesOnSide(frame, side, level.mesh.points, level.mesh.boundary)) {
        this.nodes.push(node);
        this.sides.push(side);
      }
    }
    this.points = gatherPoints(level.mesh.points, this.nodes);
  }

  /** The range of the inflow at these times. */
  async range(times: readonly number[]): Promise<Interval> {
    const ranges: number[] = [];
    for (const time of times) ranges.push(...rangeOf(await this.valuesAt(time)).filter(Number.isFinite));
    return rangeOf(ranges);
  }

  /**
   * How many of the steps that end at `times` following nodes can take. They leave a strip with no nodes along a side
   * where the flow enters, which must stay narrow unless it is empty, and they cannot see a change in the inflow.
   */
  async stepsAllowed(start: number, times: readonly number[], maxSpacing: number, diffuses: boolean): Promise<number> {
    const { model, nodes, sides } = this;
    const { values, targetSpacing, scale } = this.level;
    const depths = new Float64Array(nodes.length);
    for (const [k, time] of times.entries()) {
      const velocity = velocityAt(model, this.points, time);
      const duration = time - (times[k - 1] ?? start);
      let entering: Float64Array | undefined;
      for (let i = 0; i < nodes.length; i++) {
        const outwards = velocity[2 * i + sides[i].axis] * sides[i].sign * duration;
        if (!(Math.abs(outwards) > 1e-10)) continue;
        depths[i] += Math.abs(outwards);
        const deepest = TUNING.entryDepth * (diffuses ? targetSpacing[nodes[i]] : maxSpacing);
        if (depths[i] > deepest && (model.source || Math.abs(values[nodes[i]]) > ALIKE * scale)) return Math.max(1, k);
        if (outwards > 0) continue;
        entering ??= await this.valuesAt(time);
        if (Math.abs(entering[i] - values[nodes[i]]) > ALIKE * scale) return k + 1;
      }
    }
    return times.length;
  }

  private valuesAt(time: number): Promise<Float64Array> {
    const { inflow } = this.model;
    if (inflow.formula?.uses('t')) this.steadyValues = undefined;
    this.steadyValues ??= inflow.at(this.points, new Float64Array(this.nodes.length).fill(time));
    return this.steadyValues;
  }
}
