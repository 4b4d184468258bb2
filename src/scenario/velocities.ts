import { scalePair } from '../backend/transport/flow/formula-flow.js';
import type { Formula } from '../formula/formula.js';
import { productOf, sumOf } from '../formula/parse.js';
import type { VelocityGrid } from '../geometry/velocity-grid.js';
import { knownSpeed } from '../io/velocity/units.js';
import type { FormulaPair } from '../transport/problem.js';
import { compile, constantOf, type Definitions, SPACE_TIME } from './formulas.js';
import type { Scenario, Velocity, VelocityFromFile } from './scenario.js';
import { atKey } from './scenario-error.js';

type Metric = Pick<VelocityGrid, 'geographic' | 'metresPerUnit'>;
type FormulaEntry = { readonly scale: number } & ({ readonly pair: FormulaPair } | { readonly stream: Formula });

export interface FileEntry {
  /** `velocity`, or `velocity[1]` in a list. */
  readonly key: string;
  readonly given: VelocityFromFile;
  readonly scale: number;
}

/** The entries of `velocity`, which are to be summed. */
export interface Velocities {
  readonly formulas: readonly FormulaEntry[];
  readonly files: readonly FileEntry[];
}

export function compileVelocities({ velocity = [] }: Scenario, definitions: Definitions): Velocities {
  const formulas: FormulaEntry[] = [];
  const files: FileEntry[] = [];
  for (const [k, given] of ([velocity].flat() as Velocity[]).entries()) {
    const key = Array.isArray(velocity) ? `velocity[${k}]` : 'velocity';
    const scale = constantOf(given.scale ?? 1, `${key}.scale`, definitions);
    if ('file' in given) {
      const { units } = given;
      if (units) atKey(`${key}.units`, () => knownSpeed(units, 'it is'));
      files.push({ key, given, scale });
    } else if ('stream' in given) {
      formulas.push({ scale, stream: compile(given.stream, `${key}.stream`, SPACE_TIME, definitions) });
    } else {
      const [x, y] = (['x', 'y'] as const).map((axis) =>
        compile(given[axis], `${key}.${axis}`, SPACE_TIME, definitions),
      );
      formulas.push({ scale, pair: { x, y } });
    }
  }
  return { formulas, files };
}

/** (-psi_y, psi_x). Beside a grid the derivatives are per metre, and on a sphere per unit of its radius's length. */
function flowAlong(stream: Formula, grid: Metric | undefined): FormulaPair {
  const [alongX, alongY] = [stream.derivative('x'), stream.derivative('y')];
  const y = grid?.geographic ? productOf(alongX, compile('1 / cos(y * pi / 180)', stream.place, ['y'])) : alongX;
  return scalePair({ x: productOf(alongY, -1), y }, 1 / (grid?.metresPerUnit ?? 1));
}

/** The sum of the entries that are formulas, if there are any. Beside a grid it is in m/s. */
export function sumOfFormulas({ formulas }: Velocities, grid?: Metric): FormulaPair | undefined {
  const pairs = formulas.map((entry) =>
    scalePair('pair' in entry ? entry.pair : flowAlong(entry.stream, grid), entry.scale),
  );
  const [x, y] = [sumOf(pairs.map((pair) => pair.x)), sumOf(pairs.map((pair) => pair.y))];
  return x && y ? { x, y } : undefined;
}
