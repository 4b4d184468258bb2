import { FormulaFlow, GridFlow } from '../backend/transport/flow.js';
import type { Model } from '../backend/transport/types.js';
import { Frame } from '../geometry/frame.js';
import type { VelocityGrid } from '../geometry/velocity-grid.js';
import { parseKernel } from '../kernels/parse-kernel.js';
import type { Inflow } from './advection.js';
import type { TransportProblem } from './problem.js';
import { checkTerms } from './settings.js';
import type { ChosenSettings } from './solver-types.js';

function gridOf({ velocity }: TransportProblem): VelocityGrid | null {
  return velocity && 'record' in velocity ? velocity : null;
}

/** Frame units in the unit of length of diffusion and mass: the metre on a sphere, and otherwise the axes' own. */
export function lengthUnit(problem: TransportProblem, frame: Frame): number {
  return frame.y.scale / (frame.geographic ? (gridOf(problem) as VelocityGrid).metresPerUnit : 1);
}

export function buildModel(problem: TransportProblem, interpolation: ChosenSettings['interpolation']): Model {
  const { velocity } = problem;
  const frame = new Frame(problem.domain, problem.boundary, gridOf(problem)?.geographic ?? false);
  const flow = !velocity
    ? null
    : 'record' in velocity
      ? new GridFlow(velocity, frame)
      : new FormulaFlow(velocity, frame);
  const coast = flow instanceof GridFlow ? flow.coast : null;
  checkTerms(problem, !coast && !frame.geographic);
  const { kernel, epsilon, degree, neighbors, limiter } = interpolation;
  const stencil = {
    kernel: parseKernel(kernel),
    epsilon: epsilon === undefined ? 1 : epsilon / frame.y.scale,
    degree,
    size: neighbors,
    dimension: 2,
    functional: 'value',
  } as const;
  return { frame, flow, coast, source: problem.source ?? null, stencil, limiter };
}

export function buildInflow({ boundary, initial }: TransportProblem, frame: Frame): Inflow {
  return async (points, times) => {
    if (times.length === 0) return times;
    const user = frame.toUser(points);
    if (!boundary.inflow) return initial(user);
    const values = new Float64Array(times.length);
    const [x, y] = [0, 1].map((axis) => times.map((_, i) => user[2 * i + axis]));
    boundary.inflow.evaluate({ x, y, t: times, u: 0 }, values, values.length);
    return values;
  };
}
