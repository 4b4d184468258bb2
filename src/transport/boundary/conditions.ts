import type { Inflow } from '../../backend/transport/types.js';
import type { Formula } from '../../formula/formula.js';
import { parseFormula, productOf } from '../../formula/parse.js';
import type { BoundaryKind } from '../../geometry/domain.js';
import { SIDES } from '../../geometry/region/rectangle.js';
import type { Frame } from '../../geometry/surface/frame.js';
import { gather, gatherPoints, indicesWhere, scatter } from '../../numerics/arrays.js';
import { between, STRIDES } from '../forcing/survey.js';
import { SIDE_NAMES, type TracerProblem, type TransportProblem } from '../problem.js';
import { TUNING } from '../tuning.js';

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
  /** What the flow carries in, in the place of a flux. Diffusion does not cross such a side. */
  readonly carried?: Formula;
}

/**
 * The value with which a flow that rushes in all along a side brings a flux. Where diffusion keeps up with the flow, or the
 * flow may turn, the side serves better as a wall, and there is none.
 */
function carriedValue(
  { velocity, domain, time }: TransportProblem,
  tracer: TracerProblem,
  side: number,
): Formula | undefined {
  const { boundary, diffusion = 0 } = tracer;
  const condition = boundary[SIDE_NAMES[side]];
  if (!velocity || 'record' in velocity || typeof condition !== 'object' || !('flux' in condition)) return undefined;
  const { axis, sign } = SIDES[side];
  const [q, v] = [condition.flux, productOf(axis === 0 ? velocity.x : velocity.y, -sign)];
  let [fastest, peclet] = [0, 0];
  for (let i = 1; i <= PROBES; i++) {
    const spans = [domain.x, domain.y, [time.start, time.end] as const];
    const [x, y, t] = spans.map((span, k) => between(...span, k === axis ? Number(sign > 0) : (i * STRIDES[k]) % 1));
    const inwards = v.at(x, y, t, 0);
    if (!(inwards > 0)) return undefined;
    fastest = Math.max(fastest, inwards);
    const mixing = typeof diffusion === 'number' ? diffusion : diffusion.at(x, y, t, 0);
    peclet += (inwards ** 2 * (time.end - time.start)) / mixing / PROBES;
  }
  if (peclet < TUNING.rushingPeclet || !q.wgsl('q') || !v.wgsl('v')) return undefined;
  return parseFormula(`q / max(v, ${fastest / PROBES})`, { place: q.place, variables: [], parts: { q, v } });
}

/** The tracers share their paths, which pass a side if any of them lets something in there. */
export function sidesForPaths(problem: TransportProblem): BoundaryKind[] {
  return SIDE_NAMES.map((name, side) => {
    if (problem.tracers[0].boundary[name] === 'periodic') return 'periodic';
    const isOpen = problem.tracers.some((tracer) => {
      const condition = tracer.boundary[name];
      return typeof condition === 'object'
        ? 'value' in condition || carriedValue(problem, tracer, side)
        : condition === 'open';
    });
    return isOpen ? 'open' : 'wall';
  });
}

export function rulesOf(problem: TransportProblem, tracer: TracerProblem, frame: Frame): SideRule[] {
  return [...SIDE_NAMES, 'solid' as const].map((name, side) => {
    const condition = tracer.boundary[name];
    const carried = name !== 'solid' && carriedValue(problem, tracer, side);
    if (carried) return { isSealed: false, mayLeak: false, carried };
    if (typeof condition === 'object') return { isSealed: 'flux' in condition, mayLeak: false, ...condition };
    const seals =
      problem.form === 'conservative' || tracer.flux !== undefined || (name !== 'solid' && frame.isOpen(SIDES[side]));
    return { isSealed: condition === 'wall' && seals, mayLeak: condition === 'wall' && !seals };
  });
}

export function buildInflow(
  { boundary, initial, initialFormula }: TracerProblem,
  rules: readonly SideRule[],
  frame: Frame,
): Inflow {
  const given = SIDES.map((_, side) =>
    rules[side].isSealed ? NOTHING : (rules[side].value ?? rules[side].carried ?? boundary.inflow),
  );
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
