import { dot } from '../../numerics/expressions.js';
import type { Index, Machine } from '../../numerics/machine.js';
import { FunctionBuilder } from '../../numerics/wasm/function-builder.js';
import { type Code, f64x2, i32 } from '../../numerics/wasm/instructions.js';
import { type Lanes, SimdMachine } from '../../numerics/wasm/simd-machine.js';
import { componentCount, type StencilKind } from '../stencil.js';
import { type StencilInput, StencilProgram } from '../stencil-program.js';

/**
 * Pairs of stencils solved in step. The code keeps its loops: unrolled, it spills and outgrows the instruction cache,
 * and runs at half the speed from 12 nodes on.
 */
const WIDTH = 3;

/** Below these pivots, too few of f64's digits are left. */
const MIN_POLYNOMIAL_PIVOT = 1e-7;
const MIN_KERNEL_PIVOT = 1e-14;

export interface WasmStencilKind extends StencilKind {
  readonly columns: number;
  readonly smoothed: boolean;
  /** The measure of the weights that is reported. */
  readonly measure: 'amplification' | 'magnification';
}

/**
 * A function (input, output, scratch, epsilon) that solves `lanes` stencils. Each node in the input is its offset from
 * the query, its values and, if smoothed, its smoothing. Each stencil's output is its `measure`, which is infinite
 * or NaN if the system is singular, and then the components of each column's result. For a `tangent` kind, the
 * query's own position follows the last node.
 */
export interface WasmStencilSolver {
  readonly builder: FunctionBuilder;
  readonly lanes: number;
  readonly nodeBytes: number;
  readonly inputBytes: number;
  readonly outputBytes: number;
  readonly scratchBytes: number;
}

export function wasmStencilSolver(kind: WasmStencilKind): WasmStencilSolver {
  const { dimension, columns } = kind;
  const builder = new FunctionBuilder(['i32', 'i32', 'i32', 'f64']);
  const [input, output, scratch, epsilon] = builder.parameters;
  const machine = new SimdMachine(builder, scratch, WIDTH);
  const nodeBytes = 8 * (dimension + columns + Number(kind.smoothed));
  const inputBytes = kind.size * nodeBytes + (kind.tangent ? 8 * dimension : 0);
  const outputBytes = 8 * (1 + columns * componentCount(kind));

  const read = (base: Code, j: Index, field: number): Lanes => {
    const [address, offset] = machine.address(base, j, nodeBytes);
    return machine.gather((pair: number): Code => {
      const first = offset + 8 * field + 2 * pair * inputBytes;
      return f64x2.loadLane(address, f64x2.loadFirst(address, first), 1, first + inputBytes);
    });
  };
  const write = (base: Code, field: number, value: Lanes): void => {
    for (let lane = 0; lane < 2 * WIDTH; lane++) {
      builder.emit(f64x2.storeLane(base, value[lane >> 1], lane & 1, 8 * field + lane * outputBytes));
    }
  };

  const program = new StencilProgram(machine, kind, {
    coordinate: (j: Index, axis: number): Lanes => read(input, j, axis),
    query: new Array<Lanes>(dimension).fill(machine.constant(0)),
    epsilon: machine.gather((): Code => f64x2.splat(epsilon)),
    leastSquare: 1e-300,
    smoothing: kind.smoothed ? (j: Index): Lanes => read(input, j, dimension + columns) : undefined,
    sphere: kind.tangent
      ? sphereThrough(
          machine,
          [0, 1, 2].map((axis: number): Lanes => read(input, kind.size, axis)),
        )
      : undefined,
  });
  const measure = kind.measure === 'amplification' ? program.amplification : program.magnification();
  write(output, 0, machine.divide(measure, isRegular(machine, program)));
  const applyTo = (column: Code): void => {
    const values = builder.integer(i32.add(input, i32.multiply(column, 8)));
    const results = builder.integer(i32.add(output, i32.multiply(column, 8 * componentCount(kind))));
    const components = program.apply((j: Index): Lanes => read(values, j, dimension));
    for (const [axis, component] of components.entries()) write(results, 1 + axis, component);
  };
  if (columns === 1) applyTo(i32.constant(0));
  else builder.loop(0, columns, applyTo);

  return { builder, lanes: 2 * WIDTH, nodeBytes, inputBytes, outputBytes, scratchBytes: machine.scratchBytes };
}

function sphereThrough(m: Machine<Lanes>, point: readonly Lanes[]): StencilInput<Lanes>['sphere'] {
  const curvature = m.divide(m.constant(1), m.sqrt(dot(m, point, point)));
  return { curvature, normal: point.map((x: Lanes): Lanes => m.multiply(x, curvature)) };
}

/** 1 if both pivots are large enough, and 0 if not. */
function isRegular(m: Machine<Lanes>, program: StencilProgram<Lanes>): Lanes {
  const margin = m.min(
    m.subtract(program.polynomialPivot, m.constant(MIN_POLYNOMIAL_PIVOT)),
    m.subtract(program.kernelPivot, m.constant(MIN_KERNEL_PIVOT)),
  );
  return m.max(m.withSign(m.constant(1), margin), m.constant(0));
}
