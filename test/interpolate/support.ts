import { createInterpolator } from '../../src/index.js';

export const BACKENDS = ['cpu', 'webgpu'];
export const METHODS = ['global', 'neighbors', 'partition'];
export const MODES = BACKENDS.flatMap((backend) => METHODS.map((method) => ({ backend, method })));

/** What each backend promises, relative to the data's range. */
export const TOLERANCE = { cpu: 1e-8, webgpu: 1e-4 };

/** Uniform numbers in [0, 1). */
export function seeded(seed) {
  let counter = Math.imul(seed, 0x632be5ab);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

export const list = (length, make) => Array.from({ length }, (_, i) => make(i));

/** Anywhere in the unit cube. */
export function cloud(count, dimension, seed) {
  const random = seeded(seed);
  return list(count, () => list(dimension, random));
}

/** One point in each cell of a grid on the unit cube, never close to another. */
export function jittered(side, dimension, seed) {
  const random = seeded(seed);
  const cell = (i, axis) => Math.floor(i / side ** axis) % side;
  return list(side ** dimension, (i) => list(dimension, (axis) => (cell(i, axis) + 0.15 + 0.7 * random()) / side));
}

/** Smooth in any dimension, with a range of at most 2. */
export const wave = (point) => Math.sin(point.reduce((phase, x, axis) => phase + (3 - axis) * x, 0.4));

export const distance = (a, b) => Math.hypot(...a.map((x, axis) => x - b[axis]));

/** NaN if the lengths differ, the lists are empty or an entry is NaN, so that no bound on it holds. */
export function largestDifference(a, b) {
  let largest = a.length === b.length && a.length > 0 ? 0 : NaN;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}

export const rms = (a, b) => Math.sqrt(a.reduce((sum, x, i) => sum + (x - b[i]) ** 2, 0) / a.length);

export function multiply({ shape, indptr, indices, data }, vector) {
  return list(shape[0], (row) => {
    let sum = 0;
    for (let k = indptr[row]; k < indptr[row + 1]; k++) sum += data[k] * vector[indices[k]];
    return sum;
  });
}

export function toDense({ shape, indptr, indices, data }) {
  const dense = new Float64Array(shape[0] * shape[1]);
  for (let row = 0; row < shape[0]; row++) {
    for (let k = indptr[row]; k < indptr[row + 1]; k++) dense[row * shape[1] + indices[k]] = data[k];
  }
  return dense;
}

const open = [];

/** A quiet fit, on the CPU unless told otherwise, that lasts until `disposeAll`. */
export async function fit(points, values, options = {}) {
  const data = typeof values === 'function' ? points.map(values) : values;
  const surface = await createInterpolator(points, data, { backend: 'cpu', onWarning: () => {}, ...options });
  open.push(surface);
  return surface;
}

export function disposeAll() {
  for (const surface of open.splice(0)) surface.dispose();
}

export async function valuesAt(queries, ...fitArguments) {
  return (await fit(...fitArguments)).evaluate(queries);
}

export const warningOf = (surface, code) => surface.warnings.find((warning) => warning.code === code);
