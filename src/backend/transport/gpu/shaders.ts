import formulaLibrary from '../../../../shaders/formula.wgsl?raw';
import boundaryFlux from '../../../../shaders/transport/boundary-flux.wgsl?raw';
import bulges from '../../../../shaders/transport/bulges.wgsl?raw';
import characteristics from '../../../../shaders/transport/characteristics.wgsl?raw';
import coast from '../../../../shaders/transport/coast.wgsl?raw';
import common from '../../../../shaders/transport/common.wgsl?raw';
import diffusion from '../../../../shaders/transport/diffusion.wgsl?raw';
import formulaFlow from '../../../../shaders/transport/formula-flow.wgsl?raw';
import grid from '../../../../shaders/transport/grid.wgsl?raw';
import gridFlow from '../../../../shaders/transport/grid-flow.wgsl?raw';
import inflow from '../../../../shaders/transport/inflow.wgsl?raw';
import interpolate from '../../../../shaders/transport/interpolate.wgsl?raw';
import laplacian from '../../../../shaders/transport/laplacian.wgsl?raw';
import limiterFunctions from '../../../../shaders/transport/limiter.wgsl?raw';
import mesh from '../../../../shaders/transport/mesh.wgsl?raw';
import sample from '../../../../shaders/transport/sample.wgsl?raw';
import sourceIntegrator from '../../../../shaders/transport/source.wgsl?raw';
import stencil from '../../../../shaders/transport/stencil.wgsl?raw';
import sums from '../../../../shaders/transport/sums.wgsl?raw';
import trace from '../../../../shaders/transport/trace.wgsl?raw';
import { NO_WEDGE, WEDGE } from '../../../geometry/mesh/fans.js';
import { FALLING_DAM, HAIR, RISING_DAM } from '../../../geometry/region/coast.js';
import type { StencilSpec } from '../../stencil.js';
import { stencilSolverWgsl } from '../../webgpu/stencil-wgsl.js';
import { SLIVER } from '../cpu/laplacian.js';
import { MOST_GROWTH } from '../cpu/sample.js';
import { ASHORE, GridFlow } from '../flow/grid-flow.js';
import { SOURCE_CONTROL } from '../flow/source.js';
import { type Limiter, type Model, NO_LIMITER, SCAN_INTERVALS, SPEED_INTERVALS } from '../types.js';
import type { ShaderFormulas } from './formulas.js';
import {
  COLUMNS,
  CONSTANT_ROWS,
  FAULT_WEIGHTS,
  INFLOW_INTERVALS,
  OUTCOMES,
  POINT_SETS,
  SECTIONS,
  WORKGROUP_SIZE,
} from './layout.js';

/** Each kernel is the WGSL function of that name, for one node or point. Its time is reported under its phase. */
export const PHASES = {
  carry: 'trace',
  trace_back: 'trace',
  carry_forward: 'trace',
  find_roots: 'characteristics',
  find_bulges: 'interpolate',
  interpolate: 'interpolate',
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
  constants({ ...COLUMNS, ...SECTIONS, ...POINT_SETS, CONSTANT_ROWS, INFLOW_INTERVALS, SCAN_INTERVALS }, 'u'),
  constants({ SPEED_INTERVALS, NO_WEDGE, WEDGE, RISING_DAM, FALLING_DAM }, 'u'),
  constants({ ...OUTCOMES, ...FAULT_WEIGHTS, ...SOURCE_CONTROL, SLIVER, MOST_GROWTH, ASHORE, HAIR }, 'f'),
  formulaLibrary,
  common,
].join('\n');

const NO_COAST = `fn is_land(point: vec2f) -> bool { return false; }
fn value_by_the_coast(triangle: i32, point: vec2f) -> f32 { return 0.0; }`;

