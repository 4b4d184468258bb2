const ROOT_PI = Math.sqrt(Math.PI);
/** Below this the series is summed, and from it on the continued fraction. */
const CROSSOVER = 1;
const SERIES_TERMS = 19;
/** Beyond this, erfc is below the least double. */
const VANISHES = 28;

/** erf(a) = 2/sqrt(pi) sum (-1)^k a^(2k+1) / (k! (2k+1)). */
function series(a: number): number {
  let sum = 0;
  for (let k = SERIES_TERMS; k >= 0; k--) sum = 1 / (2 * k + 1) - (sum * a * a) / (k + 1);
  return (2 / ROOT_PI) * a * sum;
}

/** erfc(a) = a exp(-z)/sqrt(pi) / (z + 1/2 - (1 * 1/2) / (z + 5/2 - (2 * 3/2) / (z + 9/2 - ...))), with z = a^2. */
function tail(a: number): number {
  if (a > VANISHES) return 0;
  const z = a * a;
  let rest = 0;
  for (let k = Math.ceil(8 + 110 / z); k >= 1; k--) rest = (k * (k - 0.5)) / (z + 2 * k + 0.5 - rest);
  // The square of a's leading bits is exact, so exp does not magnify the rounding of z.
  const lead = Math.fround(a);
  return (a / ROOT_PI / (z + 0.5 - rest)) * Math.exp((lead - a) * (lead + a)) * Math.exp(-lead * lead);
}

export function erf(a: number): number {
  return Math.abs(a) < CROSSOVER ? series(a) : Math.sign(a) * (1 - tail(Math.abs(a)));
}

/** 1 - erf(a), with a small relative error however far into the tail. */
export function erfc(a: number): number {
  return a < CROSSOVER ? 1 - erf(a) : tail(a);
}
