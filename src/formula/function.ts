import type { Argument, Formula, FormulaContext, FormulaInputs, Variable } from './formula.js';

type PointFunction = Formula['at'];
type Signature = Pick<Formula, 'place' | 'uses' | 'tracers'>;

const ORDER: readonly Variable[] = ['x', 'y', 't', 'u'];
/** About the cube root of the rounding error, which is best for a central difference. */
const RELATIVE_STEP = 2 ** -17;

function entry(input: number | Float64Array, index: number): number {
  return typeof input === 'number' ? input : input[index];
}

/** A central difference, or a one-sided one at the edge of where the function is defined. */
function difference(at: PointFunction, argument: Argument): PointFunction {
  const [dx, dy, dt, du] = ORDER.map((name) => Number(name === argument));
  return (x, y, t, u, tracers = []) => {
    const value = typeof argument === 'number' ? tracers[argument] : [x, y, t, u][ORDER.indexOf(argument)];
    const h = RELATIVE_STEP * Math.max(1, Math.abs(value));
    const beside = (by: number): number => {
      const others = typeof argument === 'number' ? tracers.with(argument, value + by) : tracers;
      return at(x + by * dx, y + by * dy, t + by * dt, u + by * du, others);
    };
    const [ahead, behind] = [beside(h), beside(-h)];
    if (Number.isFinite(ahead - behind)) return (ahead - behind) / (2 * h);
    return (Number.isFinite(ahead) ? ahead - beside(0) : beside(0) - behind) / h;
  };
}

function formulaOf(at: PointFunction, signature: Signature): Formula {
  const formula: Formula = {
    ...signature,
    mayJump: true,
    at,
    evaluate({ x, y, t, u, tracers }: FormulaInputs, out: Float64Array, count: number): void {
      for (let i = 0; i < count; i++) {
        const others = signature.tracers.length > 0 ? tracers?.map((tracer) => entry(tracer, i)) : undefined;
        out[i] = at(entry(x, i), entry(y, i), entry(t, i), entry(u, i), others);
      }
    },
    derivative: (argument) => formulaOf(difference(at, argument), signature),
    roughness: () => null,
    during: () => formula,
    reversed: () => formulaOf((x, y, t, u, tracers) => at(x, y, -t, u, tracers), signature),
    summands: () => [formula],
    wgsl: () => null,
  };
  return formula;
}

/** A function of two formulas, for when one of them is a function itself. */
export function combineFunctions(a: Formula, b: Formula, join: (a: number, b: number) => number): Formula {
  return formulaOf((x, y, t, u, tracers) => join(a.at(x, y, t, u, tracers), b.at(x, y, t, u, tracers)), {
    place: a.place,
    uses: (variable) => a.uses(variable) || b.uses(variable),
    tracers: [...new Set([...a.tracers, ...b.tracers])],
  });
}

/** A user's function in the place of a formula. It is called with `variables`, in their order. */
export function wrapFunction(
  callback: (...values: never) => number,
  { place, variables, tracers }: FormulaContext,
): Formula {
  const positions = variables.map((variable) => ORDER.indexOf(variable));
  const values: unknown[] = positions.map(() => 0);
  const all: unknown[] = ORDER.map(() => 0);
  const at: PointFunction = (x, y, t, u, others = []) => {
    all[0] = x;
    all[1] = y;
    all[2] = t;
    all[3] = tracers
      ? Object.fromEntries(tracers.names.map((name, k) => [name, k === tracers.own ? u : others[k]]))
      : u;
    for (let i = 0; i < positions.length; i++) values[i] = all[positions[i]];
    return Number(callback(...(values as never)));
  };
  const others = [...(tracers?.names.keys() ?? [])].filter((k) => k !== tracers?.own);
  return formulaOf(at, { place, uses: (variable) => variables.includes(variable), tracers: others });
}
