type Point = readonly [x: number, y: number];

/** The share of a line's length at each of its points. `widthAt` is the length of a unit of x in units of y. */
export function sharesAlong(points: readonly Point[], widthAt: (y: number) => number): number[] {
  let gone = 0;
  const lengths = points.map(([x, y], i) => {
    const [lastX, lastY] = points[Math.max(0, i - 1)];
    gone += Math.hypot((x - lastX) * widthAt((y + lastY) / 2), y - lastY);
    return gone;
  });
  return lengths.map((length) => length / gone || 0);
}

export function pointAlong(points: readonly Point[], shares: readonly number[], share: number): Point {
  const to = shares.findIndex((own) => own > share);
  if (to <= 0) return points[to < 0 ? points.length - 1 : 0];
  const part = (share - shares[to - 1]) / (shares[to] - shares[to - 1]);
  const [[ax, ay], [bx, by]] = [points[to - 1], points[to]];
  return [ax + part * (bx - ax), ay + part * (by - ay)];
}
