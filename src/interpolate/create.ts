import { selectGpu } from '../backend/select.js';
import { fitData } from './fit.js';
import { FittedInterpolator } from './interpolator.js';
import { requireKnownOptions } from './settings.js';
import { decodeFit } from './storage.js';
import type { Interpolator, InterpolatorOptions, LoadOptions, Points, Values } from './types.js';

/** Fits radial basis functions to values at scattered points. */
export async function createInterpolator(
  points: Points,
  values: Values,
  options: InterpolatorOptions = {},
): Promise<Interpolator> {
  // A backend that cannot be had is refused before the fit, not after it.
  const held = (options.backend ?? 'auto') === 'auto' && !options.device ? undefined : await selectGpu(options);
  try {
    return await FittedInterpolator.open(await fitData(points, values, options), options);
  } finally {
    void held?.release();
  }
}

/** The interpolator whose `save()` gave these bytes, on any backend. */
export async function loadInterpolator(
  bytes: Uint8Array | ArrayBuffer,
  options: LoadOptions = {},
): Promise<Interpolator> {
  requireKnownOptions(options, ['backend', 'device', 'onWarning']);
  return FittedInterpolator.open(decodeFit(bytes), options);
}
