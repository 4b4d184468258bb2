import { partCount, type SumJob, type SumKind, type SumResult } from './sums.js';

/** More sums than this at once would not stay in registers, so further columns take another turn. */
const MOST_SUMS = 8;

/** The kind that a backend compiles: the same, with as many columns as it takes at once. */
export function packKind(kind: SumKind): SumKind {
  const turns = Math.ceil(kind.columns / Math.max(1, Math.floor(MOST_SUMS / partCount(kind))));
  return { ...kind, columns: Math.ceil(kind.columns / turns) };
}

/** The most that one pack may hold. No single job in it has more than `jobCentres`. */
export interface PackLimits {
  readonly jobs: number;
  readonly targets: number;
  readonly centres: number;
  readonly jobCentres: number;
}

/** Jobs of the `packKind` that fit a backend's buffers together, with their totals. */
export interface Pack {
  readonly jobs: Block[];
  targets: number;
  centres: number;
}

/** A part of a job, and where its sums belong. */
interface Block extends SumJob {
  readonly job: number;
  readonly firstTarget: number;
  readonly firstColumn: number;
}

/** `width` columns from `first` on, padded with zeros. */
function someColumns(rows: Float64Array, columns: number, first: number, width: number): Float64Array {
  if (width === columns) return rows;
  const picked = new Float64Array((rows.length / columns) * width);
  for (let i = 0; i < rows.length / columns; i++) {
    for (let c = 0; c < Math.min(width, columns - first); c++) picked[i * width + c] = rows[i * columns + first + c];
  }
  return picked;
}

function* blocksOf(whole: SumJob, job: number, kind: SumKind, limits: PackLimits): Iterable<Block> {
  const { dimension, columns } = kind;
  const width = packKind(kind).columns;
  for (let first = 0; first * dimension < whole.centres.length; first += limits.jobCentres) {
    const centres = whole.centres.subarray(first * dimension, (first + limits.jobCentres) * dimension);
    const rows = whole.coefficients.subarray(first * columns, (first + centres.length / dimension) * columns);
    for (let firstColumn = 0; firstColumn < columns; firstColumn += width) {
      const coefficients = someColumns(rows, columns, firstColumn, width);
      for (let firstTarget = 0; firstTarget * dimension < whole.targets.length; firstTarget += limits.targets) {
        const targets = whole.targets.subarray(firstTarget * dimension, (firstTarget + limits.targets) * dimension);
        yield { job, firstTarget, firstColumn, targets, centres, coefficients };
      }
    }
  }
}

function packsOf(jobs: readonly SumJob[], kind: SumKind, limits: PackLimits): Pack[] {
  const packs: Pack[] = [];
  for (const [index, job] of jobs.entries()) {
    for (const block of blocksOf(job, index, kind, limits)) {
      const targets = block.targets.length / kind.dimension;
      const centres = block.centres.length / kind.dimension;
      const last = packs.at(-1);
      const room = last && last.targets + targets <= limits.targets && last.centres + centres <= limits.centres;
      if (!room || last.jobs.length === limits.jobs) packs.push({ jobs: [], targets: 0, centres: 0 });
      const pack = packs[packs.length - 1];
      pack.jobs.push(block);
      pack.targets += targets;
      pack.centres += centres;
    }
  }
  return packs;
}

/** Adds the packs' numbers, which follow each other block by block, into one array for each job. */
function gather(jobs: readonly SumJob[], kind: SumKind, packs: Pack[], numbers: Float64Array[]): Float64Array[] {
  const parts = partCount(kind);
  const packWidth = packKind(kind).columns * parts;
  const width = kind.columns * parts;
  const totals = jobs.map(
    (job: SumJob): Float64Array => new Float64Array((job.targets.length / kind.dimension) * width),
  );
  for (const [p, pack] of packs.entries()) {
    const source = numbers[p];
    let from = 0;
    for (const { job, firstTarget, firstColumn, targets } of pack.jobs) {
      const total = totals[job];
      const used = Math.min(packWidth, width - firstColumn * parts);
      let to = firstTarget * width + firstColumn * parts;
      for (let i = targets.length / kind.dimension; i > 0; i--, from += packWidth, to += width) {
        for (let k = 0; k < used; k++) total[to + k] += source[from + k];
      }
    }
  }
  return totals;
}

/** Runs jobs of any size through a backend with these limits. Each pack is done before an error leaves. */
export async function runInPacks(
  jobs: readonly SumJob[],
  kind: SumKind,
  limits: PackLimits,
  run: (pack: Pack) => Promise<SumResult>,
): Promise<SumResult[]> {
  const packs = packsOf(jobs, kind, limits);
  const running = packs.map(run);
  await Promise.allSettled(running);
  const results = await Promise.all(running);
  const packSums = results.map(({ sums }: SumResult): Float64Array => sums);
  const packErrors = results.flatMap(({ errors }: SumResult): Float64Array[] => (errors ? [errors] : []));
  const errors = packErrors.length > 0 ? gather(jobs, kind, packs, packErrors) : [];
  return gather(jobs, kind, packs, packSums).map(
    (sums: Float64Array, k: number): SumResult => ({ sums, errors: errors[k] }),
  );
}
