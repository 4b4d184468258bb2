/** By the trapezoidal rule on its integral, in the logarithm of the distance from z. */
function erfc(z: number): number {
  if (z < 0) return 2 - erfc(-z);
  let sum = 0;
  for (let s = -20; s < 2.5; s += 0.25) sum += Math.exp(s - (z + Math.exp(s)) ** 2);
  return (0.5 * sum) / Math.sqrt(Math.PI);
}

/** Ogata and Banks: clean water, into which the value 1 has flowed at x = 0 since t = 0. */
export function inlet(speed: number, diffusion: number) {
  return (x: number, t: number) => {
    if (t <= 0) return 0;
    const [ahead, behind] = [-1, 1].map((sign) => erfc((x + sign * speed * t) / Math.sqrt(4 * diffusion * t)));
    return (ahead + Math.exp((speed * x) / diffusion) * behind) / 2;
  };
}

/** A Gaussian source with this variance and total rate, in a flow along x, as a sum of puffs. */
export function plume({ x0, y0, variance, rate, speed = 0, diffusion = 1, decay = 0, on = 0, off = Infinity }) {
  return (x: number, y: number, t: number) => {
    const [youngest, oldest] = [Math.max(0, t - off), t - on];
    let sum = 0;
    for (let share = 0.005; share < 1; share += 0.01) {
      const age = youngest + (oldest - youngest) * share ** 2;
      const spread = variance + 2 * diffusion * age;
      sum += (share * Math.exp(-decay * age - ((x - x0 - speed * age) ** 2 + (y - y0) ** 2) / (2 * spread))) / spread;
    }
    return (0.01 * rate * (oldest - youngest) * sum) / Math.PI;
  };
}

/** Fisher's equation on a line between walls, from 1 up to x = 10, by explicit differences. */
export function fisher(length: number, end: number) {
  const [h, step] = [0.1, 0.002];
  let u = Float64Array.from({ length: length / h }, (_, i) => Number((i + 0.5) * h < 10));
  for (let k = 0; k < end / step; k++) {
    const next = new Float64Array(u.length);
    for (let i = 0; i < u.length; i++) {
      const bend = u[Math.max(0, i - 1)] - 2 * u[i] + u[Math.min(u.length - 1, i + 1)];
      next[i] = u[i] + step * (bend / h ** 2 + u[i] * (1 - u[i]));
    }
    u = next;
  }
  return (x: number) => u[Math.floor(x / h)];
}
