import { Complex } from 'complex.js';
import { add, logOf, multiply, type Scaled, subtract, ZERO } from './scaled.js';
import type { Exponential, FarAliases, Spectrum, Wave } from './spectrum.js';

/**
 * Sums over j >= 1 of the pairs E_j = F(j b - u) + F(j b + u) and O_j = F(j b - u) - F(j b + u), at the offset t from a
 * node. Every error is one of these over the Poisson sum, so none is found by subtracting from the exact answer.
 */
export interface AliasSums {
  /** sum E_j */
  readonly even: Scaled;
  /** sum j O_j */
  readonly moment: Scaled;
  /** sum E_j (1 - cos(2 pi j t)) */
  readonly versine: Scaled;
  /** sum O_j sin(2 pi j t) */
  readonly sine: Scaled;
}

/** The positive nodes of the 16-point Gauss-Legendre rule on [-1, 1], with their weights. */
const GAUSS_LEGENDRE: readonly (readonly [number, number])[] = [
  [0.09501250983763744, 0.1894506104550685],
  [0.2816035507792589, 0.18260341504492358],
  [0.45801677765722737, 0.16915651939500254],
  [0.6178762444026438, 0.14959598881657674],
  [0.755404408355003, 0.12462897125553388],
  [0.8656312023878318, 0.09515851168249279],
  [0.9445750230732326, 0.062253523938647894],
  [0.9894009349916499, 0.027152459411754096],
];

/** How many pairs are added one by one. The nearest always is, so that it ties with the wave itself at omega h = pi. */
export function nearPairCount(spectrum: Spectrum, wave: Wave): number {
  return Math.max(1, Math.floor((spectrum.cutoff(wave) + wave.u) / wave.b));
}

/** F(centre - u) - F(centre + u) as the integral of -F'. */
function integratedDescent(spectrum: Spectrum, centre: number, u: number): Scaled {
  let sum = ZERO;
  for (const [node, weight] of GAUSS_LEGENDRE) {
    sum = add(sum, multiply(add(spectrum.descent(centre - node * u), spectrum.descent(centre + node * u)), weight));
  }
  return multiply(sum, 1, Math.log(u));
}

function nearPair(spectrum: Spectrum, { u, b }: Wave, j: number, offset: number): AliasSums {
  const below = spectrum.transform(j * b - u, 1);
  const above = spectrum.transform(j * b + u, 1);
  const even = add(below, above);
  const difference = subtract(below, above);
  const cancels = logOf(difference) - logOf(even) < Math.log(0.05) && !(spectrum.oscillates && u > 2);
  const odd = cancels ? integratedDescent(spectrum, j * b, u) : difference;
  const angle = Math.PI * j * offset;
  return {
    even,
    moment: multiply(odd, j),
    versine: multiply(even, 2 * Math.sin(angle) ** 2),
    sine: multiply(odd, Math.sin(2 * angle)),
  };
}

/** 1 - exp(-z), accurate for small z. */
function oneMinusExp(z: Complex): Complex {
  const size = Math.exp(-z.re);
  return new Complex(2 * size * Math.sin(z.im / 2) ** 2 - Math.expm1(-z.re), size * Math.sin(z.im));
}

/** The four sums for one exponential, as geometric series in q = exp(-decay) over j = first + i. */
function farPairs(term: Exponential, { first, offset }: FarAliases): AliasSums {
  const loss = oneMinusExp(term.gap);
  const odd = term.amplitude.mul(loss);
  const even = term.amplitude.mul(loss.neg().add(2));
  const q = term.decay.neg().exp();
  const oneMinusQ = oneMinusExp(term.decay);
  const plain = Complex.ONE.div(oneMinusQ);

  // Sums of q^i times the cosine, the sine and the versine of 2 pi i t.
  const bend = q.mul(2 * Math.sin(Math.PI * offset) ** 2);
  const denominator = oneMinusQ.mul(oneMinusQ).add(bend.mul(2));
  const cosine = oneMinusQ.add(bend).div(denominator);
  const sine = q.mul(Math.sin(2 * Math.PI * offset)).div(denominator);
  const versine = bend.div(denominator).mul(q.add(1)).mul(plain);

  const angle = 2 * Math.PI * first * offset;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const shiftedVersine = plain.mul(2 * Math.sin(angle / 2) ** 2).add(versine.mul(cos).add(sine.mul(sin)));
  const realPart = (z: Complex): Scaled => ({ factor: z.re, scale: term.scale });
  return {
    even: realPart(even.mul(plain)),
    moment: realPart(odd.mul(plain).mul(q.mul(plain).add(first))),
    versine: realPart(even.mul(shiftedVersine)),
    sine: realPart(odd.mul(cosine.mul(sin).add(sine.mul(cos)))),
  };
}

function addSums(x: AliasSums, y: AliasSums): AliasSums {
  return {
    even: add(x.even, y.even),
    moment: add(x.moment, y.moment),
    versine: add(x.versine, y.versine),
    sine: add(x.sine, y.sine),
  };
}

export function sumAliases(spectrum: Spectrum, wave: Wave, offset: number): AliasSums {
  const far = { first: nearPairCount(spectrum, wave) + 1, offset };
  const parts = (spectrum.tail?.(wave, far) ?? []).map((term: Exponential): AliasSums => farPairs(term, far));
  for (let j = far.first - 1; j >= 1; j--) parts.push(nearPair(spectrum, wave, j, offset));
  return parts.reduce(addSums);
}
