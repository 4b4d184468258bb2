/** The number factor * exp(scale). Transforms leave the range of a double long before their ratios do. */
export interface Scaled {
  readonly factor: number;
  readonly scale: number;
}

export const ZERO: Scaled = { factor: 0, scale: 0 };
export const INFINITE: Scaled = { factor: 1, scale: Infinity };

export function fromLog(scale: number): Scaled {
  return { factor: 1, scale };
}

export function fromNumber(factor: number): Scaled {
  return { factor, scale: 0 };
}

/** ln |x|. */
export function logOf(x: Scaled): number {
  return x.factor === 0 ? -Infinity : x.scale + Math.log(Math.abs(x.factor));
}

export function toNumber(x: Scaled): number {
  return Math.abs(x.scale) < 600 ? x.factor * Math.exp(x.scale) : Math.sign(x.factor) * Math.exp(logOf(x));
}

/** x * factor * exp(scale). */
export function multiply(x: Scaled, factor: number, scale: number = 0): Scaled {
  return { factor: x.factor * factor, scale: x.scale + scale };
}

export function divide(x: Scaled, y: Scaled): Scaled {
  return { factor: x.factor / y.factor, scale: x.scale - y.scale };
}

export function add(x: Scaled, y: Scaled): Scaled {
  if (x.factor === 0 || y.factor === 0) return x.factor === 0 ? y : x;
  const [large, small] = x.scale >= y.scale ? [x, y] : [y, x];
  if (!Number.isFinite(large.scale)) return large;
  return { factor: large.factor + small.factor * Math.exp(small.scale - large.scale), scale: large.scale };
}

export function subtract(x: Scaled, y: Scaled): Scaled {
  return add(x, multiply(y, -1));
}
