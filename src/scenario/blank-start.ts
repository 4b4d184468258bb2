import { finiteRange } from '../geometry/range.js';
import type { TransportSolver } from '../transport/solver-types.js';
import { PLANE } from './formulas.js';
import type { Setup } from './prepare.js';

/** The far tail of a patch that lies elsewhere. No quantity is measured in units that make it this small. */
const NOTHING = 1e-30;
/** The same for a patch on land, as a share of its height. */
const TRACE = 1e-6;

/** A notice if a tracer's initial formula describes a patch that misses the domain or its water, as with wrong longitudes. */
export function blankStart({ problem, ground }: Setup, solver: TransportSolver, tracer: number): string | undefined {
  const { initialFormula, prefix } = problem.tracers[tracer];
  if (!PLANE.some((variable) => initialFormula?.uses(variable))) return undefined;
  const { points, values } = solver.nodes(tracer);
  const land = solver.land(points);
  const [low, high] = finiteRange(values);
  const [waterLow, waterHigh] = finiteRange(values.filter((_, node) => !land[node]));
  if (high - low < NOTHING) {
    const [x, y] = ground.geographic ? ['longitude x', 'latitude y'] : ['x', 'y'];
    const spans = `${x} from ${problem.domain.x.join(' to ')} and ${y} from ${problem.domain.y.join(' to ')}`;
    return `${prefix}initial: it is flat over the whole domain, which has ${spans}. Check where the formula puts its features.`;
  }
  if (waterHigh - waterLow >= TRACE * (high - low)) return undefined;
  return `${prefix}initial: it varies only on land, where nothing moves. Check where the formula puts its features.`;
}
