export { createInterpolator, loadInterpolator } from './create.js';
export { kernelMatrix } from './kernel-matrix.js';
export { fillDistance, isUnisolvent, separationDistance } from './point-set.js';
export type * from './types.js';