/** A kernel holds only the parts that it needs, so that runs with other formulas share most of their pipelines. */
function partsOf(kernel: Kernel, model: Model, formulas: ShaderFormulas): string[] {
  const hasFlux = constants({ HAS_FLUX: model.flux !== null });
  const follows = constants({ FOLLOWS: model.follows });
  const velocity = (): string[] =>
    model.flow instanceof GridFlow
      ? [grid, gridFlow]
      : [...['velocity_x', 'velocity_y', 'slope_x', 'slope_y'].map((name) => formulas.code(name)), formulaFlow];
  const entering = (): string[] => [
    constants({ TABULATES_INFLOW: formulas.tabulatesInflow }),
    formulas.code('inflow'),
    inflow,
  ];
  switch (kernel) {
    case 'carry':
    case 'trace_back':
    case 'carry_forward': {
      const source = ['source', 'source_slope', 'source_roughness'].map((name) => formulas.code(name));
      const hasSource = constants({ HAS_SOURCE: model.source !== null });
      return [hasFlux, follows, hasSource, ...velocity(), ...source, sourceIntegrator, ...entering(), trace, sample];
    }
    case 'find_roots':
      return [...entering(), mesh, characteristics];
    case 'find_bulges':
      return [bulges];
    case 'interpolate':
      return [hasFlux, model.coast ? grid + coast : NO_COAST, ...splineParts(model.stencil, model.limiter)];
    case 'spline_laplacian':
      return [hasFlux, NO_COAST, ...splineParts(model.laplacianStencil as StencilSpec, NO_LIMITER)];
    case 'advect':
      return [follows, sums];
    case 'boundary_flux':
      return [hasFlux, follows, ...velocity(), sums, boundaryFlux];
    default:
      return [constants({ FOLLOWS: false }), sums, laplacian, diffusion];
  }
}

export function kernelCode(kernel: Kernel, model: Model, formulas: ShaderFormulas): string {
  const main = `@compute @workgroup_size(${WORKGROUP_SIZE})
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x < job.count) {
    ${kernel}(job.first + id.x);
  }
}`;
  return [PRELUDE, ...partsOf(kernel, model, formulas), main].join('\n');
}

function splineParts(
  spec: StencilSpec,
  { boundingNodes, clamps, peakSlack, sharpening, jumpOnset, jumpFull }: Limiter,
): string[] {
  return [
    constants({ SIZE: spec.size, CLAMPS: clamps }),
    constants({ PEAK_SLACK: peakSlack, SHARPENING: sharpening, JUMP_ONSET: jumpOnset, JUMP_FULL: jumpFull }, 'f'),
    mesh,
    limiterFunctions,
    stencil,
    surroundCode(spec.size, Math.min(spec.size, boundingNodes)),
    stencilSolverWgsl(spec),
    interpolate,
  ];
}

/** The breadth-first search, written out so that the stencil stays in registers: it is never indexed at run time. */
function surroundCode(size: number, nearSize: number): string {
  const places = Array.from({ length: size }, (_, j) => j);
  const find = (j: number): string => {
    if (j < 3) return `  let id${j} = ids[${j}];\n  edges[${j}] = beyond[${j}];\n`;
    const unseen = places.slice(0, j).map((earlier) => `member.node != id${earlier}`);
    return `  loop {
    member = next_member(${2 * j - 3}u);
    if (exhausted || (member.node >= 0 && ${unseen.join(' && ')})) { break; }
  }
  let id${j} = max(member.node, 0);
  edges[${2 * j - 3}] = member.onward.x;
  edges[${2 * j - 2}] = member.onward.y;
`;
  };
  const read = (
    j: number,
  ): string => `  node = vec4f(nodes[id${j}].point, nodes[id${j}].value, nodes[id${j}].bulge) - origin;
  stencil.offsets[${j}] = node.xy;
  stencil.values[${j}] = node.z;
  stencil.whole = ${j === 0 ? 'Extent(node.zw, node.zw)' : 'widened(stencil.whole, node.zw)'};
${j === nearSize - 1 ? '  stencil.near = stencil.whole;\n' : ''}`;

  return `fn surround(ids: vec3i, beyond: vec3i, point: vec2f) -> Stencil {
  let origin = vec4f(point, nodes[ids.x].value, 0.0);
  var stencil: Stencil;
  var member: Member;
  var node: vec4f;
${places.map((j) => find(j) + read(j)).join('')}  return stencil;
}

fn stretch_all(values: array<f32, SIZE>, bend: Bend) -> array<f32, SIZE> {
  return array(${places.map((j) => `stretch(values[${j}], bend)`).join(', ')});
}
`;
}
