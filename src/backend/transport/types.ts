import type { Formula } from '../../formula/formula.js';
import type { Interval } from '../../geometry/domain.js';
import type { Triangulation } from '../../geometry/mesh/triangulation.js';
import type { Land } from '../../geometry/region/land.js';
import type { Shore } from '../../geometry/region/shore.js';
import type { Frame } from '../../geometry/surface/frame.js';
import type { BackendName, StencilSpec } from '../stencil.js';
import type { FormulaFlow, FormulaPair } from './flow/formula-flow.js';
import type { GridFlow } from './flow/grid-flow.js';

/** A velocity in the frame's coordinates. */
export type Flow = FormulaFlow | GridFlow;

/** What enters through open sides. */
export interface Inflow {
  /** For each of SIDES. Null where the values come from a table. */
  readonly formulas: readonly (Formula | null)[];
  /** The values at points of the boundary, each at its own time. */
  at(points: Float64Array, times: Float64Array): Promise<Float64Array>;
}

/** The nonlinear part of the interpolation, which cpu/limiter.ts explains. */
export interface Limiter {
  /** How many of a stencil's first nodes bound the value. */
  readonly boundingNodes: number;
  /** And how many tell by their bulges which way the field curves. */
  readonly bulgingNodes: number;
  readonly clamps: boolean;
  /** An extreme between nodes exceeds them by at most this many bulges. */
  readonly peakSlack: number;
  /** From 0 to below 1: how much a jump is steepened. */
  readonly sharpening: number;
  /** Sharpening sets in, and is at its full, where bulges of both signs reach these shares of the stencil's range. */
  readonly jumpOnset: number;
  readonly jumpFull: number;
}

export const NO_LIMITER: Limiter = {
  boundingNodes: Infinity,
  bulgingNodes: Infinity,
  clamps: false,
  peakSlack: 0,
  sharpening: 0,
  jumpOnset: 0,
  jumpFull: 1,
};

/** What all the tracers share through a run. Here and below, points are x, y pairs in the frame's coordinates. */
export interface Medium {
  readonly frame: Frame;
  readonly duration: Interval;
  /** The user's time is this times the solver's: -1 in a backward run. */
  readonly timeSign: number;
  readonly flow: Flow | null;
  readonly land: Land | null;
  /** The same, if the nodes are fitted to it. */
  readonly shore: Shore | null;
  /** True if a value falls along a path as the flow spreads. */
  readonly conservative: boolean;
  /** True if the nodes move with the flow and keep their values, and false if they stay and take upstream ones. */
  readonly follows: boolean;
  readonly stencil: StencilSpec;
  /** Given if diffusion takes the explicit form. */
  readonly laplacianStencil: StencilSpec | null;
}

/** One tracer in its medium. */
export interface TracerModel extends Medium {
  /** Its place among the tracers. */
  readonly index: number;
  readonly flux: FormulaPair | null;
  readonly source: Formula | null;
  readonly inflow: Inflow;
  /** A diffusion that varies, as a share of its greatest value. Tracers that have the same share one formula. */
  readonly diffusionShare: Formula | null;
  readonly limiter: Limiter;
  /** Differences below this share of a field's scale count as none. */
  readonly flat: number;
}

export interface Model extends Medium {
  readonly tracers: readonly TracerModel[];
}

/** Whether any value changes along its path in a span. */
export function changesOnPaths({ tracers, conservative }: Model, { dilates }: Pick<TimeSpan, 'dilates'>): boolean {
  return (conservative && dilates) || tracers.some(({ source }) => source !== null);
}

/** The tracers whose values come from the same feet. A flux gives each its own. */
export function pathGroups({ tracers }: Model): number[][] {
  const all = [...tracers.keys()];
  return tracers.some(({ flux }) => flux) ? all.map((tracer) => [tracer]) : [all];
}

/** A tracer's values on nodes. It never changes. The fields of a model share their mesh, weights and cut. */
export interface Field {
  readonly mesh: Triangulation;
  readonly values: Float64Array;
  /** Each node's share of the true area. */
  readonly weights: Float64Array;
  /** The range that a limited value stays in. */
  readonly bounds: Interval;
  /** The size of the field's variation, against which differences are judged. */
  readonly scale: number;
  /** What land does to each triangle. */
  readonly cut: Uint8Array | null;
}

/** How shocks are found and moved, which cpu/characteristics.ts explains. */
export interface ShockCapture {
  /** A shorter step moves a shock by its share of a step this long. */
  readonly duration: number;
  /** A jump is looked for this far away. 0 if diffusion resolves every shock. */
  readonly reach: number;
  /** The fourth difference, as a share of the range, at which a jump begins to count. At twice that it counts in full. */
  readonly onset: number;
}

/** The characteristic speeds f'(u), as x, y pairs. */
export interface SpeedTable {
  readonly range: Interval;
  /** SPEED_INTERVALS + 1 even values over `range`. */
  readonly u: Float64Array;
  readonly table: Float64Array;
  readonly shocks: ShockCapture;
}

export const SPEED_INTERVALS = 1024;
/** The search for a characteristic divides the range into this many parts. */
export const SCAN_INTERVALS = 16;

