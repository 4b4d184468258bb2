import { InputError } from '../errors.js';
import { isDefinite, type Kernel } from '../kernels/kernel.js';
import { parseKernel } from '../kernels/parse-kernel.js';
import { monomialCount } from '../numerics/monomials.js';
import type { MergeRules, Reporter } from './sites.js';
import type { InterpolatorOptions, Method } from './types.js';

/** Checked options, with the defaults that do not depend on the data. */
export interface Settings extends MergeRules {
  readonly kernel: Kernel;
  readonly epsilon: number | 'auto';
  readonly degree: number;
  readonly givenSmoothing: number | 'per point' | 'auto';
  readonly neighbors: number | undefined;
  readonly method: Method | 'auto';
  /** `warn` only tells of spikes; `auto` removes those that it confirms. */
  readonly despike: boolean | 'warn' | 'auto';
}

const OPTION_NAMES: readonly (keyof InterpolatorOptions)[] = [
  'kernel',
  'epsilon',
  'degree',
  'smoothing',
  'neighbors',
  'method',
  'dimension',
  'scale',
  'sphere',
  'mergeDistance',
  'despike',
  'skipInvalid',
  'nameRow',
  'onWarning',
  'backend',
  'device',
  'signal',
  'onProgress',
];

export const METHODS: readonly string[] = ['global', 'neighbors', 'partition'] satisfies Method[];

export function refuse(name: string, wanted: string, found: unknown): never {
  throw new InputError(
    `\`${name}\` must be ${wanted}, not ${typeof found === 'string' ? `"${found}"` : String(found)}.`,
  );
}

/** A misspelt option would otherwise change the answer in silence. */
export function requireKnownOptions(options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name: string): boolean => !known.includes(name));
  if (unknown) throw new InputError(`There is no option \`${unknown}\`. The options are ${known.join(', ')}.`);
}

export function isPositive(value: unknown): value is number {
  return typeof value === 'number' && value > 0 && value < Infinity;
}

export function readKernel(name: string | undefined, dimension: number, sphere = false): Kernel {
  const kernel = parseKernel(name ?? 'thin_plate_spline');
  const needed = sphere ? 3 : dimension;
  if (needed <= kernel.maxDimension) return kernel;
  const space = sphere ? 'the chords of a sphere' : 'the points';
  throw new InputError(
    `The kernel ${kernel.name} is positive definite up to ${kernel.maxDimension}-D, but ${space} are ${needed}-D. ` +
      `Use wendland:${needed},1 or another kernel.`,
  );
}

export function readEpsilon(epsilon: InterpolatorOptions['epsilon'], kernel: Kernel): number | 'auto' {
  if (isPositive(epsilon)) return epsilon;
  if (epsilon !== undefined && epsilon !== null && epsilon !== 'auto')
    refuse('epsilon', 'a positive number or "auto"', epsilon);
  if (kernel.scaleInvariant) return 1;
  if (epsilon === 'auto') return epsilon;
  throw new InputError(`The kernel ${kernel.name} needs \`epsilon\`. Give about 1 / (its width), or "auto".`);
}

export function readDegree(given: number | undefined, kernel: Kernel): number {
  const degree = given ?? Math.max(kernel.order - 1, 0);
  return Number.isInteger(degree) && degree >= -1 ? degree : refuse('degree', 'a whole number from -1 up', degree);
}

function readSmoothing(given: InterpolatorOptions['smoothing'], rows: number, reporter: Reporter): Float64Array {
  // With 1 for each row, a merged site gets the factor by which its smoothing must differ from the rest.
  if (given === 'auto') return new Float64Array(rows).fill(1);
  const smoothing = given ?? 0;
  if (smoothing === 0 || isPositive(smoothing)) return new Float64Array(rows).fill(smoothing);
  if (typeof smoothing !== 'object')
    refuse('smoothing', 'a number from 0 up, one for each point, or "auto"', smoothing);
  if (smoothing.length !== rows) refuse('smoothing', `one number or ${rows} of them`, smoothing.length);
  for (let row = 0; row < rows; row++) {
    const entry = smoothing[row];
    if (entry !== 0 && !isPositive(entry)) refuse('smoothing', `a number from 0 up in ${reporter.nameRow(row)}`, entry);
  }
  return Float64Array.from(smoothing);
}

