/** Franke's test function on the unit square: two hills, a ridge and a hollow, with a range of about 1.2. */
export function franke(x: number, y: number): number {
  const [a, b] = [9 * x, 9 * y];
  return (
    0.75 * Math.exp(-((a - 2) ** 2 + (b - 2) ** 2) / 4) +
    0.75 * Math.exp(-((a + 1) ** 2) / 49 - (b + 1) / 10) +
    0.5 * Math.exp(-((a - 7) ** 2 + (b - 3) ** 2) / 4) -
    0.2 * Math.exp(-((a - 4) ** 2) - (b - 7) ** 2)
  );
}
