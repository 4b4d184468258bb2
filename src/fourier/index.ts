export { InputError } from '../errors.js';
export { analyzeWave, type WaveAnalysis, type WaveOptions } from './analyze-wave.js';
export { type CoefficientOptions, expansionCoefficients } from './coefficients.js';
export { convergence } from './convergence.js';
export { type Resolution, type ResolutionOptions, resolution } from './resolution.js';
export type { Convergence } from './spectrum.js';
export { fourierTransform, type Transform, type TransformOptions } from './transform.js';