/** Diffusion over one stretch of time, which cpu/diffusion.ts explains. */
export interface Diffusion {
  /** eps tau. */
  readonly spread: number;
  /** The middle of that stretch. */
  readonly time: number;
  /** The bound on the eigenvalues of the Laplacian's matrix, on which the series rest. */
  readonly spectralRadius: number;
  /** Chebyshev coefficients of the heat kernel over half the time and all of it, and of its mean over the time. */
  readonly half: Float64Array;
  readonly whole: Float64Array;
  readonly mean: Float64Array;
  /** For the explicit form. */
  readonly explicitSteps: number;
}

/** A quadrature of the boundary over one step. */
export interface BoundaryQuadrature {
  readonly points: Float64Array;
  /** The outward normal at each point, times its share of the length and of the step. */
  readonly normals: Float64Array;
  /** When each point is taken, as a share of the step. */
  readonly moments: Float64Array;
  /** The number in SIDES of each point's side, or ON_SHORE. */
  readonly sides: Uint8Array;
}

export const ON_SHORE = 4;

/** What is a tracer's own in a span. */
export interface TracerSpan {
  readonly speeds?: SpeedTable;
  /** Before each step. */
  readonly diffusion?: readonly Diffusion[];
  /** The nodes whose values diffusion leaves as they are, since the boundary holds them. */
  readonly held?: Int32Array;
}

/** Equal steps on one set of nodes. Each diffuses and then advects. With no steps, only the first diffusion is done. */
export interface TimeSpan {
  readonly start: number;
  readonly end: number;
  readonly steps: number;
  /** Runge-Kutta steps in each step. */
  readonly substeps: number;
  readonly tracers: readonly TracerSpan[];
  readonly boundary?: BoundaryQuadrature;
  /** False if the flow is known to have no divergence. */
  readonly dilates: boolean;
}

/** Whether two stretches of diffusion on the same nodes have the same matrix. */
export function sharesLaplacian(
  model: Model,
  span: TimeSpan,
  ...[a, b]: { readonly tracer: number; readonly diffusion: Diffusion }[]
): boolean {
  const { diffusionShare } = model.tracers[a.tracer];
  return (
    a.diffusion.spectralRadius === b.diffusion.spectralRadius &&
    span.tracers[a.tracer].held === span.tracers[b.tracer].held &&
    diffusionShare === model.tracers[b.tracer].diffusionShare &&
    (a.diffusion.time === b.diffusion.time || !diffusionShare?.uses('t'))
  );
}

export function timeAfter({ start, end, steps }: TimeSpan, taken: number): number {
  return taken >= steps ? end : start + (taken * (end - start)) / steps;
}

export interface StencilTally {
  readonly total: number;
  /** Those of a WebGPU run that were solved on the CPU. */
  readonly redoneInF64: number;
  /** Those in open water that gave way to linear interpolation. */
  readonly unsolved: number;
}

/** A tracer at some points, at the end of the latest step. */
export interface TracerSamples {
  readonly values: Float64Array;
  /** What the source and the divergence added in that step, for each unit of area at its end. */
  readonly sources: Float64Array;
  readonly dilation: Float64Array;
}

export interface Samples {
  readonly tracers: readonly TracerSamples[];
  readonly stencils: StencilTally;
}

/** Points that have been traced back, and whose values may still be on their way. */
export interface PendingValues {
  /** Where in the span's mesh the first tracer's values come from, and the triangles there. */
  readonly feet: Float64Array;
  readonly triangles: Int32Array;
  /** Sets the work going, for the points still needed. The function that it returns completes it. */
  begin(isNeeded?: (point: number) => boolean): Promise<() => Promise<Samples>>;
}

export async function valuesOf(pending: PendingValues | Promise<PendingValues>): Promise<Samples> {
  return (await (await pending).begin())();
}

/** Following nodes at the end of the latest step. One that has left the domain is NaN. */
export interface Parcels extends Pick<Samples, 'tracers'> {
  readonly points: Float64Array;
}

/** A tracer's sums in a span so far. */
export interface Sums {
  /** The mass that left through each point of the boundary quadrature, and the mass that entered. */
  readonly outflow: Float64Array;
  readonly inflow: Float64Array;
  /** The mass that diffused in through held nodes. */
  readonly exchanged: number;
  /** Mass gained in all steps but the latest, whose gains are better summed on the adapted nodes. */
  readonly sources: number;
  readonly dilation: number;
}

export interface Advanced {
  readonly sums: readonly Sums[];
  readonly stencils: StencilTally;
  /** Only if the nodes follow the flow, or there are no steps. */
  readonly parcels?: Parcels;
}

/** The fields that a backend holds and advances through a span. Looking at them changes nothing. */
export interface ResidentField {
  /** Goes on until this many steps of the span are taken. */
  advance(steps: number): Promise<Advanced>;
  /** It may be called before `advance` has resolved, and then shares its round trip. */
  sample(points: Float64Array): Promise<PendingValues>;
  /** Hands its memory back to the backend. */
  close(): void;
}

export interface TransportBackend {
  readonly name: BackendName;
  readonly adapter: string;
  load(fields: readonly Field[], span: TimeSpan): Promise<ResidentField>;
  dispose(): Promise<void>;
}

/** A shader cannot be trusted with some work, which the CPU must do over. The message is for the user. */
export class NeedsCpu extends Error {}

export const NO_STENCILS: StencilTally = { total: 0, redoneInF64: 0, unsolved: 0 };

export function addTallies(a: StencilTally, b: StencilTally): StencilTally {
  return { total: a.total + b.total, redoneInF64: a.redoneInF64 + b.redoneInF64, unsolved: a.unsolved + b.unsolved };
}
