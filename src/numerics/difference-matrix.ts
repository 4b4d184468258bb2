import { FunctionBuilder, type Local } from './wasm/function-builder.js';
import { type Code, f64, f64x2, i32 } from './wasm/instructions.js';
import { compileModule, createMemory, instantiate, MemoryLayout, type WasmFunctions } from './wasm/module.js';

/** A node of a Delaunay mesh has six neighbours on average. */
const WIDTH = 6;
export const MOST_LANES = 8;

export type Weights = Float64Array | Float32Array;

/** The lanes that this many vectors take side by side: one, or whole pairs. */
export function lanesFor(count: number): number {
  return count === 1 ? 1 : 2 * Math.ceil(count / 2);
}

/** The arithmetic on one part of a row, and where each part begins. */
function partsOf(lanes: number): {
  math: typeof f64 | typeof f64x2;
  offsets: number[];
  spread(f: FunctionBuilder, value: Code): Code;
} {
  return {
    math: lanes === 1 ? f64 : f64x2,
    offsets: Array.from({ length: Math.ceil(lanes / 2) }, (_, part) => 16 * part),
    spread: (f, value) => (lanes === 1 ? f.local('f64', value) : f.local('v128', f64x2.splat(value))),
  };
}

/** out = p x + q base + gain A x. */
function sweepCode(lanes: number, weightBytes: number): FunctionBuilder {
  const f = new FunctionBuilder([...new Array(8).fill('i32'), 'f64', 'f64', 'f64']);
  const [weights, columns, extraRows, rows, extras, x, base, out, ...numbers] = f.parameters;
  const { math, offsets, spread } = partsOf(lanes);
  const [p, q, gain] = numbers.map((number) => spread(f, number));
  const rowBytes = 8 * lanes;
  const entryAt = (k: number): [weight: Code, address: Local] => [
    spread(f, (weightBytes === 8 ? f64.load : f64.loadSingle)(weights, k * weightBytes)),
    f.integer(i32.add(x, i32.multiply(i32.load(columns, 4 * k), rowBytes))),
  ];
  const skip = (count: number): void => {
    f.increase(weights, count * weightBytes);
    f.increase(columns, 4 * count);
  };
  const eachRow = (row: Local): void => {
    const entries = Array.from({ length: WIDTH }, (_, k) => entryAt(k));
    for (const offset of offsets) {
      const own = f.local(lanes === 1 ? 'f64' : 'v128', math.load(i32.add(x, row), offset));
      const terms = entries.map(([weight, address]) =>
        math.multiply(weight, math.subtract(math.load(address, offset), own)),
      );
      const kept = math.add(math.multiply(p, own), math.multiply(q, math.load(i32.add(base, row), offset)));
      f.emit(
        math.store(
          i32.add(out, row),
          math.add(
            kept,
            math.multiply(
              gain,
              terms.reduce((a, b) => math.add(a, b)),
            ),
          ),
          offset,
        ),
      );
    }
    skip(WIDTH);
  };
  f.loop(0, i32.multiply(rows, rowBytes), eachRow, rowBytes);
  f.loop(0, extras, (extra) => {
    const row = f.integer(i32.multiply(i32.load(i32.add(extraRows, i32.multiply(extra, 4))), rowBytes));
    const [weight, address] = entryAt(0);
    for (const offset of offsets) {
      const term = math.multiply(weight, math.subtract(math.load(address, offset), math.load(i32.add(x, row), offset)));
      f.emit(
        math.store(
          i32.add(out, row),
          math.add(math.load(i32.add(out, row), offset), math.multiply(gain, term)),
          offset,
        ),
      );
    }
    skip(1);
  });
  return f;
}

/** sum += factors (x - origin), with a factor for each lane. */
function accumulateCode(lanes: number): FunctionBuilder {
  const f = new FunctionBuilder(new Array(5).fill('i32'));
  const [sum, x, origin, factors, rows] = f.parameters;
  const { math, offsets } = partsOf(lanes);
  const own = offsets.map((offset) => f.local(lanes === 1 ? 'f64' : 'v128', math.load(factors, offset)));
  const eachRow = (row: Local): void => {
    for (const [part, offset] of offsets.entries()) {
      const at = (vector: Code): Code => math.load(i32.add(vector, row), offset);
      f.emit(
        math.store(
          i32.add(sum, row),
          math.add(at(sum), math.multiply(own[part], math.subtract(at(x), at(origin)))),
          offset,
        ),
      );
    }
  };
  f.loop(0, i32.multiply(rows, 8 * lanes), eachRow, 8 * lanes);
  return f;
}

const modules = new Map<number, WebAssembly.Module>();

export interface MatrixRoom {
  readonly rows: number;
  readonly extras: number;
  readonly lanes: number;
  /** Vectors, and matrices in f32 beside the one in f64. */
  readonly vectors: number;
  readonly singles: number;
}

