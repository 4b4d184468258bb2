import { InputError } from '../errors.js';
import {
  analyzeWave,
  type Convergence,
  convergence,
  fourierTransform,
  type Resolution,
  resolution,
  type WaveAnalysis,
} from '../fourier/index.js';
import { parseScheme } from '../fourier/scheme.js';

export interface FourierOptions {
  kernel?: string;
  epsilon?: number[];
  spacing?: number;
  omega?: number[];
  x?: number;
  index?: number;
  dimension?: number;
  tolerance?: number;
  json?: boolean;
}

type Analysis = Partial<WaveAnalysis>;

interface Quantity {
  readonly key: keyof WaveAnalysis;
  /** The key in JSON. That of the logarithm is the same after `log_`. */
  readonly name: string;
  readonly label: string;
  readonly log?: keyof WaveAnalysis;
}

interface Requirement {
  readonly kernel: string;
  readonly omega: number;
  readonly epsilon?: number;
  readonly value?: Resolution;
  readonly derivative: Resolution;
}

const QUANTITIES: readonly Quantity[] = [
  { key: 'omega', name: 'omega', label: 'omega' },
  { key: 'transform', name: 'transform', label: 'transform', log: 'logTransform' },
  { key: 'poissonSum', name: 'poisson_sum', label: 'Poisson sum', log: 'logPoissonSum' },
  { key: 'coefficient', name: 'coefficient', label: 'expansion coefficient' },
  { key: 'interpolant', name: 'interpolant', label: 'interpolant at x' },
  { key: 'interpError', name: 'interp_error', label: 'error at x', log: 'logInterpError' },
  { key: 'meanError', name: 'mean_error', label: 'mean error', log: 'logMeanError' },
  { key: 'meanError3Term', name: 'mean_error_3term', label: '  from three terms' },
  { key: 'meanErrorFineGrid', name: 'g_h', label: '  form for h -> 0' },
  { key: 'meanErrorFlatKernel', name: 'g_eps', label: '  form for epsilon -> 0' },
  { key: 'hf', name: 'hf', label: 'modified wavenumber hf' },
  { key: 'hfDefect', name: 'hf_defect', label: 'defect omega h - hf', log: 'logHfDefect' },
];

const COMPARED = `fd:2 fd:4 fd:6 linear thin_plate_spline cubic quintic matern3_2 matern5_2 wendland:3,1
  inverse_quadratic inverse_multiquadric multiquadric gaussian`.split(/\s+/);
const EPSILONS_OVER_OMEGA = [2, 1, 0.5, 0.25];

/** The first column is flush left, the others flush right. */
function formatTable(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number =>
    Math.max(...rows.map((row: readonly string[]): number => row[column].length));
  const widths = rows[0].map((_: string, column: number): number => width(column));
  const pad = (cell: string, i: number): string => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  return rows.map((row: readonly string[]): string => row.map(pad).join('  ').trimEnd()).join('\n');
}

function formatNumber(value: number, digits: number): string {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return plain ? String(rounded) : rounded.toExponential();
}

/** A value beyond the range of a double is shown by its logarithm. */
function formatQuantity(analysis: Analysis, { key, log }: Quantity): string {
  const value = analysis[key];
  if (value === undefined) return '-';
  const logarithm = log && analysis[log];
  const outOfRange = logarithm !== undefined && Number.isFinite(logarithm) && Math.abs(logarithm) > 700;
  if (!outOfRange) return formatNumber(value, 7);
  return `${value < 0 || Object.is(value, -0) ? '-' : ''}exp(${formatNumber(logarithm, 7)})`;
}

function analysisTable(analyses: readonly Analysis[]): string {
  const present = QUANTITIES.filter(({ key }: Quantity): boolean => analyses.some((a: Analysis): boolean => key in a));
  return formatTable(
    present.map((q: Quantity): string[] => [q.label, ...analyses.map((a: Analysis): string => formatQuantity(a, q))]),
  );
}

/** Keys that do not apply are undefined, which JSON leaves out. */
function analysisRecord(analysis: Analysis): Record<string, number | undefined> {
  const record: Record<string, number | undefined> = {};
  for (const { key, name, log } of QUANTITIES) {
    record[name] = analysis[key];
    if (log) record[`log_${name}`] = analysis[log];
  }
  return record;
}

