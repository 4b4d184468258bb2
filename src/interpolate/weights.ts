import { InputError } from '../errors.js';
import type { Steps } from '../numerics/steps.js';
import type { Chunk } from './evaluate.js';
import type { Fit } from './fit.js';
import { solveForWeights, type Term } from './operators.js';
import type { SiteWeights } from './patch.js';
import type { RowMap } from './problem.js';
import type { SparseMatrix } from './types.js';

/** With its copy while it is put together, a matrix this large takes 3 GB. */
const MOST_ENTRIES = 2 ** 27;

/** Adds up the patches' weights on the sites that they share. `slot` is all -1 before and after. */
function combine(parts: readonly SiteWeights[], slot: Int32Array): SiteWeights {
  if (parts.length === 1) return parts[0];
  const sites: number[] = [];
  const weights: number[] = [];
  for (const part of parts) {
    for (let j = 0; j < part.sites.length; j++) {
      const site = part.sites[j];
      if (slot[site] < 0) slot[site] = sites.push(site) - 1;
      weights[slot[site]] = (weights[slot[site]] ?? 0) + part.weights[j];
    }
  }
  for (const site of sites) slot[site] = -1;
  return { sites: Uint32Array.from(sites), weights: Float64Array.from(weights) };
}

/** For each query of the chunk, the weights of one row of the jet. */
export function* siteWeights(fit: Fit, chunk: Chunk, row: number): Steps<SiteWeights[]> {
  const parts = Array.from(chunk.redone, (): SiteWeights[] => []);
  yield* solveForWeights(fit, chunk, row, ({ piece, query }: Term, solution: Float64Array): void => {
    const sites = piece.patch.members;
    const own = { sites, weights: solution.subarray(0, sites.length) };
    parts[query].push(...(fit.scheme.outline?.resolve(own) ?? [own]));
  });
  const slot = new Int32Array(fit.plan.problem.count).fill(-1);
  return parts.map((own: SiteWeights[]): SiteWeights => combine(own, slot));
}

/** Collects weights on sites as a matrix on input rows: a merged site's weight goes to its rows by their shares. */
export class WeightMatrixBuilder {
  private readonly indptr: Uint32Array;
  private readonly blocks: [Uint32Array, Float64Array][] = [];
  /** The rows of each site as a linked list that ends in -1. */
  private readonly firstRow: Int32Array;
  private readonly nextRow: Int32Array;
  private readonly scattered: Float64Array;
  private added = 0;

  constructor(
    private readonly rows: RowMap,
    sites: number,
    queries: number,
    leastPerQuery: number,
  ) {
    if (queries * leastPerQuery > MOST_ENTRIES) refuseSize();
    this.indptr = new Uint32Array(queries + 1);
    this.firstRow = new Int32Array(sites).fill(-1);
    this.nextRow = new Int32Array(rows.site.length);
    this.scattered = new Float64Array(rows.site.length);
    rows.site.forEach((site: number, row: number): void => {
      if (site < 0) return;
      this.nextRow[row] = this.firstRow[site];
      this.firstRow[site] = row;
    });
  }

  add(queries: readonly SiteWeights[]): void {
    const indices: number[] = [];
    const data: number[] = [];
    for (const own of queries) {
      const touched = this.scatter(own);
      for (const row of touched) {
        indices.push(row);
        data.push(this.scattered[row]);
      }
      this.indptr[this.added + 1] = this.indptr[this.added++] + touched.length;
    }
    if (this.indptr[this.added] > MOST_ENTRIES) refuseSize();
    this.blocks.push([Uint32Array.from(indices), Float64Array.from(data)]);
  }

  finish(): SparseMatrix {
    const { indptr, added } = this;
    const indices = new Uint32Array(indptr[added]);
    const data = new Float64Array(indptr[added]);
    let at = 0;
    for (const block of this.blocks) {
      indices.set(block[0], at);
      data.set(block[1], at);
      at += block[0].length;
    }
    return { shape: [added, this.rows.site.length], indptr, indices, data };
  }

  private scatter({ sites, weights }: SiteWeights): Uint32Array {
    const touched: number[] = [];
    for (let j = 0; j < sites.length; j++) {
      for (let row = this.firstRow[sites[j]]; row >= 0; row = this.nextRow[row]) {
        this.scattered[row] = weights[j] * this.rows.share[row];
        touched.push(row);
      }
    }
    return Uint32Array.from(touched).sort();
  }
}

function refuseSize(): never {
  throw new InputError(
    `The weight matrix would have more than ${MOST_ENTRIES.toLocaleString('en-US')} entries. ` +
      'Ask for fewer queries at a time, or fit with `neighbors`.',
  );
}
