/** Seconds for the same work, done several times in one fresh process. */
export interface Timing {
  /** With the cold start: finding the device, starting threads, generating and compiling code. */
  readonly first: number;
  /** The median of the runs after the first, if there were any. */
  readonly later?: number;
}

/** Work is repeated no further once it has taken this long, so that slow adapters do not hold up the whole run. */
const PATIENCE_SECONDS = 8;
/** A first run longer than this is mostly not cold start, and is not repeated at all. */
const LONG_RUN_SECONDS = 20;

export function median(numbers: readonly number[]): number {
  const sorted = numbers.toSorted((a: number, b: number): number => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}

export async function timed<T>(work: () => Promise<T>): Promise<[result: T, seconds: number]> {
  const start = performance.now();
  const result = await work();
  return [result, (performance.now() - start) / 1000];
}

/** Does the work once, and then up to `repeats` times more. Returns the last result, and discards the others. */
export async function repeated<T>(
  repeats: number,
  work: () => Promise<T>,
  discard?: (result: T) => Promise<void>,
): Promise<[T, Timing]> {
  let [result, first] = await timed(work);
  const later: number[] = [];
  for (let spent = 0; first < LONG_RUN_SECONDS && later.length < repeats && spent < PATIENCE_SECONDS; ) {
    await discard?.(result);
    const [next, seconds] = await timed(work);
    result = next;
    later.push(seconds);
    spent += seconds;
  }
  return [result, { first, later: later.length > 0 ? median(later) : undefined }];
}
