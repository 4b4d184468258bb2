import { NONE } from '../../geometry/mesh-edges.js';
import { FunctionBuilder, type Local } from '../../numerics/wasm/function-builder.js';
import { f64, f64x2, i32, RETURN } from '../../numerics/wasm/instructions.js';
import { compileModule, MemoryLayout } from '../../numerics/wasm/module.js';
import { wasmStencilSolver } from '../cpu/stencil-wasm.js';
import { canShareMemory } from '../cpu/thread.js';
import { kindKey, MAX_AMPLIFICATION, type StencilSpec } from '../stencil.js';
import { boundingNodes, type Limiter } from './limiter.js';
import { COUNTERS, entry, headerInteger, headerReal, PENDING, UNKNOWN } from './wasm-layout.js';
import { limited, type Spread, storeLimits, stretchAtJump } from './wasm-limiter.js';
import { MeshSearch } from './wasm-search.js';

/** A thread takes this many points at a time, until none are left. */
const BLOCK = 128;
/** In the solver's input: the offset from the point, then the value. */
const MEMBER_BYTES = 24;
const [PREPARE, SOLVE] = [0, 1];

/** Its function `interpolate(slot, epsilon, counters, end)` gives each point its triangle, and a result or NaN. */
export interface InterpolationCode {
  readonly module: WebAssembly.Module;
  readonly slotBytes: number;
}

const compiled = new Map<string, InterpolationCode>();

export function interpolationCode(spec: StencilSpec, limiter: Limiter): InterpolationCode {
  const key = `${kindKey(spec)} ${limiter}`;
  const code = compiled.get(key) ?? compile(spec, limiter);
  compiled.set(key, code);
  return code;
}

/** (point, input, pending, queue): answers at once where the field is flat, and otherwise leaves a stencil pending. */
function prepareFunction({ size, functional }: StencilSpec, limiter: Limiter): FunctionBuilder {
  const f = new FunctionBuilder(['i32', 'i32', 'i32', 'i32']);
  const [i, input, pending, queue] = f.parameters;
  const result = f.integer(entry(headerInteger('results'), i, 8));
  const triangleAt = f.integer(entry(headerInteger('triangles'), i, 4));
  f.emit(i32.store(pending, NONE, PENDING.point));
  f.emit(f64.store(result, Number.NaN));

  const search = new MeshSearch(f);
  const point = f.local('v128', f64x2.load(entry(headerInteger('points'), i, 16)));
  const triangle = f.integer(i32.load(triangleAt));
  f.when(i32.equal(triangle, NONE), () => f.emit(RETURN));
  f.when(i32.equal(triangle, UNKNOWN), () => search.locate(point, triangle));
  f.emit(i32.store(triangleAt, triangle));

  const spreads: Spread[] = [];
  search.surround(triangle, size, queue, (node, place) => {
    const data = f.local('v128', f64x2.load(node, 16));
    f.emit(f64x2.store(input, f64x2.subtract(f64x2.load(node), point), MEMBER_BYTES * place));
    f.emit(f64x2.storeLane(input, data, 0, MEMBER_BYTES * place + 16));
    const { least, most } = spreads.at(-1) ?? { least: data, most: data };
    spreads.push({ least: f.local('v128', f64x2.min(least, data)), most: f.local('v128', f64x2.max(most, data)) });
  });

  const width = storeLimits(f, limiter, spreads[boundingNodes(limiter, size) - 1], spreads[size - 1], pending);
  f.when(f64.atMost(width, headerReal('flat')), () => {
    f.emit(f64.store(result, functional === 'value' ? f64.load(input, 16) : 0));
    f.emit(RETURN);
  });
  stretchAtJump(
    f,
    spreads[size - 1],
    input,
    spreads.map((_, place) => MEMBER_BYTES * place + 16),
    pending,
  );
  f.emit(i32.store(pending, i, PENDING.point));
  return f;
}

function compile(spec: StencilSpec, limiter: Limiter): InterpolationCode {
  const solver = wasmStencilSolver({ ...spec, columns: 1, smoothed: false, measure: 'amplification' });
  const { lanes, inputBytes, outputBytes } = solver;
  const f = new FunctionBuilder(['i32', 'f64', 'i32', 'i32']);
  const [slot, epsilon, counters, count] = f.parameters;
  const layout = new MemoryLayout();
  const sizes = [lanes * inputBytes, lanes * outputBytes, lanes * PENDING.bytes, solver.scratchBytes, 8 * spec.size];
  const [inputs, outputs, pendings, scratch, queue] = sizes.map((bytes) =>
    f.integer(i32.add(slot, layout.reserve(bytes))),
  );
  const [filled, solved] = [f.integer(0), f.integer(0)];

  const flush = (): void => {
    f.call(SOLVE, inputs, outputs, scratch, epsilon);
    f.loop(0, filled, (lane: Local) => {
      const output = f.integer(entry(outputs, lane, outputBytes));
      const pending = f.integer(entry(pendings, lane, PENDING.bytes));
      f.when(f64.atMost(f64.load(output), MAX_AMPLIFICATION[spec.functional]), () => {
        const value = limited(f, f64.load(output, 8), pending);
        f.emit(f64.store(entry(headerInteger('results'), i32.load(pending, PENDING.point), 8), value));
      });
    });
    f.increase(solved, filled);
    f.set(filled, i32.constant(0));
  };

  f.repeat((exitIf) => {
    const first = f.integer(i32.fetchAdd(i32.add(counters, COUNTERS.next), BLOCK));
    exitIf(i32.isZero(i32.less(first, count)));
    const end = f.integer(i32.add(first, BLOCK));
    f.loop(first, i32.select(i32.less(end, count), end, count), (i: Local) => {
      const pending = f.integer(entry(pendings, filled, PENDING.bytes));
      f.call(PREPARE, i, entry(inputs, filled, inputBytes), pending, queue);
      f.increase(filled, i32.differs(i32.load(pending, PENDING.point), NONE));
      f.when(i32.equal(filled, lanes), flush);
    });
  });
  f.when(filled, flush);
  f.set(solved, i32.fetchAdd(i32.add(counters, COUNTERS.solved), solved));

  const functions = { prepare: prepareFunction(spec, limiter), solve: solver.builder, interpolate: f };
  return { module: compileModule(functions, canShareMemory), slotBytes: layout.bytes };
}
