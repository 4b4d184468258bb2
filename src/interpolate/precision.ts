import { DERIVATIVE_ORDER } from '../backend/stencil.js';
import type { Request } from './evaluate.js';
import type { Fit } from './fit.js';

/** WebGPU results are kept to this share of the data's range. */
export const TOLERANCE = 1e-4;

/**
 * 1 for each query whose estimated errors are too large. A derivative of order k is held to the tolerance of
 * range / extent^k, or of its own size if that is larger.
 */
export function flagInaccurate({ plan, scale }: Fit, { functional, out }: Request, errors: Float64Array): Uint8Array {
  const { columns, ranges, dimension } = plan.problem;
  const order = DERIVATIVE_ORDER[functional];
  const components = order === 1 ? dimension : 1;
  const extent = Math.max(...plan.whole.frame.halfWidth.map((half: number, a: number): number => 2 * half * scale[a]));
  const flags = new Uint8Array(out.length / (columns * components));
  for (let c = 0; c < columns; c++) {
    const floor = ranges[c] / extent ** order;
    for (let i = 0, at = c * components; i < flags.length; i++, at += columns * components) {
      let size = floor;
      let error = 0;
      for (let a = 0; a < components; a++) {
        if (order > 0) size = Math.max(size, Math.abs(out[at + a]));
        error = Math.max(error, errors[at + a]);
      }
      if (!(error < TOLERANCE * size)) flags[i] = 1;
    }
  }
  return flags;
}
