import formulaLibrary from '../../../../shaders/formula.wgsl?raw';
import boundaryFlux from '../../../../shaders/transport/boundary-flux.wgsl?raw';
import bulges from '../../../../shaders/transport/bulges.wgsl?raw';
import byLand from '../../../../shaders/transport/by-land.wgsl?raw';
import characteristics from '../../../../shaders/transport/characteristics.wgsl?raw';
import coast from '../../../../shaders/transport/coast.wgsl?raw';
import common from '../../../../shaders/transport/common.wgsl?raw';
import diffusion from '../../../../shaders/transport/diffusion.wgsl?raw';
import diffusionShare from '../../../../shaders/transport/diffusion-share.wgsl?raw';
import exponentialStep from '../../../../shaders/transport/exponential-step.wgsl?raw';
import formulaFlow from '../../../../shaders/transport/formula-flow.wgsl?raw';
import fourLanes from '../../../../shaders/transport/four-lanes.wgsl?raw';
import grid from '../../../../shaders/transport/grid.wgsl?raw';
import gridFlow from '../../../../shaders/transport/grid-flow.wgsl?raw';
import inflow from '../../../../shaders/transport/inflow.wgsl?raw';
import interpolate from '../../../../shaders/transport/interpolate.wgsl?raw';
import laplacian from '../../../../shaders/transport/laplacian.wgsl?raw';
import limiterFunctions from '../../../../shaders/transport/limiter.wgsl?raw';
import mesh from '../../../../shaders/transport/mesh.wgsl?raw';
import oneLane from '../../../../shaders/transport/one-lane.wgsl?raw';
import plane from '../../../../shaders/transport/plane.wgsl?raw';
import rosenbrockStep from '../../../../shaders/transport/rosenbrock-step.wgsl?raw';
import sample from '../../../../shaders/transport/sample.wgsl?raw';
import shore from '../../../../shaders/transport/shore.wgsl?raw';
import sourceIntegrator from '../../../../shaders/transport/source.wgsl?raw';
import sphere from '../../../../shaders/transport/sphere.wgsl?raw';
import stencil from '../../../../shaders/transport/stencil.wgsl?raw';
import sums from '../../../../shaders/transport/sums.wgsl?raw';
import trace from '../../../../shaders/transport/trace.wgsl?raw';
import { NO_WEDGE, WEDGE } from '../../../geometry/mesh/fans.js';
import { FALLING_DAM, HAIR, RISING_DAM } from '../../../geometry/region/coast.js';
import { DRY, WET_REACH } from '../../../geometry/region/land.js';
import { SHORE_CONTROL } from '../../../geometry/region/shore.js';
import { CURVATURE, NEAREST_POLE, TURN } from '../../../geometry/surface/sphere.js';
import type { StencilSpec } from '../../stencil.js';
import { stencilSolverWgsl } from '../../webgpu/stencil-wgsl.js';
import { SLIVER } from '../cpu/laplacian.js';
import { MOST_GROWTH } from '../cpu/sample.js';
import { leastReach, takesDifferences } from '../flow/divergence.js';
import { ASHORE, GridFlow, SHORE_LAYER } from '../flow/grid-flow.js';
import { LEAST_PIVOT } from '../flow/rosenbrock-step.js';
import { SOURCE_CONTROL } from '../flow/source.js';
import { variesOnPaths } from '../flow/stages.js';
import { type Limiter, type Model, NO_LIMITER, pathGroups, SCAN_INTERVALS, SPEED_INTERVALS } from '../types.js';
import { diffusionCode, eliminationCode, inflowCode, sourceCode, velocityCode } from './formula-code.js';
import type { ShaderFormulas } from './formulas.js';
import {
  CONSTANT_ROWS,
  FAULT_WEIGHTS,
  INFLOW_INTERVALS,
  laneCount,
  layoutOf,
  MOST_TRACERS,
  OUTCOMES,
  POINT_SETS,
  WORKGROUP_SIZE,
} from './layout.js';
import { surroundCode } from './stencil-code.js';

/** Each kernel is the WGSL function of that name, for one node or point. Its time is reported under its phase. */
export const PHASES = {
  carry: 'trace',
  trace_back: 'trace',
  carry_forward: 'trace',
  find_roots: 'characteristics',
  find_bulges: 'interpolate',
  interpolate: 'interpolate',
  find_shares: 'diffuse',
  assemble: 'diffuse',
  chebyshev_sums: 'diffuse',
  defect_gradients: 'diffuse',
  defect_bends: 'diffuse',
  defect_moments: 'diffuse',
  diffuse: 'diffuse',
  spline_laplacian: 'diffuse',
  diffuse_explicitly: 'diffuse',
  advect: 'budget',
  boundary_flux: 'budget',
} as const;
export type Kernel = keyof typeof PHASES;

function constants(values: Readonly<Record<string, number | boolean>>, suffix = ''): string {
  return Object.entries(values).reduce((code, [name, value]) => `${code}const ${name} = ${value}${suffix};\n`, '');
}

const PRELUDE = [
  constants({ ...POINT_SETS, CONSTANT_ROWS, MOST_TRACERS, INFLOW_INTERVALS, SCAN_INTERVALS }, 'u'),
  constants({ SPEED_INTERVALS, NO_WEDGE, WEDGE, RISING_DAM, FALLING_DAM, DRY }, 'u'),
  constants({ ...OUTCOMES, ...FAULT_WEIGHTS, ...SOURCE_CONTROL, ...SHORE_CONTROL, SLIVER, MOST_GROWTH }, 'f'),
  constants({ ASHORE, HAIR, SHORE_LAYER, WET_REACH, LEAST_PIVOT, TURN, CURVATURE, NEAREST_POLE }, 'f'),
  formulaLibrary,
  common,
].join('\n');

