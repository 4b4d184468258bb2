/** Returns the smaller and the larger of two items, which may be names in generated code. */
export type Exchange<T> = (a: T, b: T) => [T, T];

/** Batcher's odd-even merge of two sorted lists of any lengths. What it compares never depends on the data. */
export function mergeNetwork<T>(a: readonly T[], b: readonly T[], exchange: Exchange<T>): T[] {
  if (a.length === 0 || b.length === 0) return [...a, ...b];
  if (a.length === 1 && b.length === 1) return exchange(a[0], b[0]);
  const [even, odd] = [0, 1].map((parity: number): T[] => {
    const half = (list: readonly T[]): T[] => list.filter((_: T, i: number): boolean => i % 2 === parity);
    return mergeNetwork(half(a), half(b), exchange);
  });
  const merged = [even[0]];
  for (let i = 0; merged.length < a.length + b.length; i++) {
    if (i < odd.length && i + 1 < even.length) merged.push(...exchange(odd[i], even[i + 1]));
    else merged.push(i < odd.length ? odd[i] : even[i + 1]);
  }
  return merged;
}

export function sortNetwork<T>(items: readonly T[], exchange: Exchange<T>): T[] {
  if (items.length <= 1) return [...items];
  const half = items.length >> 1;
  return mergeNetwork(sortNetwork(items.slice(0, half), exchange), sortNetwork(items.slice(half), exchange), exchange);
}