/**
 * Sparse matrices of one pattern whose rows sum to 0: (A u)_i = sum_j w_ij (u_j - u_i). They act on vectors that hold several
 * lanes for each row, which share the loads of the entries. They are stored in the hybrid form of Bell and Garland (2009):
 * six entries for every row, and the rest in a list. Loops of varying length are slower.
 */
export class DifferenceMatrices {
  readonly weights: Float64Array;
  readonly singles: Float32Array[];
  /** The place among the weights of each entry, in the order in which they were given. */
  slots = new Int32Array();
  lanes = 1;
  private rows = 0;
  private extras = 0;
  private readonly memory: WebAssembly.Memory;
  private readonly functions = new Map<number, WasmFunctions>();
  private readonly columns: Int32Array;
  private readonly extraRows: Int32Array;
  private readonly factors: Float64Array;
  private readonly vectors: Float64Array[];

  constructor(readonly room: MatrixRoom) {
    const mostExtras = room.extras;
    const entries = WIDTH * room.rows + mostExtras;
    const layout = new MemoryLayout();
    const [weights, columns, extraRows, factors] = [8 * entries, 4 * entries, 4 * mostExtras, 8 * MOST_LANES].map(
      (bytes) => layout.reserve(bytes),
    );
    const singles = Array.from({ length: room.singles }, () => layout.reserve(4 * entries));
    const vectors = Array.from({ length: room.vectors }, () => layout.reserve(8 * room.lanes * room.rows));
    this.memory = createMemory(layout.bytes);
    const { buffer } = this.memory;
    this.weights = new Float64Array(buffer, weights, entries);
    this.columns = new Int32Array(buffer, columns, entries);
    this.extraRows = new Int32Array(buffer, extraRows, mostExtras);
    this.factors = new Float64Array(buffer, factors, MOST_LANES);
    this.singles = singles.map((at) => new Float32Array(buffer, at, entries));
    this.vectors = vectors.map((at) => new Float64Array(buffer, at, room.lanes * room.rows));
  }

  /** The entries beyond the sixth of their rows. */
  static extrasOf(starts: Int32Array): number {
    let extras = 0;
    for (let row = 1; row < starts.length; row++) extras += Math.max(0, starts[row] - starts[row - 1] - WIDTH);
    return extras;
  }

  /** Row i has the entries from `starts[i]` up to `starts[i + 1]`. Their weights start as 0. */
  setPattern(starts: Int32Array, columns: Int32Array): void {
    const count = starts.length - 1;
    [this.rows, this.extras, this.slots] = [count, 0, new Int32Array(columns.length)];
    for (let row = 0; row < count; row++) {
      for (let k = 0; k < WIDTH; k++) this.columns[WIDTH * row + k] = row;
      for (let k = 0, entry = starts[row]; entry < starts[row + 1]; k++, entry++) {
        this.slots[entry] = k < WIDTH ? WIDTH * row + k : WIDTH * count + this.extras;
        this.columns[this.slots[entry]] = columns[entry];
        if (k >= WIDTH) this.extraRows[this.extras++] = row;
      }
    }
    for (const weights of [this.weights, ...this.singles]) weights.fill(0, 0, WIDTH * count + this.extras);
  }

  /** Only these can be swept. Each holds the present `lanes` for one row after another. */
  get vectorsInUse(): Float64Array[] {
    return this.vectors.map((vector) => vector.subarray(0, this.lanes * this.rows));
  }

  /** out = p x + q base + gain A x. `out` may be `base`, but not `x`. */
  sweep(out: Float64Array, weights: Weights, x: Float64Array, gain = 1, p = 0, q = 0, base = x): void {
    const places = [weights, this.columns, this.extraRows].map(({ byteOffset }) => byteOffset);
    const sweep = this.code()[weights === this.weights ? 'sweep' : 'sweepSingles'];
    sweep(...places, this.rows, this.extras, x.byteOffset, base.byteOffset, out.byteOffset, p, q, gain);
  }

  /** sum += factors (x - origin), with a factor for each lane. */
  accumulate(sum: Float64Array, factors: readonly number[], x: Float64Array, origin: Float64Array): void {
    this.factors.fill(0).set(factors);
    this.code().accumulate(sum.byteOffset, x.byteOffset, origin.byteOffset, this.factors.byteOffset, this.rows);
  }

  private code(): WasmFunctions {
    const { lanes, functions } = this;
    if (!modules.has(lanes)) {
      modules.set(
        lanes,
        compileModule({
          sweep: sweepCode(lanes, 8),
          sweepSingles: sweepCode(lanes, 4),
          accumulate: accumulateCode(lanes),
        }),
      );
    }
    if (!functions.has(lanes)) functions.set(lanes, instantiate(modules.get(lanes) as WebAssembly.Module, this.memory));
    return functions.get(lanes) as WasmFunctions;
  }
}
