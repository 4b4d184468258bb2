// The figures are numbered as in Fornberg and Flyer (2005), "Accuracy of radial basis function interpolation and
// derivative approximations on 1-D infinite grids".
import { analyzeWave } from '../fourier/index.js';
import { type Curve, drawFigure, type Figure, type Panel, type Point } from './fourier-chart.js';

/** One line of a wavenumber panel. omega stays fixed along it, and the spacing varies. */
interface Line {
  readonly label: string;
  readonly kernel: string;
  readonly omega?: number;
  readonly epsilon?: number;
  readonly stroke?: Curve['stroke'];
}

/** Okabe and Ito's colours, which stay distinct to colour-blind readers. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#000000'];
const SAMPLES = 240;
const NODES_PER_WAVE = 12;
const QUARTER_TURNS = ['0', 'π/4', 'π/2', '3π/4', 'π'];

function sample(from: number, to: number, intervals: number, f: (x: number) => number): Point[] {
  return Array.from({ length: intervals + 1 }, (_: unknown, i: number): Point => {
    const x = from + (to - from) * (i / intervals);
    return [x, f(x)];
  });
}

function angleAxis(label: string, quarters: readonly number[]): Panel['x'] {
  const ticks = quarters.map((quarter: number): number => (quarter * Math.PI) / 4);
  const tickFormat = (_: number, i: number): string =>
    `${quarters[i] < 0 ? '−' : ''}${QUARTER_TURNS[Math.abs(quarters[i])]}`;
  return { label, domain: [ticks[0], ticks[ticks.length - 1]], ticks, tickFormat };
}

function errorPanel([kernel, title]: readonly string[]): Panel {
  const wave = { omega: 1, spacing: (2 * Math.PI) / NODES_PER_WAVE };
  const meanError = analyzeWave(kernel, wave).meanError ?? 0;
  const error = sample(
    -Math.PI,
    Math.PI,
    SAMPLES,
    (x: number): number => analyzeWave(kernel, { ...wave, x }).interpError ?? 0,
  );
  const mean = sample(-Math.PI, Math.PI, SAMPLES, (x: number): number => -meanError * Math.cos(x));
  const tickFormat = (y: number): string => (y === 0 ? '0' : y.toExponential(1).replace('.0', '').replaceAll('-', '−'));
  return {
    title,
    curves: [
      { label: 'error', points: error, colour: COLOURS[0] },
      { label: 'mean error', points: mean, colour: COLOURS[1], stroke: 'dashed' },
    ],
    dots: sample(-Math.PI, Math.PI, NODES_PER_WAVE, (): number => 0),
    x: angleAxis('x', [-4, -2, 0, 2, 4]),
    y: { label: 's(x) − cos x', ticks: 4, tickFormat, inset: 8 },
  };
}

function wavenumberCurve({ label, kernel, omega = 1, epsilon, stroke }: Line, i: number): Curve {
  const hf = (theta: number): number =>
    theta === 0 ? 0 : analyzeWave(kernel, { omega, epsilon, spacing: theta / omega }).hf;
  // Flat kernels turn sharply just before pi, so the samples crowd there.
  const points = sample(0, Math.PI / 2, SAMPLES, (s: number): number => Math.PI * Math.sin(s)).map(
    ([, theta]: Point): Point => [theta, hf(theta)],
  );
  return { label, points, colour: COLOURS[i], stroke };
}

function wavenumberPanel(title: string, lines: readonly Line[]): Panel {
  const exact = sample(0, Math.PI, 1, (theta: number): number => theta);
  return {
    title,
    curves: [{ label: 'exact', points: exact, colour: '#555', stroke: 'dotted' }, ...lines.map(wavenumberCurve)],
    x: angleAxis('wavenumber ωh', [0, 1, 2, 3, 4]),
    y: angleAxis('modified wavenumber hf', [0, 1, 2, 3, 4]),
  };
}

function wavenumberFigure(title: string, ...panels: Panel[]): Figure {
  return { title, panels, columns: 2, panelSize: [470, 440], legend: true };
}

function errorFigure(): Figure {
  const panels = [
    ['linear', 'linear, r'],
    ['cubic', 'cubic, r³'],
    ['thin_plate_spline', 'thin plate spline, r² ln r'],
    ['inverse_quadratic', 'inverse quadratic'],
    ['multiquadric', 'multiquadric'],
    ['gaussian', 'Gaussian'],
  ].map(errorPanel);
  const title =
    'Figure 3.1. Interpolating cos x on 12 nodes (dots), ε = 1: the error (solid) and its mean −G cos x (dashed)';
  return { title, panels, columns: 3, panelSize: [314, 250], legend: false };
}

function algebraicFigure(): Figure {
  const differences = [2, 4, 6, 8, 10].map((order: number): Line => ({ label: `FD${order}`, kernel: `fd:${order}` }));
  const spline: Line = { label: 'cubic spline', kernel: 'cubic_spline', stroke: 'dashed' };
  const powers = ['r', 'r² ln r', 'r³', 'r⁴ ln r', 'r⁵', 'r⁶ ln r'].map(
    (label: string, i: number): Line =>
      i % 2 === 0 ? { label, kernel: `power:${i + 1}`, stroke: 'dashed' } : { label, kernel: `log_power:${i + 1}` },
  );
  return wavenumberFigure(
    'Figure 4.1. First derivatives by schemes of algebraic order',
    wavenumberPanel('(a) Centred differences and the cubic spline', [...differences, spline]),
    wavenumberPanel('(b) Polyharmonic kernels', powers),
  );
}

function inverseQuadraticFigure(): Figure {
  const kernel = 'inverse_quadratic';
  const byEpsilon = [10, 1, 0.1, 0.01].map((epsilon: number): Line => ({ label: `ε = ${epsilon}`, kernel, epsilon }));
  const byOmega = [0.1, 0.5, 2, 5].map(
    (omega: number): Line => ({ label: `ω = ${omega}`, kernel, omega, epsilon: 0.1 }),
  );
  return wavenumberFigure(
    'Figure 4.2. First derivatives by the inverse quadratic, with ω fixed and h varying along each curve',
    wavenumberPanel('(a) ω = 1', byEpsilon),
    wavenumberPanel('(b) ε = 0.1', byOmega),
  );
}

function smoothFigure(): Figure {
  const lines = (epsilon: number): Line[] => [
    { label: 'inverse quadratic', kernel: 'inverse_quadratic', epsilon },
    { label: 'multiquadric', kernel: 'multiquadric', epsilon },
    { label: 'Gaussian', kernel: 'gaussian', epsilon },
  ];
  return wavenumberFigure(
    'Figure 4.3. First derivatives by smooth kernels, with ω = 1 and h varying along each curve',
    wavenumberPanel('(a) ε = 1', lines(1)),
    wavenumberPanel('(b) ε = 0.1', lines(0.1)),
  );
}

/** SVG documents by file name. */
export function drawFigures(): Record<string, string> {
  return {
    'figure-3.1.svg': drawFigure(errorFigure()),
    'figure-4.1.svg': drawFigure(algebraicFigure()),
    'figure-4.2.svg': drawFigure(inverseQuadraticFigure()),
    'figure-4.3.svg': drawFigure(smoothFigure()),
  };
}
