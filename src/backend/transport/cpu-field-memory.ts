import { MemoryLayout } from '../../numerics/wasm/module.js';
import { ParallelProgram } from '../cpu/parallel-program.js';
import { canShareMemory } from '../cpu/thread.js';
import { markCuts, packNodes } from './packing.js';
import { type Field, FLAT } from './types.js';
import type { InterpolationCode } from './wasm-interpolation.js';
import { COUNTERS, HEADER_BYTES, INTEGERS, INTEGERS_AT, NODE_BYTES, REALS } from './wasm-layout.js';

/** Room for the points that are being worked on, and for the counters of the batches that they came in. */
export const MOST_POINTS = 2 ** 17;
export const MOST_BATCHES = 16;

type Part = 'nodes' | 'corners' | 'twins' | 'startGrid' | 'points' | 'triangles' | 'results' | 'counters';

function bytesFor({ mesh }: Field): [Part, number][] {
  return [
    ['nodes', NODE_BYTES * mesh.count],
    ['corners', mesh.corners.byteLength],
    ['twins', mesh.twins.byteLength],
    ['startGrid', mesh.startGrid.triangles.byteLength],
    ['points', 16 * MOST_POINTS],
    ['triangles', 4 * MOST_POINTS],
    ['results', 8 * MOST_POINTS],
    ['counters', COUNTERS.bytes * MOST_BATCHES],
  ];
}

/** The interpolation's WebAssembly program, with a field in its memory. */
export class FieldMemory {
  readonly program: ParallelProgram;
  readonly at: Readonly<Record<Part, number>>;
  private readonly room: readonly number[];
  private field?: Field;
  private sharpening = 0;

  /** Pages that are never touched cost nothing, so there is room for a field twice as large as this one. */
  constructor(code: InterpolationCode, field: Field, threads?: number) {
    const layout = new MemoryLayout();
    layout.reserve(HEADER_BYTES);
    const parts = bytesFor(field);
    this.room = parts.map(([, bytes]) => 2 * bytes);
    this.at = Object.fromEntries(parts.map(([part], i) => [part, layout.reserve(this.room[i])])) as FieldMemory['at'];
    this.program = new ParallelProgram({ ...code, commonBytes: layout.bytes, threads: canShareMemory ? threads : 1 });
  }

  hasRoomFor(field: Field): boolean {
    return bytesFor(field).every(([, bytes], i) => bytes <= this.room[i]);
  }

  holds(field: Field, sharpening: number): boolean {
    return this.field === field && this.sharpening === sharpening;
  }

  /** No thread may be at work. */
  load(field: Field, sharpening: number): void {
    const { buffer } = this.program;
    const { mesh, bounds, scale } = field;
    if (this.field?.mesh !== mesh) {
      const corners = new Int32Array(buffer, this.at.corners, mesh.corners.length);
      corners.set(mesh.corners);
      markCuts(field, corners);
      new Int32Array(buffer, this.at.twins).set(mesh.twins);
      new Int32Array(buffer, this.at.startGrid).set(mesh.startGrid.triangles);
    }
    if (this.field !== field) packNodes(field, new Float64Array(buffer, this.at.nodes));
    this.field = field;
    this.sharpening = sharpening;

    const { halfX, halfY } = mesh.box;
    const { columns, rows } = mesh.startGrid;
    const [low, high] = bounds;
    const [gridScaleX, gridScaleY] = [columns / (2 * halfX), rows / (2 * halfY)];
    const reals = { halfX, halfY, gridScaleX, gridScaleY, low, high, flat: FLAT * scale, sharpening };
    const integers = { ...this.at, columns, rows };
    new Float64Array(buffer).set(REALS.map((name) => reals[name]));
    new Int32Array(buffer, INTEGERS_AT).set(INTEGERS.map((name) => integers[name]));
  }
}