export function readScale(given: InterpolatorOptions['scale'], dimension: number): number[] {
  const scale = given ? Array.from(given) : new Array<number>(dimension).fill(1);
  if (scale.length === dimension && scale.every(isPositive)) return scale;
  return refuse('scale', `${dimension} positive numbers, one for each axis`, given);
}

function readNeighbors(options: InterpolatorOptions, dimension: number, degree: number): number | undefined {
  const { neighbors, method } = options;
  if (neighbors === undefined || neighbors === null) return undefined;
  if (!Number.isInteger(neighbors) || neighbors < 1) refuse('neighbors', 'a whole number from 1 up', neighbors);
  if (method === 'global')
    throw new InputError('The global method takes all points. Drop `neighbors` or change `method`.');
  const monomials = monomialCount(dimension, degree);
  // Cells split until few enough sites reach them, which never ends well if each can hold but one or two.
  const least = method === 'partition' ? Math.max(monomials, 4 * dimension + 4) : monomials;
  if (neighbors >= least) return neighbors;
  throw new InputError(
    `\`neighbors\` is ${neighbors}, too few for ${method === 'partition' ? 'patches of ' : ''}degree ${degree} in ` +
      `${dimension}-D, which needs at least ${least}. Raise \`neighbors\` or lower \`degree\`.`,
  );
}

function readFlag(name: string, given: boolean | undefined): boolean | undefined {
  return given === undefined || typeof given === 'boolean' ? given : refuse(name, 'true or false', given);
}

function readSphere({ sphere, scale }: InterpolatorOptions, dimension: number): boolean {
  if (!readFlag('sphere', sphere)) return false;
  if (dimension !== 2) {
    throw new InputError(
      `\`sphere\` takes two coordinates, longitude and latitude, and the points have ${dimension}. Fit each level apart, or drop \`sphere\`.`,
    );
  }
  if (scale) throw new InputError('`scale` stretches the axes of a plane, and `sphere` has none. Drop one of the two.');
  return true;
}

/** Whoever chose anything about the fit gets just what they chose, and a curve is always the spline through its data. */
function defaultDespike(options: InterpolatorOptions, dimension: number): Settings['despike'] {
  const { kernel, epsilon, degree, smoothing, neighbors, method = 'auto' } = options;
  const byStencils = method === 'neighbors' || (method === 'auto' && typeof neighbors === 'number');
  if (smoothing !== undefined || byStencils) return false;
  return method === 'auto' && (kernel ?? epsilon ?? degree) === undefined && dimension > 1 ? 'auto' : 'warn';
}

export function readSettings(
  options: InterpolatorOptions,
  dimension: number,
  rows: number,
  reporter: Reporter,
): Settings {
  requireKnownOptions(options, OPTION_NAMES);
  const { method = 'auto', mergeDistance = 'auto', smoothing } = options;
  if (method !== 'auto' && !METHODS.includes(method)) refuse('method', `auto, ${METHODS.join(', ')}`, method);
  if (mergeDistance !== 'auto' && mergeDistance !== 0 && !isPositive(mergeDistance)) {
    refuse('mergeDistance', 'a number from 0 up or "auto"', mergeDistance);
  }
  const sphere = readSphere(options, dimension);
  const kernel = readKernel(options.kernel, dimension, sphere);
  const degree = readDegree(options.degree, kernel);
  if (degree >= 0 && !isDefinite({ kernel, degree })) {
    const message =
      `The kernel ${kernel.name} needs \`degree\` ${kernel.order - 1} or more. With ${degree} the fit may not be ` +
      'unique, and smoothing may have odd effects.';
    reporter.warn({ code: 'degree', rows: [], message });
  }
  return {
    kernel,
    degree,
    method,
    mergeDistance,
    epsilon: readEpsilon(options.epsilon, kernel),
    smoothing: readSmoothing(smoothing, rows, reporter),
    givenSmoothing: smoothing && typeof smoothing === 'object' ? 'per point' : (smoothing ?? 0),
    neighbors: readNeighbors(options, dimension, degree),
    sphere,
    scale: readScale(options.scale, sphere ? 3 : dimension),
    skipInvalid: readFlag('skipInvalid', options.skipInvalid) ?? false,
    despike: readFlag('despike', options.despike) ?? defaultDespike(options, dimension),
  };
}
