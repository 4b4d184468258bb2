import { franke } from './franke.js';

const ROWS = 300;

/** The digits of `index` in a prime base, mirrored about the point: one coordinate of Halton's sequence. */
function halton(index: number, base: number): number {
  return index === 0 ? 0 : ((index % base) + halton(Math.floor(index / base), base)) / base;
}

/** Made-up data to play with until a table is dropped in. It is the same on every visit. */
export function sampleTable(): File {
  const corners = [0, 1, 2, 3].map((i) => [i % 2, i >> 1]);
  const sites = [...corners, ...Array.from({ length: ROWS - 4 }, (_, i) => [halton(i + 1, 2), halton(i + 1, 3)])];
  const rows = sites.map(([x, y], i) => {
    const noise = 0.2 * (halton(i, 7) + halton(i, 11) - 1);
    return [x, y, franke(x, y), franke(x, y) + noise, Math.tanh(30 * (y - 0.5 - 0.2 * Math.sin(6 * x)))].join(',');
  });
  return new File([['x,y,hills,noisy_hills,cliff', ...rows].join('\n')], 'made-up sample');
}
