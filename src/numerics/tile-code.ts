import { FunctionBuilder, type Local } from './wasm/function-builder.js';
import { type Code, f64x2, i32 } from './wasm/instructions.js';
import { compileModule } from './wasm/module.js';

/** Rows in a panel. A panel is stored by columns, so each run of four columns is a 4 x 4 tile in one piece. */
export const PANEL = 4;
const COLUMN_BYTES = 8 * PANEL;

/** For each column, its upper and its lower pair of rows: 8 of the 16 vector registers. */
type Tile = Local[][];

function loadTile(f: FunctionBuilder, address: Code): Tile {
  return [0, 1, 2, 3].map((j: number): Local[] =>
    [0, 16].map((half: number): Local => f.local('v128', f64x2.load(address, COLUMN_BYTES * j + half))),
  );
}

function storeTile(f: FunctionBuilder, address: Code, tile: Tile): void {
  for (const [j, column] of tile.entries()) {
    for (const [half, pair] of column.entries()) f.emit(f64x2.store(address, pair, COLUMN_BYTES * j + 16 * half));
  }
}

function subtractMultiple(f: FunctionBuilder, column: Local[], other: Local[], factor: Code): void {
  const splat = f.local('v128', factor);
  for (const [half, pair] of column.entries()) f.set(pair, f64x2.subtract(pair, f64x2.multiply(other[half], splat)));
}

/** tile -= A B^T over the columns of panel A from address `a` up to `end`. Leaves `b` just past as many of B's. */
function subtractProduct(f: FunctionBuilder, tile: Tile, a: Local, end: Code, b: Local): void {
  const columnsPerTurn = 2;
  const turn = (at: Local): void => {
    for (let offset = 0; offset < columnsPerTurn * COLUMN_BYTES; offset += COLUMN_BYTES) {
      const column = [0, 16].map((half: number): Local => f.local('v128', f64x2.load(at, offset + half)));
      for (const j of tile.keys()) subtractMultiple(f, tile[j], column, f64x2.loadSplat(b, offset + 8 * j));
    }
    f.increase(b, columnsPerTurn * COLUMN_BYTES);
  };
  f.loop(a, end, turn, columnsPerTurn * COLUMN_BYTES);
}

/** update(tile, a, b, columns): the tile less A B^T, over an even number of columns. */
function updateFunction(): FunctionBuilder {
  const f = new FunctionBuilder(['i32', 'i32', 'i32', 'i32']);
  const [address, a, b, columns] = f.parameters;
  const tile = loadTile(f, address);
  subtractProduct(f, tile, a, i32.add(a, i32.multiply(columns, COLUMN_BYTES)), b);
  storeTile(f, address, tile);
  return f;
}

/**
 * eliminate(tile, a, b): the tile follows the columns from `a` in its panel, and as many columns from `b` are followed
 * by a finished diagonal tile D, with reciprocals on its diagonal. The tile becomes (tile - A B^T) D^-T.
 */
function eliminateFunction(): FunctionBuilder {
  const f = new FunctionBuilder(['i32', 'i32', 'i32']);
  const [address, a, b] = f.parameters;
  const tile = loadTile(f, address);
  subtractProduct(f, tile, a, address, b);
  for (const [j, column] of tile.entries()) {
    for (let k = 0; k < j; k++) subtractMultiple(f, column, tile[k], f64x2.loadSplat(b, COLUMN_BYTES * k + 8 * j));
    for (const pair of column) f.set(pair, f64x2.multiply(pair, f64x2.loadSplat(b, COLUMN_BYTES * j + 8 * j)));
  }
  storeTile(f, address, tile);
  return f;
}

let compiled: WebAssembly.Module | undefined;

export function tileModule(): WebAssembly.Module {
  compiled ??= compileModule({ update: updateFunction(), eliminate: eliminateFunction() });
  return compiled;
}
