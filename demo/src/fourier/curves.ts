import { analyzeWave, resolution } from 'scatterflow/fourier';
import { interpolates, type Scheme, type Settings } from './settings.js';

const SAMPLES = 96;
const SAMPLES_IN_A_CELL = 16;
/** The error along x is drawn over half a wavelength to each side, or this many cells if that is less. */
const MAX_CELLS = 8;

export type Curve = [x: number, y: number][];

/** What one scheme makes of the wave cos x, and of all waves on the same grid. */
export interface Analysis {
  readonly scheme: Scheme;
  /** s(x) - cos x against x. */
  readonly errorAlongX: Curve;
  /** log10 of the error midway between nodes, against omega h. */
  readonly errorByWave: Curve;
  /** hf against omega h. */
  readonly wavenumber: Curve;
  /** For cos x itself. */
  readonly slopeError: number;
  readonly valueError: number;
  readonly nodesForValues: number;
  readonly nodesForSlopes: number;
}

export interface FourierApi {
  analyze(settings: Settings): Promise<Analysis[]>;
}

export function analyze(scheme: Scheme, { epsilon, spacing, tolerance }: Settings): Analysis {
  const hasValues = interpolates(scheme);
  // A crest midway between two nodes shows the whole error of the wave.
  const crest = (omega: number): ReturnType<typeof analyzeWave> =>
    analyzeWave(scheme, {
      omega,
      spacing,
      epsilon,
      ...(hasValues && { x: spacing / 2, phase: (-omega * spacing) / 2 }),
    });
  const thetas = Array.from({ length: SAMPLES }, (_, i) => (Math.PI * (i + 1)) / SAMPLES);
  const waves = thetas.map((theta) => crest(theta / spacing));
  const nodesFor = (quantity: 'value' | 'derivative'): number =>
    resolution(scheme, { tolerance, quantity, epsilon }).nodesPerWavelength;
  const { hfDefect, interpError = NaN } = crest(1);
  return {
    scheme,
    errorAlongX: hasValues ? errorAlongX(scheme, epsilon, spacing) : [],
    errorByWave: hasValues ? waves.map(({ logInterpError = NaN }, i) => [thetas[i], logInterpError / Math.LN10]) : [],
    wavenumber: [[0, 0], ...waves.map(({ hf }, i): [number, number] => [thetas[i], hf])],
    slopeError: Math.abs(hfDefect) / spacing,
    valueError: Math.abs(interpError),
    nodesForValues: hasValues ? nodesFor('value') : NaN,
    nodesForSlopes: nodesFor('derivative'),
  };
}

function errorAlongX(scheme: Scheme, epsilon: number, spacing: number): Curve {
  const reach = SAMPLES_IN_A_CELL * Math.min(MAX_CELLS, Math.ceil(Math.PI / spacing));
  return Array.from({ length: 2 * reach + 1 }, (_, i) => {
    const x = ((i - reach) / SAMPLES_IN_A_CELL) * spacing;
    return [x, analyzeWave(scheme, { omega: 1, spacing, epsilon, x }).interpError ?? NaN];
  });
}
