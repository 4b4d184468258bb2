import type { Formula, FormulaInputs, Variable } from './formula.js';
import type { FormulaContext } from './parse.js';

type PointFunction = (x: number, y: number, t: number, u: number) => number;

const ORDER: readonly Variable[] = ['x', 'y', 't', 'u'];
/** About the cube root of the rounding error, which is best for a central difference. */
const RELATIVE_STEP = 2 ** -17;

function entry(input: number | Float64Array, index: number): number {
  return typeof input === 'number' ? input : input[index];
}

/** A central difference, or a one-sided one at the edge of where the function is defined. */
function difference(at: PointFunction, variable: Variable): PointFunction {
  const axis = ORDER.indexOf(variable);
  const [dx, dy, dt, du] = ORDER.map((name) => Number(name === variable));
  return (x, y, t, u) => {
    const h = RELATIVE_STEP * Math.max(1, Math.abs([x, y, t, u][axis]));
    const ahead = at(x + h * dx, y + h * dy, t + h * dt, u + h * du);
    const behind = at(x - h * dx, y - h * dy, t - h * dt, u - h * du);
    if (Number.isFinite(ahead - behind)) return (ahead - behind) / (2 * h);
    return (Number.isFinite(ahead) ? ahead - at(x, y, t, u) : at(x, y, t, u) - behind) / h;
  };
}

function formulaOf(at: PointFunction, context: FormulaContext): Formula {
  const formula: Formula = {
    place: context.place,
    mayJump: true,
    uses: (variable) => context.variables.includes(variable),
    at,
    evaluate({ x, y, t, u }: FormulaInputs, out: Float64Array, count: number): void {
      for (let i = 0; i < count; i++) out[i] = at(entry(x, i), entry(y, i), entry(t, i), entry(u, i));
    },
    derivative: (variable) => formulaOf(difference(at, variable), context),
    roughness: () => null,
    during: () => formula,
    summands: () => [formula],
    wgsl: () => null,
  };
  return formula;
}

/** A user's function in the place of a formula. It is called with `variables`, in their order. */
export function wrapFunction(callback: (...values: number[]) => number, context: FormulaContext): Formula {
  const positions = context.variables.map((variable) => ORDER.indexOf(variable));
  const values = positions.map(() => 0);
  const all = new Float64Array(ORDER.length);
  return formulaOf((x, y, t, u) => {
    all[0] = x;
    all[1] = y;
    all[2] = t;
    all[3] = u;
    for (let i = 0; i < positions.length; i++) values[i] = all[positions[i]];
    return Number(callback(...values));
  }, context);
}
