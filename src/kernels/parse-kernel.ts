import { InputError } from '../errors.js';
import { gaussianKernel, multiquadricKernel } from './analytic.js';
import type { Kernel } from './kernel.js';
import { logPowerKernel, powerKernel } from './polyharmonic.js';
import { MAX_WENDLAND_SMOOTHNESS, maternKernel, wendlandKernel } from './weighted-polynomial.js';

const NAMED: readonly Kernel[] = [
  powerKernel('linear', 1),
  logPowerKernel('thin_plate_spline', 2),
  powerKernel('cubic', 3),
  powerKernel('quintic', 5),
  multiquadricKernel('multiquadric', 0.5),
  multiquadricKernel('inverse_multiquadric', -0.5),
  multiquadricKernel('inverse_quadratic', -1),
  gaussianKernel('gaussian'),
  maternKernel('matern1_2', 0.5),
  maternKernel('matern3_2', 1.5),
  maternKernel('matern5_2', 2.5),
];

interface Family {
  readonly example: string;
  readonly rule: string;
  accepts(parameters: number[]): boolean;
  create(name: string, parameters: number[]): Kernel;
}

const FAMILIES: Readonly<Record<string, Family>> = {
  power: {
    example: '2.5',
    rule: 'one positive exponent that is not an even integer',
    accepts: ([p]: number[]): boolean => p > 0 && p % 2 !== 0,
    create: (name: string, [p]: number[]): Kernel => powerKernel(name, p),
  },
  log_power: {
    example: '4',
    rule: 'one positive even exponent',
    accepts: ([p]: number[]): boolean => p > 0 && p % 2 === 0,
    create: (name: string, [p]: number[]): Kernel => logPowerKernel(name, p),
  },
  generalized_multiquadric: {
    example: '-1.5',
    rule: 'one exponent that is not 0, 1, 2, ...',
    accepts: ([p]: number[]): boolean => p < 0 || !Number.isInteger(p),
    create: (name: string, [p]: number[]): Kernel => multiquadricKernel(name, p),
  },
  wendland: {
    example: '3,1',
    rule: `two whole numbers: the largest dimension, and a smoothness from 0 to ${MAX_WENDLAND_SMOOTHNESS}`,
    accepts: ([d, k]: number[]): boolean =>
      Number.isInteger(d) && Number.isInteger(k) && d >= 1 && k >= 0 && k <= MAX_WENDLAND_SMOOTHNESS,
    create: (name: string, [d, k]: number[]): Kernel => wendlandKernel(name, d, k),
  },
};

const ANALYSIS_ONLY: readonly string[] = ['inverse_power', 'fd', 'cubic_spline'];

/** Every named kernel, then one example of each family. */
export const KERNEL_NAMES: readonly string[] = [
  ...NAMED.map((kernel: Kernel): string => kernel.name),
  ...Object.keys(FAMILIES).map((family: string): string => `${family}:${FAMILIES[family].example}`),
];

/** The kernel for a name such as `cubic` or `wendland:3,1`. Case and spaces do not matter. */
export function parseKernel(text: string): Kernel {
  const name = String(text).toLowerCase().replace(/\s/g, '');
  const named = NAMED.find((kernel: Kernel): boolean => kernel.name === name);
  if (named) return named;

  const [prefix] = name.split(':');
  if (!Object.hasOwn(FAMILIES, prefix)) {
    const cause = ANALYSIS_ONLY.includes(prefix) ? 'is for Fourier analysis only' : 'is unknown';
    throw new InputError(`The kernel "${text}" ${cause}. Use one of ${KERNEL_NAMES.join(', ')}.`);
  }
  const family = FAMILIES[prefix];
  const parameters = name
    .slice(prefix.length + 1)
    .split(',')
    .map((field: string): number => (field === '' ? NaN : Number(field)));
  const complete = parameters.length === family.example.split(',').length && parameters.every(Number.isFinite);
  if (!complete || !family.accepts(parameters)) {
    throw new InputError(`The kernel "${text}" needs ${family.rule}, as in ${prefix}:${family.example}.`);
  }
  return family.create(`${prefix}:${parameters.join(',')}`, parameters);
}