const NO_LAND = `fn is_land(point: vec2f) -> bool { return false; }
fn wet_triangle(triangle: i32, point: vec2f) -> i32 { return triangle; }
fn value_by_land(triangle: i32, point: vec2f) -> f32 { return 0.0; }`;
const NO_SHORE = `fn is_ashore(point: vec2f) -> bool { return false; }
fn slide(start: vec2f, change: vec2f) -> vec2f { return change; }`;
const NO_GRID = `fn velocity_at(point: vec2f, time: f32, with_divergence: bool) -> vec3f {
  return formula_velocity(point, time, with_divergence);
}`;

function velocityParts(model: Model, formulas: ShaderFormulas): string[] {
  const { flow } = model;
  const parts = [velocityCode(model, formulas), formulaFlow];
  if (!(flow instanceof GridFlow)) return [...parts, NO_GRID];
  return [...parts, constants({ HAS_ADDED: flow.added !== null, STOPS_AT_SHORE: flow.stopsAtShore }), grid, gridFlow];
}

function pathParts(model: Model, formulas: ShaderFormulas): string[] {
  const { follows, conservative, tracers } = model;
  const sources = tracers.flatMap(({ source }) => source ?? []);
  return [
    constants({ FOLLOWS: follows, CONSERVATIVE: conservative, TAKES_DIFFERENCES: takesDifferences(model) }),
    constants({ HAS_SOURCE: sources.length > 0, VARIES_ON_PATHS: sources.some(variesOnPaths) }),
    constants({ LEAST_REACH: leastReach(model) }, 'f'),
    ...velocityParts(model, formulas),
    model.shore ? shore : NO_SHORE,
    sourceCode(model, formulas),
    tracers.length === 1 ? exponentialStep : eliminationCode(formulas) + rosenbrockStep,
    ...[sourceIntegrator, inflowCode(model, formulas), inflow, trace, sample],
  ];
}

/** A kernel holds only the parts that it needs, so that runs with other formulas share most of their pipelines. */
function partsOf(kernel: Kernel, model: Model, formulas: ShaderFormulas): string[] {
  const follows = constants({ FOLLOWS: model.follows });
  switch (kernel) {
    case 'carry':
    case 'trace_back':
    case 'carry_forward':
      return pathParts(model, formulas);
    case 'find_roots':
      return [inflowCode(model, formulas), inflow, mesh, characteristics];
    case 'find_bulges':
      return [bulges];
    case 'find_shares':
      return [diffusionCode(model, formulas), diffusionShare];
    case 'interpolate': {
      // The tracers' limiters differ only in whether they sharpen.
      const limiter = model.tracers.map(({ limiter }) => limiter).reduce((a, b) => (b.sharpening > 0 ? b : a));
      return [
        `const FOLLOWS_FLUX = HAS_FLUX;\nconst GROUP_SIZE = ${pathGroups(model)[0].length}u;`,
        model.land ? (model.shore ? shore : grid + coast) + byLand : NO_LAND,
        ...splineParts(model.stencil, limiter),
      ];
    }
    case 'spline_laplacian': {
      const alone = constants({ FOLLOWS_FLUX: false }) + constants({ GROUP_SIZE: 1 }, 'u');
      return [alone, NO_LAND, ...splineParts(model.laplacianStencil as StencilSpec, NO_LIMITER)];
    }
    case 'advect':
      return [follows, sums];
    case 'boundary_flux':
      return [follows, ...velocityParts(model, formulas), sums, boundaryFlux];
    default:
      return [constants({ FOLLOWS: false }), sums, laneCount(model) > 1 ? fourLanes : oneLane, laplacian, diffusion];
  }
}

export function kernelCode(kernel: Kernel, model: Model, formulas: ShaderFormulas): string {
  const { columns, sections } = layoutOf(model);
  const main = `@compute @workgroup_size(${WORKGROUP_SIZE})
fn main(@builtin(global_invocation_id) id: vec3u) {
  tracer = select(job.tracer, 0u, TRACERS == 1u);
  if (id.x < job.count) {
    ${kernel}(job.first + id.x);
  }
}`;
  const shape = constants({ ...columns, ...sections, TRACERS: model.tracers.length }, 'u');
  const { isSphere } = model.frame;
  const kind = constants({ HAS_FLUX: model.tracers.some(({ flux }) => flux), IS_SPHERE: isSphere });
  return [shape, kind, PRELUDE, isSphere ? sphere : plane, ...partsOf(kernel, model, formulas), main].join('\n');
}

function splineParts(
  spec: StencilSpec,
  { boundingNodes, bulgingNodes, clamps, peakSlack, sharpening, jumpOnset, jumpFull }: Limiter,
): string[] {
  return [
    constants({ SIZE: spec.size, CLAMPS: clamps }),
    constants({ PEAK_SLACK: peakSlack, SHARPENING: sharpening, JUMP_ONSET: jumpOnset, JUMP_FULL: jumpFull }, 'f'),
    mesh,
    limiterFunctions,
    stencil,
    surroundCode(spec.size, Math.min(spec.size, boundingNodes), bulgingNodes),
    stencilSolverWgsl(spec, 'solve_stencil', { take: 'take_result', values: 'stencil_values' }),
    interpolate,
  ];
}
