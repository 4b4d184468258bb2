import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { RaceName } from './jobs/race.js';
import { inCheckout, outputOf } from './program.js';

/** The cubic through four neighbouring cells at a fractional index, with the field mirrored at the walls. */
function cubicAt(index: number, count: number, value: (cell: number) => number): number {
  const first = Math.floor(index);
  const s = index - first;
  const weights = [
    (-s * (s - 1) * (s - 2)) / 6,
    ((s * s - 1) * (s - 2)) / 2,
    (-s * (s + 1) * (s - 2)) / 2,
    (s * (s * s - 1)) / 6,
  ];
  return weights.reduce((sum, weight, k) => {
    const cell = first - 1 + k;
    return sum + weight * value(cell < 0 ? -1 - cell : cell >= count ? 2 * count - 1 - cell : cell);
  }, 0);
}

/** The uniform grid of grid_peer.c. */
export class GridPeer {
  private constructor(private readonly directory: string) {}

  /** Undefined if there is no C compiler. */
  static async build(): Promise<GridPeer | undefined> {
    const peer = new GridPeer(await mkdtemp(join(tmpdir(), 'scatterflow-bench-')));
    const flags = ['-O3', '-march=native', '-ffast-math', '-o', join(peer.directory, 'peer')];
    return outputOf('cc', [...flags, inCheckout('bench/grid_peer.c'), '-lm']).then(
      () => peer,
      () => peer.remove().then(() => undefined),
    );
  }

  /** The seconds taken, and the last field at the centres of other cells. */
  async solve(
    name: RaceName,
    rows: number,
    [nx, ny]: readonly number[],
  ): Promise<{ seconds: number; values: number[] }> {
    const path = join(this.directory, 'field');
    const seconds = Number(await outputOf(join(this.directory, 'peer'), [name, String(rows), path]));
    const field = new Float32Array(new Uint8Array(await readFile(path)).buffer);
    const columns = field.length / rows;
    const values = Array.from({ length: nx * ny }, (_, k) => {
      const [i, j] = [(((k % nx) + 0.5) * columns) / nx - 0.5, ((Math.floor(k / nx) + 0.5) * rows) / ny - 0.5];
      return cubicAt(j, rows, (row) => cubicAt(i, columns, (column) => field[row * columns + column]));
    });
    return { seconds, values };
  }

  remove(): Promise<void> {
    return rm(this.directory, { recursive: true, force: true });
  }
}
