import { velocityAt } from '../../backend/transport/flow/trace.js';
import type { Interval } from '../../geometry/domain.js';
import { rangeOf, union } from '../../geometry/range.js';
import { halfAlong, nodesOnSide, SIDES } from '../../geometry/region/rectangle.js';
import { gather, gatherPoints } from '../../numerics/arrays.js';
import type { Equation } from '../equation.js';
import { type Level, scaleOf } from '../level.js';
import { TUNING } from '../tuning.js';

/** Values that differ by less than this share of the field's scale are alike to the nodes. */
const ALIKE = 3e-3;
/** A path shorter than this is the rounding of a flow along the side. */
export const STILL = 1e-10;

/** A level's nodes on the open sides, and what would enter there. */
export class OpenSides {
  private readonly nodes: number[] = [];
  private readonly sides: (typeof SIDES)[number][] = [];
  private readonly points: Float64Array;
  private steadyValues?: Promise<Float64Array>;

  constructor(
    private readonly model: Equation,
    private readonly level: Level,
  ) {
    const { frame, shore } = model;
    for (const side of SIDES.filter((side) => frame.isOpen(side))) {
      for (const node of nodesOnSide(frame, side, level.mesh.points, level.mesh.boundary)) {
        const [x, y] = level.mesh.points.subarray(2 * node);
        if (level.areas[node] === 0 || (shore && shore.distanceAt(x, y) < shore.cell / 2)) continue;
        this.nodes.push(node);
        this.sides.push(side);
      }
    }
    this.points = gatherPoints(level.mesh.points, this.nodes);
  }

  /** The range of the inflow at these times, and between them and the nodes if it has detail there. */
  async range(times: readonly number[]): Promise<Interval> {
    const feeds = this.model.feeds.filter(({ side }) => side);
    const ranges = feeds.flatMap((feed) => feed.over(rangeOf(times), []).survey.extremes);
    for (const time of times) ranges.push(...rangeOf(await this.valuesAt(time)).filter(Number.isFinite));
    return rangeOf(ranges);
  }

  /**
   * How many of the steps that end at `times` following nodes can take. They leave a strip with no nodes along a side
   * where the flow enters, which must stay narrow unless it is empty, and they cannot see a change in the inflow.
   */
  async stepsAllowed(
    start: number,
    times: readonly number[],
    maxSpacing: number,
    diffuses: boolean,
    held?: Int32Array,
  ): Promise<number> {
    const { model, nodes, sides } = this;
    const { values, targetSpacing, scale } = this.level;
    const depths = new Float64Array(nodes.length);
    for (const [k, time] of times.entries()) {
      const velocity = velocityAt(model, this.points, time);
      const duration = time - (times[k - 1] ?? start);
      let entering: Float64Array | undefined;
      for (let i = 0; i < nodes.length; i++) {
        const outwards = velocity[2 * i + sides[i].axis] * sides[i].sign * duration;
        if (!(Math.abs(outwards) > STILL)) continue;
        depths[i] += Math.abs(outwards);
        const deepest = TUNING.entryDepth * (diffuses ? targetSpacing[nodes[i]] : maxSpacing);
        if (depths[i] > deepest && (model.source || Math.abs(values[nodes[i]]) > ALIKE * scale)) return Math.max(1, k);
        if (outwards > 0) continue;
        if (held && depths[i] > TUNING.heldDepth * targetSpacing[nodes[i]]) return Math.max(1, k);
        entering ??= await this.valuesAt(time);
        if (Math.abs(entering[i] - values[nodes[i]]) > ALIKE * scale) return k + 1;
      }
    }
    return times.length;
  }

  /**
   * The nodes that diffusion by eps tau = `spread` must not change, since something enters there. A side by which the field
   * is level is left out: nothing would pass it, and following nodes that are held need visits more often.
   */
  held(time: number, spread: number): Int32Array | undefined {
    const { mesh, values, spacings, scale } = this.level;
    const enters = this.enters(time, gather(values, this.nodes));
    const uneven = [...new Set(this.sides.filter((_, i) => enters[i]))].filter(({ axis, sign }) => {
      const onSide =
        values[this.nodes[this.sides.findIndex((side, i) => enters[i] && side.axis === axis && side.sign === sign)]];
      return values.some((value, node) => {
        const distance = Math.max(
          0,
          halfAlong(mesh.box, axis) - sign * mesh.points[2 * node + axis] - 2 * spacings[node],
        );
        return (
          distance ** 2 < 24 * spread &&
          Math.abs(value - onSide) * Math.exp(-(distance ** 2) / (4 * spread)) > ALIKE * scale
        );
      });
    });
    return uneven.length > 0
      ? Int32Array.from(this.nodes).filter((_, i) => enters[i] && uneven.includes(this.sides[i]))
      : undefined;
  }

  /** Whether the value that enters at this time is, somewhere, far from the one that the side has now. */
  async hasJumped(time: number): Promise<boolean> {
    const { values, bounds } = this.level;
    const entering = await this.valuesAt(time);
    const enters = this.enters(time, entering);
    const allowed = TUNING.heldChange * scaleOf(union(bounds, rangeOf(entering.filter(Number.isFinite))));
    return this.nodes.some((node, i) => enters[i] && Math.abs(entering[i] - values[node]) > allowed);
  }

  /** Whether the characteristic of each value points inwards, through a side that holds what enters. */
  private enters(time: number, u: Float64Array): boolean[] {
    const { model, sides } = this;
    const velocity = velocityAt(model, this.points, time);
    const slopes = (['x', 'y'] as const).map((name) => {
      const slope = new Float64Array(u.length);
      model.fluxSlopes?.[name].evaluate({ x: 0, y: 0, t: time, u }, slope, u.length);
      return slope.map((speed) => speed * model.frame[name].scale);
    });
    const duration = model.duration[1] - model.duration[0];
    return sides.map(({ axis, sign }, i) => {
      const { isSealed, carried } = model.rules[SIDES.indexOf(sides[i])];
      return !isSealed && !carried && (velocity[2 * i + axis] + slopes[axis][i]) * sign * duration < -STILL;
    });
  }

  private valuesAt(time: number): Promise<Float64Array> {
    const { inflow } = this.model;
    if (inflow.formulas.some((formula) => formula?.uses('t'))) this.steadyValues = undefined;
    this.steadyValues ??= inflow.at(this.points, new Float64Array(this.nodes.length).fill(time));
    return this.steadyValues;
  }
}
