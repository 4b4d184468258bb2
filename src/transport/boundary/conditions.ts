import type { Inflow } from '../../backend/transport/types.js';
import type { Formula } from '../../formula/formula.js';
import { parseFormula } from '../../formula/parse.js';
import type { BoundaryKind } from '../../geometry/domain.js';
import { SIDES } from '../../geometry/region/rectangle.js';
import type { Frame } from '../../geometry/surface/frame.js';
import { gather, gatherPoints, indicesWhere, scatter } from '../../numerics/arrays.js';
import { between, STRIDES } from '../forcing/survey.js';
import { SIDE_NAMES, type TracerProblem, type TransportProblem } from '../problem.js';

const PROBES = 512;
const NOTHING = parseFormula('0', { place: 'boundary', variables: [] });

/** What one of SIDES, or after them the shore, does to a tracer. */
export interface SideRule {
  /** True if what the flow or a flux would carry through it is put back. */
  readonly isSealed: boolean;
  /** True for a wall that is not sealed, and so had better lie along the flow. */
  readonly mayLeak: boolean;
  readonly value?: Formula;
  /** Inwards. */
  readonly flux?: Formula;
}

/** Whether a flow may come in through a side. */
function carriesIn({ velocity, domain, time }: TransportProblem, side: number): boolean {
  if (!velocity || 'record' in velocity) return velocity !== undefined;
  const { axis, sign } = SIDES[side];
  let [inwards, fastest] = [0, 0];
  for (let i = 0; i < PROBES; i++) {
    const inner = [domain.x, domain.y, [time.start, time.end] as const].map((span, k) =>
      between(...span, (i * STRIDES[k]) % 1),
    );
    const [x, y, t] = inner.with(axis, (axis === 0 ? domain.x : domain.y)[Number(sign > 0)]);
    const across = axis === 0 ? velocity.x : velocity.y;
    inwards = Math.max(inwards, -sign * across.at(x, y, t, 0) || 0);
    fastest = Math.max(fastest, Math.abs(across.at(inner[0], inner[1], t, 0)) || 0);
  }
  return inwards > 1e-6 * fastest;
}

/** The tracers share their paths, which pass a side if any of them lets something in there. */
export function sidesForPaths(problem: TransportProblem): BoundaryKind[] {
  return SIDE_NAMES.map((name, side) => {
    const conditions = problem.tracers.map(({ boundary }) => boundary[name]);
    if (conditions[0] === 'periodic') return 'periodic';
    const isOpen = conditions.some(
      (condition) =>
        condition === 'open' || (typeof condition === 'object' && ('value' in condition || carriesIn(problem, side))),
    );
    return isOpen ? 'open' : 'wall';
  });
}

export function rulesOf({ form }: TransportProblem, tracer: TracerProblem, frame: Frame): SideRule[] {
  return [...SIDE_NAMES, 'solid' as const].map((name, side) => {
    const condition = tracer.boundary[name];
    if (typeof condition === 'object') return { isSealed: 'flux' in condition, mayLeak: false, ...condition };
    const seals =
      form === 'conservative' || tracer.flux !== undefined || (name !== 'solid' && frame.isOpen(SIDES[side]));
    return { isSealed: condition === 'wall' && seals, mayLeak: condition === 'wall' && !seals };
  });
}

export function buildInflow(
  { boundary, initial, initialFormula }: TracerProblem,
  rules: readonly SideRule[],
  frame: Frame,
): Inflow {
  const given = SIDES.map((_, side) => (rules[side].isSealed ? NOTHING : (rules[side].value ?? boundary.inflow)));
  const valuesOf = async (
    formula: Formula | undefined,
    points: Float64Array,
    t: Float64Array,
  ): Promise<Float64Array> => {
    if (!formula) return initial(frame.toUser(points));
    const [x, y] = frame.toUserColumns(points);
    formula.evaluate({ x, y, t, u: 0 }, x, x.length);
    return x;
  };
  const kinds = [...new Set(given.filter((_, side) => frame.isOpen(SIDES[side])))];
  return {
    formulas: given.map((formula) => formula ?? initialFormula ?? null),
    async at(points: Float64Array, times: Float64Array): Promise<Float64Array> {
      if (times.length === 0) return times;
      if (kinds.length === 1) return valuesOf(kinds[0], points, times);
      const values = new Float64Array(times.length);
      const sides = Array.from(times, (_, i) => frame.nearestOpenSide(points[2 * i], points[2 * i + 1]));
      for (const formula of kinds) {
        const own = indicesWhere(times.length, (i) => given[sides[i]] === formula);
        if (own.length > 0)
          scatter(await valuesOf(formula, gatherPoints(points, own), gather(times, own)), own, values);
      }
      return values;
    },
  };
}
