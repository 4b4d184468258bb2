import { InputError } from '../../errors.js';
import { times } from '../../numerics/expressions.js';
import type { Index, Machine } from '../../numerics/machine.js';
import { UnrolledMachine } from '../../numerics/unrolled-machine.js';
import { kindKey, MAX_AMPLIFICATION, type StencilKind, type StencilSpec } from '../stencil.js';
import { StencilProgram, stencilCost } from '../stencil-program.js';
import { WgslMachine, wgslIndex } from './wgsl-machine.js';
import { wgslNumber } from './wgsl-writer.js';

/** Beyond this many operations, straight-line code takes many seconds to compile. */
const MAX_UNROLLED_COST = 36_000;

/** Below these pivots f32 has so few digits left that even the estimate of its error is unsafe. */
const MIN_POLYNOMIAL_PIVOT = 1e-3;
const MIN_KERNEL_PIVOT = 2e-6;

/** The relative error of an entry of the system in f32, with a margin for the elimination. */
export const ROUNDING = 2 ** -23;

/** The largest estimate of the error that `stencilSolverWgsl` trusts, for values of spread 1 on the unit stencil. */
const TOLERANCE = { value: 1e-3, laplacian: 3e-2 } as const;

/** The arrays of a larger stencil would not fit in the 8 KiB of function variables that every device grants. */
export const MAX_FUNCTION_STENCIL = 44;

export function isUnrolled(kind: StencilKind): boolean {
  return stencilCost(kind) <= MAX_UNROLLED_COST;
}

export function machineFor(kind: StencilKind, writer: WgslMachine): Machine<string> {
  return isUnrolled(kind) ? new UnrolledMachine(writer) : writer;
}

/** A WGSL condition: both pivots are large enough for f32. */
export function pivotsHold({ polynomialPivot, kernelPivot }: StencilProgram<string>): string {
  return `${polynomialPivot} > ${wgslNumber(MIN_POLYNOMIAL_PIVOT)} && ${kernelPivot} > ${wgslNumber(MIN_KERNEL_PIVOT)}`;
}

/**
 * WGSL for `fn name(offsets, values) -> name_result`. Offsets run from the query to the nodes, in any unit. The result
 * holds the `value`; `trusted`, which is false where the stencil should be redone in f64; the `amplification`, as in
 * `StencilBatch`; and an estimate of the rounding `error`, typically twenty times too large.
 *
 * With `next`, it takes no values and returns nothing, and the weights serve several columns. Its function `take` is
 * given each value and its trust, and returns true if it has put another column in the variable `values`.
 */
export function stencilSolverWgsl(
  spec: StencilSpec,
  name = 'solve_stencil',
  next?: { readonly take: string; readonly values: string },
): string {
  const { size, dimension } = spec;
  if (size > MAX_FUNCTION_STENCIL) {
    throw new InputError(
      `WebGPU takes up to ${MAX_FUNCTION_STENCIL} neighbors here, not ${size}. Use fewer, or the cpu backend.`,
    );
  }
  const writer = new WgslMachine();
  const machine = machineFor(spec, writer);
  const program = new StencilProgram(machine, spec, {
    coordinate: (j: Index, axis: number): string =>
      `offsets[${wgslIndex(j)}]${dimension > 1 ? `.${'xyzw'[axis]}` : ''}`,
    query: new Array<string>(dimension).fill(machine.constant(0)),
    epsilon: machine.constant(spec.epsilon),
  });
  if (next) writer.statement('loop {');
  const valueAt = (j: Index): string => `${next?.values ?? 'values'}[${wgslIndex(j)}]`;
  const [value] = program.apply(valueAt);
  const error = machine.multiply(machine.constant(ROUNDING), program.sensitivity(valueAt));
  const { amplification } = program;
  // Half of f64's limit, so that whatever f64 would refuse reaches it.
  const limit = wgslNumber(MAX_AMPLIFICATION[spec.functional] / 2);
  const allowed = times(machine, TOLERANCE[spec.functional], program.inOriginalUnits(program.variation(valueAt)));
  writer.statement(`let trusted = ${pivotsHold(program)} && ${amplification} < ${limit} && ${error} <= ${allowed};`);
  const result = `${name}_result(${value}, trusted, ${amplification}, ${error})`;
  writer.statement(next ? `if (!${next.take}(${value}, trusted)) { break; } }` : `return ${result};`);

  const point = dimension > 1 ? `vec${dimension}f` : 'f32';
  return `struct ${name}_result { value: f32, trusted: bool, amplification: f32, error: f32 }

// The ${kindKey(spec)}.
fn ${name}(offsets: array<${point}, ${size}>, ${next ? ')' : `values: array<f32, ${size}>) -> ${name}_result`} {
${writer}
}
`;
}