function toJson(records: readonly object[]): string {
  const snakeCase = (key: string): string =>
    key.replace(/[A-Z]/g, (letter: string): string => `_${letter.toLowerCase()}`);
  return JSON.stringify(records, null, 2).replace(/"\w+":/g, snakeCase);
}

function describeConvergence(law: Convergence): string {
  if (law.class === 'algebraic') {
    return `Convergence is algebraic: order ${law.order}, and ${law.derivativeOrder} for slopes at the nodes.`;
  }
  const power = law.order === 1 ? 'h' : `h^${law.order}`;
  return `Convergence is ${law.class}: the error falls about as exp(-${formatNumber(law.rate, 4)} / ${power}).`;
}

function required<T>(value: T | undefined, flag: string): T {
  if (value !== undefined) return value;
  throw new InputError(`${flag} is missing. Give --kernel, --spacing and --omega; or --tolerance; or --figures.`);
}

function reportWaves(options: FourierOptions): string {
  const kernel = required(options.kernel, '--kernel');
  const omegas = required(options.omega, '--omega');
  const [epsilon, ...others] = options.epsilon ?? [1];
  if (others.length > 0) throw new InputError('--epsilon takes a list only with --tolerance. Give one number.');

  const { dimension, x, index } = options;
  if (dimension !== undefined) {
    const transforms = omegas.map((omega: number): Analysis => fourierTransform(kernel, { omega, epsilon, dimension }));
    return options.json ? toJson(transforms.map(analysisRecord)) : analysisTable(transforms);
  }
  const spacing = required(options.spacing, '--spacing');
  const analyses = omegas.map((omega: number): Analysis => analyzeWave(kernel, { omega, spacing, epsilon, x, index }));
  const law = convergence(kernel, { epsilon });
  if (options.json) return toJson(analyses.map((a: Analysis): object => ({ ...analysisRecord(a), convergence: law })));
  const shape = parseScheme(kernel).scaleInvariant && epsilon === 1 ? '' : `, epsilon ${epsilon}`;
  return `${kernel}${shape}, spacing ${spacing}\n${describeConvergence(law)}\n\n${analysisTable(analyses)}`;
}

function requirements(kernel: string, omega: number, tolerance: number, given?: number[]): Requirement[] {
  const scheme = parseScheme(kernel);
  const epsilons = given ?? EPSILONS_OVER_OMEGA.map((ratio: number): number => ratio * omega);
  return (scheme.scaleInvariant ? [undefined] : epsilons).map((epsilon?: number): Requirement => {
    const request = { tolerance, omega, epsilon: epsilon ?? epsilons[0] };
    const value = scheme.kind === 'difference' ? undefined : resolution(kernel, request);
    return { kernel, omega, epsilon, value, derivative: resolution(kernel, { ...request, quantity: 'derivative' }) };
  });
}

function requirementRow({ kernel, omega, epsilon, value, derivative }: Requirement): string[] {
  const cell = (number: number | undefined, digits: number): string =>
    number === undefined ? '-' : formatNumber(number, digits);
  // Rounded up, so that the number shown is enough.
  const nodes = (needs?: Resolution): string =>
    needs ? (Math.ceil(10 * needs.nodesPerWavelength) / 10).toFixed(1) : '-';
  const condition = value?.condition?.toExponential(0) ?? '-';
  return [kernel, cell(omega, 4), cell(epsilon, 4), nodes(value), nodes(derivative), condition];
}

function reportRequirements(options: FourierOptions, tolerance: number): string {
  const rows = (options.omega ?? [1]).flatMap((omega: number): Requirement[] =>
    (options.kernel === undefined ? COMPARED : [options.kernel]).flatMap((kernel: string): Requirement[] =>
      requirements(kernel, omega, tolerance, options.epsilon),
    ),
  );
  if (options.json) return toJson(rows);
  const header = ['kernel', 'omega', 'epsilon', 'values', 'derivatives', 'condition'];
  const table = formatTable([header, ...rows.map(requirementRow)]);
  return `Nodes per wavelength for a relative error of ${tolerance}\n\n${table}`;
}

export function report(options: FourierOptions): string {
  return options.tolerance === undefined ? reportWaves(options) : reportRequirements(options, options.tolerance);
}
